//! What `validate` refuses, and the extreme meshes that it must accept.

use hpdpg_mesh::shapes::{l_shape, rectangle};
use hpdpg_mesh::{Mesh, Point, TaggedEdge, Triangle};
use proptest::prelude::*;

use crate::support::{assert_refused, hanging_node, mesh_of, moved, seeded, turned, unmatched_slit};

#[track_caller]
fn assert_damage_found(damage: impl Fn(&mut Mesh), message: &str) {
    let mut mesh = rectangle([0.0, 2.0], [0.0, 2.0], [2, 2]).unwrap();
    damage(&mut mesh);
    assert_refused(mesh.validate(), message);
}

#[test]
fn each_defect_is_named() {
    let tagged = |vertices| TaggedEdge { vertices, tag: 1 };
    assert_damage_found(|mesh| *mesh = Mesh::default(), "no triangles");
    assert_damage_found(|mesh| mesh.regions.truncate(7), "7 region tags");
    assert_damage_found(|mesh| mesh.triangles[3][0] = 9, "triangle 3 refers to vertex 9");
    assert_damage_found(|mesh| mesh.tagged_edges[2].vertices[0] = 9, "tagged edge 2 refers");
    assert_damage_found(|mesh| mesh.vertices[4][0] = f64::NAN, "must be finite");
    assert_damage_found(|mesh| mesh.vertices.push([5.0, 5.0]), "belongs to no triangle");
    assert_damage_found(|mesh| mesh.vertices[4] = [0.5, 0.0], "degenerate");
    assert_damage_found(|mesh| mesh.triangles[5].swap(0, 1), "inverted");
    assert_damage_found(|mesh| mesh.tagged_edges.push(tagged([0, 8])), "not a side of any triangle");
    assert_damage_found(|mesh| mesh.tagged_edges.push(tagged([1, 0])), "tagged twice");
    assert_damage_found(|mesh| mesh.tagged_edges.truncate(7), "not among the tagged edges");
}

#[test]
fn three_triangles_on_an_edge_are_refused() {
    let points = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, -1.0], [1.0, 1.0]];
    assert_refused(mesh_of(&points, &[[0, 1, 2], [1, 0, 3], [0, 1, 4]]).validate(), "3 triangles share it");
}

#[test]
fn a_hanging_node_is_told_from_a_missing_tag() {
    let mut mesh = hanging_node();
    mesh.tagged_edges.retain(|edge| !edge.vertices.iter().all(|vertex| [0, 2, 4].contains(vertex)));
    assert_refused(mesh.validate(), "[0.5, 0.5] is a hanging node");
}

#[test]
fn a_piece_deep_inside_another_is_an_overlap() {
    let Mesh { mut vertices, mut triangles, .. } = rectangle([0.0, 9.0], [0.0, 9.0], [9, 9]).unwrap();
    vertices.extend([[4.5, 4.1], [4.5 + 1e-9, 4.1], [4.5, 4.1 + 1e-9]]);
    triangles.push([100, 101, 102]);
    assert_refused(mesh_of(&vertices, &triangles).validate(), "overlaps");
}

#[test]
fn a_fan_may_turn_once_but_not_twice() {
    let fan = |count: usize, turns: f64| {
        let rim =
            (0..count).map(|i| turned([1.0, 0.0], turns * std::f64::consts::TAU * i as f64 / count as f64));
        let triangles: Vec<_> = (0..count).map(|i| [count, i, (i + 1) % count]).collect();
        mesh_of(&rim.chain([[0.0, 0.0]]).collect::<Vec<_>>(), &triangles)
    };
    assert_eq!(fan(20_000, 1.0).validate(), Ok(()));
    assert_refused(fan(7, 2.0).validate(), "overlaps");
}

#[test]
fn extreme_grading_and_stretching_are_valid() {
    let graded = moved(l_shape(20).unwrap(), |point| point.map(|x| x.powi(15)));
    assert_eq!(graded.validate(), Ok(()));
    let thin = moved(l_shape(20).unwrap(), |[x, y]| turned([x, 1e-7 * y], 0.4));
    assert_eq!(thin.validate(), Ok(()));
}

/// Whether the interiors meet, by brute force; exact for small whole coordinates.
fn interiors_meet(first: Triangle, second: Triangle) -> bool {
    let side = |a: Point, b: Point, p: Point| (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    let separates = |Triangle(own): Triangle, Triangle(other): Triangle| {
        (0..3).any(|i| other.iter().all(|&corner| side(own[i], own[(i + 1) % 3], corner) <= 0.0))
    };
    !separates(first, second) && !separates(second, first)
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn unmatched_slit_faces_are_valid_in_any_position(angle in 0.0..6.3, far: bool) {
        let offset = if far { 1e6 } else { 0.0 };
        let mesh = moved(unmatched_slit(), |point| turned(point, angle).map(|x| x + offset));
        prop_assert_eq!(mesh.refined().refined().validate(), Ok(()));
    }

    #[test]
    fn overlap_is_found_exactly_when_some_pair_overlaps(scale in 1..4, shift in [-9..9, -9..9], turns in 0..4) {
        let l = moved(l_shape(4).unwrap(), |point| point.map(|x| 6.0 * x));
        let other = moved(l_shape(2).unwrap(), |point| {
            let point = (0..turns).fold(point, |[x, y], _| [-y, x]);
            [0, 1].map(|axis| f64::from(scale) * point[axis] + f64::from(shift[axis]))
        });
        let appended = other.triangles.iter().map(|corners| corners.map(|corner| corner + l.vertices.len()));
        let triangles: Vec<_> = l.triangles.iter().copied().chain(appended).collect();
        let both = mesh_of(&[&l.vertices[..], &other.vertices].concat(), &triangles);
        let overlap = (0..24).any(|i| (0..6).any(|j| interiors_meet(l.triangle(i), other.triangle(j))));
        prop_assert_eq!(both.validate().is_err(), overlap);
    }
}
