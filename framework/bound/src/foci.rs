//! The places at which a goal's dual solution is singular: its points, and the ends of its sides. Poles of the data
//! are treated alike.
//!
//! No L2 norm bounds a value there. A weak singularity at the distance `d` can hide below the residual of an element of
//! size `h`, and change a gradient by `h / d` times as much. So each element near a focus must be smooth in a *window*,
//! the part of it within an eighth of the focus in barycentric coordinates: no corner, and no peak or jump in the data.
//! If a smaller window is, the remedy is smaller elements. If none is, the focus is singular, and [`crate::rings`] decides.

use hpdpg_abi::{Coefficient, Hull};
use hpdpg_dpg::{Datum, Nature};
use hpdpg_mesh::grade::shrink_at;
use hpdpg_mesh::{Location, Point, Triangle, between};

use crate::goal::Goal;
use crate::outline::{Outline, edge_data, inner_data};
use crate::pair::{Pair, position};
use crate::safety::{NOISE_MARGIN, ROUND_OFF};
use crate::{Doubt, Remedy, Result, jumps};

const WINDOW: f64 = 0.125;

/// What is nearer than this share of the domain counts as at the focus. The data are searched no further.
const NEAREST: f64 = 1e-8;

/// A line of poles doubles its triangles with each of these halvings, and a point does not.
const LINE_HALVINGS: u32 = 6;

pub(crate) struct Focus {
    pub at: Point,
    /// An element that holds it.
    pub element: usize,
    pub clearance: Clearance,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Clearance {
    Singular,
    /// Elements of this size would be clear.
    Crowded(f64),
    Clear,
}

pub(crate) fn survey(pair: &Pair, goal: &Goal) -> Result<Vec<Focus>> {
    let (mesh, space) = (pair.mesh(), pair.coarse.space());
    let (outline, size) = (Outline::new(space), pair.fine.primary_size());
    let mut foci: Vec<Focus> = Vec::new();
    let mut add = |at: Point, minds_corners: bool, is_singular: bool| {
        let is_same = |other: &Focus| between(other.at, at).norm() < ROUND_OFF * pair.system().length;
        if is_singular && foci.iter().any(|other| is_same(other) && other.clearance == Clearance::Singular) {
            return;
        }
        let windows = Windows { pair, corners: minds_corners.then_some(&outline), at };
        let (element, clearance) = windows.least_clearance();
        foci.push(Focus {
            at,
            element,
            clearance: if is_singular { Clearance::Singular } else { clearance },
        });
    };
    for point in goal.functional.fields.iter().flat_map(|term| term.weight.point_masses()) {
        add(point.at, true, false);
    }

    // A trace's integral along a side is finite at any corner, but not where the values jump. A field's need not be.
    let has_fields = goal.functional.traces.iter().any(|term| term.field().is_some());
    let is_weighted = |edge: usize| {
        let tag = space.domain().topology.edges[edge].tag;
        goal.functional.traces.iter().any(|term| tag.is_some_and(|tag| term.tags.contains(&tag)))
    };
    for (vertex, &at) in mesh.vertices.iter().enumerate() {
        if outline.spokes(vertex).iter().any(|spoke| is_weighted(spoke.edge)) {
            let has_jump = jumps::is_between(space, outline.spokes(vertex), size)?;
            let is_singular = has_jump || has_fields && outline.is_corner(vertex);
            if is_singular || outline.changes_condition(vertex) {
                add(at, false, is_singular);
            }
        }
    }
    let weights = goal.functional.fields.iter().map(|term| &term.weight);
    let data: Vec<&Coefficient> = weights.chain(inner_data(pair.system())).collect();
    for (element, rough) in pair.data.iter().map(|data| data.rough).enumerate() {
        let triangle = mesh.triangle(element);
        let is_on_side = space.domain().topology.triangle_edges[element].into_iter().any(is_weighted);
        let jump = rough.filter(|rough| rough.datum == Datum::Boundary && rough.nature == Nature::Jump);
        if let Some(jump) = jump.filter(|jump| is_on_side && !triangle.0.contains(&jump.at)) {
            add(jump.at, false, true);
        }
        // The quadrature does not search the smallest elements.
        if rough.is_some() || WINDOW * WINDOW * triangle.least_height() < NEAREST * pair.system().length {
            let pole = data.iter().find_map(|datum| pole_of(datum, triangle, mesh.regions[element]));
            pole.into_iter().for_each(|at| add(at, false, true));
        }
    }
    Ok(foci)
}

/// A lone point at which a datum has no finite bounds, however small the triangle about it.
fn pole_of(datum: &Coefficient, triangle: Triangle, region: i32) -> Option<Point> {
    let is_unbounded = |part: &Triangle| {
        datum.enclose(&hull(part.0, [0.0; 2], region)).is_some_and(|bounds| bounds.peak.is_infinite())
    };
    let quarters = |part: &Triangle| {
        let ([a, b, c], [ab, bc, ca]) = (part.0, part.sides().map(|side| side.point(0.5)));
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]].map(Triangle)
    };
    let mut parts: Vec<Triangle> = Some(triangle).filter(is_unbounded).into_iter().collect();
    for _ in 0..LINE_HALVINGS {
        parts = parts.iter().flat_map(quarters).filter(is_unbounded).collect();
        if parts.len() > 1 << (LINE_HALVINGS - 1) {
            return None;
        }
    }
    let follow = |part: Triangle| {
        (0..f64::MANTISSA_DIGITS).try_fold(part, |part, _| quarters(&part).into_iter().find(is_unbounded))
    };
    parts.into_iter().find_map(follow).map(|part| part.centroid())
}

