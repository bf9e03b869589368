//! A goal plugin's parts on the reference polygon. A nonlinear one is asked again for each solution.

use std::sync::Arc;

use hpdpg_abi::{Coefficient, FieldWeight, Functional, GoalBox, GoalPart, PluginError, System};
use hpdpg_curved::Map;
use hpdpg_dpg::{DpgError, Origin, Output, Solution};

use crate::bounds::Lender;

type Result<T> = std::result::Result<T, PluginError>;

pub(crate) struct Goal {
    plugin: GoalBox,
    lender: Lender,
    map: Map,
    /// The problem on the true domain.
    system: System,
    /// The parts without any fields.
    pub first: Vec<GoalPart>,
}

impl Goal {
    pub fn new(plugin: GoalBox, lender: Lender, map: Map, system: System) -> Result<Self> {
        let goal = Self { plugin, lender, map, system, first: Vec::new() };
        Ok(Self { first: goal.near(&[])?, ..goal })
    }

    fn near(&self, fields: &[Coefficient]) -> Result<Vec<GoalPart>> {
        let parts = self.plugin.parts(fields.into()).into_result()?;
        if !(1..=2).contains(&parts.len()) {
            return Err(PluginError::failed(format!("it has {} parts, not one or two", parts.len())));
        }
        parts.into_iter().map(|part| self.mapped(part)).collect()
    }

    fn mapped(&self, GoalPart { functional, offsets }: GoalPart) -> Result<GoalPart> {
        let functional = if offsets.is_empty() { self.lender.functional(functional) } else { functional };
        // An offset is integrated as the weight of a field is.
        let fields = offsets.into_iter().map(|weight| FieldWeight { weight, field: 0 }).collect();
        let offsets = self.map.functional(&self.system, Functional { fields, ..Functional::default() })?;
        Ok(GoalPart {
            functional: self.map.functional(&self.system, functional)?,
            offsets: offsets.fields.into_iter().map(|term| term.weight).collect(),
        })
    }
}

impl Output for Goal {
    fn is_linear(&self) -> bool {
        self.first.iter().all(|part| part.offsets.is_empty())
    }

    fn parts(&self, about: &Solution) -> std::result::Result<Vec<GoalPart>, DpgError> {
        if self.is_linear() {
            return Ok(self.first.clone());
        }
        let fields =
            Arc::new(about.iterate()).functions().into_iter().map(|field| self.map.push_forward(field));
        self.near(&fields.collect::<Vec<_>>())
            .map_err(|error| DpgError::Plugin { origin: Origin::Goal, error })
    }
}
