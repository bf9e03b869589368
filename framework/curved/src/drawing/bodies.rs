//! Sizes that grow with the distance from small bodies.

use hpdpg_mesh::polygon::Part;
use hpdpg_mesh::{Mesh, Point, Segment};

use super::arcs::Sketch;

/// A hole or a slit is small if the outline's area, shared among all of them, makes a square this many times as wide.
const ROOM: f64 = 15.0;

/// At a distance `d` from a body of size `D`, edges are about `AT_WALL D + GROWTH d` long. Both were tuned on the
/// laminar flow past an aerofoil, whose free stream coarser meshes lose.
const AT_WALL: f64 = 0.08;
const GROWTH: f64 = 0.9;

/// A small hole or slit.
pub(super) struct Body {
    chords: Vec<Segment>,
    size: f64,
}

impl Body {
    /// The longest that an edge near a point may be. Refinement halves what is too long, so this is twice the usual length.
    pub fn longest_edge(&self, point: Point) -> f64 {
        let distance = self.chords.iter().map(|chord| chord.distance(point)).fold(f64::INFINITY, f64::min);
        2.0 * (AT_WALL * self.size + GROWTH * distance)
    }
}

impl Sketch<'_> {
    pub fn small_bodies(&self) -> Vec<Body> {
        let (mut area, mut bodies) = (0.0, Vec::new());
        for pieces in self.pieces.chunk_by(|a, b| a.part == b.part) {
            let chords: Vec<Segment> = pieces.iter().map(|piece| piece.chord).collect();
            match pieces[0].part {
                Part::Outer => {
                    area = chords.iter().map(|side| 0.5 * side.offset(chords[0].0[0]) * side.length()).sum()
                }
                Part::Hole(_) | Part::Slit(_) => {
                    let vertices = chords.iter().flat_map(|chord| chord.0).collect();
                    let [width, height] =
                        Segment(Mesh { vertices, ..Mesh::default() }.bounding_box()).vector();
                    bodies.push(Body { chords, size: width.max(height) });
                }
                Part::Region(_) => {}
            }
        }
        let room = (f64::abs(area) / bodies.len() as f64).sqrt();
        bodies.retain(|body| ROOM * body.size <= room);
        bodies
    }
}
