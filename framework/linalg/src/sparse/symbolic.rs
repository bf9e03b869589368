//! The tree of fronts, which needs no values.

use std::ops::Range;

use rayon::prelude::*;

use super::graph::Graph;
use super::{Clique, SparseError, dissection};

/// A front takes in its parent block while explicit zeros stay below this share of its entries,
const ZERO_SHARE: f64 = 0.08;
/// or below this number, which costs less than a front of its own.
const FREE_ZEROS: usize = 64;

/// Subtrees with less than this share of the work run on one thread.
const TASK_SHARE: f64 = 1.0 / 64.0;

/// From this many elements on, nested dissection beats minimum degree.
const MANY_ELEMENTS: usize = 4096;

/// Marks a fixed unknown.
pub(super) const FIXED: u32 = u32::MAX;

/// A dense matrix in which some consecutive columns are eliminated. Its rows are those pivots, then
/// the later columns that they couple to.
#[derive(Default)]
pub(super) struct Front {
    pub pivots: Range<usize>,
    pub later: Vec<u32>,
    /// The row in the parent of each of `later`.
    pub in_parent: Vec<u32>,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// The elements that are assembled here.
    pub elements: Vec<usize>,
}

impl Front {
    pub fn size(&self) -> usize {
        self.pivots.len() + self.later.len()
    }

    /// The row of a column that is in the front.
    pub fn row(&self, column: u32) -> usize {
        match self.pivots.contains(&(column as usize)) {
            true => column as usize - self.pivots.start,
            false => self.pivots.len() + self.later.partition_point(|&other| other < column),
        }
    }
}

/// The structure of a Cholesky factor.
pub struct Symbolic {
    /// The place in the elimination order of each of the caller's unknowns, or [`FIXED`].
    pub(super) columns: Vec<u32>,
    /// Children come before their parents.
    pub(super) fronts: Vec<Front>,
    /// Levels of independent tasks, each a list of fronts.
    levels: Vec<Vec<Vec<usize>>>,
}

impl Symbolic {
    /// Analyses a matrix whose unknowns come in consecutive blocks of these sizes, without the rows and
    /// columns of the fixed ones. Every block is in some clique, and each clique has a place in the plane.
    pub fn new(
        sizes: &[usize],
        fixed: &[bool],
        cliques: &[Clique],
        centres: &[[f64; 2]],
    ) -> Result<Self, SparseError> {
        if fixed.len() >= FIXED as usize {
            return Err(SparseError::TooLarge);
        }
        let dissected = (cliques.len() >= MANY_ELEMENTS)
            .then(|| dissection::elimination_positions(sizes.len(), cliques, centres));
        let by_degree = || Graph::lower(sizes.len(), cliques.iter().copied()).elimination_positions();
        let positions = dissected.flatten().map_or_else(by_degree, Ok)?;
        let permuted = cliques.iter().map(|clique| clique.map(|block| positions[block]));
        let (firsts, columns) = number(sizes, fixed, &positions);
        let (mut fronts, front_of) = grow_fronts(&Graph::lower(sizes.len(), permuted.clone()), &firsts);
        for (element, clique) in permuted.enumerate() {
            fronts[front_of[clique.into_iter().fold(usize::MAX, usize::min)]].elements.push(element);
        }
        for child in 0..fronts.len() {
            if let Some(parent) = fronts[child].parent {
                fronts[child].in_parent =
                    fronts[child].later.iter().map(|&column| fronts[parent].row(column) as u32).collect();
                fronts[parent].children.push(child);
            }
        }
        Ok(Self { levels: schedule(&fronts), columns, fronts })
    }

    /// Visits every front after its children, in parallel.
    pub(super) fn upwards<E: Send>(&self, visit: impl Fn(usize) -> Result<(), E> + Sync) -> Result<(), E> {
        let run = |task: &Vec<usize>| task.iter().try_for_each(|&front| visit(front));
        self.levels.iter().try_for_each(|level| level.par_iter().with_max_len(1).try_for_each(run))
    }

    /// Visits every front after its parent, in parallel.
    pub(super) fn downwards(&self, visit: impl Fn(usize) + Sync) {
        let run = |task: &Vec<usize>| task.iter().rev().for_each(|&front| visit(front));
        self.levels.iter().rev().for_each(|level| level.par_iter().with_max_len(1).for_each(run));
    }
}

