//! Assembly of a symmetric matrix in elimination order.

use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

use super::graph::Graph;
use super::{Clique, SparseError};
use crate::Matrix;
use crate::dense::axpy;

/// The lower triangle of a symmetric matrix whose unknowns come in consecutive blocks.
///
/// It is stored by columns with the blocks permuted; callers see only their own numbering.
pub struct BlockMatrix {
    /// Where each of the caller's blocks stands.
    positions: Vec<usize>,
    /// The first column of the block at each position.
    firsts: Vec<usize>,
    graph: Graph,
    pub(super) symbolic: SymbolicSupernodalCholesky<usize>,
    /// The column of each of the caller's unknowns.
    pub(super) columns: Vec<usize>,
    pub(super) starts: Vec<usize>,
    pub(super) rows: Vec<usize>,
    pub(super) values: Vec<f64>,
}

impl BlockMatrix {
    /// A zero matrix with room for each clique's couplings. Every block is in some clique.
    pub fn new(sizes: &[usize], cliques: &[Clique]) -> Result<Self, SparseError> {
        let positions = Graph::lower(sizes.len(), cliques.iter().copied()).elimination_positions()?;
        let graph =
            Graph::lower(sizes.len(), cliques.iter().map(|clique| clique.map(|block| positions[block])));
        let mut firsts = vec![0; sizes.len() + 1];
        for (&position, &size) in positions.iter().zip(sizes) {
            firsts[position + 1] = size;
        }
        for position in 0..sizes.len() {
            firsts[position + 1] += firsts[position];
        }
        let symbolic = super::symbolic::analyse(&graph, &firsts)?;
        let span = |&position: &usize| firsts[position]..firsts[position + 1];
        let columns = positions.iter().flat_map(span).collect();

        let height =
            |position| graph.neighbours(position).iter().map(|other| span(other).len()).sum::<usize>();
        let capacity = (0..sizes.len()).map(|position| height(position) * span(&position).len()).sum();
        let (mut starts, mut rows, mut pattern) = (vec![0], Vec::with_capacity(capacity), Vec::new());
        for position in 0..sizes.len() {
            pattern.clear();
            pattern.extend(graph.neighbours(position).iter().flat_map(span));
            for skipped in 0..span(&position).len() {
                rows.extend_from_slice(&pattern[skipped..]);
                starts.push(rows.len());
            }
        }
        Ok(Self { values: vec![0.0; rows.len()], positions, firsts, graph, symbolic, columns, starts, rows })
    }

    /// Adds a symmetric matrix, given in full, whose unknowns are those of the clique's blocks in turn.
    pub fn add(&mut self, clique: &Clique, matrix: &Matrix) {
        let mut end = 0;
        // The position, first local unknown and size of each block.
        let mut blocks = clique.map(|block| {
            let position = self.positions[block];
            let size = self.firsts[position + 1] - self.firsts[position];
            end += size;
            (position, end - size, size)
        });
        blocks.sort_unstable();
        for (at, &(position, local, size)) in blocks.iter().enumerate() {
            let (mut neighbours, mut depth) = (self.graph.neighbours(position).iter(), 0);
            for &(row_position, row_local, row_size) in &blocks[at..] {
                for &passed in neighbours.by_ref().take_while(|&&other| other != row_position) {
                    depth += self.firsts[passed + 1] - self.firsts[passed];
                }
                for column in 0..size {
                    let above = if row_position == position { column } else { 0 };
                    let start = self.starts[self.firsts[position] + column] + depth + above - column;
                    let source = &matrix.column(local + column)[row_local + above..row_local + row_size];
                    axpy(&mut self.values[start..], 1.0, source);
                }
                depth += row_size;
            }
        }
    }

    /// Scales to a unit diagonal and returns each column's factor. A fixed unknown gets the factor 0
    /// and a row of the identity, as does one that nothing couples to.
    pub(super) fn equilibrate(&mut self, fixed: &[bool]) -> Vec<f64> {
        let mut scales = vec![0.0; self.columns.len()];
        for (&column, &fixed) in self.columns.iter().zip(fixed) {
            let diagonal = self.values[self.starts[column]];
            scales[column] = if fixed || diagonal == 0.0 { 0.0 } else { diagonal.sqrt().recip() };
        }
        for (column, span) in self.starts.windows(2).enumerate() {
            for at in span[0]..span[1] {
                self.values[at] *= scales[column] * scales[self.rows[at]];
            }
            self.values[span[0]] = 1.0;
        }
        scales
    }

    pub(super) fn pattern(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let size = self.columns.len();
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows)
    }
}
