//! The solution for ParaView.
//!
//! Each element is one Lagrange triangle of its own order with points of its own, so the file holds the
//! discontinuous polynomials exactly.

use base64::prelude::{BASE64_STANDARD, Engine};
use hpdpg_adapt::Cycle;
use hpdpg_mesh::Point;
use rayon::prelude::*;

const LAGRANGE_TRIANGLE: u8 = 69;

pub(super) fn encode(Cycle { state, solution, goal, .. }: &Cycle) -> String {
    let (mesh, orders) = (&state.mesh, &state.orders);
    let lattices: Vec<Vec<Point>> = (0..=orders.iter().copied().max().unwrap_or(0)).map(nodes).collect();
    let lattice = |element: usize| &lattices[orders[element]];
    let elements = || 0..orders.len();
    let values: Vec<_> = elements().into_par_iter().map(|k| solution.evaluate(k, lattice(k))).collect();
    let ends = elements().scan(0, |end, element| {
        *end += lattice(element).len() as i64;
        Some(*end)
    });
    let ends: Vec<i64> = ends.collect();
    let points = ends.last().copied().unwrap_or(0);

    let mut file = Xml(format!(
        "<?xml version=\"1.0\"?>\n\
         <VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
         <UnstructuredGrid>\n<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{}\">\n<Points>\n",
        orders.len()
    ));
    let positions = elements().flat_map(|k| lattice(k).iter().map(move |&node| mesh.triangle(k).point(node)));
    file.floats("Points", 3, positions.flat_map(|[x, y]| [x, y, 0.0]));
    file.0 += "</Points>\n<Cells>\n";
    file.array("connectivity", "Int64", 1, (0..points).map(i64::to_le_bytes));
    file.array("offsets", "Int64", 1, ends.into_iter().map(i64::to_le_bytes));
    file.array("types", "UInt8", 1, elements().map(|_| [LAGRANGE_TRIANGLE]));
    file.0 += "</Cells>\n<PointData>\n";
    for (name, fields) in solution.space().problem().system().field_groups() {
        // ParaView takes an array for a vector only if it has three components.
        let width = if fields.len() == 2 { 3 } else { fields.len() };
        let tuples = values.iter().map(|all| &all[fields.clone()]).flat_map(|own| {
            (0..own[0].len())
                .flat_map(move |node| (0..width).map(move |c| own.get(c).map_or(0.0, |f| f[node])))
        });
        file.floats(name, width, tuples);
    }
    file.0 += "</PointData>\n<CellData>\n";
    file.array("order", "Int32", 1, orders.iter().map(|&order| (order as i32).to_le_bytes()));
    file.array("region", "Int32", 1, mesh.regions.iter().map(|tag| tag.to_le_bytes()));
    file.floats("energy_error", 1, solution.element_errors().iter().copied());
    if let Some(goal) = goal {
        file.floats("goal_indicator", 1, goal.indicators.iter().copied());
    }
    file.0 + "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"
}

/// The nodes of VTK's Lagrange triangle: the corners, the inside of each side, then likewise the next ring.
fn nodes(order: usize) -> Vec<Point> {
    let mut nodes = Vec::new();
    for low in 0..=order / 3 {
        let high = order - 2 * low;
        nodes.push([low, low]);
        if high > low {
            nodes.extend([[high, low], [low, high]]);
            nodes.extend((1..high - low).map(|step| [low + step, low]));
            nodes.extend((1..high - low).map(|step| [high - step, low + step]));
            nodes.extend((1..high - low).map(|step| [low, high - step]));
        }
    }
    nodes.into_iter().map(|node| node.map(|steps| steps as f64 / order as f64)).collect()
}

struct Xml(String);

impl Xml {
    fn floats(&mut self, name: &str, width: usize, values: impl Iterator<Item = f64>) {
        self.array(name, "Float64", width, values.map(f64::to_le_bytes));
    }

    fn array<const N: usize>(
        &mut self,
        name: &str,
        kind: &str,
        width: usize,
        items: impl Iterator<Item = [u8; N]>,
    ) {
        const HEADER: usize = size_of::<u64>();
        let mut bytes = vec![0; HEADER];
        items.for_each(|item| bytes.extend_from_slice(&item));
        let length = (bytes.len() - HEADER) as u64;
        bytes[..HEADER].copy_from_slice(&length.to_le_bytes());
        let components = if width == 1 { String::new() } else { format!(" NumberOfComponents=\"{width}\"") };
        self.0 +=
            &format!("<DataArray type=\"{kind}\" Name=\"{}\"{components} format=\"binary\">", escape(name));
        BASE64_STANDARD.encode_string(&bytes, &mut self.0);
        self.0 += "</DataArray>\n";
    }
}

/// Text as the value of an attribute. XML cannot hold control characters at all.
fn escape(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(letter)),
        _ if letter.is_control() => " ".to_owned(),
        _ => letter.to_string(),
    });
    escaped.collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn markup_in_a_name_stays_text() {
        assert_eq!(super::escape("\"><a b='&\u{1}é"), "&#34;&#62;&#60;a b=&#39;&#38; é");
    }
}