/// The first column of the block at each position, then their number; and each unknown's column.
fn number(sizes: &[usize], fixed: &[bool], positions: &[usize]) -> (Vec<usize>, Vec<u32>) {
    let block_positions =
        || positions.iter().zip(sizes).flat_map(|(&position, &size)| std::iter::repeat_n(position, size));
    let mut firsts = vec![0; sizes.len() + 1];
    block_positions().zip(fixed).for_each(|(position, &fixed)| firsts[position + 1] += usize::from(!fixed));
    for position in 0..sizes.len() {
        firsts[position + 1] += firsts[position];
    }
    let mut next = firsts.clone();
    let column = |(position, &fixed): (usize, &bool)| {
        next[position] += usize::from(!fixed);
        if fixed { FIXED } else { next[position] as u32 - 1 }
    };
    let columns = block_positions().zip(fixed).map(column).collect();
    (firsts, columns)
}

/// The fronts with their pivots, later columns and parents; and the front of each block.
fn grow_fronts(graph: &Graph, firsts: &[usize]) -> (Vec<Front>, Vec<usize>) {
    let span = |block: usize| firsts[block]..firsts[block + 1];
    let height = |blocks: &[usize]| blocks.iter().map(|&block| span(block).len()).sum::<usize>();
    // What each block inherits from the blocks eliminated before it.
    let mut inherited = vec![Vec::new(); firsts.len() - 1];
    // The pivot columns of each front, and the later blocks that they couple to.
    let (mut outlines, mut front_of): (Vec<(Range<usize>, Vec<usize>)>, _) = (Vec::new(), Vec::new());
    let mut zeros = 0;
    for block in 0..inherited.len() {
        let mut later: Vec<usize> = std::mem::take(&mut inherited[block]);
        later.extend(&graph.neighbours(block)[1..]);
        later.sort_unstable();
        later.dedup();
        if let Some((&parent, rest)) = later.split_first() {
            inherited[parent].extend(rest);
        }
        let rows = span(block).len() + height(&later);
        let merged =
            outlines.last().filter(|(_, own)| own.first() == Some(&block)).and_then(|(pivots, own)| {
                let zeros = zeros + pivots.len() * (rows - height(own));
                let entries = (pivots.len() + span(block).len()) * (pivots.len() + rows);
                (zeros <= FREE_ZEROS || zeros as f64 <= ZERO_SHARE * entries as f64)
                    .then_some((pivots.start, zeros))
            });
        outlines.pop_if(|_| merged.is_some());
        let first;
        (first, zeros) = merged.unwrap_or((firsts[block], 0));
        front_of.push(outlines.len());
        outlines.push((first..firsts[block + 1], later));
    }
    let front = |(pivots, later): (Range<usize>, Vec<usize>)| {
        let mut columns = Vec::with_capacity(height(&later));
        later.iter().for_each(|&block| columns.extend(span(block).map(|column| column as u32)));
        Front {
            pivots,
            parent: later.first().map(|&block| front_of[block]),
            later: columns,
            ..Front::default()
        }
    };
    (outlines.into_iter().map(front).collect(), front_of)
}

/// Level 0 holds the small subtrees whole; each front above them is a task, one level above its children.
fn schedule(fronts: &[Front]) -> Vec<Vec<Vec<usize>>> {
    let (mut work, mut total) = (vec![0.0; fronts.len()], 0.0);
    let mut depths = vec![0; fronts.len()];
    for (index, front) in fronts.iter().enumerate() {
        // Assembly costs as much as some dozens of pivots.
        let own = (front.size() as f64).powi(2) * (front.pivots.len() as f64 + 30.0);
        work[index] = own + front.children.iter().map(|&child| work[child]).sum::<f64>();
        total += own;
    }
    let is_small = |front: usize| work[front] <= TASK_SHARE * total;
    for (index, front) in fronts.iter().enumerate().filter(|&(index, _)| !is_small(index)) {
        depths[index] = 1 + front.children.iter().map(|&child| depths[child]).max().unwrap_or(0);
    }
    let mut levels = vec![Vec::new(); 1 + depths.iter().copied().max().unwrap_or(0)];
    let mut task_of = vec![0; fronts.len()];
    for (index, front) in fronts.iter().enumerate().rev() {
        let level = &mut levels[depths[index]];
        task_of[index] =
            front.parent.filter(|&parent| is_small(parent)).map_or(level.len(), |parent| task_of[parent]);
        level.resize_with(level.len().max(task_of[index] + 1), Vec::new);
        level[task_of[index]].push(index);
    }
    levels.iter_mut().flatten().for_each(|task| task.reverse());
    levels
}
