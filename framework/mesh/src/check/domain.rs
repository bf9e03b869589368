//! Whether remeshing kept the domain.

use std::collections::BTreeMap;

use crate::box_tree::BoxTree;
use crate::{Mesh, Point, Segment, Tag, Topology, UNTAGGED};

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

/// A boundary edge, a tagged edge or an edge between regions.
struct Line {
    vertices: [usize; 2],
    tag: Option<Tag>,
    /// The regions on its two sides, in increasing order; `None` is the outside.
    regions: [Option<Tag>; 2],
}

impl Line {
    fn is_like(&self, other: &Line) -> bool {
        (self.tag, self.regions) == (other.tag, other.regions)
    }
}

impl Mesh {
    /// Checks, up to round-off, that each region has the area and each edge tag the length that it
    /// has in `original`, that every corner is still a vertex, and that no line has moved. Both meshes
    /// must be valid.
    ///
    /// A corner is where the boundary, a tagged line or an interface between regions turns, ends,
    /// branches or changes its tag.
    pub fn check_same_domain(&self, original: &Mesh) -> Result<(), DomainError> {
        let (old_lines, new_lines) = (original.lines(), self.lines());
        let slack = original.round_off();
        let perimeter: f64 = old_lines.iter().map(|line| original.segment(line.vertices).length()).sum();
        let corners = original.corners(&old_lines, slack);

        if let Some((tag, before, after)) = difference(original.areas(), self.areas(), slack * perimeter) {
            return Err(DomainError::Area { tag, before, after });
        }
        let (before, after) = (original.lengths(&old_lines), self.lengths(&new_lines));
        // Each end of a slanted edge may be rounded by a few units in the last place.
        let length_slack = slack * (old_lines.len() + new_lines.len()) as f64 / 16.0;
        if let Some((tag, before, after)) = difference(before, after, slack + length_slack) {
            return Err(DomainError::Length { tag, before, after });
        }
        let ends = new_lines.iter().flat_map(|line| self.ends(line.vertices));
        let tree = BoxTree::new(ends.map(|point| Segment([point; 2])));
        if let Some(at) = corners.into_iter().find(|&corner| tree.near(&[corner], slack).is_empty()) {
            return Err(DomainError::LostCorner { at });
        }
        let tree = BoxTree::new(old_lines.iter().map(|line| original.segment(line.vertices)));
        let margin = slack + CORNER_ANGLE * original.extent();
        let stays = |line: &Line| {
            let middle = self.segment(line.vertices).point(0.5);
            let holds =
                |old: &Line| old.is_like(line) && original.segment(old.vertices).distance(middle) <= margin;
            tree.near(&[middle], margin).into_iter().any(|old| holds(&old_lines[old]))
        };
        match new_lines.iter().find(|line| !stays(line)) {
            Some(line) => Err(DomainError::MovedEdge { edge: self.segment(line.vertices) }),
            None => Ok(()),
        }
    }

    fn lines(&self) -> Vec<Line> {
        let edges = Topology::new(self).edges.into_iter();
        edges
            .filter_map(|edge| {
                let left = Some(self.regions[edge.left.triangle]);
                let right = edge.right.map(|right| self.regions[right.triangle]);
                let tag = edge.tag.filter(|&tag| right.is_none() || tag != UNTAGGED);
                let regions = [left.min(right), left.max(right)];
                (tag.is_some() || left != right).then_some(Line { vertices: edge.vertices, tag, regions })
            })
            .collect()
    }

    fn areas(&self) -> BTreeMap<Tag, f64> {
        totals(self.regions.iter().enumerate().map(|(index, &tag)| (tag, self.triangle(index).area())))
    }

    fn lengths(&self, lines: &[Line]) -> BTreeMap<Tag, f64> {
        totals(lines.iter().filter_map(|line| Some((line.tag?, self.segment(line.vertices).length()))))
    }

    fn corners(&self, lines: &[Line], slack: f64) -> Vec<Point> {
        let mut spokes: Vec<_> = lines
            .iter()
            .flat_map(|line| [0, 1].map(|end| (line.vertices[end], line.vertices[1 - end], line)))
            .collect();
        spokes.sort_by_key(|&(vertex, ..)| vertex);
        let is_corner = |spokes: &&[(usize, usize, &Line)]| {
            let &&[(vertex, before, first), (_, after, second)] = spokes else { return true };
            let (chord, at) = (self.segment([before, after]), self.vertices[vertex]);
            let straight = chord.distance(at) <= slack + CORNER_ANGLE * chord.length();
            !straight || !first.is_like(second)
        };
        spokes
            .chunk_by(|a, b| a.0 == b.0)
            .filter(is_corner)
            .map(|spokes| self.vertices[spokes[0].0])
            .collect()
    }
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
