//! The page of a sweep or comparison.

mod charts;
mod cost;
mod differences;
mod group;
mod profile;
mod ranking;
mod statistics;
mod study;
mod styles;
mod summary;

pub use differences::Difference;
pub use group::{Group, describe};
pub(crate) use group::{Method, Problem};
pub(crate) use ranking::Ranking;
pub use statistics::Spread;
pub(crate) use study::Study;

use crate::convergence::Fit;
use crate::curves::Abscissa;
use crate::history::Clock;
use crate::html::{self, number_cell, text_cell};
use crate::measure::Measure;
use crate::page::Page;
use crate::{Case, Comparison, TextFile, column, number};

impl Comparison {
    /// `report.html`, `summary.csv`, `ranking.csv`, `rates.csv`, the figures in `plots/`, and with repeats `medians.csv`.
    pub fn files(&self) -> Vec<TextFile> {
        self.files_with(&[])
    }

    /// The same, with a table of the settings in which the cases differ.
    pub fn files_with(&self, differences: &[Difference]) -> Vec<TextFile> {
        let measures = self.measures();
        let groups = self.groups();
        let has_repeats = groups.len() < self.cases.len();
        let notes: Vec<String> =
            self.notes.iter().cloned().chain(self.measure_note()).chain(self.clock_note()).collect();
        let mut page = Page::new(&self.name, &self.status(groups.len()), &notes);
        self.list(&mut page, "Failed cases", "error", |case| case.error.as_deref());
        self.list(&mut page, "Cases that fall short", "reason", |case| case.result.shortfall());
        if self.cases.iter().any(|case| !case.history.is_empty()) {
            let problems = self.problems();
            if let [whole] = &problems[..] {
                page.section("Convergence");
                charts::add_all(&mut page, &groups, &self.keys(), &measures);
                page.section("Rankings");
                ranking::explain(&mut page, has_repeats);
                if distinct(self.cases.iter().filter_map(|case| case.problem.as_ref())).len() > 1 {
                    page.remark("These cases solve different problems, so the ranks do not compare methods.");
                }
                ranking::add(&mut page, &whole.methods, &measures);
            } else {
                add_problems(&mut page, &problems, has_repeats);
                page.section("Convergence");
                page.markup("<details><summary>All problems overlaid</summary>");
                charts::add_all(&mut page, &groups, &self.keys(), &measures);
                page.markup("</details>\n");
            }
        }
        study::add(&mut page, &self.studies());
        differences::add(&mut page, differences);
        if has_repeats {
            page.section("Medians");
            page.markup(&median_table(&groups, measures.first()));
        }
        page.section("Cases");
        page.markup(&self.case_table(measures.first()));
        if !self.manifest.is_empty() {
            page.section("Settings");
            page.listing(&self.manifest);
        }
        let mut files = page.finish();
        files.insert(1, TextFile { name: "summary.csv".into(), text: summary::runs(self, &measures) });
        files.push(TextFile { name: "ranking.csv".into(), text: ranking::csv(&self.problems()) });
        files.push(TextFile { name: "rates.csv".into(), text: study::csv(self) });
        if has_repeats {
            files.push(TextFile { name: "medians.csv".into(), text: summary::medians(self, &measures) });
        }
        files
    }

    /// The errors that some run has, with the chosen one first.
    pub(crate) fn measures(&self) -> Vec<Measure> {
        let histories: Vec<_> = self.cases.iter().map(|case| &case.history).collect();
        Measure::led_by(self.measure.as_deref(), &histories)
    }

    /// Which problems are ranked by another error than the chosen one, if any.
    pub fn measure_note(&self) -> Option<String> {
        let chosen = self.measure.as_ref()?;
        let other = |problem: &Problem| {
            let used = problem.measure().filter(|used| used.column != *chosen)?;
            Some(format!("{} by {}", problem.label, used.column))
        };
        let others: Vec<String> = self.problems().iter().filter_map(other).collect();
        (!others.is_empty())
            .then(|| format!("Runs that have no {chosen} are ranked otherwise: {}.", others.join("; ")))
    }

    fn status(&self, groups: usize) -> String {
        let plural = if groups == 1 { "" } else { "s" };
        let runs =
            if groups < self.cases.len() { format!(" in {} runs", self.cases.len()) } else { String::new() };
        let failed = self.cases.iter().filter(|case| case.error.is_some()).count();
        format!("{groups} case{plural}{runs} · {failed} failed")
    }

    /// Which runs have no processor time, if any.
    fn clock_note(&self) -> Option<String> {
        const NAMED: usize = 5;
        let by_wall: Vec<&Case> = self.cases.iter().filter(|case| case.history.uses(Clock::Wall)).collect();
        if by_wall.is_empty() {
            return None;
        }
        if !self.cases.iter().any(|case| case.history.uses(Clock::Processor)) {
            return Some("These runs have no processor time, so their seconds are wall time.".to_owned());
        }
        let mut names: Vec<String> = by_wall.iter().take(NAMED).map(|case| case.run_label()).collect();
        names.extend((by_wall.len() > NAMED).then(|| format!("and {} more", by_wall.len() - NAMED)));
        Some(format!(
            "The clocks are mixed, so compare seconds with care. Wall time stands in for processor time in: {}.",
            names.join("; ")
        ))
    }

