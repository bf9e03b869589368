//! `summary.csv`.

use crate::column::{CYCLE, ELEMENTS, NDOF, P_AVG, SECONDS_TOTAL};
use crate::measure::Measure;
use crate::{Case, Comparison, number, sheet};

const FINAL_COLUMNS: [&str; 4] = [CYCLE, ELEMENTS, NDOF, P_AVG];

pub(super) fn csv(comparison: &Comparison, measures: &[Measure]) -> String {
    let keys = comparison.keys();
    let mut header = vec!["label".to_owned(), "status".to_owned()];
    header.extend(keys.iter().map(|key| sheet::text(key)));
    header.extend(FINAL_COLUMNS.map(String::from));
    header.extend(measures.iter().flat_map(|m| [m.column.clone(), format!("best_{}", m.column)]));
    header.extend(["seconds".to_owned(), "message".to_owned()]);
    let rows = comparison.cases.iter().map(|case| row(case, &keys, measures));
    sheet::write(std::iter::once(header).chain(rows))
}

fn row(case: &Case, keys: &[&str], measures: &[Measure]) -> Vec<String> {
    let history = &case.history;
    let mut cells = vec![sheet::text(&case.label), sheet::text(&case.status)];
    cells.extend(keys.iter().map(|key| setting(case.setting(key))));
    cells.extend(FINAL_COLUMNS.map(|name| number::exact(name, history.last(name))));
    for Measure { column, .. } in measures {
        let errors = [history.last(column).map(f64::abs), history.best(column).map(|(_, error)| error)];
        cells.extend(errors.map(|error| number::exact(column, error)));
    }
    cells.push(number::exact(SECONDS_TOTAL, case.seconds()));
    cells.push(sheet::text(case.error.as_deref().unwrap_or_default()));
    cells
}

fn setting(value: &str) -> String {
    if value.parse().is_ok_and(f64::is_finite) { value.to_owned() } else { sheet::text(value) }
}
