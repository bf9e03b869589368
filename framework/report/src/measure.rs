//! The columns of a history that measure an error.

use crate::History;
use crate::column::*;

/// An error measure; its values are the magnitudes of a column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measure {
    pub column: String,
    pub label: String,
}

const TRUE_ERRORS: [(&str, &str); 5] = [
    (GOAL_ERROR, "goal error"),
    (L2_ERROR, "L² error"),
    (H1_SEMI_ERROR, "H¹ seminorm error"),
    (H1_ERROR, "H¹ error"),
    (LINF_ERROR, "maximum error"),
];
const ESTIMATES: [(&str, &str); 2] = [(DWR, "|DWR| estimate"), (ENERGY_ERROR, "energy error")];

/// A name that is not that of an error.
#[derive(Debug, thiserror::Error)]
#[error("`{0}` is no error of a history; those are {known} and {RELATIVE_ERROR_PREFIX}<field>", known = known().join(", "))]
pub struct UnknownMeasure(String);

fn known() -> Vec<&'static str> {
    TRUE_ERRORS.iter().chain(&ESTIMATES).map(|known| known.0).collect()
}

/// The name, if a history can have an error of that name.
pub fn error_column(name: &str) -> Result<String, UnknownMeasure> {
    let is_known = known().contains(&name) || name.starts_with(RELATIVE_ERROR_PREFIX);
    if is_known { Ok(name.to_owned()) } else { Err(UnknownMeasure(name.to_owned())) }
}

impl Measure {
    /// The same as [`Measure::found_in`], with the chosen one first.
    pub fn led_by(chosen: Option<&str>, histories: &[&History]) -> Vec<Self> {
        let mut measures = Self::found_in(histories);
        measures.sort_by_key(|measure| Some(measure.column.as_str()) != chosen);
        measures
    }

    /// The measures that some history has: true errors first, then estimates.
    pub fn found_in(histories: &[&History]) -> Vec<Self> {
        let known = |(column, label): (&str, &str)| Self { column: column.into(), label: label.into() };
        let mut measures = TRUE_ERRORS.map(known).to_vec();
        for column in histories.iter().flat_map(|history| history.columns()) {
            if let Some(field) = column.strip_prefix(RELATIVE_ERROR_PREFIX)
                && measures.iter().all(|measure| measure.column != *column)
            {
                measures.push(Self { column: column.clone(), label: format!("relative error of {field}") });
            }
        }
        measures.extend(ESTIMATES.map(known));
        measures.retain(|measure| histories.iter().any(|history| history.applies(&measure.column)));
        measures
    }

    pub fn is_of_goal(&self) -> bool {
        self.column == GOAL_ERROR || self.column == DWR
    }

    pub fn is_relative(&self) -> bool {
        self.column.starts_with(RELATIVE_ERROR_PREFIX)
    }
}
