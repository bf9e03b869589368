//! Nested dissection by straight cuts. On large meshes it needs far less work than minimum degree.

use super::Clique;

/// The normals of the cuts that are tried.
const DIRECTIONS: [[f64; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]];

/// Parts of up to this many elements are not cut,
const LEAF: usize = 4;
/// and those of fewer than this many only along the axes.
const SMALL: usize = 256;

/// A cut through `n` elements that meets more than this times `sqrt(n)` blocks shows that the elements
/// are too stretched for straight cuts.
const MAX_CUT: f64 = 5.0;

/// Marks a block that lies on an earlier cut.
const OUTSIDE: u32 = u32::MAX;

/// Elements, and the blocks that only they touch.
#[derive(Default)]
struct Part {
    /// Each element's centre and its blocks, as indices into `blocks`.
    elements: Vec<([f64; 2], [u32; 6])>,
    blocks: Vec<usize>,
}

struct Cut {
    cost: f64,
    normal: [f64; 2],
    /// The elements in order along the normal, of which the first `at` lie on one side.
    sorted: Vec<usize>,
    at: usize,
    /// The first and last place in that order of each block's elements.
    extents: Vec<[usize; 2]>,
}

/// The position of each block in the elimination order, if the elements allow short cuts.
pub(super) fn elimination_positions(
    blocks: usize,
    cliques: &[Clique],
    centres: &[[f64; 2]],
) -> Option<Vec<usize>> {
    let elements =
        centres.iter().zip(cliques).map(|(&centre, clique)| (centre, clique.map(|block| block as u32)));
    let (mut order, mut positions) = (vec![0; blocks], vec![0; blocks]);
    dissect(Part { elements: elements.collect(), blocks: (0..blocks).collect() }, &mut order)?;
    order.into_iter().enumerate().for_each(|(position, block)| positions[block] = position);
    Some(positions)
}

/// Writes one side's blocks, then the other's, then the cut's.
fn dissect(part: Part, order: &mut [usize]) -> Option<()> {
    let count = part.elements.len();
    if count <= LEAF {
        // Edges, which are numbered last, couple to less than vertices do.
        order.iter_mut().zip(part.blocks.iter().rev()).for_each(|(place, &block)| *place = block);
        return Some(());
    }
    let normals = &DIRECTIONS[..if count < SMALL { 2 } else { 4 }];
    let cut = normals.iter().map(|&normal| part.best_cut(normal)).min_by(|a, b| a.cost.total_cmp(&b.cost))?;
    let ([first, second], between) = part.split(&cut);
    drop((part, cut));
    if count >= SMALL && between.len() as f64 > MAX_CUT * (count as f64).sqrt() {
        return None;
    }
    let (of_first, rest) = order.split_at_mut(first.blocks.len());
    let (of_second, of_cut) = rest.split_at_mut(second.blocks.len());
    of_cut.copy_from_slice(&between);
    let (first, second) = rayon::join(|| dissect(first, of_first), || dissect(second, of_second));
    first.and(second)
}

/// The indices of some heights from the lowest up, to 32 bits of their range: integers sort much faster.
fn ranking(heights: &[f64]) -> Vec<usize> {
    let (low, high) =
        heights.iter().fold((f64::MAX, f64::MIN), |(low, high), &at| (low.min(at), high.max(at)));
    let scale = f64::from(u32::MAX) / (high - low);
    let key = |(height, index): (&f64, u64)| u64::from(((height - low) * scale) as u32) << 32 | index;
    let mut keys: Vec<u64> = heights.iter().zip(0..).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key as u32 as usize).collect()
}

impl Part {
    /// The place in the middle third where the fewest blocks are cut, for the balance that it gives.
    fn best_cut(&self, normal: [f64; 2]) -> Cut {
        let count = self.elements.len();
        let heights = self.elements.iter().map(|([x, y], _)| normal[0] * x + normal[1] * y);
        let sorted = ranking(&heights.collect::<Vec<_>>());
        let mut extents = vec![[usize::MAX, 0]; self.blocks.len()];
        for (place, &element) in sorted.iter().enumerate() {
            for &block in self.elements[element].1.iter().filter(|&&block| block != OUTSIDE) {
                extents[block as usize] = [extents[block as usize][0].min(place), place];
            }
        }
        let mut changes = vec![0; count + 1];
        for &[first, last] in &extents {
            changes[first + 1] += 1;
            changes[last + 1] -= 1;
        }
        let (mut met, mut best) = (0, (f64::INFINITY, count / 2));
        for (at, change) in changes.into_iter().enumerate().take(count - count / 3 + 1) {
            met += change;
            let cost = f64::from(met) / (at as f64 * (count - at) as f64);
            if at >= count / 3 && cost < best.0 {
                best = (cost, at);
            }
        }
        Cut { cost: best.0, normal, sorted, at: best.1, extents }
    }

    /// The two sides, and the blocks on the cut in order along it.
    fn split(&self, cut: &Cut) -> ([Self; 2], Vec<usize>) {
        let (mut sides, mut between) = ([Self::default(), Self::default()], Vec::new());
        let renumber = |(&block, &[first, last]): (&usize, &[usize; 2])| {
            if first < cut.at && cut.at <= last {
                let [x, y] = self.elements[cut.sorted[first]].0;
                between.push((cut.normal[0] * y - cut.normal[1] * x, block));
                return OUTSIDE;
            }
            let blocks = &mut sides[usize::from(first >= cut.at)].blocks;
            blocks.push(block);
            blocks.len() as u32 - 1
        };
        let numbers: Vec<u32> = self.blocks.iter().zip(&cut.extents).map(renumber).collect();
        for (place, &element) in cut.sorted.iter().enumerate() {
            let (centre, blocks) = self.elements[element];
            let blocks = blocks.map(|block| if block == OUTSIDE { OUTSIDE } else { numbers[block as usize] });
            sides[usize::from(place >= cut.at)].elements.push((centre, blocks));
        }
        between.sort_by(|a, b| a.0.total_cmp(&b.0));
        (sides, between.into_iter().map(|(_, block)| block).collect())
    }
}
