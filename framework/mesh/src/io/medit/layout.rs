//! What the nodes in a Medit file's rows stand for.
//!
//! `BezierBasis` makes them control points. A section such as `TrianglesP2Ordering` gives the place in the element
//! of each node of a row, as whole numbers: barycentric coordinates times the order for a triangle, and steps from
//! the first end for an edge. Both may come before or after the elements.

use std::collections::{BTreeMap, BTreeSet};

use super::{end_section, next_keyword, skip_geometry, split_order};
use crate::io::listing::{Basis, Columns, lattice_nodes};
use crate::io::scanner::Scanner;
use crate::io::{Cause, ParseError};

#[derive(Default)]
pub(super) struct Layout {
    pub basis: Basis,
    /// By the number of corners and the order.
    orderings: BTreeMap<(usize, usize), Columns>,
}

impl Layout {
    pub fn read(mut scanner: Scanner) -> Result<Self, ParseError> {
        let (scanner, mut layout) = (&mut scanner, Self::default());
        while let Some(keyword) = next_keyword(scanner).filter(|keyword| keyword != "end") {
            match (keyword.as_str(), keyword.strip_suffix("ordering").map(split_order)) {
                ("geometry", _) => skip_geometry(scanner),
                ("bezierbasis" | "beziermode", _) => layout.basis = basis(scanner)?,
                (_, Some(("edges", order))) => layout.read_ordering(scanner, 2, order)?,
                (_, Some(("triangles", order))) => layout.read_ordering(scanner, 3, order)?,
                (_, Some(("quadrilaterals", _))) => {
                    let expected = "quadrilaterals with their nodes in the standard order";
                    return Err(scanner.unexpected(expected, Some(keyword.as_bytes())));
                }
                _ => {}
            }
        }
        Ok(layout)
    }

    /// The columns of the rows that follow, whose keyword states this order. `edge_order` is that of the
    /// file's edges, if they have been read.
    pub fn columns(
        &self,
        scanner: &Scanner,
        rows: usize,
        kind: (usize, usize),
        edge_order: Option<usize>,
    ) -> Columns {
        if let Some(columns) = self.orderings.get(&kind) {
            return columns.clone();
        }
        let (corners, order) = kind;
        let stated = Columns::standard(corners, order, lattice_nodes(corners, order));
        // Gmsh may leave out the inner nodes of an element, and lists high orders under the keyword of order 1.
        let is_gmshs = |&width: &usize| width >= 2 * stated.width || corners > 2 && width == corners * order;
        let width = Some(first_width(scanner)).filter(|&width| width != stated.width).filter(is_gmshs);
        let Some(width) = width.filter(|width| numbers(scanner.clone()).count() == rows * (width + 1)) else {
            return stated;
        };
        let complete = (1..width).find(|&order| lattice_nodes(corners, order) == width);
        // 15 nodes of a triangle are all of order 4, or those on the sides at order 5.
        let lacks_inner_nodes = || {
            corners > 2
                && width % corners == 0
                && (edge_order == Some(width / corners) || shares_last_node(scanner, width))
        };
        Columns::standard(
            corners,
            complete.filter(|_| !lacks_inner_nodes()).unwrap_or(width / corners),
            width,
        )
    }

    fn read_ordering(
        &mut self,
        scanner: &mut Scanner,
        corners: usize,
        order: usize,
    ) -> Result<(), ParseError> {
        let name = format!("{}P{order}Ordering", if corners == 2 { "Edges" } else { "Triangles" });
        if self.orderings.contains_key(&(corners, order)) {
            return Err(scanner.error(Cause::RepeatedSection(name)));
        }
        let width = lattice_nodes(corners, order);
        let count = format!("{width}, the number of nodes that `{name}` places");
        scanner.value(&count, |word| (word.parse() == Ok(width)).then_some(()))?;
        let mut places = Vec::new();
        for _ in 0..width {
            let place = read_place(scanner, corners, order)?;
            if places.contains(&place) || place.iter().sum::<usize>() != order {
                let shown = if corners == 2 { &place[1..2] } else { &place };
                let found = shown.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
                let rule =
                    if corners == 2 { String::new() } else { format!(", as numbers that add up to {order}") };
                let expected = format!("a place that no other node of `{name}` has{rule}");
                return Err(scanner.error(Cause::Unexpected { expected, found }));
            }
            places.push(place);
        }
        let mut columns = Columns::standard(corners, order, width);
        // The place `step` steps from a corner towards the next. The places are distinct, so each one is there.
        let column = |corner: usize, step: usize| {
            places.iter().position(|place| place[corner] == order - step && place[(corner + 1) % 3] == step)
        };
        let inner = (0..3).flat_map(|corner| (1..order).map(move |step| (corner, step)));
        let wanted = (0..corners).map(|corner| (corner, 0)).chain(inner).take(columns.kept.len());
        columns.kept = wanted.filter_map(|(corner, step)| column(corner, step)).collect();
        self.orderings.insert((corners, order), columns);
        end_section(scanner)
    }
}

fn basis(scanner: &mut Scanner) -> Result<Basis, ParseError> {
    scanner.value("0 or 1 for `BezierBasis`", |word| match word {
        "0" => Some(Basis::Lagrange),
        "1" => Some(Basis::Bezier),
        _ => None,
    })
}

/// A row of an ordering, as barycentric coordinates times the order.
fn read_place(scanner: &mut Scanner, corners: usize, order: usize) -> Result<[usize; 3], ParseError> {
    let what = format!("a node's place, from 0 to {order}");
    let mut next = || scanner.value(&what, |word| word.parse().ok().filter(|&step: &usize| step <= order));
    let first = next()?;
    Ok(if corners == 2 { [order - first, first, 0] } else { [first, next()?, next()?] })
}

/// The words up to the next keyword.
fn numbers(mut scanner: Scanner<'_>) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || scanner.word()).take_while(|word| !word[0].is_ascii_alphabetic())
}

/// The numbers on the next line, less the label.
fn first_width(scanner: &Scanner) -> usize {
    let mut first_row = scanner.clone();
    first_row.next_line();
    numbers(Scanner::new(first_row.rest_of_line())).count().saturating_sub(1)
}

/// Whether the last node of some row is in another row too, as no inner node is.
fn shares_last_node(scanner: &Scanner, width: usize) -> bool {
    let words: Vec<_> = numbers(scanner.clone()).collect();
    let rows = || words.chunks_exact(width + 1).map(|row| &row[..width]);
    let last: BTreeSet<_> = rows().map(|row| row[width - 1]).collect();
    rows().flatten().filter(|&node| last.contains(node)).count() > rows().count()
}
