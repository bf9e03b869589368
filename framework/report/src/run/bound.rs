//! The bounds against the unknowns, beside what was asked for and the true errors.

use hpdpg_mesh::Point;

use crate::column::{ERROR_BOUND, ERROR_GUESS, GOAL_VALUE, GOAL_VALUE_IMAG, RELATIVE_ERROR_PREFIX, UNKNOWNS};
use crate::curves::{is_positive, range};
use crate::figure::{Axis, Chart, GREY, Scale, Series, Style};
use crate::page::Plot;
use crate::{Answer, History};

/// It has no drawing unless the history has a bound or a guess.
pub(super) fn plot(history: &History, answers: &[Answer]) -> Plot {
    let unknowns = history.column(UNKNOWNS);
    // Only some cycles are confirmed, and a line joins those.
    let curve = |errors: Vec<Option<f64>>| -> Vec<Point> {
        unknowns.iter().zip(errors).filter_map(|(&x, y)| Some([x?, y?])).filter(is_positive).collect()
    };
    let guess = Style { colour: GREY, width: 1.0, ..Style::new(0, 5, 0) };
    let mut lines = vec![("guess".to_owned(), curve(history.column(ERROR_GUESS)), guess)];
    let endings = history.columns().iter().filter_map(|column| column.strip_prefix(ERROR_BOUND));
    let mut endings: Vec<_> = endings.filter(|ending| ending.starts_with('_')).collect();
    if endings.is_empty() {
        endings.push("");
    }
    let mut known = Vec::new();
    for (index, ending) in endings.into_iter().enumerate() {
        let name = ending.strip_prefix('_');
        let label = |what: &str| name.map_or(what.to_owned(), |name| format!("{name}: {what}"));
        let style = Style { width: 2.2, ..Style::nth(index) };
        lines.push((label("bound"), curve(history.column(&format!("{ERROR_BOUND}{ending}"))), style));
        if let Some(answer) = answers.iter().find(|answer| name.is_none_or(|name| name == answer.name)) {
            let style = Style::new(index, 8, 2);
            known.push((label("true error"), curve(true_errors(history, answer, ending)), style));
        }
    }
    let is_pursued = lines.iter().any(|(_, points, _)| !points.is_empty());
    if !history.applies(GOAL_VALUE) && answers.iter().all(|answer| answer.value.is_none()) {
        let fields = history
            .columns()
            .iter()
            .filter_map(|column| Some((column, column.strip_prefix(RELATIVE_ERROR_PREFIX)?)));
        known.extend(fields.enumerate().map(|(index, (column, field))| {
            (format!("true error of {field}"), curve(history.column(column)), Style::new(index + 1, 8, 2))
        }));
    }
    lines.append(&mut known);
    let ends = range(lines.iter().flat_map(|(_, points, _)| points).map(|point| point[0]));
    for (index, answer) in answers.iter().enumerate() {
        let is_new = answers[..index].iter().all(|earlier| earlier.accuracy != answer.accuracy);
        if let Some((accuracy, [first, last])) = answer.accuracy.zip(ends).filter(|_| is_new) {
            let style = Style { marker: None, width: 1.0, ..Style::new(6, 0, 1) };
            lines.push((
                format!("asked for: {accuracy:e}"),
                vec![[first / 1.3, accuracy], [last * 1.3, accuracy]],
                style,
            ));
        }
    }
    lines.retain(|(_, points, _)| is_pursued && !points.is_empty());
    let (legend, series) =
        lines.into_iter().map(|(label, points, style)| ((label, style), Series { points, style })).unzip();
    let (x, y) = (Axis::new("unknowns", Scale::Log), Axis::new("relative error", Scale::Log));
    Plot {
        name: "bound".into(),
        caption: "The bound of each confirmed cycle. The guess only steers the run.".into(),
        svg: Chart { x, y, series, legend: vec![legend] }.svg(),
    }
}

/// The relative error of each cycle's value, from the columns with this ending.
fn true_errors(history: &History, answer: &Answer, ending: &str) -> Vec<Option<f64>> {
    let error = |row| {
        let [real, imaginary] = answer.exact?;
        let part = |column: &str| history.get(row, &format!("{column}{ending}"));
        let found = if answer.value_imag.is_some() { part(GOAL_VALUE_IMAG)? } else { 0.0 };
        Some((part(GOAL_VALUE)? - real).hypot(found - imaginary) / real.hypot(imaginary))
    };
    (0..history.len()).map(error).collect()
}
