//! The line charts of one run.

use crate::convergence::{Fit, has_fixed_budget};
use crate::curves::Abscissa;
use crate::figure::{Axis, Chart, Scale, Series, Style};
use crate::measure::Measure;
use crate::page::Plot;
use crate::{History, column};

pub(super) fn all(history: &History, measures: &[Measure]) -> Vec<Plot> {
    let group = |keep: fn(&Measure) -> bool| measures.iter().filter(|m| keep(m)).collect::<Vec<_>>();
    let groups = [
        ("errors", "error", group(|m| !m.is_of_goal() && !m.is_relative())),
        ("goal", "goal error", group(Measure::is_of_goal)),
        ("relative", "relative error", group(Measure::is_relative)),
    ];
    let mut plots = Vec::new();
    for (name, quantity, measures) in &groups {
        if !has_fixed_budget(history) {
            plots.push(errors(history, name, quantity, measures, Abscissa::Ndof));
        }
        plots.push(errors(history, name, quantity, measures, Abscissa::Cycle));
    }
    let orders = [(column::P_AVG, "mean order"), (column::P_MAX, "highest order")];
    plots.push(by_cycle(history, Axis::new("elements", Scale::Count), &[(column::ELEMENTS, "elements")]));
    plots.push(by_cycle(history, Axis::new("order", Scale::Linear), &orders));
    plots
}

fn errors(history: &History, name: &str, quantity: &str, measures: &[&Measure], against: Abscissa) -> Plot {
    let mut caption = format!("The {quantity} against {}.", against.name());
    let (mut fits, mut series, mut legend) = (Vec::new(), Vec::new(), Vec::new());
    for (index, measure) in measures.iter().enumerate() {
        let style = Style::nth(index);
        let mut label = measure.label.clone();
        if against == Abscissa::Ndof
            && let Some(fit) = Fit::new(history, &measure.column)
        {
            label += &format!(", b = {:.3}", fit.rate());
            let points = fit.ndof.map(|ndof| [ndof, fit.error_at(ndof)]).to_vec();
            fits.push(Series { points, style: Style { marker: None, dash: 1, width: 0.9, ..style } });
        }
        series.push(Series { points: against.curve(history, &measure.column), style });
        legend.push((label, style));
    }
    if !fits.is_empty() {
        caption += " Dashed lines are fits of C exp(−b ndof^(1/3)).";
    }
    fits.append(&mut series);
    let chart =
        Chart { x: against.axis(), y: Axis::new(quantity, Scale::Log), series: fits, legend: vec![legend] };
    Plot { name: format!("{name}-{}", against.name()), caption, svg: chart.svg() }
}

fn by_cycle(history: &History, y: Axis, columns: &[(&str, &str)]) -> Plot {
    let styled = || columns.iter().enumerate().map(|(index, column)| (column, Style::nth(index)));
    let series =
        styled().map(|((name, _), style)| Series { points: Abscissa::Cycle.curve(history, name), style });
    let legend = styled().filter(|_| columns.len() > 1).map(|(&(_, label), style)| (label.into(), style));
    let (name, caption) = (format!("{}-cycle", y.label), format!("The {} of each cycle.", y.label));
    let chart =
        Chart { x: Abscissa::Cycle.axis(), y, series: series.collect(), legend: vec![legend.collect()] };
    Plot { name, caption, svg: chart.svg() }
}
