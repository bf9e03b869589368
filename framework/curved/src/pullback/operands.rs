//! Test functions of the true domain in terms of those of the reference polygon.
//!
//! A scalar is mapped by composition. So are the components of a vector, unless the system takes only its
//! divergence and its normal component. Then the Piola map `tau = J tau_ref / det(J)` keeps both terms as they
//! are, and keeps the fields along a thin curved element free of divergence.

use std::collections::BTreeMap;

use hpdpg_abi::{Coefficient, Derivative, NormalFactor, System, TestOperand, TestSpace};

use super::coefficient::{Entry, Factor};
use crate::Map;

const DERIVATIVES: [Derivative; 2] = [Derivative::X, Derivative::Y];
const NORMALS: [NormalFactor; 2] = [NormalFactor::X, NormalFactor::Y];

/// How the test variables of a system are mapped.
pub(super) struct Operands {
    /// The variables that the Piola map is used for.
    piola: Vec<usize>,
}

impl Operands {
    pub fn new(map: &Map, system: &System) -> Self {
        let is_piola = |&variable: &usize| {
            let derived =
                (system.volume_terms.iter()).filter(|term| term.test.variable == variable).filter_map(
                    |term| Some((term.field, term.test.component, Some(axis(term.test)?), &term.coefficient)),
                );
            let on_edges =
                system.edge_terms.iter().filter(|term| term.test.variable == variable).map(|term| {
                    let axis = NORMALS.iter().position(|&normal| normal == term.normal);
                    (term.trace, term.test.component, axis, &term.coefficient)
                });
            system.tests[variable].space == TestSpace::HDiv
                && are_paired(map, derived)
                && are_paired(map, on_edges)
        };
        Self { piola: (0..system.tests.len()).filter(is_piola).collect() }
    }

    /// `det(J)` times an operand, as a sum of reference operands.
    pub fn inside(&self, test: TestOperand) -> Vec<(TestOperand, Factor)> {
        match (self.piola.contains(&test.variable) && test.component < 2, axis(test)) {
            (false, None) => vec![(test, Entry::Determinant.into())],
            (false, Some(axis)) => (0..2)
                .map(|to| {
                    (TestOperand { derivative: DERIVATIVES[to], ..test }, Entry::Cofactor(axis, to).into())
                })
                .collect(),
            (true, None) => (0..2)
                .map(|to| (TestOperand { component: to, ..test }, Entry::Jacobian(test.component, to).into()))
                .collect(),
            (true, Some(_)) => vec![(test, Entry::One.into())],
        }
    }

    /// A normal's component times an operand and this power of the side's stretch, as a sum over the
    /// components of the reference normal.
    pub fn on_side(
        &self,
        normal: NormalFactor,
        test: TestOperand,
        stretch: i32,
    ) -> Vec<(NormalFactor, Factor)> {
        match NORMALS.iter().position(|&known| known == normal) {
            None => vec![(normal, Factor { entry: Entry::One, stretch })],
            Some(_) if self.piola.contains(&test.variable) => {
                vec![(normal, Factor { entry: Entry::One, stretch: stretch - 1 })]
            }
            Some(axis) => (0..2)
                .map(|to| (NORMALS[to], Factor { entry: Entry::Cofactor(axis, to), stretch: stretch - 1 }))
                .collect(),
        }
    }
}

/// The axis of an operand's derivative.
fn axis(test: TestOperand) -> Option<usize> {
    DERIVATIVES.iter().position(|&derivative| derivative == test.derivative)
}

/// Whether terms, each an unknown, a vector's component, an axis and a coefficient, add up to multiples of
/// `(x component along x) + (y component along y)`.
fn are_paired<'a>(
    map: &Map,
    terms: impl Iterator<Item = (usize, usize, Option<usize>, &'a Coefficient)>,
) -> bool {
    let mut by_unknown: BTreeMap<usize, [Vec<&Coefficient>; 2]> = BTreeMap::new();
    for (unknown, component, axis, coefficient) in terms {
        if axis != Some(component) {
            return false;
        }
        by_unknown.entry(unknown).or_default()[component].push(coefficient);
    }
    let are_same = |(a, b): (&&Coefficient, &&Coefficient)| {
        let agree =
            |&region: &i32| a.constant_on(region).is_some_and(|value| b.constant_on(region) == Some(value));
        std::ptr::eq(&*a.0, &*b.0) || map.regions.iter().all(agree)
    };
    by_unknown.values().all(|[x, y]| x.len() == y.len() && x.iter().zip(y).all(are_same))
}
