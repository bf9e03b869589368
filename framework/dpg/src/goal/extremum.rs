//! The largest value of a function `f` of the fields; the least is that of `-f`.
//!
//! It is the value at the point where the solution `U` has it, so that a goal at that point bounds it from below. From
//! above, each element is a rival, by the largest `f` of the next order's solution `V` there and by how far that is from `U`'s.

use std::sync::Arc;

use hpdpg_abi::{Coefficient, Extremum, FieldWeight, Functional, GoalPart, Hull, PluginError, PointMass};
use hpdpg_mesh::{Location, Point, Segment};

use super::{Output, locate};
use crate::geometry::Geometry;
use crate::{DpgError, Origin, Result, Solution, Space, side_point};

/// Between the points of a lattice with twice the order, a function rises by less than this share of its range.
const BETWEEN: f64 = 0.25;

/// The search narrows to this share of an element, which leaves the square of that in a value.
const NARROWEST: f64 = 1e-8;
const MAX_STEPS: usize = 100;

/// The most places in one element from which the search starts.
const MOST_CRESTS: usize = 4;

/// A point on the border of a region moves this share of the way into its element.
const INSET: f64 = 1e-11;

/// Where an extremum lies, and where else it may.
#[derive(Clone)]
pub struct Summit {
    output: Arc<dyn Output>,
    /// The place.
    pub at: Location,
    /// The signed `f` there.
    pub height: f64,
    /// One for each element.
    pub rivals: Vec<Rival>,
}

/// How near an element comes to a [`Summit`].
#[derive(Clone, Copy)]
pub struct Rival {
    /// Its largest `f(V)` less the summit's height, which is minus infinity if it is not searched.
    pub lead: f64,
    /// Its largest `|f(V) - f(U)|`, or what a narrow peak or a jump of `f` may hide from the search.
    pub change: f64,
}

/// The function on the parts of a mesh that are searched.
struct Landscape<'a> {
    space: &'a Space,
    extremum: Extremum,
}

/// An element, or one of its sides.
#[derive(Clone, Copy)]
struct Ground {
    element: usize,
    side: Option<usize>,
}

impl Summit {
    /// There is none unless the goal is an extremum.
    pub(super) fn find(solution: &Solution, output: &Arc<dyn Output>) -> Result<Option<Self>> {
        let Some(coarse) = Landscape::of(solution, output)? else { return Ok(None) };
        let fine = Landscape::of(solution.finer()?, output)?
            .ok_or_else(|| fault("it is an extremum only at times"))?;
        let grounds = coarse.grounds();
        let [own, finer] = [&coarse, &fine].map(|landscape| landscape.peaks(&grounds, &coarse));
        let (own, finer) = (own?, finer?);
        let best = (0..grounds.len()).max_by(|&a, &b| own[a].height.total_cmp(&own[b].height));
        let best = best.ok_or_else(|| fault("no part of the domain is both in `in` and on `on`"))?;
        let mut rivals = vec![Rival { lead: f64::NEG_INFINITY, change: 0.0 }; solution.space().orders.len()];
        for ((ground, peak), finer) in grounds.iter().zip(&own).zip(&finer) {
            let rival = &mut rivals[ground.element];
            let changes = peak.samples.iter().zip(&finer.samples).map(|(own, finer)| (finer - own).abs());
            let hidden = fine.hidden(*ground, finer.height, own[best].height);
            *rival = Rival {
                lead: rival.lead.max(finer.height - own[best].height),
                change: changes.fold(rival.change.max(hidden), f64::max),
            };
        }
        let at = Location { element: grounds[best].element, reference: own[best].at };
        Ok(Some(Self { output: output.clone(), at, height: own[best].height, rivals }))
    }

    /// The goal of the value at its place, given that of the function's integral.
    pub(super) fn concentrated(&self, solution: &Solution, density: &GoalPart) -> Result<GoalPart> {
        let (space, element) = (solution.space(), self.at.element);
        let (domain, triangle) = (&space.domain, space.domain.mesh.triangle(element));
        let region = |element: usize| space.problem.region(domain.mesh.regions[element]);
        let mut at = triangle.point(self.at.reference);
        if !locate(domain, at).is_ok_and(|found| region(found.element) == region(element) && !domain.has_slit)
        {
            at = Segment([at, triangle.centroid()]).point(INSET.max(8.0 * domain.resolution(element)));
        }
        let mass = |density: &Coefficient| {
            let mass = values(space, element, density, &[self.at.reference])?[0];
            Ok(Coefficient::of_point_masses([PointMass { at, mass }]))
        };
        let fields = density
            .functional
            .fields
            .iter()
            .map(|term| Ok(FieldWeight { weight: mass(&term.weight)?, field: term.field }));
        Ok(GoalPart {
            functional: Functional { fields: fields.collect::<Result<_>>()?, ..Functional::default() },
            offsets: density.offsets.iter().map(mass).collect::<Result<_>>()?,
            ..GoalPart::default()
        })
    }

