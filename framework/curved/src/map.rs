//! The map from the reference polygon onto the true domain.

use std::collections::BTreeSet;
use std::sync::Arc;

use hpdpg_mesh::{Mesh, Point, Tag};

use crate::Note;
use crate::patch::Patch;

/// A point is in a patch if it is outside by less than this share of the patch's size and position.
const SLACK: f64 = 1e-12;

/// A straight mesh with the map that takes it onto the true domain.
#[derive(Clone, Debug)]
pub struct MappedMesh {
    /// The reference mesh.
    pub mesh: Mesh,
    /// The map.
    pub map: Map,
    /// What its user may not expect.
    pub notes: Vec<Note>,
}

impl MappedMesh {
    /// A mesh that is its own image.
    pub fn straight(mesh: Mesh) -> Self {
        Self { mesh, map: Map::default(), notes: Vec::new() }
    }

    /// Gives each patch's triangle a region tag of its own, within the groups of its old one.
    pub(crate) fn new(mut mesh: Mesh, patches: Vec<(usize, Patch)>) -> Self {
        let grouped = mesh.region_groups.0.iter().flat_map(|group| group.tags.iter().chain([&group.number]));
        let used: BTreeSet<Tag> = mesh.regions.iter().chain(grouped).copied().collect();
        let mut first_tag = 1;
        for &tag in used.range(1..) {
            if ((tag - first_tag) as usize) < patches.len() {
                first_tag = tag + 1;
            }
        }
        for group in &mut mesh.region_groups.0 {
            let members =
                patches.iter().zip(first_tag..).filter(|((_, patch), _)| group.tags.contains(&patch.region));
            let tags: Vec<Tag> = members.map(|(_, tag)| tag).collect();
            group.tags.extend(tags);
        }
        patches.iter().zip(first_tag..).for_each(|((triangle, _), tag)| mesh.regions[*triangle] = tag);
        let patches = patches.into_iter().map(|(_, patch)| patch).collect();
        Self { mesh, map: Map { patches, first_tag, regions: used.into_iter().collect() }, notes: Vec::new() }
    }
}

/// A continuous map, analytic on each patch and the identity elsewhere; by default, everywhere. Clones are cheap.
///
/// A reference point is given with the region tag of an element that holds it.
#[derive(Clone, Debug, Default)]
pub struct Map {
    pub(crate) patches: Arc<[Patch]>,
    /// The patches have the tags from this one on.
    first_tag: Tag,
    /// The user's region tags.
    pub(crate) regions: Arc<[Tag]>,
}

impl Map {
    /// Whether nothing is curved.
    pub fn is_identity(&self) -> bool {
        self.patches.is_empty()
    }

    /// Whether the elements with this tag are curved.
    pub fn bends(&self, region: Tag) -> bool {
        self.patch(region).is_some()
    }

    /// The map, or the identity for a mesh that has no patches, as those of the first release never had.
    pub fn on(&self, mesh: &Mesh) -> Self {
        if mesh.regions.iter().any(|&region| self.bends(region)) { self.clone() } else { Self::default() }
    }

    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.patches, &other.patches)
    }

    pub(crate) fn patch(&self, region: Tag) -> Option<&Patch> {
        self.patches.get(usize::try_from(region.checked_sub(self.first_tag)?).ok()?)
    }

    pub(crate) fn tagged_patches(&self) -> impl Iterator<Item = (Tag, &Patch)> {
        (self.first_tag..).zip(&*self.patches)
    }

    /// The user's tag for a tag of the reference mesh.
    pub fn region(&self, region: Tag) -> Tag {
        self.patch(region).map_or(region, |patch| patch.region)
    }

    /// The image of a reference point.
    pub fn point(&self, point: Point, region: Tag) -> Point {
        self.patch(region).map_or(point, |patch| patch.at(point.into()).0.into())
    }

    /// The image of the point of an element that has these coordinates in the unit triangle.
    pub fn element_point(&self, mesh: &Mesh, element: usize, unit: Point) -> Point {
        self.point(mesh.triangle(element).point(unit), mesh.regions[element])
    }

    /// The reference point that has this image, or `None` for a point that a curve cuts out of the polygon.
    /// Other points outside the domain stay outside the polygon.
    pub fn preimage(&self, image: Point) -> Option<Point> {
        let is_clear = |patch: &Patch| patch.excess(image.into()) > slack(patch, image);
        let unmoved = || self.patches.iter().all(is_clear).then_some(image);
        self.in_patch(image).map(|(point, _)| point).or_else(unmoved)
    }

    /// The point of a patch that has this image, up to round-off, with the patch's tag.
    pub(crate) fn in_patch(&self, image: Point) -> Option<(Point, Tag)> {
        let candidates = self.tagged_patches().filter_map(|(tag, patch)| {
            let point = patch.preimage(image)?;
            let excess = patch.excess(point);
            (excess <= slack(patch, image)).then(|| (excess, patch.clamped(point).into(), tag))
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point, tag)| (point, tag))
    }

    /// The area of the image of a reference mesh.
    pub fn area(&self, mesh: &Mesh) -> f64 {
        mesh.area() + self.patches.iter().map(Patch::added_area).sum::<f64>()
    }

    /// The straight triangles between the images of a reference mesh's vertices, with the user's regions.
    /// Those that are thinner than their own bend may be inverted.
    pub fn straightened(&self, mesh: &Mesh) -> Mesh {
        let mut image = mesh.clone();
        for (corners, region) in mesh.triangles.iter().zip(&mut image.regions) {
            if let Some(patch) = self.patch(*region) {
                corners
                    .iter()
                    .for_each(|&vertex| image.vertices[vertex] = self.point(mesh.vertices[vertex], *region));
                *region = patch.region;
            }
        }
        image.region_groups.0.iter_mut().for_each(|group| group.tags.retain(|&tag| !self.bends(tag)));
        image
    }
}

fn slack(patch: &Patch, at: Point) -> f64 {
    SLACK * (patch.size() + at[0].abs() + at[1].abs())
}
