//! The element's problem without its gradient fields.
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

use std::ops::Range;

use hpdpg_linalg::dense::{add_product, axpy, dot};
use hpdpg_linalg::{Lower, Matrix};

use super::block::{Block, Integral};
use super::form::Form;
use super::gram::{ConstantSquare, Image, Span, Squares};
use super::{Local, Pivot};
use crate::Result;
use crate::reference::dimension;

/// Two operators are multiples of each other if they differ by less than this share.
const PARALLEL: f64 = 16.0 * f64::EPSILON;

/// The parts of the norm that the eliminated components have.
#[derive(Default)]
struct Elimination {
    pivots: Vec<Pivot>,
    /// The squares that make up `W`.
    values: Vec<ConstantSquare>,
    /// Each `u` with its `k`.
    divergences: Vec<(usize, f64)>,
}

/// The reduced problem, with the factor of its norm.
pub(super) struct Reduction {
    pub form: Form,
    elimination: Elimination,
    /// The fields that remain.
    pub fields: Vec<usize>,
    /// The blocks of those fields come first, and then these, which make up `M^T`.
    couplings: Range<usize>,
    spans: Vec<Span>,
    /// One for each diagonal block.
    pub factors: Vec<Lower>,
}

/// A test function and the fields that go with it.
pub(crate) struct Interior {
    pub function: Vec<f64>,
    pub fields: Vec<f64>,
    /// The function's squared test norm.
    pub energy: f64,
}

impl Elimination {
    /// Takes the squares of divergences from the norm, and gives them too.
    fn new(pivots: &[Pivot], form: &Form, squares: &mut Squares) -> Option<(Self, Vec<ConstantSquare>)> {
        form.change.as_ref()?;
        let mut found = Self { pivots: pivots.to_vec(), ..Self::default() };
        if squares.varying.iter().flatten().any(|summand| found.has(summand.component)) {
            return None;
        }
        for square in squares.constant.iter().filter(|square| square.iter().any(|own| found.has(own.0))).collect::<Vec<_>>() {
            if !square.iter().all(|own| found.has(own.0)) {
                return None;
            }
            match has_only_values(square) {
                true => found.values.push(square.clone()),
                false => found.divergences.push(found.divergence(square, &form.blocks)?),
            }
        }
        let is_divergence = |square: &mut ConstantSquare| found.has(square[0].0) && !has_only_values(square);
        let divergences = squares.constant.extract_if(.., is_divergence).collect();
        Some((found, divergences))
    }

    fn has(&self, component: usize) -> bool {
        self.pivots.iter().any(|pivot| pivot.component == component)
    }

    fn has_field(&self, field: usize) -> bool {
        self.pivots.iter().any(|pivot| pivot.field == field)
    }

    /// The field that meets `tau` through a multiple of this sum of derivatives alone, and its `k`.
    fn divergence(&self, square: &ConstantSquare, blocks: &[Block]) -> Option<(usize, f64)> {
        let mut columns = blocks.chunk_by(|a, b| a.field == b.field).filter(|own| !self.has_field(own[0].field));
        columns.find_map(|column| {
            let own = || column.iter().filter(|block| self.has(block.component));
            let pair = |block: &Block| match block.integral {
                Integral::Constant(mixture) => Some([mixture, square.iter().find(|own| own.0 == block.component)?.1]),
                _ => None,
            };
            let pairs: Vec<_> = own().map(pair).collect::<Option<_>>().filter(|all: &Vec<_>| all.len() == square.len())?;
            let product = |left: usize, right: usize| pairs.iter().map(|own| dot(&own[left], &own[right])).sum::<f64>();
            let (ratio, size) = (product(0, 1) / product(0, 0), product(1, 1).sqrt());
            let is_parallel = pairs.iter().all(|[form, norm]| {
                norm[0] == 0.0 && (0..3).all(|at| (norm[at] - ratio * form[at]).abs() <= PARALLEL * size)
            });
            is_parallel.then_some((column[0].field, ratio * ratio))
        })
    }
}

fn has_only_values(square: &ConstantSquare) -> bool {
    square.iter().all(|(_, mixture)| mixture[1..] == [0.0; 2])
}

