//! Gmsh's element types.

use std::collections::HashMap;

use super::stream::Stream;
use crate::io::listing::{Element, Listing, Membership};
use crate::io::{Cause, ParseError};

#[derive(Clone, Copy)]
enum Shape {
    Point,
    Line,
    /// With its order.
    Triangle(usize),
    /// With its order.
    Quadrilateral(usize),
}

/// The shape of an element and its number of nodes.
#[derive(Clone, Copy)]
pub(super) struct Kind(Shape, usize);

impl Kind {
    /// Reads an element type.
    pub fn read(stream: &mut Stream) -> Result<Self, ParseError> {
        let code = stream.int("an element type")?;
        let offset = |first: i32| (code - first) as usize;
        let solid = |name| Err(stream.scanner.error(Cause::Solid(name)));
        Ok(match code {
            15 => Self(Shape::Point, 1),
            1 => Self(Shape::Line, 2),
            8 => Self(Shape::Line, 3),
            26..=28 => Self(Shape::Line, 4 + offset(26)),
            62..=66 => Self(Shape::Line, 7 + offset(62)),
            2 => Self(Shape::Triangle(1), 3),
            9 => Self(Shape::Triangle(2), 6),
            20..=25 => Self(Shape::Triangle(3 + offset(20) / 2), [9, 10, 12, 15, 15, 21][offset(20)]),
            42..=46 => Self(Shape::Triangle(6 + offset(42)), [28, 36, 45, 55, 66][offset(42)]),
            52..=56 => Self(Shape::Triangle(6 + offset(52)), 18 + 3 * offset(52)),
            3 => Self(Shape::Quadrilateral(1), 4),
            10 => Self(Shape::Quadrilateral(2), 9),
            16 => Self(Shape::Quadrilateral(2), 8),
            36..=38 => Self(Shape::Quadrilateral(3 + offset(36)), (4 + offset(36)).pow(2)),
            39..=41 => Self(Shape::Quadrilateral(3 + offset(39)), 12 + 4 * offset(39)),
            47..=51 => Self(Shape::Quadrilateral(6 + offset(47)), (7 + offset(47)).pow(2)),
            57..=61 => Self(Shape::Quadrilateral(6 + offset(57)), 24 + 4 * offset(57)),
            4 | 11 | 29..=33 => return solid("tetrahedra"),
            5 | 12 | 17 | 92 | 93 => return solid("hexahedra"),
            6 | 13 | 18 => return solid("prisms"),
            7 | 14 | 19 => return solid("pyramids"),
            _ => return Err(stream.scanner.error(Cause::ElementType(code))),
        })
    }
}

/// The elements read so far, each with its number.
#[derive(Default)]
pub(super) struct Elements {
    lines: Vec<(u64, Element<2>)>,
    triangles: Vec<(u64, Element<3>)>,
    quadrilaterals: Vec<(u64, Element<4>)>,
    /// The ends of the lines of each curve.
    curves: HashMap<i32, Vec<[u64; 2]>>,
}

impl Elements {
    /// Reads the nodes of one element, each with `node`.
    pub fn read<'a>(
        &mut self,
        stream: &mut Stream<'a>,
        node: fn(&mut Stream<'a>, &str) -> Result<u64, ParseError>,
        Kind(shape, width): Kind,
        number: u64,
        entity: Option<i32>,
        groups: Membership,
    ) -> Result<(), ParseError> {
        let place = stream.scanner.place();
        let next = || node(stream, "a node number");
        match shape {
            Shape::Point => drop(rim::<1>(width, 1, next)?),
            Shape::Line => {
                let (nodes, on_sides) = rim(width, 1, next)?;
                if let Some(entity) = entity {
                    self.curves.entry(entity).or_default().push(nodes);
                }
                self.lines.push((number, Element { nodes, on_sides, groups, place }));
            }
            Shape::Triangle(order) => {
                let (nodes, on_sides) = rim(width, order, next)?;
                self.triangles.push((number, Element { nodes, on_sides, groups, place }));
            }
            Shape::Quadrilateral(order) => {
                let (nodes, on_sides) = rim(width, order, next)?;
                self.quadrilaterals.push((number, Element { nodes, on_sides, groups, place }));
            }
        }
        Ok(())
    }

    /// Hands the elements over in order of number.
    pub fn finish(self, listing: &mut Listing) {
        (listing.lines, listing.triangles) = (in_order(self.lines), in_order(self.triangles));
        listing.quadrilaterals = in_order(self.quadrilaterals);
        for curve in listing.periodic.iter_mut().flatten() {
            curve.lines = self.curves.get(&curve.entity).cloned().unwrap_or_default();
        }
    }
}

/// Reads `width` node numbers, and keeps the `N` corners and those inside the sides of an element of this order.
fn rim<const N: usize>(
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
            None if index < N * order => on_sides.push(node),
            None => {}
        }
    }
    Ok((corners, on_sides.into()))
}

fn in_order<T>(mut numbered: Vec<(u64, T)>) -> Vec<T> {
    numbered.sort_by_key(|&(number, _)| number);
    numbered.into_iter().map(|(_, element)| element).collect()
}
