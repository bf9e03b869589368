//! Curves on a mesh that exists already. Its triangles stay, unless one cannot follow its curve.

use std::collections::{BTreeMap, BTreeSet};

use hpdpg_mesh::io::EdgeNodes;
use hpdpg_mesh::{Edge, Groups, Mesh, Point, Topology};

use crate::bend::Bend;
use crate::bent_mesh::{BentMesh, GOOD};
use crate::curve::{Corner, round_off};
use crate::{CurveError, MappedMesh, NamedCurve, Note, Result, Vector, note};

/// A user's patch is accepted while no part of it shrinks below this share of its area.
const TOLERABLE: f64 = 0.02;

/// Lines that leave a corner at a smaller angle, in radians, touch there, as far as a file's polynomials show.
const CUSP: f64 = 0.05;

/// The most rounds of mending poor patches. A bend passes through one triangle of a layer in each.
const MAX_ROUNDS: usize = 200;

/// How often an arc may be halved until a series fits it.
const MAX_HALVINGS: usize = 10;

/// Nodes that leave their edge by less than this share of its length are on it, as far as meshers compute.
const STRAIGHT: f64 = 1e-11;

impl MappedMesh {
    /// Puts the named lines of a valid mesh on their curves, and its other lines through their nodes.
    pub fn from_mesh(mesh: Mesh, nodes: &EdgeNodes, curves: &[NamedCurve]) -> Result<Self> {
        if nodes.is_empty() && curves.is_empty() {
            return Ok(Self::straight(mesh));
        }
        let mut lines = Topology::new(&mesh).edges;
        lines.retain(|edge| mesh.is_feature(edge));
        let named = assign(&mesh, &lines, curves)?;
        let mut bent = BentMesh::new(mesh.clone());
        let mut notes = Vec::from_iter(snap(&mut bent.mesh, &lines, &named)?);
        let mut polynomials = Vec::new();
        for (edge, curve) in lines.iter().zip(&named) {
            if let Some(curve) = curve {
                follow(&mut bent, edge.vertices, curve, MAX_HALVINGS)?;
            } else if let Some(points) = curved_nodes(&mesh, nodes, edge.vertices) {
                bent.set(edge.vertices, Bend::through(&points));
                polynomials.push((edge.vertices, points));
            }
        }
        notes.extend(note::of_curves(curves));
        notes.extend(note::of_polynomials(&polynomials));
        mend(&mut bent)?;
        Ok(Self { notes, ..bent.finish() })
    }
}

/// The curve of each line.
fn assign<'a>(mesh: &Mesh, lines: &[Edge], curves: &'a [NamedCurve]) -> Result<Vec<Option<&'a NamedCurve>>> {
    let mut assigned = vec![None; lines.len()];
    for curve in curves {
        let on = curve.on.as_str();
        let has_name = |groups: &Groups| groups.0.iter().any(|group| group.name.as_deref() == Some(on));
        let is_region = has_name(&mesh.region_groups) && !has_name(&mesh.boundary_groups);
        let sides = mesh.boundary_groups.find(on).filter(|_| !is_region);
        let region = mesh.region_groups.find(on);
        if sides.is_none() && region.is_none() && on != "all" {
            let known = [mesh.boundary_groups.labels(), mesh.region_groups.labels()].concat().join(", ");
            return Err(CurveError::UnknownName { name: on.to_owned(), known });
        }
        let is_meant = |edge: &Edge| match (sides, region) {
            (Some(sides), _) => edge.tag.is_some_and(|tag| sides.tags.contains(&tag)),
            (None, Some(region)) => {
                let holds = |triangle: usize| region.tags.contains(&mesh.regions[triangle]);
                edge.right.is_some_and(|right| holds(right.triangle) != holds(edge.left.triangle))
            }
            (None, None) => edge.right.is_none(),
        };
        if !lines.iter().any(is_meant) {
            return Err(CurveError::NoInterface { name: on.to_owned() });
        }
        for (edge, slot) in lines.iter().zip(&mut assigned).filter(|(edge, _)| is_meant(edge)) {
            if slot.replace(curve).is_some() {
                return Err(CurveError::TwoCurves { side: mesh.segment(edge.vertices) });
            }
        }
    }
    Ok(assigned)
}

/// Moves the ends of the named lines onto their curves.
fn snap(mesh: &mut Mesh, lines: &[Edge], named: &[Option<&NamedCurve>]) -> Result<Option<Note>> {
    let mut corners = BTreeMap::new();
    for (edge, curve) in lines.iter().zip(named) {
        for vertex in edge.vertices {
            let corner = corners.entry(vertex).or_insert_with(|| Corner::new(mesh.vertices[vertex]));
            corner.add(mesh.segment(edge.vertices), *curve);
        }
    }
    let extent = mesh.extent();
    let mut moves = Vec::new();
    for (vertex, corner) in corners {
        mesh.vertices[vertex] = corner.snapped(extent)?;
        moves.push([corner.at, mesh.vertices[vertex]]);
    }
    Ok(note::of_moves(moves, extent))
}

/// Bends an edge onto a curve, in as many parts as that takes.
fn follow(bent: &mut BentMesh, ends: [usize; 2], named: &NamedCurve, halvings: usize) -> Result<()> {
    let (side, curve) = (bent.mesh.segment(ends), &named.curve);
    let stops = curve.stops(side)?;
    if let Some(bend) = stops.is_empty().then(|| curve.bend(side)).flatten() {
        bent.set(ends, bend);
        return Ok(());
    }
    let at = stops.get(stops.len() / 2).map_or_else(|| curve.between(side, 0.5), |&stop| Ok(stop))?;
    let halvings = halvings.checked_sub(usize::from(!curve.is_joint(at))).ok_or(CurveError::Rough { at })?;
    let middle = bent.split(ends, at);
    follow(bent, [ends[0], middle], named, halvings)?;
    follow(bent, [middle, ends[1]], named, halvings)
}

