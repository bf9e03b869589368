//! `[adapt]`. A new key needs a place in [`KEYS`] and a line in [`Adapt::read`].

use hpdpg_adapt::{Driver, Settings};

use super::Space;
use crate::Result;
use crate::document::{Item, Section};
use crate::judge::Demand;
use crate::limits::{MAX_CYCLES, MAX_GROWTH, MAX_NDOF, MAX_RETRIES};

const KEYS: &[&str] = &[
    "accuracy",
    "max_seconds",
    "cycles",
    "growth",
    "dofs",
    "max_dofs",
    "tolerance",
    "scheme",
    "refit",
    "retries",
    "driver",
];
const DRIVERS: &[(&str, Driver)] = &[("goal", Driver::Goal), ("energy", Driver::Energy)];

const GROWTH: f64 = 1.3;

pub(crate) struct Adapt {
    pub accuracy: Option<f64>,
    pub max_seconds: Option<f64>,
    /// Whether the program chooses the budgets.
    pub budget_is_free: bool,
    pub cycles: usize,
    /// The first budget, if it is not the first mesh's `ndof`.
    pub dofs: Option<f64>,
    /// `max_dofs`, if the manifest gives it. The settings have the limit in its place otherwise.
    pub stated_max_dofs: Option<f64>,
    pub tolerance: Option<f64>,
    pub settings: Settings,
}

impl Adapt {
    /// Whether the table asks for an accuracy and leaves the way there open, so that the defaults aim at the
    /// least time.
    pub fn leaves_budget_free(section: &Section) -> bool {
        section.get("accuracy").is_some() && ["growth", "dofs"].iter().all(|key| section.get(key).is_none())
    }

    pub fn demand(&self) -> Demand {
        let growth = (!self.budget_is_free).then_some(self.settings.growth);
        Demand { accuracy: self.accuracy, tolerance: self.tolerance, cycles: self.cycles, growth }
    }

    pub fn read(mut section: Section, space: &Space) -> Result<Self> {
        section.allow(KEYS)?;
        let accuracy = section.get("accuracy").map(accuracy).transpose()?;
        let budget_is_free = Self::leaves_budget_free(&section);
        let stated_max_dofs = section.get("max_dofs").map(budget).transpose()?;
        let cycles = section.or("cycles", if accuracy.is_some() { 100 } else { 14 }).whole(0..=MAX_CYCLES)?;
        Ok(Self {
            accuracy,
            max_seconds: section.get("max_seconds").map(|item| item.number(0.0..=f64::MAX)).transpose()?,
            budget_is_free,
            cycles,
            dofs: section.get("dofs").map(budget).transpose()?,
            stated_max_dofs,
            tolerance: section.get("tolerance").map(|item| item.positive()).transpose()?,
            settings: Settings {
                enrichment: space.enrichment,
                min_order: space.min_order,
                max_order: space.max_order,
                growth: if budget_is_free {
                    GROWTH
                } else {
                    section.or("growth", GROWTH).number(1.0..=MAX_GROWTH)?
                },
                adapts: cycles > 0,
                keeps_moments: space.keeps_moments,
                maps_gradients: space.maps_gradients,
                max_dofs: stated_max_dofs.unwrap_or(MAX_NDOF as f64),
                refit: section.or("refit", true).boolean()?,
                retries: section.or("retries", 1).whole(0..=MAX_RETRIES)?,
                driver: section.or("driver", "goal").choice(DRIVERS)?,
            },
        })
    }
}

pub(super) fn accuracy(item: Item) -> Result<f64> {
    let accuracy = item.positive()?;
    if accuracy < 1.0 { Ok(accuracy) } else { Err(item.expected("a relative error below 1, such as 1e-6")) }
}

/// A count, which may be written as `2e4`.
fn budget(item: Item) -> Result<f64> {
    let count = item.number(1.0..=MAX_NDOF as f64)?;
    if count.fract() == 0.0 { Ok(count) } else { Err(item.expected("a whole number")) }
}
