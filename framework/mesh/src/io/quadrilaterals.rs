//! Splitting quadrilaterals into triangles.

use super::assemble::index_of;
use super::listing::{Element, Node};
use super::{Cause, ParseError};
use crate::Triangle;

/// The corners of the two halves, for each diagonal.
const SPLITS: [[[usize; 3]; 2]; 2] = [[[0, 1, 2], [0, 2, 3]], [[0, 1, 3], [1, 2, 3]]];

/// Qualities that agree to this share are equal, so that a mesher's noise does not choose a rectangle's diagonal.
const TIE: f64 = 1e-6;

/// The halves of quadrilaterals.
#[derive(Default)]
pub(super) struct Halves {
    pub triangles: Vec<Element<3>>,
    /// About the first quadrilateral that no diagonal splits. It means nothing unless the mesh is flat.
    pub fault: Option<ParseError>,
}

/// Splits each quadrilateral along the diagonal that leaves the worse half better. One that repeats a corner
/// is a triangle.
pub(super) fn split(quadrilaterals: &[Element<4>], nodes: &[Node]) -> Result<Halves, ParseError> {
    let mut halves = Halves::default();
    for &Element { nodes: numbers, ref groups, place, .. } in quadrilaterals {
        let triangle = |corners: [usize; 3]| Element {
            nodes: corners.map(|corner| numbers[corner]),
            on_sides: Box::default(),
            groups: groups.clone(),
            place,
        };
        if let Some(repeated) = (0..4).find(|&corner| numbers[corner] == numbers[(corner + 1) % 4]) {
            halves.triangles.push(triangle([1, 2, 3].map(|step| (repeated + step) % 4)));
            continue;
        }
        let mut points = [[0.0; 2]; 4];
        for (point, number) in points.iter_mut().zip(numbers) {
            let [x, y, _] = nodes[index_of(number, nodes, place)?].position;
            *point = [x, y];
        }
        let [first, second] =
            SPLITS.map(|split| quality(split.map(|half| Triangle(half.map(|corner| points[corner])))));
        if first.max(second) < 0.0 {
            halves.fault.get_or_insert_with(|| Cause::Quadrilaterals.at(place));
        }
        halves.triangles.extend(SPLITS[usize::from(second > first + TIE * first.abs())].map(triangle));
    }
    Ok(halves)
}

/// The least `area / diameter^2` of two halves. It is negative if they turn opposite ways, as they do when the
/// diagonal lies outside.
fn quality(halves: [Triangle; 2]) -> f64 {
    let [a, b] = halves.map(|half| half.area() / half.diameter().powi(2));
    a.abs().min(b.abs()).copysign(a * b)
}
