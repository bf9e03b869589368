//! The linear problems of a nonlinear one: continued beyond its ranges, in the units of an iterate, and relaxed.

use std::sync::Arc;

use hpdpg_abi::{Barrier, Coefficient, Structure, System, Unknown, VolumeTerm, WeightedTest};
use hpdpg_dpg::{Anchor, Equations, Iterate, Problem, Units};
use hpdpg_sdk::{ScalarTest, combine};

use super::{Result, Stated, of_pde};

impl Stated {
    /// An iterate's fields on the true domain.
    fn fields(&self, iterate: &Arc<Iterate>) -> Vec<Coefficient> {
        iterate.functions().into_iter().map(|field| self.statement.map.push_forward(field)).collect()
    }

    /// The system linearised about the nearest values within each range, which continues it by its tangents there.
    fn system_about(&self, iterate: &Arc<Iterate>, anchor: &Anchor) -> Result<System> {
        let mut fields = self.fields(iterate);
        for &Unknown { field, range: [low, high], .. } in &self.structure.unknowns {
            if low.is_finite() || high.is_finite() {
                fields[field] = combine([fields[field].clone()], move |[value]| value.max(low).min(high));
            }
        }
        let system = self.pde.linearised_within(fields[..].into(), anchor.margins[..].into());
        let mut system = system.into_result().map_err(of_pde)?;
        if !self.relaxation.is_empty() {
            relax(&mut system, &self.structure, &self.relaxation, &self.fields(&anchor.start));
        }
        Ok(system)
    }
}

impl Equations for Stated {
    fn initial_guess(&self) -> Vec<Coefficient> {
        self.pde.initial_guess().map_or(Vec::new(), |fields| {
            fields.iter().map(|field| self.statement.map.coefficient(field)).collect()
        })
    }

    /// The PDE's own come first, and then the ends of the ranges.
    fn barriers(&self, about: &Arc<Iterate>) -> Vec<Barrier> {
        let fields = self.fields(about);
        let mut barriers = self.pde.barriers(fields[..].into()).into_vec();
        for barrier in barriers.iter_mut().filter(|barrier| !barrier.ends_table) {
            barrier.name = format!("a divisor, root or logarithm in {}", barrier.name).into();
        }
        for &Unknown { field, range, .. } in &self.structure.unknowns {
            for (end, side) in range.into_iter().zip([1.0, -1.0]).filter(|(end, _)| end.is_finite()) {
                barriers.push(Barrier {
                    name: format!("the end {end} of the range of `{}`", self.system.fields[field].name)
                        .into(),
                    value: combine([fields[field].clone()], move |[value]| side * (value - end)),
                    tags: Default::default(),
                    ends_table: false,
                });
            }
        }
        barriers
            .iter_mut()
            .for_each(|barrier| barrier.value = self.statement.map.coefficient(&barrier.value));
        barriers
    }

    fn linearised(&self, anchor: &Anchor) -> Result<Problem> {
        let system = self.system_about(&anchor.iterate, anchor)?;
        let mut units = Units::default();
        if Units::matter(&system, &self.structure) {
            let mapped = self.statement.map.system(&system);
            units = Units::of(&mapped, &self.structure, anchor.iterate.domain(), Some(&anchor.iterate))?;
        }
        self.problem(system, &units)
    }

    fn system(&self, about: &Arc<Iterate>, anchor: &Anchor) -> Result<System> {
        Ok(self.statement.map.system(&self.system_about(about, anchor)?))
    }

    fn relaxed(&self, diffusions: &[f64]) -> Arc<dyn Equations> {
        Arc::new(Self { relaxation: diffusions.to_vec(), ..self.clone() })
    }
}

/// Adds `k (u - u_before) / L^2 - div(k grad u)` to each unknown's equation, the second part if it has a gradient.
fn relax(system: &mut System, structure: &Structure, diffusions: &[f64], before: &[Coefficient]) {
    for (unknown, &diffusion) in structure.unknowns.iter().zip(diffusions) {
        let is_own = |term: &&VolumeTerm| term.field == unknown.field && term.test.variable == unknown.test;
        for VolumeTerm { coefficient, field, test } in structure.time_terms.iter().filter(is_own).cloned() {
            let rate = diffusion / system.length.powi(2);
            let scaled = |factor: f64| combine([coefficient.clone()], move |[sign]| factor * sign.signum());
            system.volume_terms.push(VolumeTerm { coefficient: scaled(rate), field, test });
            let load = combine([scaled(rate), before[field].clone()], |[rate, before]| rate * before);
            system.loads.push(WeightedTest { coefficient: load, test });
            let slopes = unknown.gradient.into_option().into_iter().flat_map(|gradient| gradient.fields);
            for (field, test) in slopes.zip(ScalarTest(unknown.test).grad()) {
                system.volume_terms.push(VolumeTerm { coefficient: scaled(diffusion), field, test });
            }
        }
    }
}
