//! Cases ranked by what it costs them to reach an error.

use hpdpg_mesh::Point;

use crate::curves::{Abscissa, is_positive, range};
use crate::html::{self, number_cell};
use crate::measure::Measure;
use crate::page::Page;
use crate::{Case, column};

const MAX_LEVELS: usize = 4;

pub(super) fn add(page: &mut Page, cases: &[Case], measures: &[Measure]) {
    page.remark(
        "The cost at which each case first reaches an error, interpolated between cycles on logarithmic \
         scales. Cases are ranked by the lowest level they reach, then by its cost. \
         A dash is a level never reached, and ≤ one that the first solve already meets.",
    );
    for (index, measure) in measures.iter().enumerate() {
        let curves: Vec<_> =
            cases.iter().map(|case| Abscissa::Ndof.curve(&case.history, &measure.column)).collect();
        let levels = levels(&curves);
        if levels.is_empty() {
            continue;
        }
        let open = if index == 0 { " open" } else { "" };
        page.markup(&format!("<details{open}><summary>By {}</summary>", html::escape(&measure.label)));
        if measure.column == column::ENERGY_ERROR {
            page.remark(
                "Energy errors are comparable only between cases with the same problem and test norm.",
            );
        }
        let tables = [Abscissa::Ndof, Abscissa::Seconds].map(|cost| table(cases, measure, cost, &levels));
        page.markup(&format!("<div class=\"pair\">{}</div></details>\n", tables.concat()));
    }
}

/// Round errors, falling, from below every case's start if possible to the least that one reaches.
fn levels(curves: &[Vec<Point>]) -> Vec<f64> {
    fn errors(curve: &[Point]) -> impl Iterator<Item = f64> {
        curve.iter().filter(|point| is_positive(point)).map(|point| point[1])
    }
    let starts = range(curves.iter().filter_map(|curve| errors(curve).next()));
    let bests = range(curves.iter().filter_map(|curve| errors(curve).reduce(f64::min)));
    let (Some([least_start, _]), Some([least, worst_best])) = (starts, bests) else { return Vec::new() };
    let round = |mantissas: &[u8], high: f64| -> Vec<f64> {
        let powers = (least.log10().floor() as i32..=high.log10().ceil() as i32).rev();
        let all = powers
            .flat_map(|power| mantissas.iter().filter_map(move |m| format!("{m}e{power}").parse().ok()));
        all.filter(|level| (least..high).contains(level)).collect()
    };
    // Where the starts differ widely, go high enough for every case to reach the first level.
    let high = if worst_best < least_start { least_start } else { 10.0 * worst_best.min(1e300) };
    let mut levels = round(&[1], high);
    if levels.len() < 2 {
        levels = round(&[5, 2, 1], high);
    }
    match levels.len() {
        0 => vec![least],
        1..=MAX_LEVELS => levels,
        count => (0..MAX_LEVELS).map(|k| levels[k * (count - 1) / (MAX_LEVELS - 1)]).collect(),
    }
}

#[derive(Clone, Copy)]
struct Reach {
    cost: f64,
    at_first_solve: bool,
}

/// Where a curve of `[cost, error]` first gets down to a level.
fn reach(curve: &[Point], level: f64) -> Option<Reach> {
    let mut before: Option<Point> = None;
    for &[cost, error] in curve.iter().filter(|point| point.iter().all(|value| value.is_finite())) {
        if error <= level {
            let cost = match before {
                Some([from, above]) if from > 0.0 && error > 0.0 => {
                    from * (cost / from).powf((level / above).ln() / (error / above).ln())
                }
                _ => cost,
            };
            return Some(Reach { cost, at_first_solve: before.is_none() });
        }
        before = Some([cost, error]);
    }
    None
}

fn table(cases: &[Case], measure: &Measure, cost: Abscissa, levels: &[f64]) -> String {
    let mut rows: Vec<(&Case, Vec<Option<Reach>>)> = (cases.iter())
        .filter(|case| case.history.applies(&measure.column))
        .map(|case| (case, cost.curve(&case.history, &measure.column)))
        .map(|(case, curve)| (case, levels.iter().map(|&level| reach(&curve, level)).collect()))
        .collect();
    let standing = |reaches: &[Option<Reach>]| {
        let reached = || reaches.iter().flatten();
        (reached().count(), reached().last().map_or(0.0, |reach| reach.cost))
    };
    rows.sort_by(|a, b| {
        let (a, b) = (standing(&a.1), standing(&b.1));
        b.0.cmp(&a.0).then(a.1.total_cmp(&b.1))
    });
    let cheapest: Vec<_> = (0..levels.len())
        .map(|level| rows.iter().filter_map(|row| Some(row.1[level]?.cost)).fold(f64::INFINITY, f64::min))
        .collect();
    let cell = |(reach, &cheapest): (&Option<Reach>, &f64)| {
        let Some(reach) = reach else { return number_cell("–") };
        let decimals = if cost == Abscissa::Seconds { 3 } else { 0 };
        let text = format!("{}{:.decimals$}", if reach.at_first_solve { "≤ " } else { "" }, reach.cost);
        if reach.cost == cheapest && !reach.at_first_solve {
            html::element("td", "best", &text)
        } else {
            number_cell(&text)
        }
    };
    let markup = rows.iter().map(|(case, reaches)| {
        let rank = 1 + rows.iter().take_while(|row| standing(&row.1) != standing(reaches)).count();
        let costs: String = reaches.iter().zip(&cheapest).map(cell).collect();
        html::text_cell(&rank.to_string()) + &case.label_cell() + &costs
    });
    let level_headings = levels.iter().map(|level| format!("{level:.2e}").replace(".00e", "e"));
    let headings =
        ["rank".into(), format!("case, and its {} to reach", cost.name())].into_iter().chain(level_headings);
    html::table(&headings.collect::<Vec<String>>(), 2, markup)
}
