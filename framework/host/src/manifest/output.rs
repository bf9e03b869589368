//! `[output]`.

use super::Along;
use crate::Result;
use crate::document::Section;

/// Which cycles get a `.vtu`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fields {
    All,
    Last,
    None,
}

pub(crate) struct Output {
    pub fields: Fields,
    pub report: bool,
    pub along: Vec<Along>,
}

impl Output {
    pub fn read(mut section: Section) -> Result<Self> {
        section.allow(&["fields", "report", "along"])?;
        let along =
            section.get("along").map(|item| item.list()?.iter().map(Along::read).collect()).transpose()?;
        let choices = [("all", Fields::All), ("last", Fields::Last), ("none", Fields::None)];
        Ok(Self {
            fields: section.or("fields", "last").choice(&choices)?,
            report: section.or("report", true).boolean()?,
            along: along.unwrap_or_default(),
        })
    }
}
