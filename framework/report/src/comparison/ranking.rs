//! Cases ranked by what it costs them to reach an error.

use super::cost::{Costs, levels};
use super::group::{Method, Problem};
use super::statistics::p_value;
use crate::curves::Abscissa;
use crate::html::{self, number_cell, text_cell};
use crate::measure::Measure;
use crate::page::Page;
use crate::{column, number, sheet};

/// A difference is within chance if equal methods would show it more often than this.
const SIGNIFICANCE: f64 = 0.05;

pub(super) fn explain(page: &mut Page, has_repeats: bool) {
    page.remark(
        "The cost at which each case first reaches an error, interpolated between cycles on logarithmic \
         scales. Cases are ranked by the lowest level they reach, then by its cost. \
         A dash is a level never reached, and ≤ one that the first solve already meets. Seconds are \
         processor time, without the measuring of true errors.",
    );
    page.remark(if has_repeats {
        "Costs are medians, with the range of the repeats in brackets. Each case is tested against the first \
         of the rank above it, at the lowest level which that one reaches (Mann–Whitney, two-sided). With p \
         over 0.05 the difference is within chance, and they share the rank. Fewer than four repeats never \
         tell two cases apart."
    } else {
        "These are single runs, whose errors can differ several times by chance alone. `[sweep] repeats` tells \
         which differences are real."
    });
}

pub(super) fn add(page: &mut Page, methods: &[Method], measures: &[Measure]) {
    for (index, measure) in measures.iter().enumerate() {
        let Some(rankings) = Ranking::both(methods, measure) else { continue };
        let open = if index == 0 { " open" } else { "" };
        page.markup(&format!("<details{open}><summary>By {}</summary>", html::escape(&measure.label)));
        if measure.column == column::ENERGY_ERROR {
            page.remark(
                "Energy errors are comparable only between cases with the same problem and test norm.",
            );
        }
        let class = if rankings[0].has_repeats { "stack" } else { "pair" };
        let tables = rankings.each_ref().map(table).concat();
        page.markup(&format!("<div class=\"{class}\">{tables}</div></details>\n"));
    }
}

/// `ranking.csv`: a row for each problem, cost, case and level.
pub(super) fn csv(problems: &[Problem]) -> String {
    let header = [
        "problem", "measure", "cost", "rank", "label", "level", "median", "min", "max", "p_value", "at_most",
    ];
    let mut lines = vec![header.map(String::from).to_vec()];
    for problem in problems {
        let Some(measure) = problem.measure() else { continue };
        for ranking in Ranking::both(&problem.methods, &measure).into_iter().flatten() {
            for (index, row) in ranking.rows.iter().enumerate() {
                for (&level, costs) in ranking.levels.iter().zip(&row.costs) {
                    let rank = row.rank.to_string();
                    let words =
                        [&problem.label, &measure.column, ranking.cost.name(), &rank, &row.method.label];
                    let spread =
                        costs.spread().map_or([f64::NAN; 3], |own| [own.median, own.least, own.greatest]);
                    let p_value = if ranking.has_repeats && index > 0 { row.p_value } else { f64::NAN };
                    let numbers = [&[level][..], &spread, &[p_value]].concat().into_iter();
                    let numbers = numbers.map(|value| number::exact("", value.is_finite().then_some(value)));
                    let cells = words.into_iter().map(sheet::text).chain(numbers);
                    lines.push(cells.chain([costs.is_bound().to_string()]).collect());
                }
            }
        }
    }
    sheet::write(lines.into_iter())
}

/// Methods in the order of one cost.
pub(crate) struct Ranking<'a> {
    pub cost: Abscissa,
    pub levels: Vec<f64>,
    pub rows: Vec<Row<'a>>,
    pub has_repeats: bool,
}

pub(crate) struct Row<'a> {
    pub method: &'a Method<'a>,
    /// One for each level.
    pub costs: Vec<Costs>,
    /// From 1. It is shared within chance.
    pub rank: usize,
    /// Against the first of its own rank, or if it is that, of the rank above.
    p_value: f64,
}

