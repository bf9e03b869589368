//! Data oscillation: what the polynomials on an element miss of the data, and so the estimates miss too.

mod boundary;
mod symbol;

use std::f64::consts::TAU;

use hpdpg_abi::{FieldRole, Functional, TestOperand, TestSpace};
use hpdpg_linalg::dense::dot;
use hpdpg_mesh::Point;

use crate::element::Local;
use crate::goal::EXTRA_DEGREES;
use crate::quadrature::{Unseen, root_mean_square};
use crate::reference::dimension;
use crate::{Origin, Result, Solution, validate};
use symbol::Symbol;

/// A peak below this share of the largest oscillation is not named.
const FAINT: f64 = 1e-6;

/// A kind of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Datum {
    /// A load inside the domain.
    Source,
    /// A coefficient of the equation.
    Coefficient,
    /// A weight of the goal.
    Weight,
    /// A value or a factor in a boundary condition.
    Boundary,
}

/// What no polynomial can follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// A jump inside an element or a side, or between the given values of a continuous trace at a vertex.
    Jump,
    /// A peak or a layer far narrower than the element.
    Peak,
}

/// A place where data are too rough for their element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rough {
    /// Which data.
    pub datum: Datum,
    /// In what way.
    pub nature: Nature,
    /// A point on the jump or the peak.
    pub at: Point,
}

/// A peak of a coefficient that is far narrower than its element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spike {
    /// A point on it.
    pub at: Point,
    /// The `s` of the peak `exp(-r^2 / s^2)` that fills as much of the element.
    pub width: f64,
}

/// What one element's polynomials and quadrature miss of the data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DataError {
    /// The part of the residual beyond the test space, from sources, coefficients and boundary data. It is
    /// measured like the energy error, and their squares add.
    pub residual: f64,
    /// The same, if each datum's part filled its whole element or side at the height that it has.
    pub height: f64,
    /// The L2 norm of the part of the goal's weights beyond one order higher, which the dual problems miss.
    /// A weight on a side counts as if spread over the depth that the element resolves.
    pub weight: f64,
    /// An estimate of the absolute error of quadrature in the element's share of the goal.
    pub goal_quadrature: f64,
    /// The same in its integrals of the data that meet scalar test functions, each in its equation's unit.
    pub load_quadrature: f64,
    /// The same for those that meet vectors in H(div), such as given values.
    pub value_quadrature: f64,
    /// The rough data that add the most to `residual`, or else a rough weight.
    pub rough: Option<Rough>,
}

/// Sums up one element's [`DataError`].
struct Tally<'a> {
    solution: &'a Solution,
    local: &'a Local<'a>,
    /// Made when first needed, so that constant data cost nothing.
    symbol: Option<Symbol<'a>>,
    error: DataError,
    /// The share of the residual that `error.rough` stands for, and the share of the element that it fills.
    roughest: f64,
    spread: f64,
}

impl Solution {
    /// What each element misses of the data of the problem, and of a goal.
    pub fn data_errors(&self, goal: Option<&Functional>) -> Result<Vec<DataError>> {
        let of_problem = self.errors_in_problem_data()?;
        let mut errors = match goal {
            Some(goal) => self.with_errors_in_weights(of_problem, goal)?,
            None => of_problem.to_vec(),
        };
        drop_tails(&mut errors);
        Ok(errors)
    }

    /// The spikes of which the test space misses more than this.
    pub(crate) fn spikes(&self, residual: f64) -> Result<Vec<Spike>> {
        let spikes = self.space().map_elements(|element| {
            let local = self.space().local(element);
            let mut tally = Tally::new(self, &local, DataError::default());
            tally.add_coefficients()?;
            let width = (tally.spread * local.geometry.triangle.area() / TAU).sqrt();
            let peak =
                tally.error.rough.filter(|rough| rough.nature == Nature::Peak && tally.roughest > residual);
            Ok(peak.map(|rough| Spike { at: rough.at, width }))
        })?;
        Ok(spikes.into_iter().flatten().collect())
    }

    fn errors_in_problem_data(&self) -> Result<&[DataError]> {
        if let Some(errors) = self.unseen.get() {
            return Ok(errors);
        }
        let errors = self.space().map_elements(|element| {
            let local = self.space().local(element);
            let mut tally = Tally::new(self, &local, DataError::default());
            tally.add_sources()?;
            tally.add_coefficients()?;
            for side in local.sides().iter().filter(|side| side.boundary.is_some()) {
                tally.add_conditions(side)?;
            }
            Ok(tally.error)
        })?;
        Ok(self.unseen.get_or_init(|| errors))
    }

    fn with_errors_in_weights(&self, errors: &[DataError], goal: &Functional) -> Result<Vec<DataError>> {
        let space = self.space();
        validate::functional(space.problem.system(), goal)?;
        let sizes = goal.fields.iter().map(|term| space.domain.typical(Origin::Goal, &term.weight));
        let sizes = sizes.collect::<Result<Vec<_>>>()?;
        space.map_elements(|element| {
            let local = space.local(element);
            let mut tally = Tally::new(self, &local, errors[element]);
            for side in local.sides().iter().filter(|side| side.outer_tag().is_some()) {
                tally.add_trace_weights(side, goal)?;
            }
            tally.add_field_weights(goal, &sizes)?;
            Ok(tally.error)
        })
    }
}

