//! The global system for the traces: its factorisation, and solves refined against the element factors.

use hpdpg_linalg::dense::{axpy, dot, norm};
use hpdpg_linalg::{Matrix, SparseCholesky, Symbolic};
use rayon::prelude::*;

use crate::dirichlet::Prescribed;
use crate::element::{Condensed, Demand, Eliminated};
use crate::gauge::{Gauge, Pin};
use crate::solution::Coefficients;
use crate::{DpgError, Result, Space};

const MAX_REFINEMENTS: usize = 12;

/// How many units of round-off in the residual's terms still count as round-off.
const ROUND_OFF: f64 = 16.0 * f64::EPSILON;

/// Conjugate gradients stop after this many steps,
const MAX_CONJUGATE_STEPS: usize = 25;
/// or once they have lowered the defect by this factor.
const CONJUGATE_REDUCTION: f64 = 1e-4;

/// A correction this small, in energy and relative to the first, leaves nothing to refine.
const CONVERGED: f64 = 1e-11;

/// A factor whose pivots all keep this share of their diagonal is not that of a singular matrix.
const SAFE_PIVOT_RATIO: f64 = 1e-8;

/// The Rayleigh quotient, with a unit diagonal, below which a vector is in the null space.
const NULL_QUOTIENT: f64 = 1e-20;

/// A step of iterative refinement. The last one shows what round-off leaves undone.
pub(crate) struct Correction {
    pub traces: Vec<f64>,
    pub energy: f64,
}

/// The condensed elements and the factor of their sum.
pub(crate) struct Skeleton {
    pub space: Space,
    pub elements: Vec<Condensed>,
    pub prescribed: Prescribed,
    pub gauges: Vec<Gauge>,
    pins: Vec<Pin>,
    factor: SparseCholesky,
    is_well_conditioned: bool,
}

fn stiffness(space: &Space, elements: &[Condensed], pins: &[Pin], element: usize) -> Matrix {
    let mut stiffness = elements[element].residual.stiffness();
    pins.iter().filter(|pin| pin.element == element).for_each(|pin| pin.add_to(&mut stiffness));
    space.turn_back(element, stiffness)
}

impl Skeleton {
    pub fn new(space: Space) -> Result<Self> {
        let (sizes, cliques) = space.pattern();
        let centres: Vec<_> =
            (0..cliques.len()).map(|element| space.domain.mesh.triangle(element).centroid()).collect();
        let prescribed = Prescribed::new(&space)?;
        let (symbolic, elements) = rayon::join(
            || Symbolic::new(&sizes, &prescribed.fixed, &cliques, &centres),
            || space.map_elements(|element| space.local(element).condensed()),
        );
        let elements = elements?;
        let pins = Pin::all(&space, &elements)?;
        let matrix =
            |element| (stiffness(&space, &elements, &pins, element), space.unknowns_of(element).collect());
        let factor = SparseCholesky::new(symbolic?, &matrix, &|| space.watch.is_stopped())?;
        let is_well_conditioned = factor.least_pivot_ratio() > SAFE_PIVOT_RATIO;
        let mut skeleton =
            Self { space, elements, prescribed, gauges: Vec::new(), pins, factor, is_well_conditioned };
        skeleton.gauges = Gauge::all(&skeleton, &skeleton.pins)?;
        Ok(skeleton)
    }

    /// An element's part of the matrix.
    pub fn stiffness(&self, element: usize) -> Matrix {
        stiffness(&self.space, &self.elements, &self.pins, element)
    }

    /// The right-hand side of the free traces. The pins hold what the problem leaves free where this solution has it.
    pub fn right_side(&self, solution: &[f64]) -> Vec<f64> {
        let mut right = self.descent(&self.prescribed.values, -1.0);
        for pin in &self.pins {
            let held = dot(&pin.row, &self.space.gather(pin.element, solution, 0.0));
            self.space.scatter(pin.element, held, &pin.row, &mut right);
        }
        right
    }

