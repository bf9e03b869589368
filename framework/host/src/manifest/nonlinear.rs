//! `[nonlinear]`.

use super::Definitions;
use crate::Result;
use crate::document::{Item, Section, unknown};

/// The most steps of one iteration, unless the manifest says otherwise.
const USUAL_STEPS: usize = 30;
const MAX_STEPS: usize = 1000;

pub(crate) struct Iteration {
    pub max_steps: usize,
    pub continuation: Option<Ramp>,
}

/// The way of one constant.
#[derive(Clone)]
pub(crate) struct Ramp {
    pub constant: String,
    pub from: f64,
    pub to: f64,
}

impl Iteration {
    /// No default is written back, since most problems have no use for this table.
    pub fn read(section: Section, definitions: &Definitions) -> Result<Self> {
        section.allow(&["continuation", "max_steps"])?;
        Ok(Self {
            max_steps: section.get("max_steps").map_or(Ok(USUAL_STEPS), |item| item.whole(1..=MAX_STEPS))?,
            continuation: section
                .get("continuation")
                .map(|item| Ramp::read(&item, definitions))
                .transpose()?,
        })
    }
}

impl Ramp {
    fn read(table: &Item, definitions: &Definitions) -> Result<Self> {
        table.allow(&["constant", "from"])?;
        let name = table.require("constant")?;
        let constant = name.text()?;
        let known: Vec<&str> = definitions.all_constants().iter().map(|known| known.name.as_str()).collect();
        if known.is_empty() {
            return Err(name.error("must name one of the [constants], but there are none"));
        }
        if !known.contains(&constant) {
            return Err(name.error(format!("has an {}", unknown("constant", constant, constant, &known))));
        }
        Ok(Self {
            constant: constant.to_owned(),
            from: table.require("from")?.constant(&definitions.scope)?,
            to: name.constant(&definitions.scope)?,
        })
    }
}
