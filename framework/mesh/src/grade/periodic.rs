//! Pairs of sides that a rigid motion joins, and the cuts that give them the same vertices.

use nalgebra::Rotation2;

use super::split_edge;
use crate::{Mesh, Point, Segment, Tag, Topology, Vector, advance, between};

/// Two sides are alike, and an angle is 0, to within this share. Mesh files round their coordinates.
const ALIKE: f64 = 1e-6;

/// A vertex is at a place if it is nearer than this share of its edges.
const AT: f64 = 1e-8;

/// A vertex moves to a place, rather than getting a neighbour there, if its triangles keep this share of their areas.
const KEPT_AREA: f64 = 0.55;

/// Why two sides cannot be joined.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PairingError {
    /// They have no direction.
    #[error("each must be a part of the boundary that does not close on itself")]
    NoSide,
    /// The best motion leaves a gap.
    #[error("no translation or rotation takes one onto the other: x = {}, y = {} has no counterpart", .0[0], .0[1])]
    Unlike(Point),
    /// They bound different pieces.
    #[error("they must bound one connected piece of the domain")]
    Apart,
}

/// Two sides, and the motion that takes the first onto the second.
#[derive(Clone, Debug, PartialEq)]
pub struct Pairing {
    /// The tags of each side's edges.
    pub tags: [Vec<Tag>; 2],
    /// The angle of the motion.
    pub angle: f64,
    centres: [Point; 2],
}

/// The edges of a side, each with the domain on its left.
type Edges = Vec<[usize; 2]>;

impl Pairing {
    /// The motion takes centroid to centroid, and turns the mean direction into the opposite of the other's.
    pub fn new(mesh: &Mesh, tags: [Vec<Tag>; 2]) -> Result<Self, PairingError> {
        let mut pairing = Self { tags, angle: 0.0, centres: [[0.0; 2]; 2] };
        let sides = pairing.edges(mesh);
        let [first, second] = [0, 1].map(|side| {
            let segments = || sides[side].iter().map(|&ends| mesh.segment(ends));
            let length: f64 = segments().map(|own| own.length()).sum();
            let moment: Vector = segments().map(|own| own.length() * Vector::from(own.point(0.5))).sum();
            pairing.centres[side] = (moment / length).into();
            segments().map(|own| own.direction()).sum::<Vector>()
        });
        let tolerance = ALIKE * mesh.extent();
        if first.norm() <= tolerance || second.norm() <= tolerance {
            return Err(PairingError::NoSide);
        }
        let angle = (-first.perp(&second)).atan2(-first.dot(&second));
        pairing.angle = if angle.abs() < ALIKE { 0.0 } else { angle };
        for side in 0..2 {
            let points =
                sides[side].iter().flat_map(|&ends| [0.0, 0.5, 1.0].map(|at| mesh.segment(ends).point(at)));
            for point in points {
                let image = pairing.image(side, point);
                if sides[1 - side].iter().all(|&ends| mesh.segment(ends).distance(image) > tolerance) {
                    return Err(PairingError::Unlike(point));
                }
            }
        }
        let is_beside = |piece: &Vec<usize>, side: usize| {
            piece.iter().any(|&at| sides[side].iter().any(|ends| mesh.triangles[at].contains(&ends[0])))
        };
        match Topology::new(mesh)
            .pieces()
            .iter()
            .filter(|piece| is_beside(piece, 0) || is_beside(piece, 1))
            .count()
        {
            1 => Ok(pairing),
            _ => Err(PairingError::Apart),
        }
    }

    /// Where the motion takes a point of the side 0, or its inverse one of the side 1.
    pub fn image(&self, side: usize, point: Point) -> Point {
        let turn = Rotation2::new(if side == 0 { self.angle } else { -self.angle });
        advance(self.centres[1 - side], turn * between(self.centres[side], point))
    }

    /// Each edge of the first side with that of the second, whose ends are the images of its own. It needs a mesh that
    /// [conforms](conform).
    pub fn twins(&self, mesh: &Mesh) -> Vec<[[usize; 2]; 2]> {
        let [first, second] = self.edges(mesh);
        let twin = |ends: [usize; 2]| {
            let [from, to] = nearest(mesh, &second, self.image(0, mesh.segment(ends).point(0.5)));
            [ends, [to, from]]
        };
        first.into_iter().map(twin).collect()
    }

