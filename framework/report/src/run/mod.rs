//! The page of one run.

mod along;
mod answers;
mod bound;
mod charts;
mod focus;
mod geometry;
mod viewer;

use self::geometry::Geometry;
use crate::convergence::{Fit, has_fixed_budget};
use crate::html::{self, number_cell, text_cell};
use crate::measure::Measure;
use crate::page::Page;
use crate::{History, RunReport, TextFile, column, number};

pub(crate) const ORDERS: &str = "An order is log(e′ / e) / log(h′ / h), where h = ndof^(−1/2) and the primes are of the row \
    before. The effectivity index is the estimate over the true error.";

impl RunReport {
    /// `report.html` and the figures in `plots/`.
    pub fn files(&self) -> Vec<TextFile> {
        let mut page = Page::new(&self.name, &self.status_line(), &self.notes);
        let geometry = Geometry::of(self);
        if !self.answers.is_empty() {
            page.markup(&answers::table(&self.answers));
        }
        let pictures = geometry.opening();
        geometry::remark_on_missing(&mut page, &pictures);
        page.plots(pictures.into_iter().chain([bound::plot(&self.history, &self.answers)]));
        if !self.profiles.is_empty() {
            page.section("Along the sides");
            page.plots_with_data(
                self.profiles.iter().map(|profile| (along::plot(profile), Some(along::csv(profile)))),
            );
        }
        if !self.history.is_empty() {
            page.section("Convergence");
            add_convergence(&mut page, &self.history);
        }
        geometry.add_to(&mut page);
        if !self.history.is_empty() {
            page.section("Observed orders");
            page.remark(ORDERS);
            page.markup(&history_table(&self.history.rates()));
            page.section("History");
            page.markup(&history_table(&self.history));
        }
        page.section("Settings");
        let plugins = self
            .plugins
            .iter()
            .map(|p| [&p.kind, &p.name, &p.version, &p.origin].map(|s| text_cell(s)).concat());
        page.markup(&html::table(&["kind", "plugin", "version", "origin"], 4, plugins));
        page.listing(&self.manifest);
        page.finish()
    }

    fn status_line(&self) -> String {
        let last = |name| Some(number::readable(name, Some(self.history.last(name)?)));
        let seconds = self.history.column(column::SECONDS_TOTAL).into_iter().flatten();
        let seconds = seconds.filter(|seconds| seconds.is_finite()).reduce(|a, b| a + b);
        let parts = [
            Some(self.status.clone()).filter(|status| !status.is_empty()),
            last(column::CYCLE).map(|cycle| format!("cycle {cycle}")),
            last(column::ELEMENTS).map(|elements| format!("{elements} elements")),
            last(column::NDOF).map(|ndof| format!("{ndof} ndof")),
            seconds.map(|seconds| format!("{seconds:.2} s")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }
}

fn add_convergence(page: &mut Page, history: &History) {
    let measures = Measure::found_in(&[history]);
    let rows = measures.iter().map(|Measure { column: name, label }| {
        let best = history.best(name);
        let best_cycle = best.and_then(|(row, _)| history.get(row, column::CYCLE));
        let fit = Fit::new(history, name);
        let numbers = [
            number::readable(name, history.last(name).map(f64::abs)),
            number::readable(name, best.map(|(_, error)| error)),
            number::readable(column::CYCLE, best_cycle),
            fit.as_ref().map_or("none".into(), Fit::to_string),
            fit.map_or(String::new(), |fit| format!("{} to {}", fit.cycles[0], fit.cycles[1])),
        ];
        text_cell(label) + &numbers.map(|text| number_cell(&text)).concat()
    });
    page.markup(&html::table(
        &["measure", "final", "best", "best cycle", "fitted rate", "fitted cycles"],
        1,
        rows,
    ));
    if has_fixed_budget(history) {
        page.remark("The ndof does not grow, so errors are plotted by cycle and no rate is fitted.");
    }
    page.plots(charts::all(history, &measures));
}

pub(crate) fn history_table(history: &History) -> String {
    let columns: Vec<_> = history.columns().iter().filter(|name| history.applies(name)).collect();
    let cell = |row, name: &str| number_cell(&number::readable(name, history.get(row, name)));
    let rows = (0..history.len()).map(|row| columns.iter().map(|name| cell(row, name)).collect());
    html::table(&columns, 0, rows)
}
