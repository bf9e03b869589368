//! What it takes to deliver a cycle, without the memory of its solve.

use std::sync::Arc;

use hpdpg_adapt::{Cycle, State};
use hpdpg_curved::Map;
use hpdpg_dpg::{EstimatedPart, Iterate};
use hpdpg_mesh::Point;

use crate::Experiment;
use crate::derived::{Derived, Names};
use crate::judge::Findings;

pub(crate) struct Finished {
    pub state: State,
    pub fields: Fields,
    /// Those of the solution's fields, and then of the derived ones.
    pub names: Names,
    /// Whether every second name is that of an imaginary part.
    pub is_complex: bool,
    /// The energy error of each element, and its indicator for a goal.
    pub errors: Vec<f64>,
    pub indicators: Option<Vec<f64>>,
    pub findings: Findings,
}

/// The solution's fields, and those that derive from them.
pub(crate) struct Fields {
    solved: Iterate,
    pub derived: Arc<Derived>,
    map: Map,
}

impl Fields {
    /// For each, its values at points of an element's reference triangle.
    pub fn evaluate(&self, element: usize, points: &[Point]) -> Vec<Vec<f64>> {
        let (mut values, mesh) = (self.solved.evaluate(element, points), &self.solved.domain().mesh);
        if self.derived.count() > 0 {
            let images: Vec<Point> =
                points.iter().map(|&point| self.map.element_point(mesh, element, point)).collect();
            self.derived.append(&mut values, &images, self.map.region(mesh.regions[element]));
        }
        values
    }
}

impl Finished {
    /// It has no confirmation yet.
    pub fn new(
        cycle @ Cycle { state, solution, goal, .. }: &Cycle,
        Experiment { manifest, derived, .. }: &Experiment,
    ) -> Self {
        let round_off_share = solution.total_round_off() / solution.energy_error();
        let of_fields = Findings { cycle: state.cycle, round_off_share, ..Findings::default() };
        let of_goal = |(goal, parts): (usize, &Vec<EstimatedPart>)| Findings {
            value: Some(cycle.value_of(goal)),
            is_complex: parts.len() > 1,
            place: parts[0]
                .summit
                .as_ref()
                .map(|own| manifest.map.element_point(&state.mesh, own.at.element, own.at.reference)),
            ..of_fields.clone()
        };
        let goals: Vec<Findings> = cycle.goals.iter().enumerate().map(of_goal).collect();
        let first = goals.first().unwrap_or(&of_fields).clone();
        Self {
            state: state.clone(),
            fields: Fields {
                solved: solution.iterate(),
                derived: derived.clone(),
                map: manifest.map.clone(),
            },
            names: derived.names.clone(),
            is_complex: solution.space().problem().structure().is_complex,
            errors: solution.element_errors().to_vec(),
            indicators: goal.as_ref().map(|goal| goal.indicators.clone()),
            findings: Findings { goals, ..first },
        }
    }
}
