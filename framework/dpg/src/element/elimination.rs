//! What the elimination of the gradient fields does to the norm.
//!
//! The residual's representative `psi` and the fields solve `G psi = r + B U` and `B^T psi = j`, where `j` is 0 but for
//! a dual problem. Write `psi = (y, tau)`, where `tau` are the components that the fields `s` meet through the identity,
//! and `P` for the projection onto the fields' order. The rows of `s`, and of a field `u` that meets `div tau`, are
//!
//! ```text
//! P tau + M y = j_s,      P div tau + N y = j_u
//! ```
//!
//! The first removes `s` and `P tau`. Both go into the norm `|tau|_W^2 + k |div tau|^2`, which for `j = 0` becomes
//!
//! ```text
//! |M y|_W^2 + k |N y|^2   +   |(I - P) tau|_W^2 + k |(I - P) div tau|^2
//! ```
//!
//! So `y` and the top degrees of `tau` stay apart, and the norm gains no second derivatives. The other fields are
//! found as `u' = u - k (j_u - N y)`. A norm that couples `y` and `tau`, or varies on `tau`, takes the general path, on
//! which there are no fields `s`.

use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{axpy, dot};

use super::Pivot;
use super::block::{Bases, Block, Integral, Placed};
use super::form::Form;
use super::gram::{Image, Span};
use super::squares::{ConstantSquare, Squares, has_only_values};
use crate::reference::dimension;

/// Two operators are multiples of each other if they differ by less than this share.
const PARALLEL: f64 = 16.0 * f64::EPSILON;

/// The parts of the norm that the eliminated components have.
#[derive(Default)]
pub(super) struct Elimination {
    pub pivots: Vec<Pivot>,
    /// The squares that make up `W`.
    pub values: Vec<ConstantSquare>,
    /// Each `u` with its `k`.
    pub divergences: Vec<(usize, f64)>,
    /// The squares `k |div tau|^2`.
    of_divergences: Vec<ConstantSquare>,
}

impl Elimination {
    /// Takes the squares of divergences out of the norm, unless the element must take the general path.
    pub fn new(pivots: &[Pivot], form: &Form, squares: &mut Squares) -> Option<Self> {
        form.change.as_ref()?;
        let mut found = Self { pivots: pivots.to_vec(), ..Self::default() };
        if squares.varying.iter().flatten().any(|summand| found.has(summand.component)) {
            return None;
        }
        for square in &squares.constant {
            match square.iter().filter(|own| found.has(own.0)).count() {
                0 => {}
                count if count < square.len() => return None,
                _ if has_only_values(square) => found.values.push(square.clone()),
                _ => found.divergences.push(found.divergence(square, &form.blocks)?),
            }
        }
        let is_divergence = |square: &mut ConstantSquare| found.has(square[0].0) && !has_only_values(square);
        let of_divergences = squares.constant.extract_if(.., is_divergence).collect();
        Some(Self { of_divergences, ..found })
    }

    pub fn has(&self, component: usize) -> bool {
        self.pivots.iter().any(|pivot| pivot.component == component)
    }

    pub fn has_field(&self, field: usize) -> bool {
        self.pivots.iter().any(|pivot| pivot.field == field)
    }

    /// The field that meets `tau` through a multiple of this sum of derivatives alone, and its `k`.
    fn divergence(&self, square: &ConstantSquare, blocks: &[Block]) -> Option<(usize, f64)> {
        let mut columns =
            blocks.chunk_by(|a, b| a.field == b.field).filter(|own| !self.has_field(own[0].field));
        columns.find_map(|column| {
            let own = || column.iter().filter(|block| self.has(block.component));
            let pair = |block: &Block| match block.integral {
                Integral::Constant(mixture) => {
                    Some([mixture, square.iter().find(|own| own.0 == block.component)?.1])
                }
                _ => None,
            };
            let pairs: Vec<_> =
                own().map(pair).collect::<Option<_>>().filter(|all: &Vec<_>| all.len() == square.len())?;
            let product =
                |left: usize, right: usize| pairs.iter().map(|own| dot(&own[left], &own[right])).sum::<f64>();
            let (ratio, size) = (product(0, 1) / product(0, 0), product(1, 1).sqrt());
            let is_parallel = pairs.iter().all(|[form, norm]| {
                norm[0] == 0.0 && (0..3).all(|at| (norm[at] - ratio * form[at]).abs() <= PARALLEL * size)
            });
            is_parallel.then_some((column[0].field, ratio * ratio))
        })
    }

    /// The squares of `M y` and of `N y`.
    pub fn images<'a>(&self, matrices: &'a [Placed], spans: &[Span]) -> Vec<Image<'a>> {
        let column = |field: usize, factor: f64| {
            let own = matrices.iter().filter(move |(place, _)| place[0] == field && !self.has(place[1]));
            own.map(move |([_, component], matrix)| {
                (*component, matrix.view().subrows(0, spans[*component].functions.end), factor)
            })
        };
        let of_values = self.values.iter().map(|square| {
            let pivots = self.pivots.iter().filter_map(|pivot| {
                square.iter().find(|own| own.0 == pivot.component).map(|own| column(pivot.field, own.1[0]))
            });
            pivots.flatten().collect()
        });
        let of_divergences =
            self.divergences.iter().map(|&(field, weight)| column(field, weight.sqrt()).collect());
        of_values.chain(of_divergences).collect()
    }

    /// The parts of each `(I - P) div tau`, with their components.
    pub fn top_degrees(&self, bases: Bases, spans: &[Span]) -> Vec<Vec<(usize, Matrix)>> {
        let degrees = dimension(bases.order)..dimension(bases.tables.degree - 1);
        let part = |&(component, [_, xi, eta]): &(usize, [f64; 3])| {
            let (functions, [_, by_xi, by_eta]) = (&spans[component].functions, &bases.tables.operators);
            let mut part = Matrix::zeros(functions.len(), degrees.len());
            for (at, column) in degrees.clone().enumerate() {
                axpy(part.column_mut(at), xi, &by_xi.column(column)[functions.clone()]);
                axpy(part.column_mut(at), eta, &by_eta.column(column)[functions.clone()]);
            }
            (component, part)
        };
        self.of_divergences.iter().map(|square| square.iter().map(part).collect()).collect()
    }
}
