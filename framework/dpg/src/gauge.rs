//! Fields that are fixed only up to a constant, such as a pressure.
//!
//! One extra row pins the field's mean on one element, which makes the matrix definite. Solving for
//! that row gives the null vector, and a multiple of it moves the solution to mean zero.

use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::axpy;

use crate::element::Condensed;
use crate::reference::dimension;
use crate::skeleton::Skeleton;
use crate::solution::Coefficients;
use crate::{Result, Space};

/// The extra row for one field on one piece of the domain.
pub(crate) struct Pin {
    field: usize,
    piece: Vec<usize>,
    pub element: usize,
    pub row: Vec<f64>,
}

impl Pin {
    pub fn all(space: &Space, elements: &[Condensed]) -> Vec<Self> {
        let (gauges, domain) = (&space.problem.system().gauges, &space.domain);
        let mut pins = Vec::new();
        for piece in if gauges.is_empty() { Vec::new() } else { domain.topology.pieces() } {
            let edges = piece.iter().flat_map(|&element| domain.topology.triangle_edges[element]);
            let tags: Vec<_> = edges.filter_map(|edge| domain.boundary_tag(edge)).collect();
            let area = |element: &&usize| domain.mesh.triangle(**element).area();
            let Some(&element) = piece.iter().max_by(|a, b| area(a).total_cmp(&area(b))) else { continue };
            for gauge in gauges.iter().filter(|gauge| !gauge.fixed_by.iter().any(|tag| tags.contains(tag))) {
                let condensed = &elements[element];
                let means = condensed.extension.column(gauge.field * dimension(space.orders[element]));
                let mut row = means[..means.len() - 1].to_vec();
                // As heavy as the element's own rows, in the column where it weighs most.
                let relative =
                    row.iter().zip(condensed.weights()).map(|(entry, weight)| entry.abs() / weight);
                let weight = relative.filter(|ratio| ratio.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
                row.iter_mut().for_each(|entry| *entry /= weight);
                pins.push(Self { field: gauge.field, piece: piece.clone(), element, row });
            }
        }
        pins
    }

    /// Adds the row's square to its element's stiffness.
    pub fn add_to(&self, stiffness: &mut Matrix) {
        self.row
            .iter()
            .enumerate()
            .for_each(|(column, &factor)| axpy(stiffness.column_mut(column), factor, &self.row));
    }
}

/// The freedom that a pin removes.
pub(crate) struct Gauge {
    pub field: usize,
    pub piece: Vec<usize>,
    /// The solution of the homogeneous problem, scaled so that `integral` gives 1 on it.
    null: Coefficients,
    /// The integral of the field over the piece.
    integral: Coefficients,
}

impl Gauge {
    pub fn new(skeleton: &Skeleton, pin: &Pin) -> Result<Self> {
        let space = &skeleton.space;
        let mut integral = Coefficients::zeros(space);
        for &element in &pin.piece {
            let order = space.orders[element];
            let moments = space.local(element).true_moments(order)?;
            integral.fields[element][pin.field * dimension(order)..][..moments.len()]
                .copy_from_slice(&moments);
        }
        let mut right = vec![0.0; space.skeleton_size()];
        space.scatter(pin.element, 1.0, &pin.row, &mut right);
        let traces = skeleton.solve_homogeneous(&right);
        let size = integral.dot(&Coefficients::extend(skeleton, traces.clone(), 0.0));
        let mut unit = vec![0.0; traces.len()];
        axpy(&mut unit, size.recip(), &traces);
        Ok(Self {
            field: pin.field,
            piece: pin.piece.clone(),
            null: Coefficients::extend(skeleton, unit, 0.0),
            integral,
        })
    }

    /// Moves a solution to mean zero.
    pub fn normalise(&self, solution: &mut Coefficients) {
        solution.add(-self.integral.dot(solution), &self.null);
    }

    /// Makes a functional blind to the constant, without changing it on solutions of mean zero.
    pub fn project(&self, functional: &mut Coefficients) {
        functional.add(-functional.dot(&self.null), &self.integral);
    }
}