impl Local<'_> {
    /// The reduced problem, and its matrix: a column for each remaining field's function, each trace, and the load.
    pub(super) fn reduced(&self, mut form: Form) -> Result<(Reduction, Matrix)> {
        let mut squares = self.squares()?;
        let pivots = if self.space.is_reduced { &self.problem.pivots[..] } else { &[] };
        let (elimination, divergences) = Elimination::new(pivots, &form, &mut squares).unwrap_or_default();
        let kind = |block: &Block| match elimination.has_field(block.field) {
            true => 1 + usize::from(elimination.has(block.component)),
            false => 0,
        };
        form.blocks.sort_by_key(kind);
        let [start, end] = [1, 2].map(|next| form.blocks.partition_point(|block| kind(block) < next));
        let places = form.blocks[..end].chunk_by(|a, b| a.place() == b.place());
        let matrices: Vec<Part> = places.map(|own| (own[0].place(), form.bases.matrix(own))).collect();

        let mut spans = self.spans(&form, &squares, &elimination);
        let tops: Vec<_> = divergences.iter().map(|square| self.top_degrees(square, &spans)).collect();
        let images = images(&elimination, &matrices, &tops, &spans);
        let (mut factors, mut rows) = (Vec::new(), 0);
        for group in groups(spans.len(), &squares, &images).chunk_by(|a, b| a[0] == b[0]) {
            let components: Vec<usize> = group.iter().map(|own| own[1]).collect();
            let first = rows;
            for &component in &components {
                spans[component].row = rows;
                rows += spans[component].functions.len();
            }
            if rows > first {
                factors.push(self.gram_factor(&components, &spans, &squares, &images)?);
            }
        }
        let fields = (0..self.problem.system().fields.len()).filter(|&field| !elimination.has_field(field)).collect();
        let reduction = Reduction { form, elimination, fields, couplings: start..end, spans, factors };
        let matrix = reduction.matrix(&matrices, rows, self.skeleton_columns(3));
        Ok((reduction, matrix))
    }

    /// A balance keeps its constant. A component that meets only the fields' own polynomials needs no higher degree.
    fn spans(&self, form: &Form, squares: &Squares, elimination: &Elimination) -> Vec<Span> {
        let low = form.bases.field_size();
        let is_algebraic = |component: usize| {
            let mut blocks = form.blocks.iter().filter(|block| block.component == component);
            let mut constant = squares.constant.iter().filter(|square| square.iter().any(|own| own.0 == component));
            form.sides.iter().all(|side| side.component != component)
                && blocks.all(|block| matches!(block.integral, Integral::Constant([_, 0.0, 0.0])))
                && form.load[form.bases.component(component)][low..].iter().all(|&entry| entry == 0.0)
                && constant.all(|square| square.len() == 1 && has_only_values(square))
                && squares.varying.iter().flatten().all(|summand| summand.component != component)
        };
        let span = |component: usize| {
            let end = if is_algebraic(component) { low } else { self.test_size() };
            Span { functions: if elimination.has(component) { low..end } else { 0..end }, row: 0 }
        };
        let mut spans: Vec<Span> = (0..self.problem.components()).map(span).collect();
        for &balance in &self.problem.structure().balances {
            spans[self.problem.first_component(balance)].functions = 0..usize::from(self.layout.has_balances);
        }
        spans
    }

    /// `(I - P) div tau`, for each component.
    fn top_degrees(&self, square: &ConstantSquare, spans: &[Span]) -> Vec<(usize, Matrix)> {
        let degrees = dimension(self.layout.order)..dimension(self.layout.test_degree - 1);
        let part = |&(component, [_, xi, eta]): &(usize, [f64; 3])| {
            let (functions, [_, by_xi, by_eta]) = (&spans[component].functions, &self.tables.operators);
            let mut part = Matrix::zeros(functions.len(), degrees.len());
            for (at, column) in degrees.clone().enumerate() {
                axpy(part.column_mut(at), xi, &by_xi.column(column)[functions.clone()]);
                axpy(part.column_mut(at), eta, &by_eta.column(column)[functions.clone()]);
            }
            (component, part)
        };
        square.iter().map(part).collect()
    }
}

/// A field and a component, with the matrix of their blocks.
type Part = ([usize; 2], Matrix);

/// The squares of `M y`, of `N y` and of `(I - P) div tau`.
fn images<'a>(elimination: &Elimination, matrices: &'a [Part], tops: &'a [Vec<(usize, Matrix)>], spans: &[Span]) -> Vec<Image<'a>> {
    let column = |field: usize, factor: f64| {
        let own = matrices.iter().filter(move |(place, _)| place[0] == field && !elimination.has(place[1]));
        own.map(move |([_, component], matrix)| (*component, matrix.view().subrows(0, spans[*component].functions.end), factor))
    };
    let of_values = elimination.values.iter().map(|square| {
        let pivots = elimination.pivots.iter().filter_map(|pivot| {
            square.iter().find(|own| own.0 == pivot.component).map(|own| column(pivot.field, own.1[0]))
        });
        pivots.flatten().collect()
    });
    let of_divergences = elimination.divergences.iter().map(|&(field, weight)| column(field, weight.sqrt()).collect());
    let of_tops = tops.iter().map(|parts| parts.iter().map(|(component, part)| (*component, part.view(), 1.0)).collect());
    of_values.chain(of_divergences).chain(of_tops).collect()
}

