//! Evenly spaced streamlines, after Jobard and Lefer: each starts one spacing from the others, and ends half a
//! spacing from them. A line that returns to its start is kept whole, so that eddies are closed. Lengths are in pixels.

use hpdpg_mesh::{Point, Vector, advance, between};

use super::flow::Flow;
use super::path::Path;
use super::style::INK;

const SPACING: f64 = 14.0;
const STEP: f64 = 2.0;
/// The steps in one spacing.
const STRIDE: usize = (SPACING / STEP) as usize;
/// Enough to go round the frame.
const MAX_STEPS: usize = 1000;
/// The interpolated velocity has some divergence, so a loop may miss its start by this share of its length.
const DRIFT: f64 = 0.01;
/// The midpoint rule drifts outwards by `turn^3 / 16` of each step, which is below that on a circle of these many.
const LEAST_LOOP: usize = 12;
/// The steps between arrowheads.
const ARROW_STEPS: usize = 70;

/// Points one step apart, in the direction of the flow. A loop ends with its first.
type Line = Vec<Point>;

pub(super) fn evenly_spaced(flow: &Flow) -> Vec<Line> {
    let mut drawing = Drawing::new(flow);
    // Small eddies come first, since the lines that pass them would leave no room.
    let mut eddies: Vec<Point> = Vec::new();
    for [x, y] in flow.centres() {
        let is_new = eddies.iter().all(|&other| between(other, [x, y]).norm() > SPACING);
        let mut orbits =
            [0.5, -0.5, 0.35, -0.35].into_iter().map(|share| trace(flow, [x, y + share * SPACING], STEP));
        if is_new && let Some(line) = orbits.find(is_loop) {
            drawing.add_loop(line);
            eddies.push([x, y]);
        }
    }
    let [low, high] = flow.corners;
    let places = |k: usize| {
        (0..).map(move |n| low[k] + (f64::from(n) + 0.5) * SPACING).take_while(move |&at| at < high[k])
    };
    let grid = places(0).flat_map(|x| places(1).map(move |y| [x, y]));
    let mut done = 0;
    for seed in grid {
        while let Some(line) = drawing.lines.get(done) {
            let beside = line.windows(2).step_by(STRIDE / 2).flat_map(|pair| {
                let along = between(pair[0], pair[1]).normalize();
                [SPACING, -SPACING].map(|side| advance(pair[0], side * Vector::new(-along.y, along.x)))
            });
            beside.collect::<Vec<_>>().into_iter().for_each(|seed| drawing.sow(seed));
            done += 1;
        }
        drawing.sow(seed);
    }
    drawing.lines
}

/// The lines with their arrowheads.
pub(super) fn markup(lines: &[Line]) -> String {
    let (mut curves, mut heads) = (Path::default(), Path::default());
    for line in lines {
        curves.line(thinned(line));
        let apart = line.len() / line.len().div_ceil(ARROW_STEPS);
        for pair in line.windows(2).skip(apart / 2).step_by(apart) {
            let along = between(pair[0], pair[1]).normalize();
            let corner = |[ahead, aside]: Point| {
                advance(pair[0], ahead * along + aside * Vector::new(-along.y, along.x))
            };
            heads.polygon([[3.5, 0.0], [-2.5, 2.2], [-2.5, -2.2]].map(corner));
        }
    }
    curves.markup(None, INK, 0.8) + &heads.markup(INK, INK, 0.1)
}

/// Drops the points that a chord misses by under a tenth of a pixel, which is a quarter of the tangent's miss.
fn thinned(line: &[Point]) -> Vec<Point> {
    let mut kept = vec![0];
    for index in 1..line.len() - 1 {
        let from = kept[kept.len() - 1];
        if between(line[from], line[from + 1]).perp(&between(line[from], line[index + 1])).abs() > 0.4 * STEP
        {
            kept.push(index);
        }
    }
    kept.into_iter().chain([line.len() - 1]).map(|index| line[index]).collect()
}

fn is_loop(line: &Line) -> bool {
    line.len() > 2 && line.first() == line.last()
}

/// Follows the flow by the midpoint rule, against it for a negative step, until the line ends or closes.
fn trace(flow: &Flow, seed: Point, step: f64) -> Line {
    let mut line = vec![seed];
    let Some(first) = flow.direction(seed) else { return line };
    let lead = |point: Point| step * between(seed, point).dot(&first);
    let (mut here, mut heading, mut has_returned) = (seed, first, false);
    while line.len() < MAX_STEPS {
        let Some(middle) = flow.direction(advance(here, 0.5 * step * heading)) else { break };
        let next = advance(here, step * middle);
        // The direction turns back at a point of rest.
        let Some(onward) =
            flow.direction(next).filter(|onward| onward.dot(&heading).min(middle.dot(&heading)) > 0.0)
        else {
            break;
        };
        if !has_returned && lead(here) < 0.0 && lead(next) >= 0.0 {
            let gap = between(advance(here, lead(here) / (lead(here) - lead(next)) * step * middle), seed);
            let steps = line.len() as f64;
            has_returned = gap.norm() < SPACING / 2.0;
            if has_returned && line.len() >= LEAST_LOOP && gap.norm() < DRIFT * steps * STEP {
                let spread =
                    line.iter().enumerate().map(|(k, &point)| advance(point, k as f64 / steps * gap));
                return spread.chain([seed]).collect();
            }
        }
        line.push(next);
        (here, heading) = (next, onward);
    }
    line
}

