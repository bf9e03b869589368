//! Observed orders in a sweep: from case to case where the sweep itself refines, and else from cycle to cycle.

use super::summary::{leading_cells, leading_headings};
use super::{describe, distinct};
use crate::page::Page;
use crate::run::{ORDERS, history_table};
use crate::{Case, Comparison, History, column, html, number, sheet};

/// The keys that refine the first solve.
const KEYS: [&str; 3] = ["mesh.cells", "mesh.size", "space.order"];

/// A page shows at most this many. The file has all.
const MAX_SHOWN: usize = 40;

/// A sequence of ever finer solves.
pub(crate) struct Study<'a> {
    pub label: String,
    /// Its [`History::rates`].
    pub rates: History,
    /// The run of each row.
    runs: Vec<&'a Case>,
}

impl<'a> Study<'a> {
    fn of_run(run: &'a Case) -> Self {
        Self { label: run.label.clone(), rates: run.history.rates(), runs: vec![run; run.history.len()] }
    }
}

impl Comparison {
    /// Whether the rows of its studies are cases, each with its last solve.
    pub(crate) fn refines(&self) -> bool {
        self.refining_key().is_some()
    }

    /// Of repeats it takes the first.
    pub(crate) fn studies(&self) -> Vec<Study<'_>> {
        let firsts = self.groups().into_iter().map(|group| group.first());
        let runs: Vec<&Case> = firsts.filter(|run| !run.history.is_empty()).collect();
        let Some(key) = self.refining_key() else {
            return runs.into_iter().map(Study::of_run).collect();
        };
        let keys: Vec<&str> =
            self.keys().into_iter().filter(|&other| other != key && self.varies(other)).collect();
        let rest = |run: &Case| describe(keys.iter().map(|&key| (key, run.setting(key))));
        let study = |label: Option<String>| {
            let mut own: Vec<&Case> = runs.iter().copied().filter(|run| rest(run) == label).collect();
            own.sort_by_key(|run| run.history.last(column::NDOF).map(|ndof| ndof as u64));
            let rates = History::of_last_rows(own.iter().map(|run| &run.history)).rates();
            Study { label: label.unwrap_or_else(|| self.name.clone()), rates, runs: own }
        };
        distinct(runs.iter().map(|run| rest(run))).into_iter().map(study).collect()
    }

    /// A swept size, or else a swept order, if no run refines for itself.
    fn refining_key(&self) -> Option<&'static str> {
        let is_fixed = self.cases.iter().all(|run| run.history.len() <= 1);
        KEYS.into_iter().find(|key| is_fixed && self.varies(key))
    }

    fn varies(&self, key: &str) -> bool {
        self.cases.iter().any(|run| run.setting(key) != self.cases[0].setting(key))
    }
}

pub(super) fn add(page: &mut Page, studies: &[Study]) {
    let shown: Vec<&Study> = studies.iter().filter(|study| study.rates.len() > 1).collect();
    if shown.is_empty() {
        return;
    }
    page.section("Observed orders");
    page.remark(ORDERS);
    if shown.len() > MAX_SHOWN {
        page.remark(&format!(
            "These are the first {MAX_SHOWN} of {} tables; rates.csv has all.",
            shown.len()
        ));
    }
    for (index, Study { label, rates, .. }) in shown.into_iter().take(MAX_SHOWN).enumerate() {
        let (open, label) = (if index == 0 { " open" } else { "" }, html::escape(label));
        page.markup(&format!(
            "<details{open}><summary>{label}</summary>{}</details>\n",
            history_table(rates)
        ));
    }
}

/// `rates.csv`: the rows of all studies, each after its run's settings.
pub(super) fn csv(comparison: &Comparison) -> String {
    let (studies, keys) = (comparison.studies(), comparison.keys());
    let columns = distinct(studies.iter().flat_map(|study| study.rates.columns()));
    let header = leading_headings(&keys).into_iter().chain(columns.iter().map(|name| sheet::text(name)));
    let mut lines = vec![header.collect()];
    for Study { rates, runs, .. } in &studies {
        for (row, run) in runs.iter().enumerate() {
            let mut cells = leading_cells(&run.label, &run.status, run, &keys);
            cells.extend(columns.iter().map(|name| number::exact(name, rates.get(row, name))));
            lines.push(cells);
        }
    }
    sheet::write(lines.into_iter())
}
