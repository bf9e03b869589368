//! `[output]`.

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
}

impl Output {
    pub fn read(mut section: Section) -> Result<Self> {
        section.allow(&["fields", "report"])?;
        let choices = [("all", Fields::All), ("last", Fields::Last), ("none", Fields::None)];
        Ok(Self {
            fields: section.or("fields", "last").choice(&choices)?,
            report: section.or("report", true).boolean()?,
        })
    }
}
