//! One element's system, and its static condensation.
//!
//! The element adds `|B U - l|^2` to the residual, in the dual of the test norm, whose matrix is `G`. Rows are the test
//! components in turn. Columns are the fields in turn, the three vertices' unknowns, the three edges' unknowns, and the load.
//!
//! | Module | Job |
//! |---|---|
//! | `form`, `block`, `side` | `B` and `l` |
//! | `pivots` | Gradient fields that meet a test component through the identity |
//! | `squares`, `gram` | `G`, and its factor |
//! | `elimination`, `reduction` | The smaller problem without those fields |
//! | `condense`, `interior` | The problem in the traces alone, and the way back |
//! | `whole` | All of it as plain matrices |

mod block;
mod condense;
mod elimination;
mod form;
mod gram;
mod interior;
mod pivots;
mod reduction;
mod side;
mod squares;
mod whole;

pub(crate) use condense::{Condensed, Demand, Eliminated, Residual};
use hpdpg_abi::Functional;
pub(crate) use pivots::Pivot;
pub(crate) use side::{LocalSide, Part};

use crate::geometry::Geometry;
use crate::quadrature::Sampler;
use crate::reference::{Tables, dimension};
use crate::{Origin, Problem, Result, Space};

/// The polynomial degrees on one element.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub order: usize,
    pub edge_orders: [usize; 3],
    pub test_degree: usize,
    /// Whether the balances are tested, each with a constant.
    pub has_balances: bool,
}

impl Layout {
    pub fn new(order: usize, edge_orders: [usize; 3], enrichment: usize) -> Self {
        let test_degree = edge_orders.into_iter().fold(order, usize::max) + enrichment;
        Self { order, edge_orders, test_degree, has_balances: true }
    }
}

/// An element with given degrees.
pub(crate) struct Local<'a> {
    pub space: &'a Space,
    pub problem: &'a Problem,
    pub element: usize,
    pub geometry: Geometry,
    pub layout: Layout,
    pub tables: &'static Tables,
}

impl<'a> Local<'a> {
    pub fn new(space: &'a Space, element: usize, layout: Layout) -> Self {
        let geometry = Geometry::new(&space.domain, element);
        Self {
            space,
            problem: &space.problem,
            element,
            geometry,
            layout,
            tables: Tables::get(layout.test_degree),
        }
    }

    /// The weight of each of the norm's squares.
    pub fn norm_weights(&self) -> Result<Vec<f64>> {
        let count = self.problem.squares.len();
        match &self.space.norm_weights {
            Some(all) => Ok(all[self.element * count..][..count].to_vec()),
            None => self.problem.weights(&self.geometry),
        }
    }

    /// The size of one test component.
    pub fn test_size(&self) -> usize {
        dimension(self.layout.test_degree)
    }

    pub fn field_columns(&self) -> usize {
        self.problem.system().fields.len() * dimension(self.layout.order)
    }

    /// The number of skeleton unknowns of the vertices and of the first `sides` sides.
    pub fn skeleton_columns(&self, sides: usize) -> usize {
        let edges = self.layout.edge_orders[..sides].iter().map(|&order| self.problem.edge_size(order));
        3 * self.problem.vertex_size() + edges.sum::<usize>()
    }

    pub fn sampler<'b>(&'b self, origin: Origin, summands: &'b [&'b hpdpg_abi::Coefficient]) -> Sampler<'b> {
        Sampler { geometry: &self.geometry, origin, summands }
    }

    /// Evaluates each coefficient on a coarse grid, and each boundary condition on its sides.
    pub fn check_data(&self, goal: Option<&Functional>) -> Result<()> {
        let system = self.problem.system();
        let of_pde = (system.volume_terms.iter().map(|term| &term.coefficient))
            .chain(system.loads.iter().map(|load| &load.coefficient))
            .chain(system.fields.iter().filter_map(|field| field.exact.as_ref().into_option()));
        let of_goal = goal.into_iter().flat_map(|goal| &goal.fields).map(|term| (Origin::Goal, &term.weight));
        for (origin, coefficient) in of_pde.map(|coefficient| (Origin::Pde, coefficient)).chain(of_goal) {
            if self.geometry.constant(coefficient).is_none() {
                self.sampler(origin, &[coefficient]).grid(4)?;
            }
        }
        for side in self.sides() {
            for condition in
                (0..system.traces.len()).filter_map(|trace| self.problem.condition(side.boundary, trace))
            {
                let couplings = condition.couplings.iter().map(|coupling| &coupling.coefficient);
                for coefficient in couplings.chain([&condition.value]) {
                    side.evaluate(&[(Origin::Pde, coefficient)], &[0.07, 0.33, 0.67, 0.93])?;
                }
            }
        }
        self.norm_weights().map(drop)
    }
}
