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

/// A line, triangle or quadrilateral, by the numbers of its corner nodes.
#[derive(Clone)]
pub(super) struct Element<const N: usize> {
    pub nodes: [u64; N],
    /// The nodes inside each side of a higher-order element in turn, from its corner to the next.
    pub on_sides: Box<[u64]>,
    pub groups: Membership,
    pub place: Place,
}

/// One side of a periodic link.
#[derive(Default)]
pub(super) struct PeriodicCurve {
    /// The file's number for the curve.
    pub entity: i32,
    /// The nodes that the link lists.
    pub paired: Vec<u64>,
    /// The ends of the lines that the file lists for the curve.
    pub lines: Vec<[u64; 2]>,
}

/// What a file says about the groups of one dimension.
#[derive(Default)]
pub(super) struct Legend {
    pub names: BTreeMap<Tag, String>,
    /// Groups given with their tags, in a file whose elements carry tags instead of group numbers.
    pub declared: Vec<Group>,
}

/// What the nodes inside the sides of higher-order triangles are.
#[derive(Clone, Copy, Default)]
pub(super) enum Basis {
    /// Points of the side, at equal steps of its parameter.
    #[default]
    Lagrange,
    /// Its control points.
    Bezier,
}

/// Where an element's row has the nodes that matter.
#[derive(Clone)]
pub(super) struct Columns {
    /// The nodes in a row.
    pub width: usize,
    /// The columns of the corners, and then of [`Element::on_sides`].
    pub kept: Vec<usize>,
}

impl Columns {
    /// Rows that start with those nodes.
    pub fn standard(corners: usize, order: usize, width: usize) -> Self {
        Self { width, kept: (0..if corners == 2 { 2 } else { corners * order }).collect() }
    }
}

/// The number of nodes of an element of this order, with the inner ones.
pub(super) fn lattice_nodes(corners: usize, order: usize) -> usize {
    match corners {
        2 => order + 1,
        3 => (order + 1) * (order + 2) / 2,
        _ => (order + 1) * (order + 1),
    }
}

/// The contents of a file of any format.
#[derive(Default)]
pub(super) struct Listing {
    pub nodes: Vec<Node>,
    pub lines: Vec<Element<2>>,
    pub triangles: Vec<Element<3>>,
    pub quadrilaterals: Vec<Element<4>>,
    pub periodic: Vec<[PeriodicCurve; 2]>,
    pub basis: Basis,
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

/// Rows of node numbers and a label.
pub(super) fn element_rows<const N: usize>(
    scanner: &mut Scanner,
    count: usize,
    columns: &Columns,
) -> Result<Vec<Element<N>>, ParseError> {
    let (mut groups, mut numbers) = (membership([]), vec![0; columns.width]);
    let row = |_| {
        for number in &mut numbers {
            *number = scanner.integer("a vertex number")?;
        }
        let nodes = std::array::from_fn(|corner| numbers[columns.kept[corner]]);
        let on_sides = columns.kept[N..].iter().map(|&column| numbers[column]).collect();
        let label = scanner.integer("an element's label")?;
        if label != groups.first().copied().unwrap_or(UNTAGGED) {
            groups = membership([label]);
        }
        Ok(Element { nodes, on_sides, groups: groups.clone(), place: scanner.place() })
    };
    (0..count).map(row).collect()
}
