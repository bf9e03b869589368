//! First meshes of domains that are drawn with corners and curves.
//!
//! Each curve is replaced by chords, as few as keep the polygon's lines in the same relation as the true
//! ones. That polygon is triangulated, and the chords beside a poor patch are halved until none is left.

mod arcs;
mod contacts;
mod fit;

use std::collections::BTreeMap;

use hpdpg_mesh::polygon::{Loop, Part, Polygon, Region, Slit};
use hpdpg_mesh::{Group, Mesh, Point};

use crate::{CurveError, Ellipse, MappedMesh, NamedCurve, Result};
use arcs::Sketch;

/// How often the chords beside poor patches are halved.
const MAX_ROUNDS: usize = 16;

/// A line of a drawing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    /// The corners, as in a polygon.
    pub points: Vec<Point>,
    /// The curve of all sides, if the path is a whole circle or ellipse.
    pub ellipse: Option<Ellipse>,
    /// The names of its sides or, for a slit, of its faces, as in a polygon.
    pub names: Vec<String>,
}

impl Path {
    /// A whole circle or ellipse without a name.
    pub fn ellipse(ellipse: Ellipse) -> Self {
        Self { points: ellipse.tips(), ellipse: Some(ellipse), names: Vec::new() }
    }
}

/// A [`Polygon`] whose lines may be curved.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drawing {
    /// The outer boundary.
    pub outer: Path,
    /// The holes.
    pub holes: Vec<Path>,
    /// Cuts of no width.
    pub slits: Vec<Path>,
    /// The regions, with their names. The names of their sides serve only to put curves on them.
    pub regions: Vec<(String, Path)>,
    /// The longest that an edge may be.
    pub size: Option<f64>,
    /// The names of sides that get the numbers from 1 on. The others follow in order of first use.
    pub numbering: Vec<String>,
}

impl Drawing {
    /// The inside of a path.
    pub fn new(outer: Path) -> Self {
        Self { outer, ..Self::default() }
    }

    /// A coarse reference mesh and its map, with named sides on these curves.
    pub fn mesh(&self, curves: &[NamedCurve]) -> Result<MappedMesh> {
        if curves.is_empty() && self.paths().all(|(_, path)| path.ellipse.is_none()) {
            return Ok(MappedMesh::straight(self.triangulate()?));
        }
        let mut sketch = Sketch::new(self, curves)?;
        sketch.join_crossings()?;
        sketch.drop_crowded_corners();
        sketch.limit_length(self.size)?;
        let mut worst = [0.0; 2];
        for _ in 0..MAX_ROUNDS {
            sketch.separate()?;
            match sketch.fit(sketch.drawing(self).triangulate()?)? {
                Ok(mapped) => return Ok(MappedMesh { notes: Vec::from_iter(sketch.note), ..mapped }),
                Err(chords) => {
                    let shortest = chords.iter().min_by(|a, b| a.length().total_cmp(&b.length()));
                    worst = shortest.map_or(worst, |chord| chord.point(0.5));
                    sketch.halve(&chords)?;
                }
            }
        }
        Err(CurveError::Unmappable { at: worst })
    }

    /// Every path, in the order in which sides' names are numbered.
    pub(crate) fn paths(&self) -> impl Iterator<Item = (Part, &Path)> {
        std::iter::once((Part::Outer, &self.outer))
            .chain(self.holes.iter().enumerate().map(|(index, path)| (Part::Hole(index), path)))
            .chain(self.slits.iter().enumerate().map(|(index, path)| (Part::Slit(index), path)))
            .chain(self.regions.iter().enumerate().map(|(index, (_, path))| (Part::Region(index), path)))
    }

    fn triangulate(&self) -> Result<Mesh> {
        let mut mesh = self.polygon().triangulate()?;
        if self.numbering.is_empty() {
            return Ok(mesh);
        }
        let groups = &mut mesh.boundary_groups.0;
        let rank = |name: &String| self.numbering.iter().position(|own| own == name).unwrap_or(usize::MAX);
        groups.sort_by_key(|group| group.name.as_ref().map(rank));
        let mut numbers = BTreeMap::new();
        for (group, number) in groups.iter_mut().filter(|group| group.name.is_some()).zip(1..) {
            numbers.insert(group.number, number);
            *group = Group::plain(number, group.name.take());
        }
        for edge in &mut mesh.tagged_edges {
            edge.tag = numbers.get(&edge.tag).copied().unwrap_or(edge.tag);
        }
        Ok(mesh)
    }

    /// The drawing with straight sides between its corners.
    fn polygon(&self) -> Polygon {
        let closed = |path: &Path| Loop { points: path.points.clone(), sides: path.names.clone() };
        let slit = |path: &Path| Slit { points: path.points.clone(), faces: path.names.clone() };
        let region =
            |(name, path): &(String, Path)| Region { name: name.clone(), points: path.points.clone() };
        Polygon {
            outer: closed(&self.outer),
            holes: self.holes.iter().map(closed).collect(),
            slits: self.slits.iter().map(slit).collect(),
            regions: self.regions.iter().map(region).collect(),
            size: self.size,
        }
    }
}