    fn edges(&self, mesh: &Mesh) -> [Edges; 2] {
        let topology = Topology::new(mesh);
        self.tags.each_ref().map(|tags| {
            let own = topology.boundary().filter(|edge| edge.tag.is_some_and(|tag| tags.contains(&tag)));
            own.map(|edge| edge.vertices).collect()
        })
    }

    /// Gives the other side a vertex for each of this one's.
    fn copy(&self, side: usize, mesh: &mut Mesh, labels: &mut Vec<usize>) {
        let mut sides = self.edges(mesh);
        let (own, mut other) = (std::mem::take(&mut sides[side]), std::mem::take(&mut sides[1 - side]));
        let mut places: Vec<(usize, f64)> =
            own.iter().flat_map(|&ends| ends.map(|end| (end, AT * mesh.segment(ends).length()))).collect();
        places.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        places.dedup_by_key(|place| place.0);
        // The edge that holds a vertex's image, the place on it, and the end that is nearer.
        let find = |mesh: &Mesh, other: &Edges, vertex: usize| {
            let image = self.image(side, mesh.vertices[vertex]);
            let ends = nearest(mesh, other, image);
            let share = (mesh.segment(ends).abscissa(image) / mesh.segment(ends).length()).clamp(0.0, 1.0);
            (ends, mesh.segment(ends).point(share), ends[usize::from(share > 0.5)])
        };
        let mut taken = Vec::new();
        places.retain(|&(vertex, tolerance)| {
            let (ends, at, end) = find(mesh, &other, vertex);
            let tolerance =
                tolerance.min(AT * mesh.segment(ends).length()).max(round_off(mesh.vertices[vertex], at));
            let is_there = between(mesh.vertices[end], at).norm() <= tolerance;
            if is_there {
                slide(mesh, end, at);
                taken.push(end);
            }
            !is_there
        });
        for (vertex, _) in places {
            let (ends, at, end) = find(mesh, &other, vertex);
            if side == 0 && !taken.contains(&end) && slide(mesh, end, at) {
                taken.push(end);
            } else {
                let new = split_edge(mesh, labels, ends, at);
                other.retain(|own| *own != ends);
                other.extend([[ends[0], new], [new, ends[1]]]);
                taken.push(new);
            }
        }
    }
}

fn round_off(first: Point, second: Point) -> f64 {
    16.0 * f64::EPSILON * (Vector::from(first).norm() + Vector::from(second).norm())
}

fn nearest(mesh: &Mesh, edges: &Edges, point: Point) -> [usize; 2] {
    let distances = edges.iter().map(|&ends| (mesh.segment(ends).distance(point), ends));
    distances.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a side has an edge").1
}

/// Moves a vertex along its side, unless that would change the domain, a region or the shape of its triangles much.
fn slide(mesh: &mut Mesh, vertex: usize, to: Point) -> bool {
    let from = mesh.vertices[vertex];
    if between(from, to).norm() <= round_off(from, to) {
        return true;
    }
    let lines: Vec<_> = mesh.tagged_edges.iter().filter(|edge| edge.vertices.contains(&vertex)).collect();
    let star: Vec<usize> =
        (0..mesh.triangles.len()).filter(|&at| mesh.triangles[at].contains(&vertex)).collect();
    let [first, second] = lines[..] else { return false };
    let chord =
        Segment([first, second].map(|edge| mesh.vertices[edge.vertices[0] + edge.vertices[1] - vertex]));
    let is_free = first.tag == second.tag
        && chord.offset(from).abs() <= round_off(chord.0[0], chord.0[1])
        && star.iter().all(|&at| mesh.regions[at] == mesh.regions[star[0]]);
    let areas: Vec<f64> = star.iter().map(|&at| mesh.triangle(at).area()).collect();
    mesh.vertices[vertex] = to;
    let moves =
        is_free && star.iter().zip(areas).all(|(&at, area)| mesh.triangle(at).area() > KEPT_AREA * area);
    mesh.vertices[vertex] = if moves { to } else { from };
    moves
}