    /// The traces that minimise the residual, and the last correction to them. The start has the prescribed values.
    pub fn solve(&self, start: Vec<f64>) -> (Vec<f64>, Correction) {
        self.refine(start, -1.0, &[])
    }

    /// The solution of the normal equations for this right-hand side, zero where traces are prescribed.
    pub fn solve_homogeneous(&self, right: &[f64]) -> Vec<f64> {
        self.refine(vec![0.0; right.len()], 0.0, right).0
    }

    /// Each element's demand with its fields eliminated. Their descent is added to a right-hand side of the traces.
    pub fn eliminate<'a>(
        &self,
        demand: impl Fn(usize) -> Demand<'a> + Sync,
        right: &mut [f64],
    ) -> Vec<Eliminated> {
        let elements = self.elements.par_iter().enumerate();
        let all: Vec<_> = elements.map(|(element, condensed)| condensed.eliminate(demand(element))).collect();
        all.iter()
            .enumerate()
            .for_each(|(element, own)| self.space.scatter(element, -1.0, &own.gradient, right));
        all
    }

    /// The change of fields and traces that removes the most of a further residual, to a few digits, and the size of
    /// that residual. It takes no new factorisation, whatever load the residual comes from.
    pub fn answer_to(&self, residuals: &[Vec<f64>]) -> (Coefficients, f64) {
        let mut right = vec![0.0; self.space.skeleton_size()];
        let demands = self.eliminate(|element| Demand::Residual(&residuals[element]), &mut right);
        let traces = self.correction(&right);
        let fields =
            self.elements.par_iter().zip(&demands).enumerate().map(|(element, (condensed, demand))| {
                condensed.interior(&self.space.gather(element, &traces, 0.0), demand).fields
            });
        let mut change = Coefficients { fields: fields.collect(), traces };
        self.gauges.iter().for_each(|gauge| gauge.normalise(&mut change));
        (change, demands.iter().map(|demand| demand.energy).sum::<f64>().sqrt())
    }

    fn refine(&self, mut traces: Vec<f64>, load: f64, right: &[f64]) -> (Vec<f64>, Correction) {
        let (mut first, mut last) = (0.0, Correction { traces: Vec::new(), energy: f64::INFINITY });
        for step in 0..MAX_REFINEMENTS {
            let mut defect = self.descent(&traces, load);
            axpy(&mut defect, 1.0, right);
            let correction = self.correction(&defect);
            let (size, before) = (dot(&correction, &defect).abs().sqrt(), last.energy);
            if (step > 1 && size > before) || (step > 0 && self.space.watch.is_stopped()) {
                break;
            }
            axpy(&mut traces, 1.0, &correction);
            (first, last) = (size.max(first), Correction { traces: correction, energy: size });
            if size <= CONVERGED * first || (step > 1 && size > 0.5 * before) {
                break;
            }
        }
        (traces, last)
    }

    /// A solution of the normal equations to a few digits. Where the factor has lost some directions to
    /// round-off, as in a stiff inclusion, conjugate gradients find them.
    pub fn correction(&self, right: &[f64]) -> Vec<f64> {
        let mut direction = self.factor.solve(right);
        if self.is_well_conditioned {
            return direction;
        }
        let (mut solution, mut defect) = (vec![0.0; right.len()], right.to_vec());
        let first = dot(&direction, right);
        let mut size = first;
        for _ in 0..MAX_CONJUGATE_STEPS {
            let descent = self.descent(&direction, 0.0);
            let step = -size / dot(&direction, &descent);
            if !(step > 0.0 && step.is_finite()) || self.space.watch.is_stopped() {
                break;
            }
            axpy(&mut solution, step, &direction);
            axpy(&mut defect, step, &descent);
            let mut next = self.factor.solve(&defect);
            let next_size = dot(&next, &defect);
            if next_size <= CONJUGATE_REDUCTION.powi(2) * first {
                break;
            }
            axpy(&mut next, next_size / size, &direction);
            (direction, size) = (next, next_size);
        }
        solution
    }

    /// The residual of these traces on an element below which it is round-off.
    pub fn round_off(&self, element: usize, traces: &[f64]) -> f64 {
        let mut terms = self.space.gather(element, traces, -1.0);
        let weights = self.elements[element].weights();
        terms.iter_mut().zip(weights).for_each(|(term, weight)| *term *= weight);
        ROUND_OFF * norm(&terms)
    }

    /// The length of the residual that traces leave without the load, with that of the pins.
    fn energy(&self, traces: &[f64]) -> f64 {
        let of_pins = self.pins.iter().map(|pin| dot(&pin.row, &self.space.gather(pin.element, traces, 0.0)));
        norm(&self.element_energies(traces)).hypot(norm(&of_pins.collect::<Vec<_>>()))
    }

    /// The residual that traces leave on each element without the load.
    pub fn element_energies(&self, traces: &[f64]) -> Vec<f64> {
        let energy = |(element, condensed): (usize, &Condensed)| {
            norm(&condensed.residual.at(&self.space.gather(element, traces, 0.0)))
        };
        self.elements.par_iter().enumerate().map(energy).collect()
    }

    /// Minus the gradient of half the squared residual, from the element factors: the assembled
    /// matrix has lost the digits that refinement recovers.
    fn descent(&self, traces: &[f64], load: f64) -> Vec<f64> {
        let gradient = |(element, condensed): (usize, &Condensed)| {
            condensed.residual.gradient(&self.space.gather(element, traces, load))
        };
        let gradients: Vec<_> = self.elements.par_iter().enumerate().map(gradient).collect();
        let mut descent = vec![0.0; traces.len()];
        for (element, gradient) in gradients.iter().enumerate() {
            self.space.scatter(element, -1.0, gradient, &mut descent);
        }
        for pin in &self.pins {
            let excess = dot(&pin.row, &self.space.gather(pin.element, traces, 0.0));
            self.space.scatter(pin.element, -excess, &pin.row, &mut descent);
        }
        descent
    }

    /// Fails if a step of inverse iteration finds traces that leave no residual.
    pub fn check_unique(&self) -> Result<()> {
        if self.is_well_conditioned {
            return Ok(());
        }
        let roots: Vec<f64> = self.factor.diagonal().into_iter().map(f64::sqrt).collect();
        let size = roots.len();
        if let Some(unknown) = (0..size).find(|&at| roots[at] == 0.0 && !self.prescribed.fixed[at]) {
            return Err(self.not_unique(unknown));
        }
        let start: Vec<f64> =
            (0..size).map(|at| roots[at] * ((at as f64 * 0.618_033_988_749_895).fract() - 0.4)).collect();
        let mode = self.factor.solve(&start);
        let scaled: Vec<f64> = mode.iter().zip(&roots).map(|(value, root)| value * root).collect();
        if self.energy(&mode).powi(2) > NULL_QUOTIENT * dot(&scaled, &scaled) {
            return Ok(());
        }
        Err(self
            .not_unique((0..size).max_by(|&a, &b| scaled[a].abs().total_cmp(&scaled[b].abs())).unwrap_or(0)))
    }

    /// Names the trace and the place of an unknown.
    fn not_unique(&self, unknown: usize) -> DpgError {
        let space = &self.space;
        let element =
            (0..self.elements.len()).find(|&at| space.unknowns_of(at).any(|own| own == unknown)).unwrap_or(0);
        let (local, position) =
            (space.local(element), space.unknowns_of(element).position(|own| own == unknown));
        let traces = &space.problem.system().traces;
        let holds = |trace: &usize| {
            local.sides().iter().any(|side| side.unknowns(*trace).any(|(at, _)| Some(at) == position))
        };
        let trace = &traces[(0..traces.len()).find(holds).unwrap_or(0)];
        DpgError::NotUnique { variable: trace.name.to_string(), near: local.geometry.triangle.centroid() }
    }
}