/// The faint tail of a peak in the next element looks like a peak of its own.
fn drop_tails(errors: &mut [DataError]) {
    let residual = errors.iter().map(|error| error.residual).fold(0.0, f64::max);
    let weight = errors.iter().map(|error| error.weight).fold(0.0, f64::max);
    for error in errors {
        if error.residual <= FAINT * residual && error.weight <= FAINT * weight {
            error.rough.take_if(|rough| rough.nature == Nature::Peak);
        }
    }
}

impl<'a> Tally<'a> {
    fn new(solution: &'a Solution, local: &'a Local<'a>, error: DataError) -> Self {
        Self { solution, local, symbol: None, error, roughest: 0.0, spread: 1.0 }
    }

    fn add_sources(&mut self) -> Result<()> {
        for (load, unseen) in &self.solution.skeleton.elements[self.local.element].unseen_loads {
            let test = self.local.problem.system().loads[*load].test;
            self.add_quadrature(test, unseen.error);
            if !self.local.problem.is_balance(test.variable) {
                self.add_residual(Datum::Source, unseen, |symbol| symbol.inside(unseen, test))?;
            }
        }
        Ok(())
    }

    fn add_coefficients(&mut self) -> Result<()> {
        let local = self.local;
        let terms = local.problem.system().volume_terms.iter();
        for term in terms.filter(|term| local.geometry.constant(&term.coefficient).is_none()) {
            let field = self.solution.field_coefficients(local.element, term.field);
            let (summands, points) = ([&term.coefficient], local.coefficient_points());
            let sampler = local.sampler(Origin::Pde, &summands);
            let mut unseen =
                sampler.unseen_product(points, local.layout.test_degree, local.layout.order, field)?;
            if local.problem.system().fields[term.field].role == FieldRole::Gradient {
                let norm = local.geometry.triangle.area().sqrt() * root_mean_square(field);
                let hidden = sampler.hidden_resistance(points)? * norm;
                if hidden > unseen.norm {
                    let peak = (Nature::Peak, local.geometry.triangle.centroid());
                    (unseen.norm, unseen.rough) = (hidden, unseen.rough.or(Some(peak)));
                }
            }
            self.add_residual(Datum::Coefficient, &unseen, |symbol| symbol.inside(&unseen, term.test))?;
        }
        Ok(())
    }

    fn add_field_weights(&mut self, goal: &Functional, sizes: &[f64]) -> Result<()> {
        let local = self.local;
        let terms = goal.fields.iter().zip(sizes);
        for (term, &size) in terms.filter(|(term, _)| local.geometry.constant(&term.weight).is_none()) {
            let order = local.layout.order;
            let projection =
                local.sampler(Origin::Goal, &[&term.weight]).project(order + EXTRA_DEGREES, size)?;
            let beyond = &projection.moments[dimension(order + 1)..];
            let norm =
                projection.unseen.norm.hypot((dot(beyond, beyond) / local.geometry.determinant).sqrt());
            let field = self.solution.field_coefficients(local.element, term.field);
            self.add_weight(&Unseen { norm, ..projection.unseen }, root_mean_square(field));
        }
        Ok(())
    }

    fn add_residual(
        &mut self,
        datum: Datum,
        unseen: &Unseen,
        dual_norm: impl Fn(&Symbol) -> f64,
    ) -> Result<()> {
        if unseen.norm == 0.0 {
            return Ok(());
        }
        let residual = match &self.symbol {
            Some(symbol) => dual_norm(symbol),
            None => dual_norm(self.symbol.insert(Symbol::new(self.local)?)),
        };
        self.error.residual += residual;
        self.error.height += residual / unseen.spread.max(f64::EPSILON).sqrt();
        if let Some((nature, at)) = unseen.rough.filter(|_| residual >= self.roughest) {
            self.error.rough = Some(Rough { datum, nature, at });
            (self.roughest, self.spread) = (residual, unseen.spread);
        }
        Ok(())
    }

    fn add_quadrature(&mut self, test: TestOperand, error: f64) {
        let variable = &self.local.problem.system().tests[test.variable];
        match variable.space {
            TestSpace::HDiv => self.error.value_quadrature += error / variable.scale,
            TestSpace::H1 | TestSpace::L2 => self.error.load_quadrature += error / variable.scale,
        }
    }

    /// A weight of a field or trace of this size.
    fn add_weight(&mut self, unseen: &Unseen, size: f64) {
        self.error.weight += unseen.norm;
        self.error.goal_quadrature += unseen.error * size;
        let rough = unseen.rough.map(|(nature, at)| Rough { datum: Datum::Weight, nature, at });
        self.error.rough = self.error.rough.or(rough);
    }
}
