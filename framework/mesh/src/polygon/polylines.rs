//! A domain's polylines, checked one by one and with their names turned into tags.

use std::collections::BTreeSet;

use super::{MAX_POINTS, Part, Polygon, PolygonError};
use crate::{Group, Groups, Point, Segment, Tag, Triangle, UNTAGGED};

/// The largest size of a coordinate, well within the range of the in-circle test.
pub(super) const MAX_MAGNITUDE: f64 = 1e30;

/// One straight side of a polyline.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub segment: Segment,
    pub part: Part,
    /// The tags of the boundary edges that have the domain to the left, and to the right.
    pub tags: [Tag; 2],
}

/// Names in order of first use, which gives their numbers.
#[derive(Default)]
pub(super) struct Names(pub Vec<String>);

impl Names {
    fn tag(&mut self, name: &str) -> Tag {
        if name.is_empty() {
            return UNTAGGED;
        }
        let index = self.0.iter().position(|known| known == name).unwrap_or_else(|| {
            self.0.push(name.to_owned());
            self.0.len() - 1
        });
        index as Tag + 1
    }

    /// The tags of `needed` things that have no names, one name for all, or a name each.
    fn tags(&mut self, part: Part, names: &[String], needed: usize) -> Result<Vec<Tag>, PolygonError> {
        match names {
            [] => Ok(vec![UNTAGGED; needed]),
            [name] => Ok(vec![self.tag(name); needed]),
            _ if names.len() == needed => Ok(names.iter().map(|name| self.tag(name)).collect()),
            _ => Err(PolygonError::NameCount { part, needed, found: names.len() }),
        }
    }

    /// A group for each tag in use.
    pub fn groups(&self, used: impl Iterator<Item = Tag>) -> Groups {
        let group = |tag: Tag| Group::plain(tag, (tag != UNTAGGED).then(|| self.0[tag as usize - 1].clone()));
        Groups(used.collect::<BTreeSet<_>>().into_iter().map(group).collect())
    }
}

/// The sides of a closed polyline.
pub(super) struct Ring(pub Vec<Segment>);

impl Ring {
    fn new(part: Part, points: &[Point]) -> Result<Self, PolygonError> {
        let open = match points {
            [first, .., last] if first == last => &points[..points.len() - 1],
            _ => points,
        };
        check_points(part, open, 3)?;
        Ok(Self(
            (0..open.len()).map(|index| Segment([open[index], open[(index + 1) % open.len()]])).collect(),
        ))
    }

    /// Whether a ray from the point to the right crosses an odd number of sides.
    pub fn contains(&self, point: Point) -> bool {
        let crosses = |&&Segment([from, to]): &&Segment| {
            (from[1] > point[1]) != (to[1] > point[1])
                && (Triangle([from, to, point]).area() > 0.0) == (to[1] > from[1])
        };
        self.0.iter().filter(crosses).count() % 2 == 1
    }

    pub fn area(&self) -> f64 {
        let apex = self.0[0].0[0];
        self.0.iter().map(|&Segment([from, to])| Triangle([apex, from, to]).area()).sum::<f64>().abs()
    }
}

/// The polylines of a domain.
pub(super) struct Polylines {
    /// The sides of the outer boundary, the holes, the slits and the regions, in that order.
    pub strokes: Vec<Stroke>,
    /// The outer boundary, then the holes.
    pub loops: Vec<Ring>,
    pub regions: Vec<(Tag, Ring)>,
    pub boundary_names: Names,
    pub region_names: Names,
}

impl Polylines {
    pub fn new(domain: &Polygon) -> Result<Self, PolygonError> {
        let (mut strokes, mut loops, mut regions) = (Vec::new(), Vec::new(), Vec::new());
        let (mut boundary_names, mut region_names) = (Names::default(), Names::default());
        let mut add = |segment, part, tags| {
            strokes.push(Stroke { segment, part, tags });
            if strokes.len() > MAX_POINTS { Err(PolygonError::TooManyPoints) } else { Ok(()) }
        };
        let holes = domain.holes.iter().enumerate().map(|(index, hole)| (Part::Hole(index), hole));
        for (part, boundary) in [(Part::Outer, &domain.outer)].into_iter().chain(holes) {
            let ring = Ring::new(part, &boundary.points)?;
            let tags = boundary_names.tags(part, &boundary.sides, ring.0.len())?;
            ring.0.iter().zip(tags).try_for_each(|(&side, tag)| add(side, part, [tag; 2]))?;
            loops.push(ring);
        }
        for (index, slit) in domain.slits.iter().enumerate() {
            let part = Part::Slit(index);
            check_points(part, &slit.points, 2)?;
            let tags = boundary_names.tags(part, &slit.faces, 2)?;
            slit.points.array_windows().try_for_each(|&ends| add(Segment(ends), part, [tags[0], tags[1]]))?;
        }
        for (index, region) in domain.regions.iter().enumerate() {
            let part = Part::Region(index);
            let ring = Ring::new(part, &region.points)?;
            ring.0.iter().try_for_each(|&side| add(side, part, [UNTAGGED; 2]))?;
            regions.push((region_names.tag(&region.name), ring));
        }
        Ok(Self { strokes, loops, regions, boundary_names, region_names })
    }

    /// Whether a point that is not on the boundary is in the domain.
    pub fn contains(&self, point: Point) -> bool {
        self.loops[0].contains(point) && !self.loops[1..].iter().any(|hole| hole.contains(point))
    }

    /// The tag of the last region that holds a point.
    pub fn region_at(&self, point: Point) -> Tag {
        self.regions.iter().rfind(|(_, ring)| ring.contains(point)).map_or(UNTAGGED, |&(tag, _)| tag)
    }

    /// Checks that holes, which are known to cross nothing, are in the outer boundary and no other hole.
    pub fn check_holes(&self) -> Result<(), PolygonError> {
        for (index, hole) in self.loops.iter().enumerate().skip(1) {
            let at = hole.0[0].0[0];
            let misplaced =
                |(other, ring): (usize, &Ring)| other != index && ring.contains(at) != (other == 0);
            if self.loops.iter().enumerate().any(misplaced) {
                return Err(PolygonError::Outside { part: Part::Hole(index - 1), at });
            }
        }
        Ok(())
    }
}

fn check_points(part: Part, points: &[Point], needed: usize) -> Result<(), PolygonError> {
    if points.len() > MAX_POINTS {
        return Err(PolygonError::TooManyPoints);
    }
    if let Some(&at) = points.iter().find(|point| !point.iter().all(|value| value.abs() <= MAX_MAGNITUDE)) {
        return Err(PolygonError::Coordinate { part, at });
    }
    if points.len() < needed {
        return Err(PolygonError::TooFewPoints { part, needed, found: points.len() });
    }
    Ok(())
}
