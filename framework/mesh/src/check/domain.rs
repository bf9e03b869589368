//! Whether remeshing kept the domain.

use std::collections::BTreeMap;

use crate::box_tree::BoxTree;
use crate::outline::Features;
use crate::{Edge, Mesh, Point, Segment, Tag, Topology, UNTAGGED};

/// The relative error allowed in a sum over millions of triangles.
const SUMMATION: f64 = 1e-10;

/// A line that turns by more than this angle, beyond round-off, has a corner.
const CORNER_ANGLE: f64 = 1e-9;

/// How a mesh's domain differs from the original's.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum DomainError {
    #[error("the area of the region with tag {tag} changed from {before:?} to {after:?}")]
    Area { tag: Tag, before: f64, after: f64 },
    #[error("the length of the edges with tag {tag} changed from {before:?} to {after:?}")]
    Length { tag: Tag, before: f64, after: f64 },
    #[error("the corner at {at:?} is no longer a vertex of the boundary or of an interface")]
    LostCorner { at: Point },
    #[error("the edge {edge} is not on a line of the original with the same tag and regions")]
    MovedEdge { edge: Segment },
}

/// A feature, with what must stay the same along it.
struct Feature {
    segment: Segment,
    tag: Option<Tag>,
    /// The regions on its two sides, in increasing order; `None` is the outside.
    regions: [Option<Tag>; 2],
}

impl Mesh {
    /// Checks, up to round-off, that each region has the area and each edge tag the length that it
    /// has in `original`, that every corner is still a vertex, and that no line has moved. Both meshes
    /// must be valid.
    pub fn check_same_domain(&self, original: &Mesh) -> Result<(), DomainError> {
        let topology = Topology::new(original);
        let old = original.features(&topology);
        let new = self.features(&Topology::new(self));
        let slack = original.round_off();

        let perimeter: f64 = old.iter().map(|feature| feature.segment.length()).sum();
        if let Some((tag, before, after)) = difference(original.areas(), self.areas(), slack * perimeter) {
            return Err(DomainError::Area { tag, before, after });
        }
        // Each end of a slanted edge may be rounded by a few units in the last place.
        let length_slack = slack * (1.0 + (old.len() + new.len()) as f64 / 16.0);
        if let Some((tag, before, after)) = difference(lengths(&old), lengths(&new), length_slack) {
            return Err(DomainError::Length { tag, before, after });
        }

        let is_straight = |[before, at, after]: [Point; 3]| {
            let chord = Segment([before, after]);
            chord.distance(at) <= slack + CORNER_ANGLE * chord.length()
        };
        let corners =
            Features::new(original, &topology, |edge| original.shapes_domain(edge)).corners(is_straight);
        let mut corners = corners.into_iter().map(|corner| original.vertices[corner]);
        let ends =
            BoxTree::new(new.iter().flat_map(|feature| feature.segment.0).map(|end| Segment([end; 2])));
        if let Some(at) = corners.find(|&corner| ends.near(&[corner], slack).is_empty()) {
            return Err(DomainError::LostCorner { at });
        }

        let tree = BoxTree::new(old.iter().map(|feature| feature.segment));
        let margin = slack + CORNER_ANGLE * original.extent();
        let stays = |feature: &Feature| {
            let middle = feature.segment.point(0.5);
            let holds = |old: &Feature| {
                old.tag == feature.tag
                    && old.regions == feature.regions
                    && old.segment.distance(middle) <= margin
            };
            tree.near(&[middle], margin).into_iter().any(|index| holds(&old[index]))
        };
        match new.iter().find(|feature| !stays(feature)) {
            Some(feature) => Err(DomainError::MovedEdge { edge: feature.segment }),
            None => Ok(()),
        }
    }

    /// A remesher may list inner edges without a label, and drop them again.
    fn shapes_domain(&self, edge: &Edge) -> bool {
        self.is_feature(&Edge { tag: label(edge), ..*edge })
    }

    fn features(&self, topology: &Topology) -> Vec<Feature> {
        let feature = |edge: &Edge| {
            let left = Some(self.regions[edge.left.triangle]);
            let right = edge.right.map(|right| self.regions[right.triangle]);
            let regions = [left.min(right), left.max(right)];
            Feature { segment: self.segment(edge.vertices), tag: label(edge), regions }
        };
        topology.edges.iter().filter(|edge| self.shapes_domain(edge)).map(feature).collect()
    }

    fn areas(&self) -> BTreeMap<Tag, f64> {
        totals(self.regions.iter().enumerate().map(|(index, &tag)| (tag, self.triangle(index).area())))
    }
}

fn label(edge: &Edge) -> Option<Tag> {
    edge.tag.filter(|&tag| edge.right.is_none() || tag != UNTAGGED)
}

fn lengths(features: &[Feature]) -> BTreeMap<Tag, f64> {
    totals(features.iter().filter_map(|feature| Some((feature.tag?, feature.segment.length()))))
}

fn totals(terms: impl Iterator<Item = (Tag, f64)>) -> BTreeMap<Tag, f64> {
    let mut totals = BTreeMap::new();
    for (tag, term) in terms {
        *totals.entry(tag).or_default() += term;
    }
    totals
}

/// The first tag that appears, vanishes or changes its total, with the old and the new total.
fn difference(old: BTreeMap<Tag, f64>, new: BTreeMap<Tag, f64>, slack: f64) -> Option<(Tag, f64, f64)> {
    old.keys().chain(new.keys()).find_map(|&tag| {
        let [before, after] = [&old, &new].map(|totals| totals.get(&tag).copied().unwrap_or(0.0));
        let kept = before > 0.0 && after > 0.0 && (after - before).abs() <= slack + SUMMATION * before;
        (!kept).then_some((tag, before, after))
    })
}
