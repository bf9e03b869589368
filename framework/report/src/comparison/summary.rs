//! `summary.csv` and `medians.csv`.

use crate::column::{CYCLE, ELEMENTS, NDOF, P_AVG, SECONDS_TOTAL};
use crate::measure::Measure;
use crate::{Case, Comparison, Group, number, sheet};

type Reader<'a> = Box<dyn Fn(&Case) -> Option<f64> + 'a>;

/// A numeric column of both files.
struct Quantity<'a> {
    heading: String,
    /// The column of a history that it is written like.
    like: &'a str,
    of: Reader<'a>,
}

impl<'a> Quantity<'a> {
    fn new(heading: &str, like: &'a str, of: impl Fn(&Case) -> Option<f64> + 'a) -> Self {
        Self { heading: heading.to_owned(), like, of: Box::new(of) }
    }

    fn cell(&self, case: &Case) -> String {
        number::exact(self.like, (self.of)(case))
    }
}

fn of_history(measures: &[Measure]) -> Vec<Quantity<'_>> {
    let last = |name| Quantity::new(name, name, move |case| case.history.last(name).map(f64::abs));
    let mut quantities = Vec::from([CYCLE, ELEMENTS, NDOF, P_AVG].map(last));
    for measure @ Measure { column, .. } in measures {
        quantities.push(last(column));
        quantities.push(Quantity::new(&format!("best_{column}"), column, |case| case.best(measure)));
    }
    quantities.push(Quantity::new("seconds", SECONDS_TOTAL, Case::seconds));
    quantities
}

fn of_result() -> [Quantity<'static>; 2] {
    [
        Quantity::new("value", "", |case| case.result.value),
        Quantity::new("relative_error", "", |case| case.result.relative_error),
    ]
}

fn imaginary_part(comparison: &Comparison) -> Option<Quantity<'static>> {
    let is_complex = comparison.cases.iter().any(|case| case.result.value_imag.is_some());
    is_complex.then(|| Quantity::new("value_imag", "", |case| case.result.value_imag))
}

/// A row for each run.
pub(super) fn runs(comparison: &Comparison, measures: &[Measure]) -> String {
    let keys = comparison.keys();
    let has_repeats = comparison.cases.iter().any(|case| case.repeat.is_some());
    let of_history = of_history(measures);
    let mut header = leading_headings(&keys);
    header.extend(has_repeats.then(|| "repeat".to_owned()));
    header.extend(of_history.iter().map(|quantity| quantity.heading.clone()));
    header.push("message".to_owned());
    header.extend(of_result().map(|quantity| quantity.heading));
    header.extend(["reached", "reason"].map(String::from));
    let imaginary = imaginary_part(comparison);
    header.extend(imaginary.iter().map(|quantity| quantity.heading.clone()));
    let row = |case: &Case| {
        let mut cells = leading_cells(&case.run_label(), &case.status, case, &keys);
        cells.extend(has_repeats.then(|| optional(case.repeat)));
        cells.extend(of_history.iter().map(|quantity| quantity.cell(case)));
        cells.push(sheet::text(case.error.as_deref().unwrap_or_default()));
        cells.extend(of_result().map(|quantity| quantity.cell(case)));
        cells.push(optional(case.result.reached));
        cells.push(sheet::text(case.result.reason.as_deref().unwrap_or_default()));
        cells.extend(imaginary.iter().map(|quantity| quantity.cell(case)));
        cells
    };
    sheet::write(std::iter::once(header).chain(comparison.cases.iter().map(row)))
}

/// A row for each case, with the median, the least and the greatest of each quantity over its runs.
pub(super) fn medians(comparison: &Comparison, measures: &[Measure]) -> String {
    let keys = comparison.keys();
    let quantities: Vec<_> =
        of_history(measures).into_iter().chain(of_result()).chain(imaginary_part(comparison)).collect();
    let mut header = leading_headings(&keys);
    header.extend(["runs", "reached"].map(String::from));
    for Quantity { heading, .. } in &quantities {
        header.extend(["", "_min", "_max"].map(|ending| format!("{heading}{ending}")));
    }
    let row = |group: &Group| {
        let mut cells = leading_cells(&group.first().label, &group.status(), group.first(), &keys);
        cells.extend([group.runs.len().to_string(), optional(group.reached())]);
        for Quantity { like, of, .. } in &quantities {
            let values = group.spread(of).map(|spread| [spread.median, spread.least, spread.greatest]);
            cells.extend([0, 1, 2].map(|index| number::exact(like, values.map(|values| values[index]))));
        }
        cells
    };
    sheet::write(std::iter::once(header).chain(comparison.groups().iter().map(row)))
}

pub(super) fn leading_headings(keys: &[&str]) -> Vec<String> {
    ["label", "status"].iter().chain(keys).map(|heading| sheet::text(heading)).collect()
}

pub(super) fn leading_cells(label: &str, status: &str, case: &Case, keys: &[&str]) -> Vec<String> {
    let setting = |value: &str| {
        if value.parse().is_ok_and(f64::is_finite) { value.to_owned() } else { sheet::text(value) }
    };
    [label, status]
        .map(sheet::text)
        .into_iter()
        .chain(keys.iter().map(|key| setting(case.setting(key))))
        .collect()
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
