//! Discontinuous polynomial fields, as values at the equally spaced nodes of each element.

use std::ops::Range;

use hpdpg_dpg::{MAX_ORDER, dimension};
use hpdpg_expr::Scope;
use hpdpg_mesh::{Location, Point};
use rayon::prelude::*;

use super::finished::Finished;
use crate::derived::{Derived, Formula};

/// A named unknown of a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The name that the PDE plugin gives it.
    pub name: String,
    /// 1 for a scalar, 2 for a vector, and 4 for a tensor, row by row.
    pub components: usize,
}

pub(crate) struct NodalValues {
    pub fields: Vec<Field>,
    /// Whether every second field is the imaginary part of the one before.
    pub is_complex: bool,
    /// Those of the last fields, which are derived, and so are no polynomials.
    pub formulas: Vec<Formula>,
    /// For each component of each field in turn, its values at the nodes of all elements.
    pub columns: Vec<Vec<f64>>,
    orders: Vec<usize>,
    ends: Vec<usize>,
    /// For each order, its [`steps`].
    steps: Vec<Vec<[usize; 2]>>,
}

impl NodalValues {
    /// No fields yet, on elements of these orders.
    pub fn empty(orders: &[usize]) -> Self {
        let ends = orders.iter().scan(0, |end, &order| {
            *end += dimension(order);
            Some(*end)
        });
        Self {
            fields: Vec::new(),
            is_complex: false,
            formulas: Vec::new(),
            columns: Vec::new(),
            orders: orders.to_vec(),
            ends: ends.collect(),
            steps: (0..=highest(orders)).map(steps).collect(),
        }
    }

    pub fn of(finished: &Finished, orders: &[usize]) -> Self {
        let lattices = lattices(orders);
        let evaluate =
            |(element, &order): (usize, &usize)| finished.fields.evaluate(element, &lattices[order]);
        let values: Vec<_> = orders.par_iter().enumerate().map(evaluate).collect();
        let column = |index: usize| values.iter().flat_map(|element| &element[index]).copied().collect();
        let derived = &finished.fields.derived;
        let formulas = if derived.count() > 0 { derived.formulas.clone() } else { Vec::new() };
        let mut nodal = Self { is_complex: finished.is_complex, formulas, ..Self::empty(orders) };
        for (name, components) in finished.names.iter().cloned() {
            nodal.fields.push(Field { name, components: components.len() });
            nodal.columns.extend(components.map(column));
        }
        nodal
    }

    /// The fields that its formulas state.
    pub fn derived(&self, scope: &Scope) -> Option<Derived> {
        let shown =
            self.formulas.iter().filter(|own| own.is_shown).count() * (1 + usize::from(self.is_complex));
        let solved = self.fields[..self.fields.len().checked_sub(shown)?].iter();
        let names = solved
            .map(|field| Some((field.name.clone(), self.columns_of(&field.name)?)))
            .collect::<Option<_>>()?;
        let derived = Derived::new(scope, names, self.is_complex, self.formulas.clone()).ok()?;
        (derived.names.last()?.1.end == self.columns.len()).then_some(derived)
    }

    /// The columns of a field.
    pub fn columns_of(&self, name: &str) -> Option<Range<usize>> {
        let at = self.fields.iter().position(|field| field.name == name)?;
        let first: usize = self.fields[..at].iter().map(|field| field.components).sum();
        Some(first..first + self.fields[at].components)
    }

    /// For each element, the number of nodes up to and including its own.
    pub fn ends(&self) -> &[usize] {
        &self.ends
    }

    pub fn nodes(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    /// Writes the value of each column at a point.
    ///
    /// The node `(i, j, k) / p` in barycentric coordinates `l` has the Lagrange polynomial
    /// `C(p l_0, i) C(p l_1, j) C(p l_2, k)`, where `C` is the binomial coefficient.
    pub fn interpolate(&self, at: Location, values: &mut [f64]) {
        let order = self.orders[at.element];
        let binomials = at.barycentric().map(|weight| {
            let mut row = [1.0; MAX_ORDER + 1];
            for m in 0..order {
                row[m + 1] = row[m] * (order as f64 * weight - m as f64) / (m + 1) as f64;
            }
            row
        });
        let first = self.ends[at.element] - dimension(order);
        values.fill(0.0);
        for (node, &[j, k]) in (first..).zip(&self.steps[order]) {
            let weight = binomials[0][order - j - k] * binomials[1][j] * binomials[2][k];
            for (value, column) in values.iter_mut().zip(&self.columns) {
                *value += weight * column[node];
            }
        }
    }
}

/// For each order up to the highest of these, its nodes in the reference triangle.
pub(super) fn lattices(orders: &[usize]) -> Vec<Vec<Point>> {
    let lattice = |order: usize| {
        steps(order).into_iter().map(|node| node.map(|count| count as f64 / order as f64)).collect()
    };
    (0..=highest(orders)).map(lattice).collect()
}

fn highest(orders: &[usize]) -> usize {
    orders.iter().copied().max().unwrap_or(0)
}

/// The nodes of VTK's Lagrange triangle, in steps of `1 / order`: the corners, the inside of each side, then
/// likewise the next ring.
fn steps(order: usize) -> Vec<[usize; 2]> {
    let mut nodes = Vec::new();
    for low in 0..=order / 3 {
        let high = order - 2 * low;
        nodes.push([low, low]);
        if high > low {
            nodes.extend([[high, low], [low, high]]);
            nodes.extend((1..high - low).map(|step| [low + step, low]));
            nodes.extend((1..high - low).map(|step| [high - step, low + step]));
            nodes.extend((1..high - low).map(|step| [low, high - step]));
        }
    }
    nodes
}
