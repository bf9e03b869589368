//! Keeping the iteration on the data's side of every pole, and inside every range.
//!
//! Polynomials overshoot, so a strict limit on each step would stall on a coarse mesh. The equations are continued
//! instead, by straight lines, below a margin of each barrier `g`. They then have no other root beyond it. The margin
//! is a quarter of the size of the least `g`. So it does nothing to an iterate that keeps clear, and for one that does
//! not it shrinks with the overshoot. A `g` like `max(u, 0)` stops at 0 and shows no overshoot, so there the highest
//! degree of the fields stands for it.

use std::sync::Arc;

use hpdpg_abi::Barrier;

use super::{Equations, Iterate};
use crate::reference::Gauss;
use crate::{Result, Solution, Space, side_point};

/// The least and the largest margin, over the largest `g`.
const MARGINS: [f64; 2] = [1e-30, 1.0 / 16.0];

/// A barrier is touched where it is below this share of its largest value. It was chosen on the dead cores of `benches/family`.
const TOUCHING: f64 = 1e-4;

/// A breach within this share of the unit of length, as at a singular corner, counts only with its share of that area.
const SPOT: f64 = 1e-3;

/// A solution is outside a table where it is farther out than this many times the most that one order changes.
const BEYOND_ERROR: f64 = 4.0;

/// What stays fixed during a step: the iterate whose test norm it has, and the margin of each barrier.
#[derive(Clone)]
pub struct Anchor {
    /// The iterate.
    pub iterate: Arc<Iterate>,
    /// Where its iteration began, which in time is the state before.
    pub start: Arc<Iterate>,
    /// The margins.
    pub margins: Vec<f64>,
}

/// A barrier that a solution crosses.
#[derive(Clone, Debug, PartialEq)]
pub struct Breach {
    /// Its name.
    pub name: String,
    /// How far below 0 it goes, over the whole spread of its values and 0.
    pub share: f64,
    /// 1, or less if it does so only in a tiny spot.
    pub spread: f64,
    /// The element in which it does.
    pub element: usize,
}

/// The values of a barrier.
#[derive(Clone, Copy)]
struct Spread {
    least: f64,
    largest: f64,
    /// The element of the least.
    element: usize,
    /// The largest relative size of the highest degree, in the elements where it stops at 0.
    blur: f64,
    /// The sum of the diameters of the elements in which it is negative.
    extent: f64,
}

impl Anchor {
    pub(super) fn at(
        equations: &dyn Equations,
        space: &Space,
        iterate: Arc<Iterate>,
        start: Arc<Iterate>,
    ) -> Result<Self> {
        let margin = |barrier: &Barrier| {
            let Spread { least, largest, blur, .. } = Spread::of(barrier, space, &iterate)?;
            let size = largest.max(-least);
            // A start of 0 has no size, and any will do for one step.
            Ok(if size > 0.0 {
                (0.25 * least.abs()).max(blur * size).clamp(MARGINS[0] * size, MARGINS[1] * size)
            } else {
                1.0
            })
        };
        Ok(Self {
            margins: equations.barriers(&iterate).iter().map(margin).collect::<Result<_>>()?,
            iterate,
            start,
        })
    }
}

