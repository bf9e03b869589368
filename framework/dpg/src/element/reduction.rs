//! The element's problem without its gradient fields: the rows that it keeps, its norm's factors, and its matrix.

use std::borrow::Cow;
use std::ops::Range;

use hpdpg_linalg::dense::{add_multiple, add_product, axpy, triangularise, triangularise_apart, whitened};
use hpdpg_linalg::{Lower, Matrix};

use super::Local;
use super::block::{Block, Integral, Placed};
use super::elimination::Elimination;
use super::form::Form;
use super::gram::{self, Image, Span};
use super::squares::{Squares, has_only_values};
use crate::{Origin, Result};

/// `M^T` nearly annihilates some test functions on a thin element, or with a strong anisotropy. Their norm is small, and
/// would amplify the round-off of a product with `M^T`. So `M^T` is whitened first if a diagonal entry of a factor is
/// below this share of its row.
const LEAST_DIAGONAL: f64 = 1e-2;

/// The reduced problem.
pub(super) struct Reduction {
    pub form: Form,
    pub elimination: Elimination,
    /// The fields that remain.
    pub fields: Vec<usize>,
    /// The blocks of those fields come first, and then these, which make up `M^T`.
    pub couplings: Range<usize>,
    pub spans: Vec<Span>,
    squares: Squares,
    /// The components of each diagonal block of the norm.
    pub groups: Vec<Vec<usize>>,
    /// The factor of each, or an empty one where that is dropped to save memory.
    pub factors: Vec<Lower>,
}

impl Local<'_> {
    /// The reduced problem, and its triangle: a row for each remaining field's function, each trace, and the load.
    pub(super) fn reduced(&self, mut form: Form) -> Result<(Reduction, Lower)> {
        let mut squares = self.squares()?;
        let pivots = if self.space.is_reduced { &self.problem.pivots[..] } else { &[] };
        let elimination = Elimination::new(pivots, &form, &mut squares).unwrap_or_default();
        let kind = |block: &Block| match elimination.has_field(block.field) {
            true => 1 + usize::from(elimination.has(block.component)),
            false => 0,
        };
        form.blocks.sort_by_key(kind);
        let [start, end] = [1, 2].map(|next| form.blocks.partition_point(|block| kind(block) < next));
        let matrices: Vec<Placed> = form.bases.matrices(&form.blocks[..end]).collect();

        let mut spans = self.spans(&form, &squares, &elimination);
        let tops = elimination.top_degrees(form.bases, &spans);
        let images = images(&elimination, &matrices, &tops, &spans);
        let (groups, mut rows) = (groups(&spans, &squares, &images), 0);
        for &component in groups.iter().flatten() {
            spans[component].row = rows;
            rows += spans[component].functions.len();
        }
        let factors = groups.iter().map(|group| gram::factor(self.tables, group, &spans, &squares, &images));
        let factors = factors.collect::<Option<_>>().ok_or_else(|| {
            let [x, y] = self.geometry.triangle.centroid();
            Origin::TestNorm
                .fault(format!("the norm is not positive definite on the element at x = {x}, y = {y}"))
        })?;
        let fields =
            (0..self.problem.system().fields.len()).filter(|&field| !elimination.has_field(field)).collect();
        let reduction =
            Reduction { form, elimination, fields, couplings: start..end, spans, squares, groups, factors };
        let triangle = reduction.triangle(
            &matrices,
            rows,
            self.skeleton_columns(3),
            self.problem.structure().is_complex,
        );
        Ok((reduction, triangle))
    }

    /// A balance keeps its constant. A component that meets only the fields' own polynomials needs no higher degree.
    fn spans(&self, form: &Form, squares: &Squares, elimination: &Elimination) -> Vec<Span> {
        let low = form.bases.field_size();
        let is_algebraic = |component: usize| {
            let mut blocks = form.blocks.iter().filter(|block| block.component == component);
            let mut constant =
                squares.constant.iter().filter(|square| square.iter().any(|own| own.0 == component));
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
}

/// The squares that the elimination adds to the norm.
fn images<'a>(
    elimination: &Elimination,
    matrices: &'a [Placed],
    tops: &'a [Vec<(usize, Matrix)>],
    spans: &[Span],
) -> Vec<Image<'a>> {
    let mut images = elimination.images(matrices, spans);
    images.extend(
        tops.iter()
            .map(|parts| parts.iter().map(|(component, part)| (*component, part.view(), 1.0)).collect()),
    );
    images
}

/// The sets of components that the norm couples, but for those without rows.
fn groups(spans: &[Span], squares: &Squares, images: &[Image]) -> Vec<Vec<usize>> {
    // Each component after the least one of its set.
    let mut labels: Vec<[usize; 2]> = (0..spans.len()).map(|component| [component; 2]).collect();
    let mut join = |first: usize, second: usize| {
        let [least, other] =
            [labels[first][0].min(labels[second][0]), labels[first][0].max(labels[second][0])];
        labels.iter_mut().filter(|own| own[0] == other).for_each(|own| own[0] = least);
    };
    squares.constant.iter().flat_map(|own| own.windows(2)).for_each(|pair| join(pair[0].0, pair[1].0));
    squares
        .varying
        .iter()
        .flat_map(|own| own.windows(2))
        .for_each(|pair| join(pair[0].component, pair[1].component));
    images.iter().flat_map(|own| own.windows(2)).for_each(|pair| join(pair[0].0, pair[1].0));
    labels.sort_unstable();
    let sets = labels
        .chunk_by(|a, b| a[0] == b[0])
        .filter(|set| set.iter().any(|own| !spans[own[1]].functions.is_empty()));
    sets.map(|set| set.iter().map(|own| own[1]).collect()).collect()
}

