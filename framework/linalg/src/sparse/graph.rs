//! The graph of the blocks, and its fill-reducing order.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::{Clique, SparseError};

/// For each block, the sorted blocks that it is coupled to.
pub(super) struct Graph {
    starts: Vec<usize>,
    neighbours: Vec<usize>,
}

impl Graph {
    /// The lower triangle, with the diagonal, of the union of the cliques.
    pub fn lower(blocks: usize, cliques: impl Iterator<Item = Clique> + Clone) -> Self {
        let sorted = cliques.map(|mut clique| {
            clique.sort_unstable();
            clique
        });
        let mut ends = vec![0; blocks + 1];
        for clique in sorted.clone() {
            for (at, &block) in clique.iter().enumerate() {
                ends[block + 1] += clique.len() - at;
            }
        }
        for block in 0..blocks {
            ends[block + 1] += ends[block];
        }
        let mut repeated = vec![0; ends[blocks]];
        for clique in sorted {
            for (at, &block) in clique.iter().enumerate() {
                repeated[ends[block]..][..clique.len() - at].copy_from_slice(&clique[at..]);
                ends[block] += clique.len() - at;
            }
        }
        let (mut starts, mut neighbours, mut start) = (vec![0], Vec::with_capacity(repeated.len()), 0);
        for &end in &ends[..blocks] {
            let list = &mut repeated[start..end];
            list.sort_unstable();
            neighbours.extend(list.chunk_by(|a, b| a == b).map(|run| run[0]));
            starts.push(neighbours.len());
            start = end;
        }
        Self { starts, neighbours }
    }

    pub fn neighbours(&self, block: usize) -> &[usize] {
        &self.neighbours[self.starts[block]..self.starts[block + 1]]
    }

    /// The position of each block in the approximate minimum degree order. Ordering blocks costs a
    /// fraction of ordering their unknowns.
    pub fn elimination_positions(&self) -> Result<Vec<usize>, SparseError> {
        let size = self.starts.len() - 1;
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.neighbours);
        let (mut order, mut positions) = (vec![0; size], vec![0; size]);
        let mut buffer = MemBuffer::new(amd::order_scratch::<usize>(size, self.neighbours.len()));
        amd::order(&mut order, &mut positions, pattern, Default::default(), MemStack::new(&mut buffer))?;
        Ok(positions)
    }
}