impl Solution {
    /// Whether it comes so near a barrier that the equations are not smooth about it, as at the edge of a dead core.
    pub fn touches_barrier(&self) -> Result<bool> {
        let iterate = Arc::new(self.iterate());
        for barrier in self.nonlinear().iter().flat_map(|problem| problem.equations.barriers(&iterate)) {
            let Spread { least, largest, .. } = Spread::of(&barrier, self.space(), &iterate)?;
            if least <= TOUCHING * largest && !barrier.ends_table {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The barrier that it crosses farthest, if any.
    pub fn breach(&self) -> Result<Option<Breach>> {
        let Some(problem) = self.nonlinear() else { return Ok(None) };
        let iterate = Arc::new(self.iterate());
        let mut worst: Option<Breach> = None;
        for barrier in &problem.equations.barriers(&iterate) {
            let Spread { least, largest, element, extent, .. } = Spread::of(barrier, self.space(), &iterate)?;
            let length = self.space().problem.system().length.min(self.space().domain.mesh.extent());
            let (share, spread) =
                (-least / (largest.max(0.0) - least), (extent / (SPOT * length)).min(1.0).powi(2));
            if least < 0.0 && worst.as_ref().is_none_or(|worst| share * spread > worst.share * worst.spread) {
                worst = Some(Breach { name: barrier.name.to_string(), share, spread, element });
            }
        }
        Ok(worst)
    }

    /// The end of a table that it passes by more than its error, which `coarse` on the same mesh shows. The element
    /// where it does so most comes with it.
    pub fn leaves_table(&self, coarse: &Self) -> Result<Option<(String, usize)>> {
        let Some(problem) = self.nonlinear() else { return Ok(None) };
        let [own, others] =
            [self, coarse].map(|solution| problem.equations.barriers(&Arc::new(solution.iterate())));
        for (barrier, other) in own.iter().zip(&others).filter(|(barrier, _)| barrier.ends_table) {
            let each = self.space().map_elements(|element| {
                let [fine, coarse] = [barrier, other].map(|barrier| samples(barrier, self.space(), element));
                let change =
                    fine.iter().zip(coarse).map(|(fine, coarse)| (fine - coarse).abs()).fold(0.0, f64::max);
                Ok((-fine.into_iter().fold(0.0, f64::min), change))
            })?;
            // What one element misses shifts the solution in the others.
            let error = BEYOND_ERROR * each.iter().map(|own| own.1).fold(0.0, f64::max);
            let worst = each.into_iter().map(|own| own.0).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            if let Some((element, _)) = worst.filter(|worst| worst.1 > error) {
                return Ok(Some((barrier.name.to_string(), element)));
            }
        }
        Ok(None)
    }
}

impl Spread {
    fn of(barrier: &Barrier, space: &Space, iterate: &Iterate) -> Result<Self> {
        let size = space.primary_size(&iterate.fields);
        let none =
            Self { least: f64::INFINITY, largest: f64::NEG_INFINITY, element: 0, blur: 0.0, extent: 0.0 };
        let each = space.map_elements(|element| {
            let values = samples(barrier, space, element);
            // These pass over NaN.
            let least = values.iter().copied().fold(none.least, f64::min);
            let largest = values.into_iter().fold(none.largest, f64::max);
            let blur = if least == 0.0 && largest > 0.0 {
                iterate.highest_degree(element, space) / size
            } else {
                0.0
            };
            let extent = if least < 0.0 { space.domain.mesh.triangle(element).diameter() } else { 0.0 };
            Ok(Self { least, largest, element, blur, extent })
        })?;
        Ok(each.into_iter().fold(none, |all, own| Self {
            largest: all.largest.max(own.largest),
            blur: all.blur.max(own.blur),
            extent: all.extent + own.extent,
            ..if own.least < all.least { own } else { all }
        }))
    }
}

/// A barrier's values at the Gauss points of an element, or of those of its sides that have it.
fn samples(barrier: &Barrier, space: &Space, element: usize) -> Vec<f64> {
    let local = space.local(element);
    let nodes = &Gauss::get(local.coefficient_points()).nodes;
    let points: Vec<_> = if barrier.tags.is_empty() {
        nodes.iter().flat_map(|&b| nodes.iter().map(move |a| [a * (1.0 - b), b])).collect()
    } else {
        let sides = local
            .sides()
            .into_iter()
            .filter(|side| side.boundary.is_some_and(|tag| barrier.tags.contains(&tag)));
        sides.flat_map(|side| nodes.iter().map(move |&share| side_point(side.index, share))).collect()
    };
    if points.is_empty() {
        Vec::new()
    } else {
        local.geometry.inner_points(&points).unchecked(&barrier.value)
    }
}
