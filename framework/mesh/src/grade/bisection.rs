//! Refinement at any point.

use super::{least_height, replace, split_edge};
use crate::{Location, Mesh, Point};

/// A point with a barycentric coordinate below this lies on the opposite side.
const ON_SIDE: f64 = 1e-6;

/// Bisects until no triangle that is wider than `size` comes within `size` of the point, or round-off forbids it.
pub fn shrink_at(mesh: &mut Mesh, labels: &mut Vec<usize>, point: Point, size: f64) {
    let floor = 4.0 * least_height(point);
    let is_large = |mesh: &Mesh, element: usize| {
        let triangle = mesh.triangle(element);
        let is_near =
            || triangle.holds(point) || triangle.sides().iter().any(|side| side.distance(point) < size);
        triangle.diameter() > size && triangle.least_height() > floor && is_near()
    };
    let mut element = 0;
    while element < mesh.triangles.len() {
        if is_large(mesh, element) {
            bisect_towards(mesh, labels, element);
        } else {
            element += 1;
        }
    }
}

/// Bisects a triangle's longest side.
pub fn halve(mesh: &mut Mesh, labels: &mut Vec<usize>, element: usize) {
    let edge = longest_edge(mesh, &mesh.triangles[element]);
    split_edge(mesh, labels, edge, mesh.segment(edge).point(0.5));
}

/// Makes the next bisection on the way to that, which keeps at least half of the least angle.
pub fn bisect_towards(mesh: &mut Mesh, labels: &mut Vec<usize>, element: usize) {
    let edge = terminal_edge(mesh, element);
    split_edge(mesh, labels, edge, mesh.segment(edge).point(0.5));
}

fn longest_edge(mesh: &Mesh, &[a, b, c]: &[usize; 3]) -> [usize; 2] {
    let length = |edge: [usize; 2]| mesh.segment(edge).length();
    [[b, c], [c, a]]
        .into_iter()
        .fold([a, b], |most, edge| if length(edge) > length(most) { edge } else { most })
}

/// The end of Rivara's path across ever longer edges. Bisecting there keeps at least half of the least angle.
fn terminal_edge(mesh: &Mesh, element: usize) -> [usize; 2] {
    let length = |edge: [usize; 2]| mesh.segment(edge).length();
    let longest = |corners| longest_edge(mesh, corners);
    let mut edge = longest(&mesh.triangles[element]);
    loop {
        let beside = mesh.triangles.iter().filter(|corners| edge.iter().all(|end| corners.contains(end)));
        match beside.map(longest).find(|&other| length(other) > length(edge)) {
            Some(longer) => edge = longer,
            None => return edge,
        }
    }
}

/// The vertex at a place, which is added if there is none.
pub fn insert_vertex(mesh: &mut Mesh, labels: &mut Vec<usize>, at: Location) -> usize {
    let (corners, weights) = (mesh.triangles[at.element], at.barycentric());
    let spanning: Vec<usize> = (0..3).filter(|&corner| weights[corner] > ON_SIDE).collect();
    match spanning[..] {
        [corner] => corners[corner],
        [from, to] => {
            let ends = [corners[from], corners[to]];
            let point = mesh.segment(ends).point(weights[to] / (weights[from] + weights[to]));
            split_edge(mesh, labels, ends, point)
        }
        _ => {
            let ([a, b, c], new) = (corners, mesh.vertices.len());
            mesh.vertices.push(mesh.triangle(at.element).point(at.reference));
            replace(mesh, labels, at.element, &[[a, b, new], [b, c, new], [c, a, new]]);
            new
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Locator;
    use crate::shapes::rectangle;

    const POINTS: [Point; 5] = [[0.0, 1.0], [0.7, 1.0], [1.0, 1.5], [0.37, 1.61], [2.0, 2.0 - 1e-5]];

    #[test]
    fn shrinking_takes_a_few_triangles_for_each_halving_and_keeps_the_domain() {
        let old = rectangle([0.0, 2.0], [1.0, 2.0], [2, 2]).unwrap();
        for point in POINTS {
            let (mut mesh, mut labels) = (old.clone(), vec![7; old.triangles.len()]);
            shrink_at(&mut mesh, &mut labels, point, 1e-6);
            mesh.validate().unwrap();
            mesh.check_same_domain(&old).unwrap();
            let around = Locator::new(&mesh).locate_all(point);
            assert!(around.iter().all(|at| mesh.triangle(at.element).diameter() <= 1e-6));
            assert!(labels == vec![7; mesh.triangles.len()] && labels.len() < 30 * 20, "{}", labels.len());
        }
    }

    #[test]
    fn an_inserted_vertex_lies_at_its_place() {
        let old = rectangle([0.0, 2.0], [1.0, 2.0], [2, 2]).unwrap();
        for point in POINTS {
            let (mut mesh, mut labels) = (old.clone(), vec![7; old.triangles.len()]);
            let vertex = insert_vertex(&mut mesh, &mut labels, Locator::new(&old).locate(point).unwrap());
            mesh.validate().unwrap();
            mesh.check_same_domain(&old).unwrap();
            assert!(crate::between(mesh.vertices[vertex], point).norm() < 1e-14);
        }
    }
}
