//! First meshes of domains that are drawn with corners and curves.
//!
//! Each curve is replaced by chords, as few as keep the polygon's lines in the same relation as the true
//! ones. That polygon is triangulated, and the chords beside a poor patch are halved until none is left.

mod arcs;
mod bodies;
mod contacts;
mod fit;
mod gaps;

use std::collections::BTreeMap;
use std::sync::Arc;

use hpdpg_mesh::polygon::{Loop, Part, Polygon, Region, Slit, Spacing};
use hpdpg_mesh::{BoxTree, Group, Mesh, Point};

use crate::{Chain, Curve, CurveError, Ellipse, MappedMesh, NamedCurve, Result, note};
use arcs::Sketch;
use bodies::Body;
use gaps::Gap;

/// How often the chords beside poor patches are halved.
const MAX_ROUNDS: usize = 16;

/// How the triangles of a first mesh are laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Graded away from small bodies, and stretched along thin gaps.
    #[default]
    Fitted,
    /// As coarse as good angles allow.
    Plain,
}

/// A line of a drawing.
#[derive(Clone, Debug, Default)]
pub struct Path {
    /// The corners, as in a polygon.
    pub points: Vec<Point>,
    /// The curve of all sides, if the path is a whole one.
    pub curve: Option<Curve>,
    /// The names of its sides or, for a slit, of its faces, as in a polygon.
    pub names: Vec<String>,
}

impl Path {
    /// A whole circle or ellipse without a name.
    pub fn ellipse(ellipse: Ellipse) -> Self {
        Self { points: ellipse.tips(), curve: Some(Curve::Ellipse(ellipse)), names: Vec::new() }
    }

    /// A whole spline or parametric curve without a name. If its ends are apart, a straight side joins them.
    pub fn chain(chain: Chain) -> Self {
        Self { points: chain.joints(), curve: Some(Curve::Chain(Arc::new(chain))), names: Vec::new() }
    }
}

/// A [`Polygon`] whose lines may be curved.
#[derive(Clone, Debug, Default)]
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
    /// How the triangles are laid out.
    pub layout: Layout,
}

impl Drawing {
    /// The inside of a path.
    pub fn new(outer: Path) -> Self {
        Self { outer, ..Self::default() }
    }

    /// A coarse reference mesh and its map, with named sides on these curves.
    pub fn mesh(&self, curves: &[NamedCurve]) -> Result<MappedMesh> {
        if curves.is_empty() && self.paths().all(|(_, path)| path.curve.is_none()) {
            // The mesher checks the polygon before anything is measured on it.
            let plain = MappedMesh::straight(self.triangulate(&[], &[])?);
            if self.layout == Layout::Plain
                || !Sketch::new(self, curves).is_ok_and(|sketch| sketch.has_features())
            {
                return Ok(plain);
            }
        }
        match self.mesh_as(self.layout, curves) {
            // Walls that cannot be aligned may still have room for small triangles between them.
            Err(error) if self.layout == Layout::Fitted => self.mesh_as(Layout::Plain, curves).or(Err(error)),
            mapped => mapped,
        }
    }

    fn mesh_as(&self, layout: Layout, curves: &[NamedCurve]) -> Result<MappedMesh> {
        let mut sketch = Sketch::new(self, curves)?;
        sketch.join_crossings()?;
        sketch.drop_crowded_corners();
        sketch.limit_length(self.size)?;
        let is_fitted = layout == Layout::Fitted;
        let bodies = if is_fitted { sketch.small_bodies() } else { Vec::new() };
        let mut worst = [0.0; 2];
        for _ in 0..MAX_ROUNDS {
            sketch.separate(layout)?;
            let gaps = if is_fitted { sketch.gaps()? } else { Vec::new() };
            match sketch.fit(sketch.drawing(self).triangulate(&bodies, &gaps)?, &gaps)? {
                Ok(mapped) => {
                    let notes = sketch.note.into_iter().chain(note::of_curves(&sketch.curves)).collect();
                    return Ok(MappedMesh { notes, ..mapped });
                }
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

    fn triangulate(&self, bodies: &[Body], gaps: &[Gap]) -> Result<Mesh> {
        let tree = BoxTree::new(gaps.iter().map(Gap::bounds));
        let mut mesh = self.polygon().triangulate_with(Spacing {
            longest_edge: &|at| bodies.iter().map(|body| body.longest_edge(at)).fold(f64::INFINITY, f64::min),
            is_gap: &|at| tree.near(&[at], 0.0).into_iter().any(|gap| gaps[gap].holds(at)),
        })?;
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
