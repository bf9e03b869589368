//! The global system for the traces: its factorisation, and solves refined against the element factors.

use hpdpg_linalg::dense::{axpy, dot, norm};
use hpdpg_linalg::{BlockMatrix, SparseCholesky};
use rayon::prelude::*;

use crate::dirichlet::Prescribed;
use crate::element::{Accuracy, Condensed};
use crate::gauge::{Gauge, Pin};
use crate::{DpgError, Result, Space, try_map};

/// How many elements' stiffness matrices exist at a time.
const CHUNK: usize = 2048;

const MAX_REFINEMENTS: usize = 12;

/// A correction this small, in energy and relative to the first, leaves nothing to refine.
const CONVERGED: f64 = 1e-11;

/// The Rayleigh quotient, with a unit diagonal, below which a vector is in the null space.
const NULL_QUOTIENT: f64 = 1e-20;

/// The condensed elements and the factor of their sum.
pub(crate) struct Skeleton {
    pub space: Space,
    pub elements: Vec<Condensed>,
    pub prescribed: Prescribed,
    pub gauges: Vec<Gauge>,
    pins: Vec<Pin>,
    factor: SparseCholesky,
}

impl Skeleton {
    pub fn new(space: Space, accuracy: Accuracy) -> Result<Self> {
        let cliques: Vec<_> = (0..space.orders.len()).map(|element| space.clique(element)).collect();
        let (matrix, elements) = rayon::join(
            || BlockMatrix::new(&space.block_sizes(), &cliques),
            || try_map(cliques.len(), |element| space.local(element).condensed(accuracy)),
        );
        let (elements, mut matrix, prescribed) = (elements?, matrix?, Prescribed::new(&space)?);
        for (cliques, elements) in cliques.chunks(CHUNK).zip(elements.chunks(CHUNK)) {
            let stiffnesses: Vec<_> = elements.par_iter().map(Condensed::stiffness).collect();
            cliques.iter().zip(&stiffnesses).for_each(|(clique, stiffness)| matrix.add(clique, stiffness));
        }
        let pins = Pin::all(&space, &elements);
        pins.iter().for_each(|pin| matrix.add(&cliques[pin.element], &pin.stiffness()));
        let factor = SparseCholesky::new(matrix, &prescribed.fixed)?;
        let mut skeleton = Self { space, elements, prescribed, gauges: Vec::new(), pins, factor };
        skeleton.gauges = skeleton.pins.iter().map(|pin| Gauge::new(&skeleton, pin)).collect();
        Ok(skeleton)
    }

    /// The traces that minimise the residual, and the energy of the last correction to them.
    pub fn solve(&self) -> (Vec<f64>, f64) {
        self.refine(self.prescribed.values.clone(), -1.0, &[])
    }

    /// The solution of the normal equations for this right-hand side, zero where traces are prescribed.
    pub fn solve_homogeneous(&self, right: &[f64]) -> Vec<f64> {
        self.refine(vec![0.0; right.len()], 0.0, right).0
    }

    fn refine(&self, mut traces: Vec<f64>, load: f64, right: &[f64]) -> (Vec<f64>, f64) {
        let (mut first, mut last) = (0.0, f64::INFINITY);
        for step in 0..MAX_REFINEMENTS {
            let mut defect = self.descent(&traces, load);
            axpy(&mut defect, 1.0, right);
            let correction = self.factor.solve(&defect);
            let (size, before) = (dot(&correction, &defect).abs().sqrt(), last);
            if step > 1 && size > before {
                break;
            }
            axpy(&mut traces, 1.0, &correction);
            (first, last) = (size.max(first), size);
            if size <= CONVERGED * first || (step > 1 && size > 0.5 * before) {
                break;
            }
        }
        (traces, last)
    }

    /// Minus the gradient of half the squared residual, from the element factors: the assembled
    /// matrix has lost the digits that refinement recovers.
    fn descent(&self, traces: &[f64], load: f64) -> Vec<f64> {
        let gradient = |(element, condensed): (usize, &Condensed)| {
            condensed.gradient(&self.space.gather(element, traces, load))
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
        let size = self.space.skeleton_size();
        let scales: Vec<f64> = (0..size).map(|unknown| self.factor.scale(unknown)).collect();
        if let Some(unknown) = (0..size).find(|&at| scales[at] == 0.0 && !self.prescribed.fixed[at]) {
            return Err(self.not_unique(unknown));
        }
        let unscaled = |value: f64, scale: f64| if scale > 0.0 { value / scale } else { 0.0 };
        let start: Vec<f64> = (0..size)
            .map(|at| unscaled((at as f64 * 0.618_033_988_749_895).fract() - 0.4, scales[at]))
            .collect();
        let mode = self.factor.solve(&start);
        let scaled: Vec<f64> =
            mode.iter().zip(&scales).map(|(&value, &scale)| unscaled(value, scale)).collect();
        // This bounds the quotient from above only up to the factor's round-off, so it is a first sieve.
        if dot(&mode, &start) > 1e-12 * dot(&scaled, &scaled) {
            return Ok(());
        }
        let of_elements = self.elements.iter().enumerate().map(|(element, condensed)| {
            norm(&condensed.residual.times(&self.space.gather(element, &mode, 0.0))).powi(2)
        });
        let of_pins =
            self.pins.iter().map(|pin| dot(&pin.row, &self.space.gather(pin.element, &mode, 0.0)).powi(2));
        if of_elements.chain(of_pins).sum::<f64>() > NULL_QUOTIENT * dot(&scaled, &scaled) {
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