    /// Adds to each element's dual error what, times its residual, is the height by which it may pass the summit.
    pub(super) fn add_needs(&self, solution: &Solution, needs: &mut [f64]) {
        let reach = |rival: &Rival| (rival.lead + 2.0 * rival.change).clamp(0.0, 2.0 * rival.change);
        let (largest, sum) = self
            .rivals
            .iter()
            .map(reach)
            .fold((0.0, 0.0), |(largest, sum), own| (own.max(largest), sum + own * own));
        for (element, (need, rival)) in needs.iter_mut().zip(&self.rivals).enumerate() {
            // A scheme adds up its elements' errors, of which only the largest counts here.
            let share = largest * reach(rival).powi(2)
                / sum
                / solution.element_errors()[element].max(solution.round_off(element));
            *need += if share.is_finite() { share } else { 0.0 };
        }
    }

    /// The largest signed `f` that another solution has at each of these vertices, unless that is not searched.
    pub fn heights_at(&self, solution: &Solution, vertices: &[usize]) -> Result<Vec<Option<f64>>> {
        let (mesh, mut heights) = (&solution.space().domain.mesh, vec![None; vertices.len()]);
        let Some(landscape) = Landscape::of(solution, &self.output)? else { return Ok(heights) };
        for ground in landscape.grounds() {
            for corner in (0..3).filter(|&corner| ground.side != Some((corner + 1) % 3)) {
                if let Some(at) =
                    vertices.iter().position(|&own| own == mesh.triangles[ground.element][corner])
                {
                    let height = landscape.heights(ground, &[side_point(corner, 0.0)])?[0];
                    heights[at] = Some(heights[at].map_or(height, |other: f64| other.max(height)));
                }
            }
        }
        Ok(heights)
    }
}

fn fault(message: &str) -> DpgError {
    DpgError::Plugin { origin: Origin::Goal, error: PluginError::input(message) }
}

/// At reference points of an element. The centroid tells the fields which element is meant.
fn values(space: &Space, element: usize, function: &Coefficient, points: &[Point]) -> Result<Vec<f64>> {
    let points = [points, &[[1.0 / 3.0; 2]]].concat();
    let mut values =
        Geometry::new(&space.domain, element).inner_points(&points).evaluate(Origin::Goal, function)?;
    values.pop();
    Ok(values)
}

/// The highest point of a [`Ground`].
struct Peak {
    at: Point,
    height: f64,
    /// The heights at the points of its lattice.
    samples: Vec<f64>,
}

impl<'a> Landscape<'a> {
    fn of(solution: &'a Solution, output: &Arc<dyn Output>) -> Result<Option<Self>> {
        Ok(output.extremum(solution)?.map(|extremum| Self { space: solution.space(), extremum }))
    }

    fn grounds(&self) -> Vec<Ground> {
        let (domain, Extremum { regions, sides, .. }) = (&self.space.domain, &self.extremum);
        let edges =
            domain.topology.boundary().filter(|edge| edge.tag.is_some_and(|tag| sides.contains(&tag)));
        let mut grounds: Vec<Ground> = match sides.is_empty() {
            true => (0..self.space.orders.len()).map(|element| Ground { element, side: None }).collect(),
            false => {
                edges.map(|edge| Ground { element: edge.left.triangle, side: Some(edge.left.side) }).collect()
            }
        };
        grounds.retain(|ground| {
            regions.contains(&self.space.problem.region(domain.mesh.regions[ground.element]))
        });
        grounds
    }

    fn heights(&self, ground: Ground, points: &[Point]) -> Result<Vec<f64>> {
        let values = values(self.space, ground.element, &self.extremum.value, points)?;
        Ok(values.into_iter().map(|value| self.extremum.sign * value).collect())
    }

    /// How far its peaks, jumps and poles may take the function above the height that was found, if that could pass the summit.
    fn hidden(&self, ground: Ground, found: f64, summit: f64) -> f64 {
        let mesh = &self.space.domain.mesh;
        let corner = |at: usize| mesh.triangle(ground.element).0[at % 3];
        let corners = ground.side.map_or([0, 1, 2, 2], |side| [side, side + 1, side, side + 1]).map(corner);
        let hull = Hull { corners, margin: 0.0, normal: [0.0; 2], region: mesh.regions[ground.element] };
        let Some(bounds) = self.extremum.value.enclose(&hull) else { return 0.0 };
        let ceiling = if self.extremum.sign > 0.0 { bounds.high } else { -bounds.low };
        // A pole has no height, and any that passes the summit asks for smaller elements.
        let room =
            (ceiling - found).min(bounds.peak + bounds.step).min(summit.abs() + (summit - found).abs());
        if ceiling > summit { room.max(0.0) } else { 0.0 }
    }

