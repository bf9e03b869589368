//! What a file lists, before it is checked and cleaned.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::scanner::Scanner;
use super::{ParseError, Place, Warning};
use crate::{Group, Tag, UNTAGGED};

/// The numbers of the groups that an element is in, in increasing order.
pub(super) type Membership = Rc<[Tag]>;

/// A point under the file's number for it.
pub(super) struct Node {
    pub number: u64,
    pub position: [f64; 3],
    pub place: Place,
}

/// A line or a triangle, by the numbers of its corner nodes.
#[derive(Clone)]
pub(super) struct Element<const N: usize> {
    pub nodes: [u64; N],
    /// The nodes inside each side of a higher-order triangle in turn, from its corner to the next.
    pub on_sides: Box<[u64]>,
    pub groups: Membership,
    pub place: Place,
}

/// What a file says about the groups of one dimension.
#[derive(Default)]
pub(super) struct Legend {
    pub names: BTreeMap<Tag, String>,
    /// Groups given with their tags, in a file whose elements carry tags instead of group numbers.
    pub declared: Vec<Group>,
}

/// The contents of a file of any format.
#[derive(Default)]
pub(super) struct Listing {
    pub nodes: Vec<Node>,
    pub lines: Vec<Element<2>>,
    pub triangles: Vec<Element<3>>,
    /// Whether the format may list a triangle once for each of its groups.
    pub repeats_triangles: bool,
    pub boundaries: Legend,
    pub regions: Legend,
    pub warnings: Vec<Warning>,
}

pub(super) fn membership(numbers: impl IntoIterator<Item = Tag>) -> Membership {
    let mut numbers: Vec<_> = numbers.into_iter().filter(|&number| number != UNTAGGED).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers.into()
}

/// Rows of coordinates and a label, numbered from 1, as Medit and FreeFEM write them.
pub(super) fn node_rows(scanner: &mut Scanner, count: usize, axes: usize) -> Result<Vec<Node>, ParseError> {
    let row = |number| {
        let mut position = [0.0; 3];
        for coordinate in &mut position[..axes] {
            *coordinate = scanner.real("a coordinate")?;
        }
        scanner.integer::<i64>("a vertex's label")?;
        Ok(Node { number, position, place: scanner.place() })
    };
    (1..=count as u64).map(row).collect()
}

/// Rows of `width` node numbers, corners first, and a label.
pub(super) fn element_rows<const N: usize>(
    scanner: &mut Scanner,
    count: usize,
    width: usize,
) -> Result<Vec<Element<N>>, ParseError> {
    let mut groups = membership([]);
    // Only Gmsh leaves out the inner nodes of a triangle.
    let complete = (1..=width).find(|order| (order + 1) * (order + 2) / 2 == width);
    let order = if N == 3 { complete.unwrap_or(width / 3) } else { 1 };
    let row = |_| {
        let (nodes, on_sides) = rim(width, order, || scanner.integer("a vertex number"))?;
        let label = scanner.integer("an element's label")?;
        if label != groups.first().copied().unwrap_or(UNTAGGED) {
            groups = membership([label]);
        }
        Ok(Element { nodes, on_sides, groups: groups.clone(), place: scanner.place() })
    };
    (0..count).map(row).collect()
}

/// Reads `width` node numbers, and keeps the first `N` and those inside the sides of a triangle of this order.
pub(super) fn rim<const N: usize>(
    width: usize,
    order: usize,
    mut next: impl FnMut() -> Result<u64, ParseError>,
) -> Result<([u64; N], Box<[u64]>), ParseError> {
    let mut corners = [0; N];
    let mut on_sides = Vec::new();
    for index in 0..width {
        let node = next()?;
        match corners.get_mut(index) {
            Some(corner) => *corner = node,
            None if index < 3 * order => on_sides.push(node),
            None => {}
        }
    }
    Ok((corners, on_sides.into()))
}