/// The doubt about the first focus that is crowded, and the remedy for all of them.
pub(crate) fn check(pair: &Pair, foci: &[Focus]) -> Option<(Doubt, Remedy)> {
    let crowded = foci.iter().filter_map(|focus| match focus.clearance {
        Clearance::Crowded(size) => Some((focus, size)),
        _ => None,
    });
    let (first, _) = crowded.clone().next()?;
    let mut remedy = Remedy::of(pair.coarse.space());
    crowded.for_each(|(focus, size)| shrink_at(&mut remedy.mesh, &mut remedy.orders, focus.at, size));
    Some((Doubt::Crowded(position(pair.coarse, first.element, first.at)), remedy))
}

/// The windows about one focus.
struct Windows<'a> {
    pair: &'a Pair<'a>,
    corners: Option<&'a Outline<'a>>,
    at: Point,
}

impl Windows<'_> {
    /// The element that holds the focus, and the least clearance in any.
    fn least_clearance(&self) -> (usize, Clearance) {
        let mesh = self.pair.mesh();
        let (mut deepest, mut least) = ((f64::NEG_INFINITY, 0), Clearance::Clear);
        for element in self.pair.elements() {
            let weights =
                Location { element, reference: mesh.triangle(element).reference(self.at) }.barycentric();
            let depth = weights.into_iter().fold(f64::INFINITY, f64::min);
            if depth > deepest.0 {
                deepest = (depth, element);
            }
            if depth >= -WINDOW {
                let own = self.clearance(element, weights);
                least = if own < least { own } else { least };
            }
        }
        (deepest.1, least)
    }

    fn clearance(&self, element: usize, weights: [f64; 3]) -> Clearance {
        let size = self.pair.mesh().triangle(element).diameter();
        let mut margin = WINDOW;
        while !self.is_smooth(element, weights, margin) {
            margin *= 0.5;
            if margin * size < NEAREST * self.pair.system().length {
                return Clearance::Singular;
            }
        }
        if margin == WINDOW { Clearance::Clear } else { Clearance::Crowded(2.0 * margin * size) }
    }

    /// On the triangle in which each barycentric coordinate is at least that of the focus, less the margin.
    fn is_smooth(&self, element: usize, weights: [f64; 3], margin: f64) -> bool {
        let (mesh, space) = (self.pair.mesh(), self.pair.coarse.space());
        let lowest = weights.map(|weight| (weight - margin).max(0.0));
        let rest = 1.0 - lowest.iter().sum::<f64>();
        if rest <= 0.0 || weights.iter().any(|&weight| weight < -margin) {
            return true;
        }
        let has_side = |side: usize| lowest[(side + 2) % 3] == 0.0;
        let has_corner = |corner: usize| has_side(corner) && has_side((corner + 2) % 3);
        let is_corner = |corner: usize| {
            self.corners.is_some_and(|lines| lines.is_corner(mesh.triangles[element][corner]))
        };
        if (0..3).any(|corner| has_corner(corner) && is_corner(corner)) {
            return false;
        }
        // The tail of a distant peak is rough too, but is far below round-off.
        if self.pair.data[element].height <= NOISE_MARGIN * self.pair.coarse.round_off(element) {
            return true;
        }
        let (triangle, region) = (mesh.triangle(element), mesh.regions[element]);
        let window = [[0.0, 0.0], [rest, 0.0], [0.0, rest]]
            .map(|[xi, eta]| triangle.point([lowest[1] + xi, lowest[2] + eta]));
        let inside = hull(window, [0.0; 2], region);
        inner_data(self.pair.system()).all(|datum| is_smooth_on(datum, &inside))
            && (0..3).filter(|&side| has_side(side)).all(|side| {
                let [from, to] = [window[side], window[(side + 1) % 3]];
                let along = hull([from, to, to], triangle.normal(side), region);
                edge_data(space, space.domain().topology.triangle_edges[element][side])
                    .all(|datum| is_smooth_on(datum, &along))
            })
    }
}

fn hull([a, b, c]: [Point; 3], normal: Point, region: i32) -> Hull {
    Hull { corners: [a, b, c, c], margin: 0.0, normal, region }
}

/// A function without bounds is taken to be smooth.
fn is_smooth_on(datum: &Coefficient, hull: &Hull) -> bool {
    datum
        .enclose(hull)
        .is_none_or(|bounds| bounds.peak + bounds.step <= ROUND_OFF * bounds.low.max(-bounds.high).max(0.0))
}
