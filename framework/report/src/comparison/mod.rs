//! The page of a sweep or comparison.

mod charts;
mod ranking;
mod styles;
mod summary;

use crate::convergence::Fit;
use crate::curves::Abscissa;
use crate::html::{self, number_cell, text_cell};
use crate::measure::Measure;
use crate::page::Page;
use crate::{Case, Comparison, TextFile, column, number};

impl Comparison {
    /// `report.html`, `summary.csv` and the figures in `plots/`.
    pub fn files(&self) -> Vec<TextFile> {
        let measures = Measure::found_in(&self.cases.iter().map(|case| &case.history).collect::<Vec<_>>());
        let failures: Vec<_> =
            self.cases.iter().filter_map(|case| Some((case, case.error.as_ref()?))).collect();
        let plural = if self.cases.len() == 1 { "" } else { "s" };
        let status = format!("{} case{plural} · {} failed", self.cases.len(), failures.len());
        let mut page = Page::new(&self.name, &status, &self.notes);
        if !failures.is_empty() {
            page.section("Failed cases");
            let rows =
                failures.iter().map(|(case, error)| case.label_cell() + &html::element("td", "error", error));
            page.markup(&html::table(&["case", "error"], 2, rows));
        }
        if self.cases.iter().any(|case| !case.history.is_empty()) {
            page.section("Convergence");
            charts::add(&mut page, self, &measures);
            page.section("Rankings");
            ranking::add(&mut page, &self.cases, &measures);
        }
        page.section("Cases");
        page.markup(&self.case_table(measures.first()));
        if !self.manifest.is_empty() {
            page.section("Settings");
            page.listing(&self.manifest);
        }
        let mut files = page.finish();
        files.insert(1, TextFile { name: "summary.csv".into(), text: summary::csv(self, &measures) });
        files
    }

    /// The swept keys in the order of their first appearance.
    fn keys(&self) -> Vec<&str> {
        distinct(self.cases.iter().flat_map(|case| &case.settings).map(|(key, _)| key.as_str()))
    }

    fn case_table(&self, measure: Option<&Measure>) -> String {
        let keys = self.keys();
        let finals = [column::CYCLE, column::ELEMENTS, column::NDOF];
        let of_measure = measure.map(|m| [format!("best {}", m.label), "fitted rate".into()]);
        let headings =
            ["case", "status"].into_iter().chain(keys.iter().copied()).chain(finals).chain(["seconds"]);
        let headings: Vec<_> = headings.chain(of_measure.iter().flatten().map(String::as_str)).collect();
        let rows = self.cases.iter().map(|case| {
            let history = &case.history;
            let mut cells = case.label_cell() + &text_cell(&case.status);
            cells.extend(keys.iter().map(|key| text_cell(case.setting(key))));
            cells.extend(finals.map(|name| number_cell(&number::readable(name, history.last(name)))));
            cells += &number_cell(&number::readable(column::SECONDS_TOTAL, case.seconds()));
            if let Some(Measure { column, .. }) = measure {
                cells +=
                    &number_cell(&number::readable(column, history.best(column).map(|(_, error)| error)));
                cells +=
                    &number_cell(&Fit::new(history, column).map_or(String::new(), |fit| fit.to_string()));
            }
            cells
        });
        html::table(&headings, 2 + keys.len(), rows)
    }
}

impl Case {
    /// The value of a swept key; empty if the case does not set it.
    fn setting(&self, key: &str) -> &str {
        self.settings.iter().find(|(known, _)| known == key).map_or("", |(_, value)| value)
    }

    fn seconds(&self) -> Option<f64> {
        Abscissa::Seconds.values(&self.history).into_iter().flatten().last()
    }

    fn label_cell(&self) -> String {
        match &self.link {
            Some(path) => format!("<td class=\"text\">{}</td>", html::link(path, &self.label)),
            None => text_cell(&self.label),
        }
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}