/// Each component after the least one to which the norm couples it, in order.
fn groups(count: usize, squares: &Squares, images: &[Image]) -> Vec<[usize; 2]> {
    let mut labels: Vec<[usize; 2]> = (0..count).map(|component| [component; 2]).collect();
    let mut join = |first: usize, second: usize| {
        let [least, other] = [labels[first][0].min(labels[second][0]), labels[first][0].max(labels[second][0])];
        labels.iter_mut().filter(|own| own[0] == other).for_each(|own| own[0] = least);
    };
    squares.constant.iter().flat_map(|own| own.windows(2)).for_each(|pair| join(pair[0].0, pair[1].0));
    squares.varying.iter().flat_map(|own| own.windows(2)).for_each(|pair| join(pair[0].component, pair[1].component));
    images.iter().flat_map(|own| own.windows(2)).for_each(|pair| join(pair[0].0, pair[1].0));
    labels.sort_unstable();
    labels
}

impl Reduction {
    /// The kept rows of `[B | l]`, less `M^T` times those of `P tau`.
    fn matrix(&self, matrices: &[Part], rows: usize, traces: usize) -> Matrix {
        let (form, size) = (&self.form, self.form.bases.field_size());
        let first_trace = self.fields.len() * size;
        let mut matrix = Matrix::zeros(rows, first_trace + traces + 1);
        let mut low = Matrix::zeros(if self.couplings.is_empty() { 0 } else { size }, matrix.columns());
        for (component, span) in self.spans.iter().enumerate() {
            let pivot = self.elimination.pivots.iter().find(|pivot| pivot.component == component);
            let mut is_met = vec![false; if pivot.is_some() { matrix.columns() } else { 0 }];
            let mut add = |column: usize, factor: f64, values: &[f64]| {
                axpy(&mut matrix.column_mut(column)[span.rows()], factor, &values[span.functions.clone()]);
                if let Some(is_met) = is_met.get_mut(column) {
                    axpy(low.column_mut(column), factor, values);
                    *is_met = true;
                }
            };
            for ([field, _], own) in matrices.iter().filter(|(place, _)| place[1] == component) {
                if let Some(at) = self.fields.iter().position(|known| known == field) {
                    (0..size).for_each(|function| add(at * size + function, 1.0, own.column(function)));
                }
            }
            for side in form.sides.iter().filter(|side| side.component == component) {
                for (function, (column, sign)) in side.columns.iter().enumerate() {
                    add(first_trace + column, sign * side.scale, side.table.column(function));
                }
            }
            let load = &form.load[form.bases.component(component)];
            if load.iter().any(|&entry| entry != 0.0) {
                add(first_trace + traces, 1.0, load);
            }

            let mut first = 0;
            for run in is_met.chunk_by(|a, b| a == b) {
                let columns = first..first + run.len();
                first = columns.end;
                let is_coupling = |part: &&Part| run[0] && pivot.is_some_and(|pivot| pivot.field == part.0[0]);
                for ([_, kept], coupling) in matrices.iter().filter(is_coupling) {
                    let (rows, right) = (self.spans[*kept].rows(), low.view().subcols(columns.start, columns.len()));
                    let left = coupling.view().subrows(0, rows.len());
                    add_product(matrix.part_mut(rows, columns.clone()), -1.0, left, right);
                }
                columns.filter(|_| run[0]).for_each(|column| low.column_mut(column).fill(0.0));
            }
        }
        matrix
    }

    /// The entries of the remaining fields.
    pub fn remaining(&self, fields: &[f64]) -> impl Iterator<Item = f64> {
        self.fields.iter().flat_map(|&field| &fields[self.form.bases.field(field)]).copied()
    }

    fn field_count(&self) -> usize {
        self.fields.len() + self.elimination.pivots.len()
    }

    /// All fields, of which the remaining ones are given and the others are 0.
    pub fn spread(&self, remaining: &[f64]) -> Vec<f64> {
        let (bases, size) = (self.form.bases, self.form.bases.field_size());
        let mut fields = vec![0.0; self.field_count() * size];
        for (&field, own) in self.fields.iter().zip(remaining.chunks(size)) {
            fields[bases.field(field)].copy_from_slice(own);
        }
        fields
    }

    /// `B^T function`, for the remaining fields.
    pub fn against_remaining(&self, function: &[f64]) -> Vec<f64> {
        let mut moments = self.spread(&[]);
        self.form.bases.add_rows(&self.form.blocks[..self.couplings.start], 1.0, function, &mut moments);
        moments
    }