    /// Samples each ground on the lattice of another landscape, and climbs those that may hold the summit.
    fn peaks(&self, grounds: &[Ground], lattice: &Self) -> Result<Vec<Peak>> {
        let steps = |ground: Ground| 2 * lattice.space.orders[ground.element] + 4;
        let sampled = crate::try_map(grounds.len(), |at| -> Result<_> {
            let points = grounds[at].lattice(steps(grounds[at]));
            let samples = self.heights(grounds[at], &points)?;
            let (best, height) = highest(&samples);
            let rise = BETWEEN * (height - samples.iter().copied().fold(height, f64::min));
            Ok((Peak { at: points[best], height, samples }, rise))
        })?;
        let level = sampled.iter().map(|(peak, _)| peak.height).fold(f64::NEG_INFINITY, f64::max);
        let climbed = crate::try_map(grounds.len(), |at| -> Result<_> {
            let ((peak, rise), steps) = (&sampled[at], steps(grounds[at]));
            let mut best = (peak.at, peak.height);
            for start in crests(&grounds[at].lattice(steps), &peak.samples, level - rise, steps) {
                self.space.watch.check()?;
                let top = self.climb(grounds[at], start, (steps as f64).recip())?;
                best = if top.1 >= best.1 { top } else { best };
            }
            Ok(best)
        })?;
        let peaks =
            sampled.into_iter().zip(climbed).map(|((peak, _), (at, height))| Peak { at, height, ..peak });
        Ok(peaks.collect())
    }

    /// Follows a window of 7 x 7 points uphill, and narrows it wherever its highest point is inside.
    fn climb(&self, ground: Ground, mut at: Point, mut radius: f64) -> Result<(Point, f64)> {
        let mut height = f64::NEG_INFINITY;
        for _ in 0..MAX_STEPS {
            let offsets = || (-3..=3).map(|step| radius * f64::from(step) / 3.0);
            let window =
                offsets().flat_map(|a| offsets().map(move |b| ground.nearest([at[0] + a, at[1] + b])));
            let points: Vec<Point> = window.collect();
            let (best, found) = highest(&self.heights(ground, &points)?);
            let stride = (points[best][0] - at[0]).abs().max((points[best][1] - at[1]).abs());
            let gains = found - height > 4.0 * f64::EPSILON * found.abs();
            if gains {
                (at, height) = (points[best], found);
            }
            radius *= if gains && stride > 0.9 * radius { 2.0 } else { 0.4 };
            if radius < NARROWEST {
                break;
            }
        }
        Ok((at, height))
    }
}

/// The points of a lattice that are above a level and above their neighbours. Of equal ones the first counts.
fn crests(points: &[Point], heights: &[f64], level: f64, steps: usize) -> Vec<Point> {
    let high: Vec<usize> = (0..points.len()).filter(|&at| heights[at] > level).collect();
    let passes = |other: usize, own: usize| {
        let is_near =
            (0..2).all(|axis| (points[other][axis] - points[own][axis]).abs() * (steps as f64) < 1.5);
        is_near && (heights[other], own) > (heights[own], other)
    };
    let mut crests: Vec<usize> =
        high.iter().copied().filter(|&own| !high.iter().any(|&other| passes(other, own))).collect();
    // A ridge or round-off makes many, which are all alike.
    crests.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
    crests.into_iter().take(MOST_CRESTS).map(|at| points[at]).collect()
}

fn highest(values: &[f64]) -> (usize, f64) {
    values.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there are points")
}

impl Ground {
    fn lattice(self, steps: usize) -> Vec<Point> {
        let share = |step: usize| step as f64 / steps as f64;
        match self.side {
            Some(side) => (0..=steps).map(|step| side_point(side, share(step))).collect(),
            None => (0..=steps).flat_map(|i| (0..=steps - i).map(move |j| [share(i), share(j)])).collect(),
        }
    }

    /// Its point that is nearest to one of the reference plane.
    fn nearest(self, [a, b]: Point) -> Point {
        let on = |side: usize| side_point(side, [a, 0.5 * (1.0 - a + b), 1.0 - b][side].clamp(0.0, 1.0));
        match self.side {
            Some(side) => on(side),
            None if a + b > 1.0 => on(1),
            None => [a.clamp(0.0, 1.0), b.clamp(0.0, 1.0)],
        }
    }
}
