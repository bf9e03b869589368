//! A goal plugin's parts on the reference polygon. A nonlinear one is asked again for each solution.

use std::f64::consts::TAU;
use std::sync::Arc;

use hpdpg_abi::abi_stable::std_types::{ROption, RSliceMut};
use hpdpg_abi::{
    Coefficient, Enclosure, Extremum, FieldWeight, Function, Functional, GoalBox, GoalPart, Hull, Outcome,
    PluginError, Points, SideOffset, System, TraceSpace, TraceWeight, WeightedTrace,
};
use hpdpg_curved::Map;
use hpdpg_dpg::{DpgError, Origin, Output, Solution};
use hpdpg_sdk::combine;

use crate::bounds::Lender;

type Result<T> = std::result::Result<T, PluginError>;

pub(crate) struct Goal {
    plugin: GoalBox,
    lender: Lender,
    map: Map,
    /// The problem on the true domain, and its [radius](hpdpg_abi::Symmetry::radius) if it is axisymmetric.
    system: System,
    radius: Option<f64>,
    is_extremum: bool,
    /// The parts without any fields.
    pub first: Vec<GoalPart>,
}

impl Goal {
    pub fn new(
        plugin: GoalBox,
        lender: Lender,
        map: Map,
        system: System,
        radius: Option<f64>,
    ) -> Result<Self> {
        let is_extremum = plugin.extremum([][..].into()).into_result()?.is_some();
        let goal = Self { plugin, lender, map, system, radius, is_extremum, first: Vec::new() };
        Ok(Self { first: goal.near(&[])?, ..goal })
    }

    fn near(&self, fields: &[Coefficient]) -> Result<Vec<GoalPart>> {
        let parts = self.plugin.parts(fields.into()).into_result()?;
        if !(1..=2 - usize::from(self.is_extremum)).contains(&parts.len()) {
            return Err(PluginError::failed(format!("it cannot have {} parts", parts.len())));
        }
        parts
            .into_iter()
            .map(|part| if self.is_extremum { Ok(self.density(part)) } else { self.integral(part) })
            .collect()
    }

    fn density(&self, mut part: GoalPart) -> GoalPart {
        let weights = part.functional.fields.iter_mut().map(|term| &mut term.weight);
        weights.chain(&mut part.offsets).for_each(|own| *own = self.map.coefficient(own));
        part
    }

    fn integral(&self, part: GoalPart) -> Result<GoalPart> {
        let is_linear = part.is_linear();
        let GoalPart { functional, offsets, side_offsets } = part;
        // An offset is integrated as the weight of a field is.
        let on_side =
            |SideOffset { value, tags }| TraceWeight { weight: value, trace: WeightedTrace::FIELD, tags };
        let offsets = self.mapped(Functional {
            fields: offsets.into_iter().map(|weight| FieldWeight { weight, field: 0 }).collect(),
            traces: side_offsets.into_iter().map(on_side).collect(),
        })?;
        Ok(GoalPart {
            functional: self.mapped(if is_linear {
                self.lender.functional(functional)
            } else {
                functional
            })?,
            offsets: offsets.fields.into_iter().map(|term| term.weight).collect(),
            side_offsets: offsets
                .traces
                .into_iter()
                .map(|term| SideOffset { value: term.weight, tags: term.tags })
                .collect(),
        })
    }

    /// About an axis, each integral gets the factor `2 pi x`, of which a flux has `x / R` built in.
    fn mapped(&self, mut functional: Functional) -> Result<Functional> {
        if let Some(radius) = self.radius {
            let around = |weight: &Coefficient| {
                combine([weight.clone(), Coefficient::new(Radius)], |[own, x]| TAU * x * own)
            };
            for term in functional.fields.iter_mut().filter(|term| term.weight.point_masses().is_empty()) {
                term.weight = around(&term.weight);
            }
            for term in &mut functional.traces {
                term.weight = match self.system.traces.get(term.trace).map(|trace| trace.space) {
                    Some(TraceSpace::Flux) => combine([term.weight.clone()], move |[own]| TAU * radius * own),
                    _ => around(&term.weight),
                };
            }
        }
        self.map.functional(&self.system, functional)
    }

    fn fields_of(&self, solution: &Solution) -> Vec<Coefficient> {
        Arc::new(solution.iterate())
            .functions()
            .into_iter()
            .map(|field| self.map.push_forward(field))
            .collect()
    }
}

fn of_goal(error: PluginError) -> DpgError {
    DpgError::Plugin { origin: Origin::Goal, error }
}

impl Output for Goal {
    fn is_linear(&self) -> bool {
        !self.is_extremum && self.first.iter().all(GoalPart::is_linear)
    }

    fn parts(&self, about: &Solution) -> std::result::Result<Vec<GoalPart>, DpgError> {
        if self.is_linear() {
            Ok(self.first.clone())
        } else {
            self.near(&self.fields_of(about)).map_err(of_goal)
        }
    }

    fn extremum(&self, about: &Solution) -> std::result::Result<Option<Extremum>, DpgError> {
        if !self.is_extremum {
            return Ok(None);
        }
        let found =
            self.plugin.extremum(self.fields_of(about).as_slice().into()).into_result().map_err(of_goal)?;
        Ok(found.into_option().map(|own| Extremum { value: self.map.coefficient(&own.value), ..own }))
    }
}

/// `x`.
struct Radius;

impl Function for Radius {
    fn constant_on(&self, _: i32) -> ROption<f64> {
        ROption::RNone
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        values.copy_from_slice(&points.x);
        Outcome::ROk(())
    }

    fn enclose(&self, hull: &Hull) -> ROption<Enclosure> {
        let [low, high] = [f64::min, f64::max]
            .map(|end| hull.corners.iter().map(|own| own[0]).fold(hull.corners[0][0], end));
        ROption::RSome(Enclosure::smooth(low - hull.margin, high + hull.margin))
    }
}