    /// Whether a functional has a part in the right-hand side of the reduced problem, besides its own rows.
    pub fn is_shifted_by(&self, functional: &[f64]) -> bool {
        let is_met = |field: usize| functional[self.form.bases.field(field)].iter().any(|&entry| entry != 0.0);
        self.elimination.pivots.iter().any(|pivot| is_met(pivot.field))
            || self.elimination.divergences.iter().any(|&(field, _)| is_met(field) && self.n(field).next().is_some())
    }

    /// The blocks of `N^T`.
    fn n(&self, field: usize) -> impl Iterator<Item = &[Block]> {
        let is_own = move |block: &Block| block.field == field && !self.elimination.has(block.component);
        let runs = self.form.blocks[..self.couplings.start].chunk_by(move |a, b| is_own(a) == is_own(b));
        runs.filter(move |run| is_own(&run[0]))
    }

    /// `W` times polynomials that stand in the places of the fields `s`.
    fn weighted(&self, polynomials: &[f64]) -> Vec<f64> {
        let (pivots, mut image) = (&self.elimination.pivots, vec![0.0; polynomials.len()]);
        let place = |component| {
            let pivot = pivots.iter().find(|pivot| pivot.component == component);
            self.form.bases.field(pivot.expect("`W` has only eliminated components").field)
        };
        for square in &self.elimination.values {
            for (row, column) in square.iter().flat_map(|row| square.iter().map(move |column| (row, column))) {
                axpy(&mut image[place(row.0)], row.1[0] * column.1[0], &polynomials[place(column.0)]);
            }
        }
        image
    }

    /// Solves all rows but those of the remaining fields, given `r`, `j` and `u'`.
    pub fn interior(&self, mut right: Vec<f64>, functional: Option<&[f64]>, remaining: &[f64]) -> Interior {
        let (bases, Elimination { pivots, divergences, .. }) = (self.form.bases, &self.elimination);
        let (couplings, mut fields) = (&self.form.blocks[self.couplings.clone()], self.spread(remaining));
        if !remaining.is_empty() {
            bases.add_columns(&self.form.blocks[..self.couplings.start], 1.0, &fields, &mut right);
        }
        // `s = W j_s - P r_tau - W M y`, of which the last part follows.
        let shift = functional.map(|functional| self.weighted(functional));
        for pivot in pivots {
            let own = &mut fields[bases.field(pivot.field)];
            axpy(own, -1.0, &right[bases.component(pivot.component)]);
            shift.iter().for_each(|shift| axpy(own, 1.0, &shift[bases.field(pivot.field)]));
        }
        bases.add_columns(couplings, 1.0, &fields, &mut right);
        for (&(field, weight), functional) in divergences.iter().zip(std::iter::repeat(functional).map_while(|own| own)) {
            self.n(field).for_each(|blocks| bases.add_columns(blocks, weight, functional, &mut right));
        }

        let (mut function, mut energy) = self.solve(&right);

        let mut images = self.spread(&[]);
        bases.add_rows(couplings, -1.0, &function, &mut images);
        axpy(&mut fields, 1.0, &self.weighted(&images));
        for &(field, weight) in divergences {
            let mut image = self.spread(&[]);
            self.n(field).for_each(|blocks| bases.add_rows(blocks, -1.0, &function, &mut image));
            let (own, image) = (&mut fields[bases.field(field)], &image[bases.field(field)]);
            axpy(own, weight, image);
            if let Some(given) = functional.map(|functional| &functional[bases.field(field)]) {
                axpy(own, weight, given);
                energy += weight * (dot(given, given) + 2.0 * dot(given, image));
            }
        }
        if let Some((given, shift)) = functional.zip(shift) {
            energy += dot(&shift, given) + 2.0 * dot(&shift, &images);
            axpy(&mut images, 1.0, given);
        }
        for pivot in pivots {
            axpy(&mut function[bases.component(pivot.component)], 1.0, &images[bases.field(pivot.field)]);
        }
        Interior { function, fields, energy: energy.max(0.0) }
    }

    /// The kept functions that the reduced norm gives a right-hand side, and their squared norm.
    fn solve(&self, right: &[f64]) -> (Vec<f64>, f64) {
        let bases = self.form.bases;
        let mut kept = vec![0.0; self.factors.iter().map(Lower::rows).sum()];
        for (component, span) in self.spans.iter().enumerate() {
            kept[span.rows()].copy_from_slice(&right[bases.component(component)][span.functions.clone()]);
        }
        let (mut first, mut energy) = (0, 0.0);
        for factor in &self.factors {
            let own = &mut kept[first..first + factor.rows()];
            factor.solve(own);
            energy += dot(own, own);
            factor.solve_transposed(own);
            first += factor.rows();
        }
        let mut function = vec![0.0; right.len()];
        for (component, span) in self.spans.iter().enumerate() {
            function[bases.component(component)][span.functions.clone()].copy_from_slice(&kept[span.rows()]);
        }
        (function, energy)
    }
}