/// For each vertex, the one that stands for it, and the angle by which it is turned from that. A vertex that a rotation
/// takes onto itself has no angle.
pub fn originals(mesh: &Mesh, pairings: &[Pairing]) -> Vec<(usize, Option<f64>)> {
    let mut found: Vec<_> = (0..mesh.vertices.len()).map(|vertex| (vertex, Some(0.0))).collect();
    for pairing in pairings {
        for (from, to) in pairing.twins(mesh).into_iter().flat_map(|[own, twin]| own.into_iter().zip(twin)) {
            let [(kept, first), (dropped, second)] = [found[from], found[to]];
            let turn = first.zip(second).map(|(first, second)| first + pairing.angle - second);
            let is_centre = turn.is_none_or(|turn| kept == dropped && (0.5 * turn).sin().abs() > ALIKE);
            for own in found.iter_mut().filter(|own| own.0 == dropped || own.0 == kept) {
                let extra = if own.0 == kept { Some(0.0) } else { turn };
                *own = (kept, own.1.zip(extra).filter(|_| !is_centre).map(|(angle, extra)| angle + extra));
            }
        }
    }
    found
}

/// Gives each pair of sides the same vertices, and divides every edge that joins a vertex to its own image. Each triangle has
/// a label, which its pieces inherit.
pub fn conform(mesh: &mut Mesh, labels: &mut Vec<usize>, pairings: &[Pairing]) {
    while !pairings.is_empty() {
        for pairing in pairings {
            (0..2).for_each(|side| pairing.copy(side, mesh, labels));
        }
        let originals = originals(mesh, pairings);
        let mut edges = Topology::new(mesh).edges.into_iter().map(|edge| edge.vertices);
        let Some(ends) = edges.find(|&[from, to]| originals[from].0 == originals[to].0) else { break };
        split_edge(mesh, labels, ends, mesh.segment(ends).point(0.5));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grade::shrink_at;
    use crate::shapes::rectangle;

    fn pairing(mesh: &Mesh, names: [&str; 2]) -> Result<Pairing, PairingError> {
        Pairing::new(mesh, names.map(|name| mesh.boundary_groups.find(name).unwrap().tags.clone()))
    }

    #[test]
    fn any_mesh_gets_the_same_vertices_on_both_sides_and_keeps_its_domain() {
        let mut state = 1_u64;
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 11) as f64 / (1_u64 << 53) as f64
        };
        for case in 0..40 {
            let first = rectangle([3.0, 4.0], [-1.0, 0.0], [1 + case % 4, 1 + case % 3]).unwrap();
            let pairs = [[["left", "right"], ["bottom", "top"]], [["left", "bottom"], ["top", "right"]]];
            let pairings = pairs[case % 2].map(|names| pairing(&first, names).unwrap());
            let mut mesh = first.jittered(&mut random);
            let mut labels = vec![1; mesh.triangles.len()];
            shrink_at(
                &mut mesh,
                &mut labels,
                [3.0 + (case % 3) as f64 / 2.0, -random()],
                1e-9_f64.powf(random()),
            );
            conform(&mut mesh, &mut labels, &pairings);
            mesh.validate().unwrap();
            mesh.check_same_domain(&first).unwrap();
            for pairing in &pairings {
                assert_eq!(pairing.edges(&mesh)[0].len(), pairing.edges(&mesh)[1].len());
                for (from, to) in
                    pairing.twins(&mesh).into_iter().flat_map(|[own, twin]| own.into_iter().zip(twin))
                {
                    assert!(between(pairing.image(0, mesh.vertices[from]), mesh.vertices[to]).norm() < 1e-13);
                }
            }
            let before = mesh.clone();
            conform(&mut mesh, &mut labels, &pairings);
            assert_eq!((mesh, labels.len()), (before.clone(), before.triangles.len()));
        }
    }

    #[test]
    fn sides_of_unlike_lengths_are_refused() {
        let mesh = rectangle([0.0, 2.0], [0.0, 1.0], [2, 2]).unwrap();
        assert!(matches!(pairing(&mesh, ["left", "top"]), Err(PairingError::Unlike(_))));
    }
}
