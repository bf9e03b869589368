//! The primal solution and its energy error.

use std::sync::OnceLock;

use hpdpg_linalg::dense::{axpy, dot, norm};
use hpdpg_mesh::Point;
use rayon::prelude::*;

use crate::element::{Demand, Eliminated};
use crate::nonlinear::Iteration;
use crate::reference::{basis_at, dimension};
use crate::skeleton::{Correction, Skeleton};
use crate::{DataError, DpgError, Mode, Result, Space};

/// A last correction below this share of the residual says all that is needed about round-off.
const NEGLIGIBLE_CORRECTION: f64 = 0.01;

/// An order that leaves less than this share of the residual shows that the mesh resolves the solution.
const CLEAR_GAIN: f64 = 0.5;

/// One number per unknown: a trial function, or a functional on them.
#[derive(Clone)]
pub(crate) struct Coefficients {
    /// For each element, its fields in turn.
    pub fields: Vec<Vec<f64>>,
    pub traces: Vec<f64>,
}

impl Coefficients {
    pub fn zeros(space: &Space) -> Self {
        let count = space.problem.system().fields.len();
        let fields = space.orders.iter().map(|&order| vec![0.0; count * dimension(order)]).collect();
        Self { fields, traces: vec![0.0; space.skeleton_size()] }
    }

    /// The traces with the fields that go best with them; `load` is -1 with the load and 0 without.
    pub fn extend(skeleton: &Skeleton, traces: Vec<f64>, load: f64) -> Self {
        let elements = skeleton.elements.par_iter().enumerate();
        let fields = elements.map(|(element, condensed)| {
            condensed.fields(&skeleton.space.gather(element, &traces, load), false)
        });
        Self { fields: fields.collect(), traces }
    }

    /// As a functional, what it gives each trace together with the fields that go best with it.
    pub fn condensed(&self, skeleton: &Skeleton) -> Vec<f64> {
        let mut right = self.traces.clone();
        skeleton.eliminate(|element| Demand::Functional(&self.fields[element]), &mut right);
        right
    }

    pub fn values(&self) -> impl Iterator<Item = &f64> {
        self.fields.iter().flatten().chain(&self.traces)
    }

    pub fn dot(&self, other: &Self) -> f64 {
        let of_fields: f64 = self.fields.iter().zip(&other.fields).map(|(own, other)| dot(own, other)).sum();
        of_fields + dot(&self.traces, &other.traces)
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        self.fields.iter_mut().zip(&other.fields).for_each(|(own, other)| axpy(own, factor, other));
        axpy(&mut self.traces, factor, &other.traces);
    }
}

/// The solution of a skeleton's problem.
struct Fit {
    pub coefficients: Coefficients,
    /// The energy error of each element.
    pub errors: Vec<f64>,
    pub last_correction: Correction,
}

impl Fit {
    pub fn new(skeleton: &Skeleton) -> Self {
        let fit = Self::refining(skeleton, skeleton.prescribed.values.clone());
        if fit.last_correction.energy <= NEGLIGIBLE_CORRECTION * norm(&fit.errors) {
            return fit;
        }
        // Refinement ends at a correction that is small beside the first, which a strong source makes huge.
        Self::refining(skeleton, fit.coefficients.traces)
    }

    fn refining(skeleton: &Skeleton, traces: Vec<f64>) -> Self {
        let (traces, last_correction) = skeleton.solve(traces);
        let mut coefficients = Coefficients::extend(skeleton, traces, -1.0);
        skeleton.gauges.iter().for_each(|gauge| gauge.normalise(&mut coefficients));
        let errors = skeleton.elements.par_iter().enumerate().map(|(element, condensed)| {
            norm(&condensed.residual.at(&skeleton.space.gather(element, &coefficients.traces, -1.0)))
        });
        Self { errors: errors.collect(), coefficients, last_correction }
    }
}

/// The function that minimises the residual in the dual of the test norm.
pub struct Solution {
    pub(crate) skeleton: Skeleton,
    pub(crate) coefficients: Coefficients,
    pub(crate) errors: Vec<f64>,
    /// How it was found, if the problem is nonlinear.
    pub(crate) iteration: Option<Iteration>,
    last_correction: Correction,
    finer: OnceLock<Box<Solution>>,
    /// The fields of that solve after it is forgotten, if they are a better start than these.
    pub(crate) finer_fields: Option<Vec<Vec<f64>>>,
    /// What each element misses of the problem's data, once that has been asked.
    pub(crate) unseen: OnceLock<Vec<DataError>>,
    /// Likewise its distances from the reference solution.
    pub(crate) reference_errors: OnceLock<Vec<hpdpg_abi::ReferenceErrors>>,
    /// What the bounds of all goals share: its most amplified mode, and one more step of its iteration.
    pub(crate) mode: OnceLock<Mode>,
    pub(crate) next_step: OnceLock<Box<Solution>>,
}

impl Solution {
    /// Assembles, solves and estimates.
    pub fn new(space: Space) -> Result<Self> {
        let skeleton = Skeleton::new(space)?;
        match skeleton.check_unique() {
            Ok(()) => Self::on(skeleton),
            Err(DpgError::NotUnique { variable, near }) if skeleton.space.enrichment == 1 => {
                let mut larger = skeleton.space;
                larger.enrichment = 2;
                Skeleton::new(larger)?.check_unique()?;
                Err(DpgError::SmallTestSpace { variable, near })
            }
            Err(error) => Err(error),
        }
    }

