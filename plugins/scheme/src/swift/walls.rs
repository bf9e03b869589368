//! Layers along curved walls, which are hidden from the remesher and cut into strips afterwards.
//!
//! The reference polygon turns at every patch. A vertex metric must be fine in all directions there, so a remesher
//! spends about a hundred elements on each turn of a thin layer. Strips spend none. Those that the host has cut
//! along straight walls are kept in the same way.

use std::collections::{BTreeMap, BTreeSet};

use hpdpg_sdk::mesh::grade::{RING_RATIO, cut_strips};
use hpdpg_sdk::mesh::{Edge, Segment, Tag, Topology};
use hpdpg_sdk::sizing::Target;
use hpdpg_sdk::{Mesh, Metric, Solved};

use super::model::{Change, Element, Grading, PRICES, Plan, RATIOS, THINNING};

/// The remesher is asked for no thinner elements at a wall. One that is twice as thin is a strip.
const ASPECT_RATIO: f64 = 6.0;

/// The sides on lines of the elements that are strips, or have a layer there.
pub struct Walls {
    pub sides: Vec<Wall>,
    takes_straight: bool,
}

pub struct Wall {
    element: usize,
    edge: Segment,
    height: f64,
}

impl Walls {
    pub fn find(present: &Solved, elements: &[Element], takes_straight: bool) -> Self {
        let sides = lines(present, present.mesh(), takes_straight)
            .into_iter()
            .flat_map(|edge| [Some(edge.left), edge.right]);
        let walls = sides.flatten().filter_map(|at| {
            let triangle = present.mesh().triangle(at.triangle);
            let edge = triangle.sides()[at.side];
            let height = 2.0 * triangle.area() / edge.length();
            let has_layer = elements[at.triangle].grading == Some(Grading::Layer(Some(at.side)));
            (has_layer || is_strip(height, edge)).then_some(Wall { element: at.triangle, edge, height })
        });
        Self { sides: walls.collect(), takes_straight }
    }

    /// Whether a new mesh would lose what they resolve. In a gas, only strips have that.
    pub fn are_worth_keeping(&self, present: &Solved) -> bool {
        self.sides.iter().any(|wall| !present.has_rough_gradients() || is_strip(wall.height, wall.edge))
    }

    /// If their layers hold much of the error, the plan that thins them and leaves the rest. What a layer that is not
    /// resolved does to the solution elsewhere goes away with it.
    pub fn search(&self, elements: &[Element]) -> Option<Plan> {
        let layers = self.sides.iter().map(|wall| wall.element).filter(|&at| {
            matches!(elements[at].grading, Some(Grading::Layer(Some(_)))) && elements[at].thinning >= THINNING
        });
        let mut changes: Vec<_> = elements.iter().map(|own| Change::new(own.order, own.error, 1.0)).collect();
        layers.clone().for_each(|at| changes[at].depth = THINNING.ln());
        (layers.map(|at| elements[at].error).sum::<f64>() > 0.1)
            .then_some(Plan::new(changes, PRICES[0].exp()))
    }

    /// Gives the elements near a wall the targets of a mesh without its strips, and tells which they are.
    pub fn hide(&self, mesh: &Mesh, changes: &[Change], targets: &mut [Target]) -> Vec<bool> {
        let mut strips = vec![Vec::new(); self.sides.len()];
        for element in 0..changes.len() {
            let distances =
                self.sides.iter().map(|wall| wall.edge.distance(mesh.triangle(element).centroid()));
            if let Some((at, distance)) = distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
                && (element == self.sides[at].element
                    || distance * ASPECT_RATIO < self.sides[at].edge.length())
            {
                strips[at].push(element);
            }
        }
        let mut is_hidden = vec![false; changes.len()];
        for (Wall { edge, height, .. }, strips) in self.sides.iter().zip(strips) {
            let log_ratio = strips.iter().map(|&at| changes[at].log_ratio).sum::<f64>() / strips.len() as f64;
            let (along, [x, y]) = (edge.length() * (0.5 * log_ratio).exp(), edge.vector());
            for element in strips {
                targets[element].metric =
                    Metric::from_sizes(along, height.max(along / ASPECT_RATIO), y.atan2(x)).log();
                is_hidden[element] = true;
            }
        }
        is_hidden
    }