/// All nodes of an edge from its start to its end, unless they are in a straight line.
fn curved_nodes(mesh: &Mesh, nodes: &EdgeNodes, [from, to]: [usize; 2]) -> Option<Vec<Point>> {
    let backwards = || Some(nodes.get(&[to, from])?.iter().rev().copied().collect());
    let inner = nodes.get(&[from, to]).cloned().or_else(backwards)?;
    let chord = mesh.segment([from, to]);
    let noise = STRAIGHT * chord.length() + 8.0 * round_off(chord.0[0], chord.length());
    let is_curved = inner.iter().any(|&node| chord.offset(node).abs() > noise);
    is_curved.then(|| [&chord.0[..1], &inner, &chord.0[1..]].concat())
}

/// Gives poor patches room: a thin one passes its bend on to the triangles behind it, and another is divided.
fn mend(bent: &mut BentMesh) -> Result<()> {
    bent.divide_ears();
    let mut hopeless = BTreeSet::new();
    for _ in 0..MAX_ROUNDS {
        let mut poor = bent.poor(GOOD);
        poor.retain(|triangle| !hopeless.contains(triangle));
        if poor.is_empty() {
            break;
        }
        let topology = Topology::new(&bent.mesh);
        let is_free = |edge: &&Edge| !bent.mesh.is_feature(edge);
        let free = topology.edges.iter().filter(is_free).map(|edge| edge.vertices);
        let free: BTreeSet<[usize; 2]> = free.flat_map(|[from, to]| [[from, to], [to, from]]).collect();
        for triangle in poor {
            if bent.is_poor(triangle, GOOD) && !pass_on(bent, triangle, &free) && !halve(bent, triangle) {
                hopeless.insert(triangle);
            }
        }
    }
    bent.poor(TOLERABLE).first().map_or(Ok(()), |&triangle| Err(fault(bent, triangle)))
}

/// Why a triangle stays poor.
fn fault(bent: &BentMesh, triangle: usize) -> CurveError {
    let (mesh, topology) = (&bent.mesh, Topology::new(&bent.mesh));
    let is_line = |ends| topology.find(ends).is_some_and(|edge| mesh.is_feature(&topology.edges[edge]));
    let leaving = |ends| {
        let chord = Vector::from(mesh.segment(ends).vector());
        bent.bend(ends).map_or(chord, |bend| chord + bend.at(-1.0).0)
    };
    let [a, b, c] = mesh.triangles[triangle];
    let is_cusp = |sides: [[usize; 2]; 2]| {
        sides.into_iter().all(is_line) && leaving(sides[0]).angle(&leaving(sides[1])) < CUSP
    };
    let at = mesh.triangle(triangle).centroid();
    if mesh.triangle(triangle).area() <= 0.0 {
        CurveError::Overturned { at }
    } else if [[[a, b], [a, c]], [[b, c], [b, a]], [[c, a], [c, b]]].into_iter().any(is_cusp) {
        CurveError::Unmappable { at }
    } else {
        CurveError::Inverted { at, is_wholly: bent.is_poor(triangle, 0.0) }
    }
}

/// The longest curved side of a triangle.
fn main_arc(bent: &BentMesh, triangle: usize) -> Option<([usize; 2], Bend)> {
    let arcs = bent.sides(triangle).into_iter().filter_map(|ends| Some((ends, bent.bend(ends)?.clone())));
    arcs.max_by(|a, b| bent.mesh.segment(a.0).length().total_cmp(&bent.mesh.segment(b.0).length()))
}

/// Bends the free sides of a triangle as its curved one is bent beside them, if that makes it good.
fn pass_on(bent: &mut BentMesh, triangle: usize, free: &BTreeSet<[usize; 2]>) -> bool {
    let Some((arc, bend)) = main_arc(bent, triangle) else { return false };
    let chord = bent.mesh.segment(arc);
    let mut sides = bent.sides(triangle).to_vec();
    sides.retain(|&ends| free.contains(&ends) && bent.bend(ends).is_none());
    for &ends in &sides {
        let beside = bent.mesh.ends(ends).map(|end| (chord.abscissa(end) / chord.length()).clamp(-1.0, 2.0));
        bent.set(ends, bend.part(beside));
    }
    let is_good = !bent.is_poor(triangle, GOOD);
    if !is_good {
        sides.into_iter().for_each(|ends| bent.set(ends, Bend::default()));
    }
    is_good
}

/// Halves a triangle's curved side, if the middle of its arc leaves both halves upright.
fn halve(bent: &mut BentMesh, triangle: usize) -> bool {
    let Some((ends, bend)) = main_arc(bent, triangle) else { return false };
    let at = (Vector::from(bent.mesh.segment(ends).point(0.5)) + bend.offset(0.5)).into();
    if !bent.can_split(ends, at) {
        return false;
    }
    let middle = bent.split(ends, at);
    bent.set(ends, Bend::default());
    bent.set([ends[0], middle], bend.part([0.0, 0.5]));
    bent.set([middle, ends[1]], bend.part([0.5, 1.0]));
    true
}
