//! A quantity whose error is bounded by a sum of terms.

use std::ops::{Index, IndexMut, Range};

use crate::pair::quotient;

/// A summand of the bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// The change with the next order, and what all further orders would add.
    Order,
    /// What the polynomials and the quadrature miss of the data.
    Data,
    /// Round-off.
    RoundOff,
    /// Layers along walls that are too thin for their elements.
    Layers,
    /// Narrow features that are carried to the goal.
    Upstream,
    /// The change as the mesh closes in on a singular point of the goal.
    Singularity,
    /// What the most amplified solution adds, where the orders are too low for it.
    LowOrders,
    /// What further Newton steps would change.
    Iteration,
    /// The change to boundary data that did not balance.
    Imbalance,
    /// What the equations were changed by, where the solution crosses a pole or leaves a range.
    Range,
    /// What a solution of the homogeneous problem adds to the goal.
    NullSpace,
    /// By how much another place may pass an extremum.
    Elsewhere,
}

/// Each term with its name in a run's record.
const NAMES: [(Term, &str); 12] = [
    (Term::Order, "order"),
    (Term::Data, "data"),
    (Term::RoundOff, "round_off"),
    (Term::Layers, "layers"),
    (Term::Upstream, "upstream"),
    (Term::Singularity, "singularity"),
    (Term::LowOrders, "low_orders"),
    (Term::Iteration, "iteration"),
    (Term::Imbalance, "imbalance"),
    (Term::Range, "range"),
    (Term::NullSpace, "null_space"),
    (Term::Elsewhere, "elsewhere"),
];

/// A value for each [`Term`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Terms([f64; NAMES.len()]);

impl Terms {
    /// Their sum, which is infinite if one is not a number.
    pub fn sum(&self) -> f64 {
        self.0.iter().sum::<f64>().min(f64::INFINITY)
    }

    /// The modulus of each, given the terms of an imaginary part.
    pub(crate) fn hypot(self, imaginary: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at].hypot(imaginary.0[at])))
    }

    /// The name and value of each.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, f64)> {
        NAMES.iter().map(|&(term, name)| (name, self[term]))
    }
}

impl Index<Term> for Terms {
    type Output = f64;

    fn index(&self, term: Term) -> &f64 {
        &self.0[term as usize]
    }
}

impl IndexMut<Term> for Terms {
    fn index_mut(&mut self, term: Term) -> &mut f64 {
        &mut self.0[term as usize]
    }
}

/// A goal, or a field in the L2 norm.
pub(crate) struct Quantity {
    /// The field's components; a goal has none.
    pub fields: Range<usize>,
    pub is_primary: bool,
    /// What a relative error is relative to.
    pub size: f64,
    pub terms: Terms,
    /// Each element's part of the error, in any unit in which the parts add up.
    pub parts: Vec<f64>,
}

impl Quantity {
    pub fn error(&self) -> f64 {
        self.terms.sum()
    }

    /// The error over the least size that the true value can have.
    pub fn relative(&self) -> f64 {
        quotient(self.error(), (self.size - self.error()).max(0.0))
    }
}

/// The one with the largest error for its size.
pub(crate) fn worst(quantities: &[Quantity]) -> &Quantity {
    let share = |quantity: &Quantity| quotient(quantity.error(), quantity.size);
    quantities.iter().max_by(|a, b| share(a).total_cmp(&share(b))).expect("a system has a field")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quantity(size: f64, error: f64) -> Quantity {
        let mut terms = Terms::default();
        terms[Term::Layers] = error;
        Quantity { fields: 0..0, is_primary: false, size, terms, parts: Vec::new() }
    }

    #[test]
    fn a_relative_bound_holds_for_the_least_value_that_the_absolute_one_allows() {
        assert_eq!(quantity(5.0, 1.0).relative(), 0.25);
        assert_eq!(quantity(1.0, 2.0).relative(), f64::INFINITY);
        assert_eq!(quantity(0.0, 0.0).relative(), 0.0);
    }

    #[test]
    fn a_term_that_is_not_a_number_bounds_nothing() {
        assert_eq!(worst(&[quantity(1.0, 0.5), quantity(1.0, f64::NAN)]).relative(), f64::INFINITY);
    }
}