    /// Cuts strips along the walls in a new mesh, down to the heights that the changes ask for.
    pub fn restore(&self, present: &Solved, changes: &[Change], mesh: &mut Mesh, orders: &mut Vec<usize>) {
        let (lines, mut counts) = (lines(present, mesh, self.takes_straight), BTreeMap::<usize, i32>::new());
        for edge in &lines {
            let segment = mesh.segment(edge.vertices);
            let height = 2.0 * mesh.triangle(edge.left.triangle).area() / segment.length();
            for wall in
                self.sides.iter().filter(|wall| wall.edge.distance(segment.point(0.5)) < 1e-3 * wall.height)
            {
                // In a gas, strips that hold too little error thicken like any element.
                let Change { depth, log_ratio, .. } = changes[wall.element];
                let growth = if present.has_rough_gradients() { 0.5 * log_ratio.max(0.0) } else { 0.0 };
                let count = (wall.height * (growth - depth).exp() / height).log(RING_RATIO).round() as i32;
                for vertex in edge.vertices.into_iter().filter(|_| count > 0) {
                    counts.insert(vertex, counts.get(&vertex).map_or(count, |&own| count.max(own)));
                }
            }
        }
        // A layer that fades looks smooth before it is resolved, so its strips end one at a time.
        for count in (2..=counts.values().copied().max().unwrap_or(0)).rev() {
            for [from, to] in
                lines.iter().flat_map(|edge| [edge.vertices, [edge.vertices[1], edge.vertices[0]]])
            {
                if counts.get(&from) == Some(&count) && counts.get(&to) < Some(&count) {
                    counts.insert(to, count - 1);
                }
            }
        }
        let shares = |(vertex, count)| (vertex, (1..=count).map(|strip| RING_RATIO.powi(strip)).collect());
        let users = present.with_users_regions(mesh);
        cut_strips(mesh, orders, counts.into_iter().map(shares).collect(), |edge| users.is_feature(edge));
    }
}

/// The vertices at which a curved line goes on with its tag, and turns no more than between two patches.
pub fn joints(present: &Solved) -> BTreeSet<usize> {
    let (mesh, mut spokes) = (present.mesh(), BTreeMap::<usize, Vec<_>>::new());
    for Edge { vertices: [from, to], tag, .. } in lines(present, mesh, false) {
        for ends in [[from, to], [to, from]] {
            spokes.entry(ends[0]).or_default().push((tag, mesh.segment(ends).direction().normalize()));
        }
    }
    spokes.retain(|_, own| matches!(own[..], [(tag, a), (other, b)] if tag == other && a.dot(&b) < -0.5));
    spokes.into_keys().collect()
}

/// The most by which a step may thin an element. A gas has no layer thinner than it shows, and strips last, so a
/// curved element gets only those that its decay asks for: the degrees of a layer fall by a ratio with `1 / ratio - ratio` in proportion to its width over the element's.
pub fn thinning(present: &Solved, element: usize, ratio: f64) -> f64 {
    let width = |ratio: f64| (ratio.recip() - ratio).max(0.0);
    let asked = (width(RATIOS[2]) / width(ratio)).clamp(1.0, THINNING);
    if present.has_rough_gradients() && is_curved(present, present.mesh().regions[element]) {
        asked
    } else {
        THINNING
    }
}

fn is_strip(height: f64, edge: Segment) -> bool {
    2.0 * ASPECT_RATIO * height < edge.length()
}

fn is_curved(present: &Solved, region: Tag) -> bool {
    present.system().parameter("map_determinant").is_some_and(|ratio| ratio.constant_on(region).is_none())
}

/// The edges on the user's lines: all, or those of curved elements.
fn lines(present: &Solved, mesh: &Mesh, takes_straight: bool) -> Vec<Edge> {
    let users = present.with_users_regions(mesh);
    Topology::new(mesh)
        .edges
        .into_iter()
        .filter(|edge| {
            users.is_feature(edge) && (takes_straight || is_curved(present, mesh.regions[edge.left.triangle]))
        })
        .collect()
}
