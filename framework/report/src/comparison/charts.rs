//! The cases overlaid.

use super::styles::Styles;
use crate::convergence::has_fixed_budget;
use crate::curves::Abscissa;
use crate::figure::{Axis, Chart, Scale, Series};
use crate::measure::Measure;
use crate::page::{Page, Plot};
use crate::{Comparison, column};

/// More curves than this cannot be read.
const MAX_CASES: usize = 100;

pub(super) fn add(page: &mut Page, comparison: &Comparison, measures: &[Measure]) {
    let mut cases: Vec<_> = comparison.cases.iter().filter(|case| !case.history.is_empty()).collect();
    if cases.len() > MAX_CASES {
        page.remark(&format!(
            "The plots show the first {MAX_CASES} of {} cases; the tables have all.",
            cases.len()
        ));
        cases.truncate(MAX_CASES);
    }
    let styles = Styles::new(&cases, &comparison.keys());
    let overlay = |name: &str, column: &str, y: Axis, against: Abscissa| {
        let shown: Vec<_> = (0..cases.len()).filter(|&case| cases[case].history.applies(column)).collect();
        let series = |&case: &usize| Series {
            points: against.curve(&cases[case].history, column),
            style: styles.of_case(case),
        };
        let caption = format!("The {} against {}.", y.label, against.name());
        let chart = Chart {
            x: against.axis(),
            y,
            series: shown.iter().map(series).collect(),
            legend: styles.legend(&shown),
        };
        Plot { name: format!("{name}-{}", against.name()), caption, svg: chart.svg() }
    };
    let mut abscissae = vec![Abscissa::Ndof, Abscissa::Seconds];
    if cases.iter().any(|case| has_fixed_budget(&case.history)) {
        abscissae.insert(0, Abscissa::Cycle);
    }
    for Measure { column, label } in measures {
        page.plots(
            abscissae.iter().map(|&against| overlay(column, column, Axis::new(label, Scale::Log), against)),
        );
    }
    page.plots([
        overlay("elements", column::ELEMENTS, Axis::new("elements", Scale::Log), Abscissa::Cycle),
        overlay("order", column::P_AVG, Axis::new("mean order", Scale::Linear), Abscissa::Cycle),
    ]);
}