/// A point of a line, and the steps to it from that line's seed.
#[derive(Clone, Copy)]
struct Mark {
    point: Point,
    line: usize,
    steps: isize,
}

struct Drawing<'a> {
    flow: &'a Flow,
    lines: Vec<Line>,
    /// The marks in squares of one spacing, with a border of empty ones.
    squares: Vec<Vec<Mark>>,
    columns: usize,
}

impl<'a> Drawing<'a> {
    fn new(flow: &'a Flow) -> Self {
        let [columns, rows] =
            [0, 1].map(|k| ((flow.corners[1][k] - flow.corners[0][k]) / SPACING) as usize + 4);
        Self { flow, lines: Vec::new(), squares: vec![Vec::new(); columns * rows], columns }
    }

    fn square(&self, [x, y]: Point) -> usize {
        let [left, top] = self.flow.corners[0];
        (((y - top) / SPACING) as usize + 1) * self.columns + ((x - left) / SPACING) as usize + 1
    }

    /// Whether no mark that counts is within a distance of at most one spacing.
    fn is_clear(&self, [x, y]: Point, distance: f64, counts: impl Fn(&Mark) -> bool) -> bool {
        let middle = self.square([x, y]);
        let is_near = |mark: &Mark| {
            let (across, down) = (mark.point[0] - x, mark.point[1] - y);
            across * across + down * down < distance * distance && counts(mark)
        };
        let mut rows = [middle, middle - self.columns, middle + self.columns].into_iter();
        !rows.any(|at| self.squares[at - 1..=at + 1].iter().any(|marks| marks.iter().any(is_near)))
    }

    fn mark(&mut self, point: Point, steps: isize) {
        let at = self.square(point);
        self.squares[at].push(Mark { point, line: self.lines.len(), steps });
    }

    fn add_loop(&mut self, line: Line) {
        line.iter().for_each(|&point| self.mark(point, 0));
        self.lines.push(line);
    }

    /// Adds the line through a point, if there is room for one of two spacings.
    fn sow(&mut self, seed: Point) {
        if self.flow.direction(seed).is_none() || !self.is_clear(seed, 0.95 * SPACING, |_| true) {
            return;
        }
        let ahead = trace(self.flow, seed, STEP);
        if is_loop(&ahead) {
            return self.add_loop(ahead);
        }
        let ahead = self.claim(ahead, 1);
        let behind = self.claim(trace(self.flow, seed, -STEP), -1);
        if ahead.len() + behind.len() > 2 * STRIDE {
            self.lines.push(behind.into_iter().skip(1).rev().chain(ahead).collect());
        } else {
            for point in ahead.into_iter().chain(behind) {
                let at = self.square(point);
                self.squares[at].pop();
            }
        }
    }

    /// Marks half a line until it comes near another, or near an earlier turn of itself, and returns that much.
    fn claim(&mut self, mut half: Line, sense: isize) -> Line {
        let own = self.lines.len();
        for index in 0..half.len() {
            let steps = sense * index as isize;
            let counts = |mark: &Mark| mark.line != own || mark.steps.abs_diff(steps) > STRIDE;
            if !self.is_clear(half[index], SPACING / 2.0, counts) {
                half.truncate(index);
                break;
            }
            self.mark(half[index], steps);
        }
        half
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    const FRAME: [Point; 2] = [[0.0; 2], [420.0; 2]];

    #[test]
    fn eddies_are_closed_level_lines_of_the_stream_function_that_leave_no_gap() {
        let k = PI / 420.0;
        let stream = |[x, y]: Point| (2.0 * k * x).sin() * (k * y).sin();
        let velocity =
            |[x, y]: Point| [(2.0 * k * x).sin() * (k * y).cos(), -2.0 * (2.0 * k * x).cos() * (k * y).sin()];
        let lines = evenly_spaced(&Flow::of(FRAME, velocity));
        for line in &lines {
            assert!(is_loop(line) || stream(line[0]).abs() < 0.05);
            assert!(line.iter().all(|&point| (stream(point) - stream(line[0])).abs() < 3e-3));
            assert!(between(line[0], line[1]).dot(&Vector::from(velocity(line[0]))) > 0.0);
        }
        for probe in (1..10).flat_map(|i| (1..10).map(move |j| [i, j].map(|n| 42.0 * f64::from(n)))) {
            assert!(
                lines.iter().flatten().any(|&point| between(point, probe).norm() < 1.5 * SPACING),
                "{probe:?}"
            );
        }
    }

    #[test]
    fn a_spiral_stays_open_and_parallel_lines_are_one_spacing_apart() {
        let sink = |[x, y]: Point| [210.0 - y - 0.05 * (x - 210.0), x - 210.0 - 0.05 * (y - 210.0)];
        let lines = evenly_spaced(&Flow::of(FRAME, sink));
        assert!(!lines.is_empty() && !lines.iter().any(is_loop));
        let lines = evenly_spaced(&Flow::of(FRAME, |_| [1.0, 0.0]));
        assert_eq!(lines.len(), (420.0 / SPACING) as usize);
        assert!(evenly_spaced(&Flow::of(FRAME, |_| [0.0; 2])).is_empty());
    }
}
