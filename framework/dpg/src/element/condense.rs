//! Eliminating the remaining fields in the least-squares sense, and finding all fields again.
//!
//! With the reduced norm `F F^T`, a QR factorisation of `F^-1 [B_u | B_traces | l]` gives the triangle
//!
//! ```text
//! [ T  0 ]
//! [ Y  R ]
//! ```
//!
//! For `x = [traces; -1]` the best fields are `-T^-T Y^T x`, and the energy error is `|R^T x|`. Any other load, and any
//! functional of the fields, is a [`Demand`], which takes only products with vectors.

use std::sync::OnceLock;

use hpdpg_linalg::dense::{axpy, dependent_column};
use hpdpg_linalg::{Lower, Matrix};

use super::Local;
use super::form::Form;
use super::interior::Interior;
use super::reduction::Reduction;
use crate::quadrature::{Projection, Unseen};
use crate::reference::dimension;
use crate::{DpgError, Result};

/// `R`.
#[derive(Clone)]
pub(crate) struct Residual(Lower);

impl Residual {
    /// `R^T x`, whose length is the energy error.
    pub fn at(&self, x: &[f64]) -> Vec<f64> {
        self.0.transpose_times(x)
    }

    /// The gradient of half its square.
    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
        self.0.times(&self.at(x))
    }

    /// The Hessian of half its square, without the load, in full.
    pub fn stiffness(&self) -> Matrix {
        self.0.square(self.0.rows() - 1)
    }
}

/// An element's system as a function of `x`.
pub(crate) struct Condensed {
    pub residual: Residual,
    /// `[T; Y]`.
    fields: Lower,
    pub(super) reduction: Reduction,
    /// What the test space misses of each load that varies, with the load's index.
    pub unseen_loads: Box<[(usize, Unseen)]>,
    weights: OnceLock<Vec<f64>>,
}

/// What changes the element's problem to the least of `|B U + r|^2 / 2 - j.U`.
#[derive(Clone, Copy)]
pub(crate) enum Demand<'a> {
    /// `r`, which is added to the residual.
    Residual(&'a [f64]),
    /// `j`, on the fields.
    Functional(&'a [f64]),
}

/// A [`Demand`] after the elimination of the fields.
#[derive(Default)]
pub(crate) struct Eliminated {
    residual: Option<Vec<f64>>,
    functional: Option<Vec<f64>>,
    /// Its part in the rows of `T`.
    head: Vec<f64>,
    /// What it adds to the gradient in `x`.
    pub gradient: Vec<f64>,
    /// The square of `r` in the dual of the reduced norm.
    pub energy: f64,
}

impl Condensed {
    pub fn form(&self) -> &Form {
        &self.reduction.form
    }

    pub fn is_reduced(&self) -> bool {
        !self.reduction.elimination.pivots.is_empty()
    }

    /// The length of the residual that each entry of `x` makes on its own.
    pub fn weights(&self) -> &[f64] {
        self.weights.get_or_init(|| self.residual.0.row_lengths(self.residual.0.rows()))
    }

    pub fn eliminate(&self, demand: Demand) -> Eliminated {
        let (reduction, form) = (&self.reduction, self.form());
        let mut own = match demand {
            Demand::Residual(given) => Eliminated { residual: Some(given.to_vec()), ..Eliminated::default() },
            Demand::Functional(given) => {
                let changed = form.change.as_ref().map(|change| change.pull_back(form.bases, given));
                Eliminated {
                    functional: Some(changed.unwrap_or_else(|| given.to_vec())),
                    ..Eliminated::default()
                }
            }
        };
        let (mut vector, functional) = (vec![0.0; self.fields.rows()], own.functional.as_deref());
        let (head, tail) = vector.split_at_mut(self.fields.columns());
        if functional.is_none_or(|functional| reduction.is_shifted_by(functional)) {
            let right = own.residual.clone().unwrap_or_else(|| vec![0.0; form.load.len()]);
            let Interior { function, energy, .. } = reduction.interior(right, functional, &[]);
            let moments = reduction.against_remaining(&function);
            head.iter_mut().zip(reduction.remaining(&moments)).for_each(|(entry, moment)| *entry = moment);
            form.add_to_traces(&function, tail);
            own.energy = energy;
        }
        let given = functional.into_iter().flat_map(|functional| reduction.remaining(functional));
        head.iter_mut().zip(given).for_each(|(entry, given)| *entry -= given);
        self.fields.solve(&mut vector);
        own.gradient = vector.split_off(self.fields.columns());
        Eliminated { head: vector, ..own }
    }

    /// The best fields for `x`, and the representative of the residual that they leave.
    pub fn interior(&self, x: &[f64], demand: &Eliminated) -> Interior {
        let (form, remaining) = (self.form(), self.remaining(x, &demand.head));
        let mut right = form.of_traces(x);
        demand.residual.iter().for_each(|residual| axpy(&mut right, 1.0, residual));
        let interior = self.reduction.interior(right, demand.functional.as_deref(), &remaining);
        Interior { fields: form.given_out(interior.fields), ..interior }
    }

    /// The best fields for `x`. Rough ones are as if they left no residual, which is enough where they are far larger.
    pub fn fields(&self, x: &[f64], are_rough: bool) -> Vec<f64> {
        let fields = self.reduction.fields(self.form().of_traces(x), &self.remaining(x, &[]), are_rough);
        self.form().given_out(fields)
    }

    /// `u'`.
    pub(super) fn remaining(&self, x: &[f64], head: &[f64]) -> Vec<f64> {
        let mut unknowns = Vec::with_capacity(self.fields.rows());
        unknowns.resize(self.fields.columns(), 0.0);
        axpy(&mut unknowns, -1.0, head);
        unknowns.extend_from_slice(x);
        self.fields.solve_transposed(&mut unknowns);
        unknowns.truncate(self.fields.columns());
        unknowns
    }
}

impl Local<'_> {
    pub fn condensed(&self) -> Result<Condensed> {
        self.condensed_with(&self.loads()?)
    }

    /// The same, given [`Local::loads`] of this test degree or a higher one.
    pub fn condensed_with(&self, loads: &[Projection]) -> Result<Condensed> {
        let (mut reduction, factor) = self.reduced(self.form(loads)?)?;
        let size = dimension(self.layout.order);
        if let Some(column) = dependent_column(&factor, reduction.fields.len() * size) {
            let variable = self.problem.system().fields[reduction.fields[column / size]].name.to_string();
            return Err(DpgError::NotUnique { variable, near: self.geometry.triangle.centroid() });
        }
        let [fields, residual] = factor.split(reduction.fields.len() * size);
        if self.space.saves_memory {
            reduction.drop_factors();
        }
        let unseen = loads.iter().map(|load| load.unseen).enumerate();
        let unseen_loads = unseen.filter(|(_, unseen)| unseen.norm > 0.0).collect();
        Ok(Condensed {
            residual: Residual(residual),
            fields,
            reduction,
            unseen_loads,
            weights: OnceLock::new(),
        })
    }
}
