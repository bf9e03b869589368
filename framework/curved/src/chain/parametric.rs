//! Curves given as `x(t)` and `y(t)`.
//!
//! The range is cut where the formulas change their branch or the velocity turns round, and then halved until a series
//! fits each part. That series is for the graph over the part's chord, so the speed in `t` may be 0 or infinite.

use hpdpg_expr::{Expr, Inputs, Program};
use hpdpg_mesh::polygon::MAX_POINTS;
use hpdpg_mesh::{Point, Segment};

use super::link::{Link, MAX_TURN};
use super::{COINCIDENT, Chain, size_of};
use crate::bend::Bend;
use crate::{CurveError, Note, Result, Vector};

/// The range is searched for kinks and narrow features in this many steps.
const STEPS: usize = 4096;

/// A part is compared with its series at this many places of its own, beside those steps.
const CHECKS: usize = 48;

/// The distance allowed, as a share of the curve's size, where no series converges, as for `y = x^(3/2)` at a cusp.
/// Round-off would take arcs so short that the two sides of the cusp could not be told apart.
const TOLERANCE: f64 = 1e-9;

/// How often a part may be halved.
const MAX_HALVINGS: usize = 24;

/// A curve by formulas.
#[derive(Clone, Debug)]
pub struct Parametric {
    /// `x(t)` and `y(t)`, with the variable `x` for `t`.
    pub coordinates: [Expr; 2],
    /// The first and the last `t`.
    pub range: [f64; 2],
    /// Values of `t` where the curve is not smooth, beside those that are found.
    pub corners: Vec<f64>,
}

impl Parametric {
    /// The curve, unless the formulas make none.
    pub fn chain(&self) -> Result<Chain> {
        let mut tracer = Tracer::new(self)?;
        let breaks = self.breaks(&tracer)?;
        for [before, after] in breaks.array_windows() {
            tracer.follow([before[1], after[0]], MAX_HALVINGS)?;
        }
        let Tracer { mut links, mut worst, size, .. } = tracer;
        let Some(start) = links.first().map(|link| link.chord.0[0]) else { return Err(CurveError::NoLength) };
        let starts: Vec<Point> = links[1..].iter().map(|link| link.chord.0[0]).chain([start]).collect();
        for (link, next) in links.iter_mut().zip(starts) {
            let gap = Segment([link.chord.0[1], next]).length();
            if gap <= 10.0 * COINCIDENT * size {
                link.chord.0[1] = next;
                worst = if gap > worst.0 { (gap, next) } else { worst };
            }
        }
        let (distance, at) = worst;
        Ok(Chain::new(
            links,
            (distance > 1e-3 * TOLERANCE * size).then_some(Note::Approximate { at, distance, size }),
        ))
    }

    /// The ends and the places where the curve may not be smooth, in order, each between two close values of `t`.
    fn breaks(&self, tracer: &Tracer) -> Result<Vec<[f64; 2]>> {
        let labels = self.coordinates.each_ref().map(|coordinate| coordinate.piece_label().compile());
        let velocity = self.coordinates.each_ref().map(|coordinate| coordinate.dx().compile());
        let mut breaks: Vec<[f64; 2]> = self.corners.iter().map(|&t| [t; 2]).collect();
        for &[(from, _), (to, _)] in tracer.samples.array_windows() {
            let (label, heading) = (evaluate(&labels, from), Vector::from(evaluate(&velocity, from)));
            let has_label = |t| evaluate(&labels, t) == label;
            let goes_on = |t| heading.dot(&Vector::from(evaluate(&velocity, t))) >= 0.0;
            if !has_label(to) {
                let [before, after] = bisect([from, to], has_label);
                // A formula may have a value of its own at the very point, as `sign` has.
                let beyond = evaluate(&labels, to);
                let past = bisect([before, to], |t| evaluate(&labels, t) != beyond)[1];
                let is_same = (past - after).abs() <= 1e-9 * (to - from).abs();
                breaks.extend(if is_same { vec![[before, past]] } else { vec![[before, after], [past; 2]] });
            } else if !goes_on(to) {
                breaks.push(bisect([from, to], goes_on));
            }
        }
        for &[before, after] in &breaks {
            let jump = Segment([tracer.point(before)?, tracer.point(after)?]);
            if jump.length() > COINCIDENT * tracer.size {
                return Err(CurveError::Jumps { t: after, jump });
            }
        }
        breaks.extend(self.range.map(|t| [t; 2]));
        breaks.sort_by(|a, b| tracer.share(a[0]).total_cmp(&tracer.share(b[0])));
        Ok(breaks)
    }
}

/// Makes the links of a curve, in order.
struct Tracer {
    programs: [Program; 2],
    range: [f64; 2],
    /// Values of `t` with their points.
    samples: Vec<(f64, Point)>,
    size: f64,
    links: Vec<Link>,
    /// The greatest distance of a link from the curve, and where that is.
    worst: (f64, Point),
}

