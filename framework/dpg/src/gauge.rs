//! Solutions of the homogeneous problem, such as a pressure's constant or a rigid motion.
//!
//! One extra row pins a moment of the fields on one element, which makes the matrix definite. Solving for
//! that row gives the null vector, and a multiple of it makes the same moment vanish on the whole piece.

use hpdpg_abi::FieldWeight;
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::axpy;
use hpdpg_mesh::{Locator, Point};

use crate::element::{Condensed, Demand};
use crate::reference::dimension;
use crate::skeleton::Skeleton;
use crate::solution::Coefficients;
use crate::{Origin, Result, Space};

/// A solution of the homogeneous problem that the system does not declare.
#[derive(Clone)]
pub struct Freedom {
    /// What it is, in words.
    pub name: String,
    /// A point in the piece of the domain that has it.
    pub inside: Point,
    /// Its primary fields, as the weights of the moment that is to vanish.
    pub weights: Vec<FieldWeight>,
}

/// The moment that is to vanish.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Moment {
    /// The mean of a field, as the system declares.
    Mean(usize),
    /// That of one of the problem's freedoms.
    Freedom(usize),
}

impl Moment {
    /// Each field that it weighs, with the moments of that weight on an element up to a degree.
    pub fn weights(self, space: &Space, element: usize, degree: usize) -> Result<Vec<(usize, Vec<f64>)>> {
        let local = space.local(element);
        match self {
            Self::Mean(field) => Ok(vec![(field, local.true_moments(degree)?)]),
            Self::Freedom(index) => (space.problem.freedoms[index].weights.iter())
                .map(|own| Ok((own.field, local.sampler(Origin::Pde, &[&own.weight]).moments(degree, 0.0)?)))
                .collect(),
        }
    }

    /// The weights of an element's fields.
    fn on(self, space: &Space, element: usize) -> Result<Vec<f64>> {
        let size = dimension(space.orders[element]);
        let mut weights = vec![0.0; space.local(element).field_columns()];
        for (field, moments) in self.weights(space, element, space.orders[element])? {
            axpy(&mut weights[field * size..][..size], 1.0, &moments);
        }
        Ok(weights)
    }
}

/// The extra row for one moment on one piece of the domain.
pub(crate) struct Pin {
    moment: Moment,
    piece: Vec<usize>,
    pub element: usize,
    pub row: Vec<f64>,
}

impl Space {
    /// The moments that vanish on a piece.
    pub(crate) fn moments_on(&self, piece: &[usize]) -> Vec<Moment> {
        let (problem, domain) = (&self.problem, &self.domain);
        let edges = piece.iter().flat_map(|&element| domain.topology.triangle_edges[element]);
        let tags: Vec<_> = edges.filter_map(|edge| domain.boundary_tag(edge)).collect();
        let gauges = problem
            .system()
            .gauges
            .iter()
            .filter(|gauge| !gauge.fixed_by.iter().any(|tag| tags.contains(tag)));
        let is_here = |&index: &usize| {
            let place = Locator::new(&domain.mesh).nearest(problem.freedoms[index].inside);
            place.is_some_and(|place| piece.contains(&place.element))
        };
        let freedoms = (0..problem.freedoms.len()).filter(is_here).map(Moment::Freedom);
        gauges.map(|gauge| Moment::Mean(gauge.field)).chain(freedoms).collect()
    }

    /// The pieces of the domain, unless no moment is to vanish on any.
    pub(crate) fn gauged_pieces(&self) -> Vec<Vec<usize>> {
        let has_none = self.problem.system().gauges.is_empty() && self.problem.freedoms.is_empty();
        if has_none { Vec::new() } else { self.domain.topology.pieces() }
    }
}

impl Pin {
    pub fn all(space: &Space, elements: &[Condensed]) -> Result<Vec<Self>> {
        let mut pins = Vec::new();
        for piece in space.gauged_pieces() {
            let area = |element: &&usize| space.domain.mesh.triangle(**element).area();
            let Some(&element) = piece.iter().max_by(|a, b| area(a).total_cmp(&area(b))) else { continue };
            for moment in space.moments_on(&piece) {
                let condensed = &elements[element];
                let mut row = condensed.eliminate(Demand::Functional(&moment.on(space, element)?)).gradient;
                row.pop();
                // As heavy as the element's own rows, in the column where it weighs most.
                let relative =
                    row.iter().zip(condensed.weights()).map(|(entry, weight)| entry.abs() / weight);
                let weight = relative.filter(|ratio| ratio.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
                row.iter_mut().for_each(|entry| *entry /= weight);
                pins.push(Self { moment, piece: piece.clone(), element, row });
            }
        }
        Ok(pins)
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
    pub moment: Moment,
    pub piece: Vec<usize>,
    /// The solution of the homogeneous problem on which `integral` gives 1, and that of every other gauge 0.
    pub null: Coefficients,
    /// The moment over the piece.
    integral: Coefficients,
}

impl Gauge {
    pub fn all(skeleton: &Skeleton, pins: &[Pin]) -> Result<Vec<Self>> {
        let (space, mut gauges) = (&skeleton.space, Vec::<Self>::new());
        for pin in pins {
            let mut integral = Coefficients::zeros(space);
            for &element in &pin.piece {
                integral.fields[element] = pin.moment.on(space, element)?;
            }
            let mut right = vec![0.0; space.skeleton_size()];
            space.scatter(pin.element, 1.0, &pin.row, &mut right);
            let mut found = Coefficients::extend(skeleton, skeleton.solve_homogeneous(&right), 0.0);
            gauges.iter().for_each(|earlier| earlier.normalise(&mut found));
            let mut null = Coefficients::zeros(space);
            null.add(integral.dot(&found).recip(), &found);
            let gauge = Self { moment: pin.moment, piece: pin.piece.clone(), null, integral };
            gauges.iter_mut().for_each(|earlier| gauge.normalise(&mut earlier.null));
            gauges.push(gauge);
        }
        Ok(gauges)
    }

    /// Makes a solution's moment vanish.
    pub fn normalise(&self, solution: &mut Coefficients) {
        solution.add(-self.integral.dot(solution), &self.null);
    }

    /// Makes a functional blind to the null vector, without changing it on solutions whose moment vanishes.
    pub fn project(&self, functional: &mut Coefficients) {
        functional.add(-functional.dot(&self.null), &self.integral);
    }
}