    /// A section with the runs of which there is something to say, if there are any.
    fn list(&self, page: &mut Page, heading: &'static str, what: &str, text: fn(&Case) -> Option<&str>) {
        let row = |case: &Case| Some(case.label_cell() + &html::element("td", "error", text(case)?));
        let rows: Vec<String> = self.cases.iter().filter_map(row).collect();
        if !rows.is_empty() {
            page.section(heading);
            page.markup(&html::table(&["case", what], 2, rows.into_iter()));
        }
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
        let mut headings: Vec<_> = headings.chain(of_measure.iter().flatten().map(String::as_str)).collect();
        let has_value = self.cases.iter().any(|case| case.result.value.is_some());
        let has_bound = self.cases.iter().any(|case| case.result.relative_error.is_some());
        headings.extend(has_value.then_some("value"));
        let is_complex = self.cases.iter().any(|case| case.result.value_imag.is_some());
        headings.extend(is_complex.then_some("imaginary part"));
        headings.extend(has_bound.then_some("relative error bound"));
        let rows = self.cases.iter().map(|case| {
            let history = &case.history;
            let mut cells = case.label_cell() + &text_cell(&case.status);
            cells.extend(keys.iter().map(|key| text_cell(case.setting(key))));
            cells.extend(finals.map(|name| number_cell(&number::readable(name, history.last(name)))));
            cells += &number_cell(&number::readable(column::SECONDS_TOTAL, case.seconds()));
            if let Some(measure @ Measure { column, .. }) = measure {
                cells += &number_cell(&number::readable(column, case.best(measure)));
                cells +=
                    &number_cell(&Fit::new(history, column).map_or(String::new(), |fit| fit.to_string()));
            }
            let part = |value| number_cell(&number::readable(column::GOAL_VALUE, value));
            cells.extend(has_value.then(|| part(case.result.value)));
            cells.extend(is_complex.then(|| part(case.result.value_imag)));
            cells.extend(has_bound.then(|| number_cell(&number::readable("", case.result.relative_error))));
            cells
        });
        html::table(&headings, 2 + keys.len(), rows)
    }
}

/// The profile over all problems, then the plots and rankings of each.
fn add_problems(page: &mut Page, problems: &[Problem], has_repeats: bool) {
    let methods = distinct(problems.iter().flat_map(|problem| &problem.methods).map(|method| &*method.label));
    profile::add(page, problems, &methods);
    page.section("Problems");
    ranking::explain(page, has_repeats);
    for problem in problems {
        let measures = problem.measures();
        let Some(first) = measures.first() else { continue };
        page.markup(&html::element("h3", "problem", &problem.label));
        charts::add_problem(page, problem, &methods, first);
        ranking::add(page, &problem.methods, &measures);
    }
}

fn median_table(groups: &[Group], measure: Option<&Measure>) -> String {
    let mut headings = ["case", "status", "runs", column::NDOF, "seconds"].map(String::from).to_vec();
    headings.extend(measure.map(|measure| format!("best {}", measure.label)));
    let row = |group: &Group| {
        let cell = |column: &str, quantity: &dyn Fn(&Case) -> Option<f64>| {
            let shown = |spread: Spread| {
                spread.shown(group.runs.len(), |value| number::readable(column, Some(value)))
            };
            number_cell(&group.spread(quantity).map(shown).unwrap_or_default())
        };
        let mut cells = text_cell(&group.first().label) + &text_cell(&group.status());
        cells += &number_cell(&group.runs.len().to_string());
        cells += &cell(column::NDOF, &|run| run.history.last(column::NDOF));
        cells += &cell(column::SECONDS_TOTAL, &Case::seconds);
        cells.extend(measure.map(|measure| cell(&measure.column, &|run| run.best(measure))));
        cells
    };
    html::table(&headings, 2, groups.iter().map(row))
}

impl Case {
    /// The value of a swept key; empty if the case does not set it.
    fn setting(&self, key: &str) -> &str {
        self.settings.iter().find(|(known, _)| known == key).map_or("", |(_, value)| value)
    }

    fn seconds(&self) -> Option<f64> {
        Abscissa::Seconds.values(&self.history).into_iter().flatten().last()
    }

    fn best(&self, measure: &Measure) -> Option<f64> {
        self.history.best(&measure.column).map(|(_, error)| error)
    }

    fn has_begun(&self) -> bool {
        !self.history.is_empty() || self.error.is_some()
    }

    /// The label, with the number of the repeat.
    fn run_label(&self) -> String {
        self.repeat.map_or_else(|| self.label.clone(), |repeat| format!("{}, repeat={repeat}", self.label))
    }

    fn label_cell(&self) -> String {
        self.link_cell(&self.run_label())
    }

    fn link_cell(&self, text: &str) -> String {
        match &self.link {
            Some(path) => format!("<td class=\"text\">{}</td>", html::link(path, text)),
            None => text_cell(text),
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
