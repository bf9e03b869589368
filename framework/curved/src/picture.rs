//! What pictures of a curved mesh need.

use hpdpg_mesh::{Mesh, Point, Segment, Tag, Triangle};

use crate::Map;
use crate::patch::CurvedSide;

/// A curved side of a patch: its number, its `lean`, and the coefficients of `k`.
pub type SideFormula = (usize, f64, Vec<Point>);

/// How often a line is halved at most.
const MAX_HALVINGS: usize = 10;

/// A curved side is looked at in this many steps for its extremes.
const BOX_STEPS: usize = 64;

/// A polynomial shows an element if it misses it by less than this share of the element's length.
const SHOWN: f64 = 1e-6;

/// The highest degree that is spent on showing an element.
const MAX_DEGREE: usize = 10;

impl Map {
    /// The corners of the bounding box of a reference mesh's image, to four digits.
    pub fn bounding_box(&self, mesh: &Mesh) -> [Point; 2] {
        let mut cloud = Mesh { vertices: self.straightened(mesh).vertices, ..Mesh::default() };
        for (tag, patch) in self.tagged_patches() {
            for side in patch.triangle.sides() {
                let steps = (1..BOX_STEPS).map(|step| side.point(step as f64 / BOX_STEPS as f64));
                cloud.vertices.extend(steps.map(|point| self.point(point, tag)));
            }
        }
        cloud.bounding_box()
    }

    /// The image of a closed polygon in an element's unit triangle, with as many corners as a tolerance takes.
    pub fn outline(&self, mesh: &Mesh, element: usize, polygon: &[Point], tolerance: f64) -> Vec<Point> {
        let image = |unit: Point| self.element_point(mesh, element, unit);
        if !self.bends(mesh.regions[element]) {
            return polygon.iter().copied().map(image).collect();
        }
        let ends = polygon.iter().zip(polygon.iter().cycle().skip(1));
        let mut pending: Vec<_> = ends.map(|(&from, &to)| (Segment([from, to]), 0)).collect();
        pending.reverse();
        let mut outline = Vec::new();
        while let Some((line, halvings)) = pending.pop() {
            let chord = Segment(line.0.map(image));
            let strays = |t: f64| chord.distance(image(line.point(t))) > tolerance;
            if halvings < MAX_HALVINGS && (strays(0.3) || strays(0.7)) {
                let middle = line.point(0.5);
                pending.extend(
                    [[middle, line.0[1]], [line.0[0], middle]].map(|half| (Segment(half), halvings + 1)),
                );
            } else {
                outline.push(chord.0[0]);
            }
        }
        outline
    }

    /// The degree of a polynomial that shows an element's shape.
    pub fn degree(&self, mesh: &Mesh, element: usize) -> usize {
        let Some(patch) = self.patch(mesh.regions[element]) else { return 1 };
        let corners = mesh.triangle(element).0.map(|corner| patch.coordinates(corner.into()));
        let of_bend = |CurvedSide { index, bend, .. }: &CurvedSide| {
            let along = corners.map(|at| at[(index + 1) % 3] - at[*index]);
            let span = 0.5
                * (0..3).map(|corner| (along[corner] - along[(corner + 1) % 3]).abs()).fold(0.0, f64::max);
            // On this share of the side, the term of degree `n` in `t` shrinks by its `n`-th power.
            let counts = |(term, degree): &(Point, usize)| {
                term[0].hypot(term[1]) * span.powi(*degree as i32 - 1) > 8.0 * SHOWN * patch.size()
            };
            bend.terms().into_iter().zip(2..).filter(counts).map(|(_, degree)| degree).max().unwrap_or(2)
        };
        patch.sides.iter().map(of_bend).max().unwrap_or(1).min(MAX_DEGREE)
    }

    /// Each patch's tag, triangle and curved sides.
    pub fn formulas(&self) -> impl Iterator<Item = (Tag, Triangle, Vec<SideFormula>)> {
        let formula = |side: &CurvedSide| (side.index, side.lean, side.bend.terms());
        self.tagged_patches()
            .map(move |(tag, patch)| (tag, patch.triangle, patch.sides.iter().map(formula).collect()))
    }
}
