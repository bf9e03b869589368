//! Cases overlaid: the median of each, in a band over the range of its repeats.

use super::group::{Group, Problem};
use super::styles::Styles;
use crate::column;
use crate::convergence::has_fixed_budget;
use crate::curves::Abscissa;
use crate::figure::{Axis, Band, Chart, Scale, Series, Style};
use crate::measure::Measure;
use crate::page::{Page, Plot};

/// More curves than this cannot be read.
const MAX_CASES: usize = 100;

/// Every case in one plot for each measure.
pub(super) fn add_all(page: &mut Page, groups: &[Group], keys: &[&str], measures: &[Measure]) {
    let mut groups: Vec<&Group> = groups.iter().filter(|group| group.has(column::CYCLE)).collect();
    if groups.len() > MAX_CASES {
        page.remark(&format!(
            "The plots show the first {MAX_CASES} of {} cases; the tables have all.",
            groups.len()
        ));
        groups.truncate(MAX_CASES);
    }
    let cases: Vec<_> = groups.iter().map(|group| group.first()).collect();
    let styles = Styles::new(&cases, keys);
    let plot = |name: &str, column: &str, y: Axis, against: Abscissa| {
        let shown: Vec<_> = (0..groups.len()).filter(|&case| groups[case].has(column)).collect();
        let curves: Vec<_> = shown.iter().map(|&case| (groups[case], styles.of_case(case))).collect();
        Overlay { name, column, y, curves: &curves, legend: styles.legend(&shown) }.plot(against)
    };
    let abscissae = abscissae(&groups);
    for Measure { column, label } in measures {
        page.plots(
            abscissae.iter().map(|&against| plot(column, column, Axis::new(label, Scale::Log), against)),
        );
    }
    page.plots([
        plot("elements", column::ELEMENTS, Axis::new("elements", Scale::Log), Abscissa::Cycle),
        plot("order", column::P_AVG, Axis::new("mean order", Scale::Linear), Abscissa::Cycle),
    ]);
}

/// The methods on one problem. Each has the style of its place in `methods`.
pub(super) fn add_problem(page: &mut Page, problem: &Problem, methods: &[&str], measure: &Measure) {
    let style = |label: &str| Style::nth(methods.iter().take_while(|&&other| other != label).count());
    let shown = || problem.methods.iter().filter(|method| method.group.has(&measure.column)).take(MAX_CASES);
    let curves: Vec<_> = shown().map(|method| (&method.group, style(&method.label))).collect();
    let overlay = Overlay {
        name: &format!("problem-{:.40}", problem.label),
        column: &measure.column,
        y: Axis::new(&measure.label, Scale::Log),
        curves: &curves,
        legend: vec![shown().map(|method| (method.label.clone(), style(&method.label))).collect()],
    };
    let groups: Vec<_> = shown().map(|method| &method.group).collect();
    page.plots(abscissae(&groups).into_iter().map(|against| overlay.plot(against)));
}

fn abscissae(groups: &[&Group]) -> Vec<Abscissa> {
    let is_fixed = groups.iter().any(|group| group.histories().any(has_fixed_budget));
    is_fixed.then_some(Abscissa::Cycle).into_iter().chain([Abscissa::Ndof, Abscissa::Seconds]).collect()
}

struct Overlay<'a> {
    name: &'a str,
    column: &'a str,
    y: Axis,
    curves: &'a [(&'a Group<'a>, Style)],
    legend: Vec<Vec<(String, Style)>>,
}

impl Overlay<'_> {
    fn plot(&self, against: Abscissa) -> Plot {
        let mut series = Vec::new();
        let mut bands = Vec::new();
        for &(group, style) in self.curves {
            let curve = group.median_curve(against, self.column);
            series.push(Series { points: curve.iter().map(|&(point, _)| point).collect(), style });
            if group.runs.len() > 1 {
                let ranges = curve.iter().map(|&([x, _], range)| (x, range)).collect();
                bands.push(Band { ranges, colour: style.colour });
            }
        }
        let repeats =
            if bands.is_empty() { "" } else { ": each cycle's median, and the range of the repeats" };
        let chart = Chart { x: against.axis(), y: self.y.clone(), series, legend: self.legend.clone() };
        Plot {
            name: format!("{}-{}", self.name, against.name()),
            caption: format!("The {} against {}{repeats}.", self.y.label, against.name()),
            svg: chart.svg_with(&bands),
        }
    }
}