    fn on(skeleton: Skeleton) -> Result<Self> {
        let Fit { coefficients, errors, last_correction } = Fit::new(&skeleton);
        skeleton.space.watch.check()?;
        let solution = Self {
            skeleton,
            coefficients,
            errors,
            iteration: None,
            last_correction,
            finer: OnceLock::new(),
            finer_fields: None,
            unseen: OnceLock::new(),
            reference_errors: OnceLock::new(),
            mode: OnceLock::new(),
            next_step: OnceLock::new(),
        };
        if solution.energy_error().is_finite() { Ok(solution) } else { Err(DpgError::Overflow) }
    }

    /// The solution in spaces of a problem that is known to have just one.
    pub fn in_space(space: Space) -> Result<Self> {
        Self::on(Skeleton::new(space)?)
    }

    /// The solution of the same linear problem one order higher, which a goal's estimate and a bound share.
    pub fn finer(&self) -> Result<&Self> {
        if let Some(finer) = self.finer.get() {
            return Ok(finer);
        }
        let space = self.space().reordered(|order| order + 1);
        let finer = Self { iteration: self.iteration.clone(), ..Self::in_space(space)? };
        Ok(self.finer.get_or_init(|| Box::new(finer)))
    }

    /// Keeps the fields of the solve one order higher for the next iteration to start from, if it is made and has gained.
    pub fn keep_finer_fields(&mut self) {
        let finer = self.finer.get().filter(|finer| finer.energy_error() < CLEAR_GAIN * self.energy_error());
        self.finer_fields =
            finer.filter(|_| self.iteration.is_some()).map(|finer| finer.coefficients.fields.clone());
    }

    /// Frees the memory of that solve.
    pub fn forget_finer(&mut self) {
        self.finer.take();
    }

    /// About the bytes of its matrices and those of its confirmation.
    pub fn bytes_to_confirm(&self) -> f64 {
        self.space().bytes_to_confirm(|element| self.skeleton.elements[element].is_reduced())
    }

    /// The spaces that it lives in.
    pub fn space(&self) -> &Space {
        &self.skeleton.space
    }

    /// The energy error of each element.
    pub fn element_errors(&self) -> &[f64] {
        &self.errors
    }

    /// The energy error of the whole domain.
    pub fn energy_error(&self) -> f64 {
        norm(&self.errors)
    }

    /// The energy of the last correction of iterative refinement: how far the linear solve can be trusted.
    pub fn algebraic_error(&self) -> f64 {
        self.last_correction.energy
    }

    /// How that correction spreads over the elements.
    pub fn algebraic_errors(&self) -> Vec<f64> {
        self.skeleton.element_energies(&self.last_correction.traces)
    }

    /// The net outflow that was taken from the boundary data so that a solution exists, if any.
    pub fn imbalance(&self) -> Option<crate::Imbalance> {
        self.skeleton.prescribed.imbalance
    }

    /// The energy error of an element below which it is round-off.
    pub fn round_off(&self, element: usize) -> f64 {
        self.skeleton.round_off(element, &self.coefficients.traces)
    }

    /// The same for the whole domain.
    pub fn total_round_off(&self) -> f64 {
        norm(
            &(0..self.errors.len())
                .into_par_iter()
                .map(|element| self.round_off(element))
                .collect::<Vec<_>>(),
        )
    }

    /// A field's coefficients on an element, in an orthonormal basis of the reference triangle sorted by degree.
    pub fn field_coefficients(&self, element: usize, field: usize) -> &[f64] {
        let size = dimension(self.space().orders[element]);
        &self.coefficients.fields[element][field * size..][..size]
    }

    /// For each field, its values at points of the element's reference triangle (0, 0), (1, 0), (0, 1).
    pub fn evaluate(&self, element: usize, points: &[Point]) -> Vec<Vec<f64>> {
        self.evaluate_weighted(element, points, 1.0)
    }

    /// The same with the highest degree multiplied by a factor.
    pub fn evaluate_weighted(&self, element: usize, points: &[Point], factor: f64) -> Vec<Vec<f64>> {
        let order = self.space().orders[element];
        let mut basis = basis_at(order, points);
        for column in dimension(order) - order - 1..dimension(order) {
            basis.column_mut(column).iter_mut().for_each(|value| *value *= factor);
        }
        self.coefficients.fields[element].chunks(basis.columns()).map(|field| basis.times(field)).collect()
    }

    /// For each trace, its values at shares of an element's side, as the element's equations have them.
    pub fn trace_values(&self, element: usize, side: usize, shares: &[f64]) -> Result<Vec<Vec<f64>>> {
        let local = self.space().local(element);
        let (side, unknowns) = (local.side(side), self.unknowns_of(element));
        let trace = |trace: usize| {
            let mut sum = vec![0.0; shares.len()];
            for part in side.parts(trace) {
                let factors = side.evaluate(part.factor().as_slice(), shares)?;
                let values = side.values(part, &unknowns, shares).into_iter().zip(factors);
                sum.iter_mut().zip(values).for_each(|(sum, (value, factor))| *sum += factor * value);
            }
            Ok(sum)
        };
        (0..local.problem.system().traces.len()).map(trace).collect()
    }

    /// The values of an element's columns.
    pub(crate) fn unknowns_of(&self, element: usize) -> Vec<f64> {
        [self.coefficients.fields[element].clone(), self.traces_of(element)].concat()
    }

    fn traces_of(&self, element: usize) -> Vec<f64> {
        self.space().gather(element, &self.coefficients.traces, -1.0)
    }

    /// The test function that represents the residual on an element.
    pub(crate) fn representative(&self, element: usize) -> Vec<f64> {
        self.skeleton.elements[element].interior(&self.traces_of(element), &Eliminated::default()).function
    }
}