impl Tracer {
    fn new(curve: &Parametric) -> Result<Self> {
        let (programs, range) = (curve.coordinates.each_ref().map(Expr::compile), curve.range);
        let mut this = Self {
            programs,
            range,
            samples: Vec::new(),
            size: 0.0,
            links: Vec::new(),
            worst: (0.0, [0.0; 2]),
        };
        let places = (0..STEPS)
            .map(|step| Segment(range.map(|t| [t, 0.0])).point((step as f64 + 0.5) / STEPS as f64)[0]);
        this.samples = places.map(|t| Ok((t, this.point(t)?))).collect::<Result<_>>()?;
        this.size = size_of(this.samples.iter().map(|&(_, point)| point).collect());
        Ok(this)
    }

    fn share(&self, t: f64) -> f64 {
        (t - self.range[0]) / (self.range[1] - self.range[0])
    }

    fn point(&self, t: f64) -> Result<Point> {
        let point = evaluate(&self.programs, t);
        if point.iter().all(|value| value.is_finite()) { Ok(point) } else { Err(CurveError::NotFinite { t }) }
    }

    /// The points of a part in order, with its ends.
    fn points(&self, [from, to]: [f64; 2]) -> Result<Vec<Point>> {
        let own = (0..=CHECKS)
            .map(|step| if step == CHECKS { to } else { from + (to - from) * step as f64 / CHECKS as f64 });
        let mut points = own.map(|t| Ok((t, self.point(t)?))).collect::<Result<Vec<_>>>()?;
        points.extend(self.samples.iter().filter(|(t, _)| (t - from) * (to - t) > 0.0));
        points.sort_by(|a, b| self.share(a.0).total_cmp(&self.share(b.0)));
        Ok(points.into_iter().map(|(_, point)| point).collect())
    }

    fn follow(&mut self, part @ [from, to]: [f64; 2], halvings: usize) -> Result<()> {
        let middle = from.midpoint(to);
        if halvings == MAX_HALVINGS && size_of(self.points(part)?) <= COINCIDENT * self.size {
            return Ok(());
        }
        let quarters = [from, from.midpoint(middle), middle, middle.midpoint(to), to];
        let is_analytic =
            || quarters.array_windows().all(|&part| matches!(self.fit(part), Ok(Some((_, None)))));
        match self.fit(part)? {
            Some((link, distance)) if distance.is_none() || !is_analytic() => {
                if let Some(distance) = distance.filter(|&distance| distance > self.worst.0) {
                    self.worst = (distance, link.point(0.5));
                }
                self.links.push(link);
                Ok(())
            }
            _ if halvings == 0 || self.links.len() > MAX_POINTS => {
                Err(CurveError::Kinked { t: middle, at: self.point(middle)? })
            }
            _ => [[from, middle], [middle, to]]
                .into_iter()
                .try_for_each(|half| self.follow(half, halvings - 1)),
        }
    }

    /// The link for a part that is a short arc, with its distance from the curve unless that is round-off.
    fn fit(&self, part: [f64; 2]) -> Result<Option<(Link, Option<f64>)>> {
        let points = self.points(part)?;
        let chord = Segment([points[0], points[points.len() - 1]]);
        let advances = |&[a, b]: &[Point; 2]| chord.abscissa(b) >= chord.abscissa(a) - TOLERANCE * self.size;
        if chord.length() <= COINCIDENT * self.size || !points.array_windows().all(advances) {
            return Ok(None);
        }
        let above = |share: f64| {
            let ahead = |point: Point| chord.abscissa(point) - share * chord.length();
            let ends = bisect(part, |t| ahead(evaluate(&self.programs, t)) < 0.0)
                .map(|t| evaluate(&self.programs, t));
            // Where the speed is infinite, neighbouring values of `t` have points that are well apart.
            let [before, after] = ends.map(ahead);
            Segment(ends).point(if before < after {
                (before / (before - after)).clamp(0.0, 1.0)
            } else {
                0.0
            })
        };
        let exact = Bend::fit(|share| Some(above(share)));
        let is_exact = exact.is_some();
        let link = Link { chord, bend: exact.unwrap_or_else(|| Bend::near(above)) };
        let distance = points.iter().map(|&point| link.distance(point)).fold(0.0, f64::max);
        let fits = distance <= TOLERANCE * self.size && link.turn() <= MAX_TURN;
        let is_exact = is_exact && distance <= 1e-3 * TOLERANCE * self.size;
        Ok(fits.then_some((link, (!is_exact).then_some(distance))))
    }
}

fn evaluate(programs: &[Program; 2], t: f64) -> Point {
    programs.each_ref().map(|program| {
        let mut value = [0.0];
        program.evaluate(&Inputs { x: &[t], y: &[0.0], normal: [0.0; 2], region: 0 }, &mut value);
        value[0]
    })
}

/// Narrows a range to where something stops holding.
fn bisect([mut from, mut to]: [f64; 2], holds: impl Fn(f64) -> bool) -> [f64; 2] {
    for _ in 0..64 {
        let middle = from.midpoint(to);
        *(if holds(middle) { &mut from } else { &mut to }) = middle;
    }
    [from, to]
}
