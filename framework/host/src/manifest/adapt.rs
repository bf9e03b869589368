//! `[adapt]`. A new key needs a place in [`KEYS`] and a line in [`Adapt::read`].

use hpdpg_adapt::{Driver, Settings};

use super::Space;
use crate::Result;
use crate::document::{Item, Section};
use crate::limits::{MAX_CYCLES, MAX_GROWTH, MAX_NDOF, MAX_RETRIES};

const KEYS: &[&str] =
    &["cycles", "growth", "dofs", "max_dofs", "tolerance", "scheme", "refit", "retries", "driver"];
const DRIVERS: &[(&str, Driver)] = &[("goal", Driver::Goal), ("energy", Driver::Energy)];

pub(crate) struct Adapt {
    pub cycles: usize,
    /// The first budget, if it is not the first mesh's `ndof`.
    pub dofs: Option<f64>,
    pub tolerance: Option<f64>,
    pub settings: Settings,
}

impl Adapt {
    pub fn read(mut section: Section, space: &Space) -> Result<Self> {
        section.allow(KEYS)?;
        Ok(Self {
            cycles: section.or("cycles", 14).whole(0..=MAX_CYCLES)?,
            dofs: section.get("dofs").map(budget).transpose()?,
            tolerance: section.get("tolerance").map(|item| item.positive()).transpose()?,
            settings: Settings {
                enrichment: space.enrichment,
                min_order: space.min_order,
                max_order: space.max_order,
                growth: section.or("growth", 1.3).number(1.0..=MAX_GROWTH)?,
                max_dofs: budget(section.or("max_dofs", MAX_NDOF as i64))?,
                refit: section.or("refit", true).boolean()?,
                retries: section.or("retries", 1).whole(0..=MAX_RETRIES)?,
                driver: section.or("driver", "goal").choice(DRIVERS)?,
            },
        })
    }
}

/// A count, which may be written as `2e4`.
fn budget(item: Item) -> Result<f64> {
    let count = item.number(1.0..=MAX_NDOF as f64)?;
    if count.fract() == 0.0 { Ok(count) } else { Err(item.expected("a whole number")) }
}
