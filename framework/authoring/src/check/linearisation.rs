//! Whether a nonlinear PDE's linearisation is its derivative.
//!
//! The system linearised about `U` gives the nonlinear terms at `U` exactly. At `U + e D` it must give them up to
//! `e^2`, where a wrong derivative leaves `e`.

use std::sync::Arc;

use hpdpg_abi::{Coefficient, PluginError, System, TestOperand};
use hpdpg_dpg::{Anchor, DpgError, Iterate, Nonlinear, Origin, Problem, Space, Triangulation};
use hpdpg_mesh::{Point, Tag};

use super::{Miss, Subject, Verdict};

/// The order at which an iterate stands for the exact solution.
const ORDER: usize = 10;

/// The two values of `e`, relative to each field's unit.
const STEPS: [f64; 2] = [1e-4, 1e-5];

/// The least power of `e` that counts as 2.
const LEAST_POWER: f64 = 1.7;

/// A misfit below this share of the terms is round-off.
const ROUND_OFF: f64 = 1e-13;

/// A nonlinear problem on its first mesh, with the exact solution where that is known and else the initial guess.
pub(super) struct Site<'a> {
    nonlinear: &'a Nonlinear,
    space: Space,
    iterate: Arc<Iterate>,
}

impl<'a> Site<'a> {
    pub fn new(subject: &Subject, nonlinear: &'a Nonlinear) -> Result<Self, DpgError> {
        let problem = subject.experiment.method().problem.clone();
        let mesh = subject.experiment.first_state().mesh.clone();
        let fields = problem.system().fields.iter().zip(nonlinear.equations.initial_guess());
        let functions: Vec<_> =
            fields.map(|(field, initial)| field.exact.clone().unwrap_or(initial)).collect();
        let orders = vec![ORDER; mesh.triangles.len()];
        let space = Space::new(problem, Arc::new(Triangulation::new(mesh)), orders, 1)?;
        Ok(Self { nonlinear, iterate: Arc::new(Iterate::from_functions(&space, &functions)?), space })
    }

    /// The problem linearised there.
    pub fn problem(&self) -> Result<Problem, DpgError> {
        self.nonlinear.equations.linearised(&self.anchor())
    }

    fn anchor(&self) -> Anchor {
        Anchor { iterate: self.iterate.clone(), start: self.iterate.clone(), margins: Vec::new() }
    }

    pub fn check(&self, subject: &Subject) -> Verdict {
        let [far, near] = STEPS.map(|step| self.misfits(step).map_err(|error| subject.judge(error)));
        let mut least = f64::INFINITY;
        for ((variable, far), (_, near)) in far?.into_iter().zip(near?).filter(|(_, near)| near.1 > ROUND_OFF)
        {
            let power = (far / near).log(STEPS[0] / STEPS[1]);
            if power < LEAST_POWER {
                return Err(Miss::Failed(format!(
                    "the linearisation of the equation tested with `{variable}` errs like the step to the power \
                    {power:.1}, not 2; a derivative is wrong or missing, which makes the iteration slow and `dwr` wrong"
                )));
            }
            least = least.min(power);
        }
        if least.is_infinite() {
            return Ok("it is exact to round-off".to_owned());
        }
        Ok(format!("its error falls like the step to the power {least:.1}"))
    }

    /// For each test variable, the linearisation's largest error after a step, relative to the size of the terms.
    fn misfits(&self, step: f64) -> Result<Vec<(String, f64)>, DpgError> {
        let moved = Arc::new(self.moved(step));
        let [tangent, exact] = [
            self.problem()?,
            self.problem()?.restated(self.nonlinear.equations.system(&moved, &self.anchor())?)?,
        ];
        let (system, mesh, fields) = (exact.system(), &self.space.domain().mesh, moved.functions());
        let mut largest = vec![(0.0_f64, f64::MIN_POSITIVE); system.tests.len()];
        let operands =
            system.volume_terms.iter().map(|term| term.test).chain(system.loads.iter().map(|load| load.test));
        for test in operands {
            for (element, &region) in mesh.regions.iter().enumerate() {
                let place = (mesh.triangle(element).point([0.2137, 0.3719]), region);
                let [linear, nonlinear] =
                    [tangent.system(), system].map(|system| terms(system, &fields, test, place));
                let (linear, nonlinear) = (linear?, nonlinear?);
                let (misfit, size) = &mut largest[test.variable];
                *misfit = misfit.max((linear.iter().sum::<f64>() - nonlinear.iter().sum::<f64>()).abs());
                *size = size.max(nonlinear.iter().map(|term| term.abs()).sum());
            }
        }
        let relative = system
            .tests
            .iter()
            .zip(largest)
            .map(|(test, (misfit, size))| (test.name.to_string(), misfit / size));
        Ok(relative.collect())
    }

    /// The iterate with a different constant added to each field on each element.
    fn moved(&self, step: f64) -> Iterate {
        let mut numbers = self.iterate.numbers();
        let units = self.space.problem().system().fields.iter().map(|field| field.scale).cycle();
        for (index, (field, unit)) in numbers.chunks_mut(hpdpg_dpg::dimension(ORDER)).zip(units).enumerate() {
            field[0] += step * unit.max(field[0].abs()) * (1.0 + index as f64).sin();
        }
        Iterate::from_numbers(&self.space, &numbers).expect("the numbers are those of this space")
    }
}

/// Everything that multiplies a test operand at a point, on the left-hand side.
fn terms(
    system: &System,
    fields: &[Coefficient],
    test: TestOperand,
    (point, region): (Point, Tag),
) -> Result<Vec<f64>, DpgError> {
    let value = |coefficient: &Coefficient| coefficient.value_at(point, region);
    let volume = system.volume_terms.iter().filter(|term| term.test == test);
    let volume = volume.map(|term| Ok(value(&term.coefficient)? * value(&fields[term.field])?));
    let loads =
        system.loads.iter().filter(|load| load.test == test).map(|load| Ok(-value(&load.coefficient)?));
    let all: Result<_, PluginError> = volume.chain(loads).collect();
    all.map_err(|error| DpgError::Plugin { origin: Origin::Pde, error })
}
