//! The rule on a cell that nearly straight jumps or kinks cut.
//!
//! Lines run across the borders, and each piece of a line gets a Gauss rule. A line's integral is smooth in
//! the line's position, except where a border leaves the cell or meets another. The first places divide the
//! cell into strips. The second show as a change in the order of the pieces, and lead to a split.

use hpdpg_abi::Enclosure;
use hpdpg_linalg::dense::dot;
use hpdpg_mesh::Point;

use super::cell::{Cell, Rule};
use super::scout::{Chart, Line, Pieces, Scout, between, on};
use super::{LEAST_WIDTH, Ranges, Sampler, UNSQUARED, at_share, largest_magnitude, width};
use crate::Result;
use crate::reference::Gauss;

/// A strip or a piece of a line below this share of its cell is round-off.
const SLIVER: f64 = 1e-14;

/// How far inside a strip or a piece of a line its probes lie, as a share of it.
const PROBE_SHARE: f64 = 1e-7;

/// Values on the two sides of a border that differ by less than this share of the largest make a kink.
const LEAST_JUMP: f64 = 1e3 * PROBE_SHARE;

/// A cell that is being filled with lines.
struct Builder<'a> {
    sampler: &'a Sampler<'a>,
    rule: &'static Gauss,
    ranges: Ranges,
    /// The share of a line that rounding blurs.
    blur: f64,
    /// The rule's nodes, then the two probes.
    shares: Vec<f64>,
    /// The interpolation weights at the probes.
    to_probes: [Vec<f64>; 2],
    points: Vec<Point>,
    weights: Vec<f64>,
    values: Vec<f64>,
    /// The defects along and across the lines.
    defects: [f64; 2],
    jump: (f64, Point),
}

impl Sampler<'_> {
    /// There is none if no border enters the cell after all.
    pub(super) fn cut_cell(
        &self,
        rule: &'static Gauss,
        ranges: Ranges,
        bounds: &Enclosure,
    ) -> Result<Option<Cell>> {
        let scout = self.scout();
        let Some((along, exits)) = exits(&scout, ranges) else { return Ok(None) };
        let [a, b] = ranges;
        let extents = [width(a) * (1.0 - at_share(b, 0.5)), width(b)];
        let blurs =
            [along, 1 - along].map(|direction| 16.0 * self.geometry.resolution() / extents[direction]);
        let mut builder = Builder::new(self, rule, ranges, blurs);
        let mut corners = 0.0;
        for strip in between(&exits).filter(|&strip| width(strip) > SLIVER) {
            let line = |&share: &f64| line_at(along, at_share(strip, share));
            // Two more lines, as near the strip's ends as rounding allows, only look for corners.
            let nearest = (blurs[1] / width(strip)).min(0.5);
            let lines: Vec<Line> = builder.shares.iter().chain(&[nearest, 1.0 - nearest]).map(line).collect();
            let pieces = scout.pieces(ranges, &lines);
            if width(strip) > blurs[1] && !have_one_order(&pieces, rule.nodes.len()) {
                corners += width(strip) * Chart::Triangle.share(ranges);
            }
            builder.add_strip(strip, &lines[..builder.shares.len()], &pieces)?;
        }
        let Builder { points, weights, values, mut defects, jump, .. } = builder;
        let largest = largest_magnitude(&values);
        defects.rotate_left(along);
        let corner_error = corners * if bounds.step.is_finite() { bounds.step } else { largest };
        defects[scout.longer_direction(ranges)] += corner_error / UNSQUARED;
        let jump = Some(jump).filter(|jump| !bounds.continuous && jump.0 > LEAST_JUMP * largest);
        Ok(Some(Cell {
            defects,
            corner_error,
            jump,
            ..Cell::new(ranges, Rule::Scattered { points, weights }, values)
        }))
    }
}

/// The line in one direction at this position in the other.
fn line_at(along: usize, position: f64) -> Line {
    [0.0, 1.0].map(|end| if along == 0 { [end, position] } else { [position, end] })
}