impl Reduction {
    /// Drops the factors that are quick to make again, or that the fields do not need.
    pub fn drop_factors(&mut self) {
        for (factor, group) in self.factors.iter_mut().zip(&self.groups) {
            if group.len() == 1 || self.elimination.has(group[0]) {
                *factor = Lower::default();
            }
        }
    }

    /// The factor of one of the groups, which is made again if it was dropped.
    pub fn factor(&self, group: usize) -> Cow<'_, Lower> {
        if self.factors[group].rows() > 0 {
            return Cow::Borrowed(&self.factors[group]);
        }
        let (bases, components) = (self.form.bases, &self.groups[group]);
        let places = self.form.blocks.chunk_by(|a, b| a.place() == b.place());
        let is_needed = |own: &&[Block]| {
            components.contains(&own[0].component) && !self.elimination.has(own[0].component)
        };
        let matrices: Vec<Placed> = places.filter(is_needed).flat_map(|own| bases.matrices(own)).collect();
        let tops = self.elimination.top_degrees(bases, &self.spans);
        let images = images(&self.elimination, &matrices, &tops, &self.spans);
        Cow::Owned(
            gram::factor(bases.tables, components, &self.spans, &self.squares, &images)
                .expect("it was made before"),
        )
    }

    /// The factor of the kept rows of `[B | l]`, less `M^T` times those of `P tau`.
    fn triangle(&self, matrices: &[Placed], rows: usize, traces: usize, is_complex: bool) -> Lower {
        let size = self.form.bases.field_size();
        let mut matrix = Matrix::zeros(rows, self.fields.len() * size + traces + 1);
        for (component, span) in self.spans.iter().enumerate() {
            self.visit_columns(component, matrices, traces, |column, factor, values| {
                axpy(&mut matrix.column_mut(column)[span.rows()], factor, &values[span.functions.clone()]);
            });
        }
        let is_stiff = !self.couplings.is_empty() && self.is_stiff();
        if is_stiff {
            matrix = whitened(&matrix, &self.factors);
        }
        let mut low = Matrix::zeros(if self.couplings.is_empty() { 0 } else { size }, matrix.columns());
        for pivot in &self.elimination.pivots {
            let own = matrices.iter().filter(|(place, _)| place[0] == pivot.field);
            let mut couplings: Vec<_> = own
                .map(|([_, kept], own)| {
                    (self.spans[*kept].rows(), own.view().subrows(0, self.spans[*kept].functions.len()))
                })
                .collect();
            let mut whole = Matrix::zeros(if is_stiff { rows } else { 0 }, size);
            if is_stiff {
                couplings
                    .iter()
                    .for_each(|(rows, own)| add_multiple(whole.part_mut(rows.clone(), 0..size), 1.0, *own));
                whole = whitened(&whole, &self.factors);
                let is_met = |row: &usize| (0..size).any(|column| whole[(*row, column)] != 0.0);
                let met =
                    (0..rows).find(is_met).unwrap_or(0)..(0..rows).rfind(is_met).map_or(0, |last| last + 1);
                couplings = vec![(met.clone(), whole.view().subrows(met.start, met.len()))];
            }
            let mut is_met = vec![false; matrix.columns()];
            self.visit_columns(pivot.component, matrices, traces, |column, factor, values| {
                axpy(low.column_mut(column), factor, values);
                is_met[column] = true;
            });
            let mut first = 0;
            for run in is_met.chunk_by(|a, b| a == b) {
                let columns = first..first + run.len();
                first = columns.end;
                for (rows, left) in couplings.iter().filter(|_| run[0]) {
                    let right = low.view().subcols(columns.start, columns.len());
                    add_product(matrix.part_mut(rows.clone(), columns.clone()), -1.0, *left, right);
                }
                columns.filter(|_| run[0]).for_each(|column| low.column_mut(column).fill(0.0));
            }
        }
        match (is_stiff, is_complex) {
            (true, _) => triangularise(&matrix, &[]),
            (_, true) => triangularise_apart(&matrix, &self.factors),
            _ => triangularise(&matrix, &self.factors),
        }
    }

    fn is_stiff(&self) -> bool {
        let mut of_kept =
            self.factors.iter().zip(&self.groups).filter(|(_, group)| !self.elimination.has(group[0]));
        of_kept.any(|(factor, _)| {
            let mut lengths = factor.row_lengths(factor.rows()).into_iter().enumerate();
            lengths.any(|(at, length)| factor.column(at)[0].abs() < LEAST_DIAGONAL * length)
        })
    }

    /// Visits the summands of a component's rows of `[B | l]`: each one's column, a factor, and its entries.
    fn visit_columns(
        &self,
        component: usize,
        matrices: &[Placed],
        traces: usize,
        mut visit: impl FnMut(usize, f64, &[f64]),
    ) {
        let (form, size) = (&self.form, self.form.bases.field_size());
        let first_trace = self.fields.len() * size;
        for ([field, _], own) in matrices.iter().filter(|(place, _)| place[1] == component) {
            if let Some(at) = self.fields.iter().position(|known| known == field) {
                (0..size).for_each(|function| visit(at * size + function, 1.0, own.column(function)));
            }
        }
        for side in form.sides.iter().filter(|side| side.component == component) {
            for (function, (column, sign)) in side.columns.iter().enumerate() {
                visit(first_trace + column, sign * side.scale, side.table.column(function));
            }
        }
        let load = &form.load[form.bases.component(component)];
        if load.iter().any(|&entry| entry != 0.0) {
            visit(first_trace + traces, 1.0, load);
        }
    }
}
