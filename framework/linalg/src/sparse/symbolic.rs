//! The structure of the factor, which needs no values.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SymbolicSupernodalParams;
use faer::sparse::linalg::cholesky::simplicial::prefactorize_symbolic_cholesky;
use faer::sparse::linalg::cholesky::supernodal::{
    SymbolicSupernodalCholesky, factorize_supernodal_symbolic_cholesky,
    factorize_supernodal_symbolic_cholesky_scratch,
};

use super::SparseError;
use super::graph::Graph;

/// Supernodes of up to this many columns merge if that leaves this share of zeros. faer's defaults,
/// made for matrices without blocks, would double the factor.
const RELAXATION: [(usize, f64); 3] = [(16, 0.3), (48, 0.1), (usize::MAX, 0.03)];

/// Analyses the matrix whose blocks start at `firsts` and are coupled as the lower triangle `graph` says.
pub(super) fn analyse(
    graph: &Graph,
    firsts: &[usize],
) -> Result<SymbolicSupernodalCholesky<usize>, SparseError> {
    let (blocks, size) = (firsts.len() - 1, firsts[firsts.len() - 1]);
    // Eliminating a block's first unknown couples all its neighbours, so that row alone gives the same fill.
    let mut earlier = vec![Vec::new(); blocks];
    for block in (0..blocks).filter(|&block| firsts[block] < firsts[block + 1]) {
        graph.neighbours(block).iter().for_each(|&later| earlier[later].push(firsts[block]));
    }
    let (mut starts, mut rows) = (vec![0], Vec::new());
    for (block, earlier) in earlier.into_iter().enumerate() {
        for _ in firsts[block]..firsts[block + 1] {
            rows.extend_from_slice(&earlier);
            starts.push(rows.len());
        }
    }
    let upper = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &rows);
    let (mut parents, mut counts) = (vec![0; size], vec![0; size]);
    let mut buffer = MemBuffer::new(factorize_supernodal_symbolic_cholesky_scratch::<usize>(size));
    let tree = prefactorize_symbolic_cholesky(&mut parents, &mut counts, upper, MemStack::new(&mut buffer));
    let parameters = SymbolicSupernodalParams { relax: Some(&RELAXATION) };
    Ok(factorize_supernodal_symbolic_cholesky(upper, tree, &counts, MemStack::new(&mut buffer), parameters)?)
}