/// The direction that crosses the borders best, and the positions of the lines at whose ends a border leaves.
fn exits(scout: &Scout, ranges: Ranges) -> Option<(usize, Vec<f64>)> {
    let mut points = Vec::new();
    let mut on_edges = [0, 1].map(|direction| {
        let mut shares = Vec::new();
        for edge in [0.0, 1.0].map(|position| line_at(direction, position)) {
            let found = scout.crossings(ranges, edge);
            points.extend(found.iter().map(|&share| on(edge, share)));
            shares.extend(found);
        }
        shares
    });
    let extent = |axis: usize| {
        let coordinates = || points.iter().map(|point| point[axis]);
        Some(coordinates().reduce(f64::max)? - coordinates().reduce(f64::min)?)
    };
    let along = usize::from(extent(1)? < extent(0)?);
    let mut exits = std::mem::take(&mut on_edges[1 - along]);
    exits.sort_by(f64::total_cmp);
    Some((along, exits))
}

/// Whether all lines meet the same pieces in turn. A piece may shrink to nothing at the probes.
fn have_one_order(lines: &[Pieces], nodes: usize) -> bool {
    let (inner, probes) = lines.split_at(nodes);
    let order = &inner[0].labels;
    inner.iter().all(|line| line.labels == *order)
        && probes.iter().all(|line| line.labels.iter().all(|label| order.contains(label)))
}

impl<'a> Builder<'a> {
    fn new(sampler: &'a Sampler<'a>, rule: &'static Gauss, ranges: Ranges, blurs: [f64; 2]) -> Self {
        let inset = blurs[0].max(blurs[1]).clamp(PROBE_SHARE, 1.0 / LEAST_WIDTH);
        let probes = [inset, 1.0 - inset];
        Self {
            sampler,
            rule,
            ranges,
            blur: blurs[0],
            shares: rule.nodes.iter().copied().chain(probes).collect(),
            to_probes: probes.map(|probe| rule.interpolation_weights(probe)),
            points: Vec::new(),
            weights: Vec::new(),
            values: Vec::new(),
            defects: [0.0; 2],
            jump: (0.0, [0.0; 2]),
        }
    }

    /// How far the interpolant through values at the nodes is from those at the probes, which follow them.
    fn gap(&self, values: &[f64]) -> f64 {
        let probes = &values[self.rule.nodes.len()..];
        self.to_probes.iter().zip(probes).map(|(weights, probe)| (probe - dot(weights, values)).abs()).sum()
    }

    fn add_strip(&mut self, strip: [f64; 2], lines: &[Line], pieces: &[Pieces]) -> Result<()> {
        let scale = width(strip) * width(self.ranges[0]) * width(self.ranges[1]);
        let mut integrals = Vec::with_capacity(lines.len());
        for (at, (&line, pieces)) in lines.iter().zip(pieces).enumerate() {
            let weight = self.rule.weights.get(at).map(|weight| scale * weight);
            integrals.push(self.add_line(line, pieces, weight)?);
        }
        self.defects[1] += scale * self.gap(&integrals);
        Ok(())
    }

    /// Returns the line's integral. A probing line has no weight, and adds no points.
    fn add_line(&mut self, line: Line, pieces: &Pieces, line_weight: Option<f64>) -> Result<f64> {
        let count = self.rule.nodes.len();
        // No point of a sliver may be rounded onto a vertex, where the function can be singular.
        let inset = self.sampler.scout().inset(self.ranges);
        let mut integral = 0.0;
        let mut before: Option<f64> = None;
        for piece in between(&pieces.borders).filter(|&piece| width(piece) > SLIVER) {
            let point = |&share: &f64| inset(on(line, at_share(piece, share)));
            let points: Vec<Point> = self.shares.iter().map(point).collect();
            let values = self.sampler.values(&self.sampler.geometry.inner_points(&points))?;
            let jacobians = points.iter().map(|point| width(piece) * (1.0 - point[1]));
            let weights: Vec<f64> =
                jacobians.zip(&self.rule.weights).map(|(area, weight)| area * weight).collect();
            integral += dot(&weights, &values);
            let Some(line_weight) = line_weight else { continue };
            // The probes of a thin piece may be rounded into its neighbours.
            let is_thick = width(piece) * self.shares[count] > self.blur;
            let [first, last] = if is_thick { [count, count + 1] } else { [0, count - 1] };
            if is_thick {
                self.defects[0] += line_weight * weights.iter().sum::<f64>() * self.gap(&values);
            }
            let height = before.map_or(0.0, |before| (values[first] - before).abs());
            if height > self.jump.0 {
                self.jump = (height, points[first]);
            }
            before = Some(values[last]);
            self.points.extend(&points[..count]);
            self.weights.extend(weights.iter().map(|weight| line_weight * weight));
            self.values.extend(&values[..count]);
        }
        Ok(integral)
    }
}