impl Row<'_> {
    /// The index of the lowest level that the median run reaches, and its cost.
    fn standing(&self) -> Option<(usize, f64)> {
        self.costs.iter().map(Costs::median).enumerate().rfind(|(_, cost)| cost.is_finite())
    }

    fn p_value_against(&self, leader: &Row) -> f64 {
        let level = leader.standing().map_or(0, |(level, _)| level);
        p_value(&leader.costs[level].0, &self.costs[level].0)
    }
}

impl<'a> Ranking<'a> {
    /// By `ndof` and by seconds, unless no run has values of the error.
    pub fn both(methods: &'a [Method<'a>], measure: &Measure) -> Option<[Self; 2]> {
        let levels = levels(&methods.iter().map(|method| &method.group).collect::<Vec<_>>(), measure);
        let rank = |cost| Self::new(methods, measure, cost, levels.clone());
        (!levels.is_empty()).then(|| [Abscissa::Ndof, Abscissa::Seconds].map(rank))
    }

    fn new(methods: &'a [Method<'a>], measure: &Measure, cost: Abscissa, levels: Vec<f64>) -> Self {
        let row = |method: &'a Method| {
            let costs = levels.iter().map(|&level| Costs::new(&method.group, cost, measure, level)).collect();
            Row { method, costs, rank: 1, p_value: 1.0 }
        };
        let mut rows: Vec<Row> =
            methods.iter().filter(|method| method.group.has(&measure.column)).map(row).collect();
        rows.sort_by(|a, b| match (a.standing(), b.standing()) {
            (Some(a), Some(b)) => b.0.cmp(&a.0).then(a.1.total_cmp(&b.1)),
            (a, b) => a.is_none().cmp(&b.is_none()),
        });
        let has_repeats = methods.iter().any(|method| method.group.runs.len() > 1);
        for index in 1..rows.len() {
            let above = &rows[index - 1];
            let p_value = rows[index].p_value_against(&rows[above.rank - 1]);
            let is_behind =
                rows[index].standing() != above.standing() && (!has_repeats || p_value <= SIGNIFICANCE);
            (rows[index].rank, rows[index].p_value) =
                (if is_behind { index + 1 } else { above.rank }, p_value);
        }
        Self { cost, levels, rows, has_repeats }
    }

    /// The least median cost at a level.
    pub fn cheapest(&self, level: usize) -> f64 {
        self.rows.iter().map(|row| row.costs[level].median()).fold(f64::INFINITY, f64::min)
    }
}

fn table(ranking @ Ranking { cost, levels, rows, has_repeats }: &Ranking) -> String {
    let markup = rows.iter().enumerate().map(|(index, row)| {
        let (p, above) = (row.p_value, rows[index.saturating_sub(1)].rank);
        let verdict = match index {
            0 => String::new(),
            _ if row.rank > above => format!("behind rank {above} (p = {p:.3})"),
            _ if p <= SIGNIFICANCE => "tied with the case above".to_owned(),
            _ => format!("within chance of rank {above} (p = {p:.3})"),
        };
        let mut cells =
            text_cell(&row.rank.to_string()) + &row.method.group.first().link_cell(&row.method.label);
        cells.extend(
            row.costs.iter().enumerate().map(|(level, costs)| cell(costs, *cost, ranking.cheapest(level))),
        );
        cells.extend(has_repeats.then(|| text_cell(&verdict)));
        cells
    });
    let mut headings = vec!["rank".to_owned(), format!("case, and its {} to reach", cost.name())];
    headings.extend(levels.iter().map(|level| format!("{level:.2e}").replace(".00e", "e")));
    headings.extend(has_repeats.then(|| "difference".to_owned()));
    html::table(&headings, 2, markup)
}

fn cell(costs: &Costs, cost: Abscissa, cheapest: f64) -> String {
    let Some(spread) = costs.spread().filter(|spread| spread.least.is_finite()) else {
        return number_cell("–");
    };
    let decimals = if cost == Abscissa::Seconds { 3 } else { 0 };
    let shown = |value: f64| if value.is_finite() { format!("{value:.decimals$}") } else { "–".to_owned() };
    let bound = if costs.is_bound() { "≤ " } else { "" };
    let text = bound.to_owned() + &spread.shown(costs.0.len(), shown);
    let is_best = spread.median == cheapest && cheapest.is_finite() && !costs.is_bound();
    if is_best { html::element("td", "best", &text) } else { number_cell(&text) }
}
