//! The solution for ParaView.
//!
//! Each element is one Lagrange triangle of its own order with points of its own, so the file holds the
//! discontinuous polynomials exactly. A curved one may have a higher degree, for the sake of its shape.

use base64::prelude::{BASE64_STANDARD, Engine};
use hpdpg_adapt::State;
use hpdpg_curved::Map;
use hpdpg_mesh::Point;

use super::files;
use super::finished::Finished;
use super::nodal::{Field, NodalValues, lattices};

const LAGRANGE_TRIANGLE: u8 = 69;

/// Marks a file of complex fields. No name can, since names are escaped.
const COMPLEX: &str =
    "<!-- The fields are complex: NAME is a real part, and NAME_imag its imaginary part. -->\n";

/// Comes before the formulas of the derived fields, as JSON in base64.
const FORMULAS: &str = "<!-- The last fields are derived by: ";

/// The ampersand is last, since it must be the last to be restored.
const MARKUP: [char; 5] = ['<', '>', '"', '\'', '&'];

pub(crate) fn encode(finished @ Finished { state, errors, indicators, .. }: &Finished, map: &Map) -> String {
    let State { mesh, orders, .. } = state;
    let nodal = NodalValues::of(finished, &degrees(state, map));
    let points = nodal.nodes() as i64;
    let mut file = Xml(format!(
        "<?xml version=\"1.0\"?>\n\
         <VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
         <UnstructuredGrid>\n<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{}\">\n<Points>\n",
        orders.len()
    ));
    file.floats("Points", 3, coordinates(state, map).into_iter());
    file.0 += "</Points>\n<Cells>\n";
    file.array("connectivity", "Int64", 1, (0..points).map(i64::to_le_bytes));
    file.array("offsets", "Int64", 1, nodal.ends().iter().map(|&end| (end as i64).to_le_bytes()));
    file.array("types", "UInt8", 1, orders.iter().map(|_| [LAGRANGE_TRIANGLE]));
    let mut remark = if nodal.is_complex { COMPLEX } else { "" }.to_owned();
    if !nodal.formulas.is_empty() {
        let formulas = serde_json::to_vec(&nodal.formulas).expect("formulas are plain data");
        remark += &format!("{FORMULAS}{} -->\n", BASE64_STANDARD.encode(formulas));
    }
    file.0 += &format!("</Cells>\n{remark}<PointData{}>\n", active_attributes(&nodal.fields));
    let mut rest = &nodal.columns[..];
    for Field { name, components } in &nodal.fields {
        let columns = rest.split_off(..*components).expect("each component has a column");
        let slots = slots(*components);
        let tuple = |node: usize| slots.iter().map(move |slot| slot.map_or(0.0, |own| columns[own][node]));
        file.floats(name, slots.len(), (0..nodal.nodes()).flat_map(tuple));
    }
    file.0 += "</PointData>\n<CellData Scalars=\"order\">\n";
    file.array("order", "Int32", 1, orders.iter().map(|&order| (order as i32).to_le_bytes()));
    file.array("region", "Int32", 1, mesh.regions.iter().map(|&tag| map.region(tag).to_le_bytes()));
    file.floats("energy_error", 1, errors.iter().copied());
    if let Some(indicators) = indicators {
        file.floats("goal_indicator", 1, indicators.iter().copied());
    }
    file.0 + "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"
}

/// The fields in a file that [`encode`] wrote, unless it is damaged or is of another mesh or other orders.
pub(crate) fn decode(text: &str, state: &State, map: &Map) -> Option<NodalValues> {
    let between = |start: &str, end: &str| Some(text.split_once(start)?.1.split_once(end)?.0);
    if read_array(between("<Points>", "</DataArray>")?)?.values != coordinates(state, map) {
        return None;
    }
    let mut nodal = NodalValues::empty(&degrees(state, map));
    nodal.is_complex = between("</Cells>", "<PointData")?.contains(COMPLEX);
    if let Some(formulas) = between(FORMULAS, " -->") {
        nodal.formulas = serde_json::from_slice(&BASE64_STANDARD.decode(formulas).ok()?).ok()?;
    }
    let arrays = between("<PointData", "</PointData>")?.rsplit_once("</DataArray>")?.0;
    for array in arrays.split("</DataArray>") {
        let Array { name, width, values } = read_array(array)?;
        if width == 0 || Some(values.len()) != width.checked_mul(nodal.nodes()) {
            return None;
        }
        let column = |slot: usize| values.iter().skip(slot).step_by(width).copied();
        let fits = |slots: &Vec<Option<usize>>| {
            let mut padding = (0..slots.len()).filter(|&slot| slots[slot].is_none());
            slots.len() == width && padding.all(|slot| column(slot).all(|value| value == 0.0))
        };
        let own: Vec<usize> = match [2, 4].map(slots).into_iter().find(fits) {
            Some(slots) => (0..width).filter(|&slot| slots[slot].is_some()).collect(),
            None => (0..width).collect(),
        };
        nodal.fields.push(Field { name, components: own.len() });
        nodal.columns.extend(own.into_iter().map(|slot| column(slot).collect()));
    }
    Some(nodal)
}

/// A `.pvd` file, which makes these cycles the times of one data set.
pub(super) fn series(cycles: &[usize]) -> String {
    let line = |&cycle: &usize| format!("<DataSet timestep=\"{cycle}\" file=\"{}\"/>\n", files::vtu(cycle));
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n{}\
         </Collection>\n</VTKFile>\n",
        cycles.iter().map(line).collect::<String>()
    )
}

/// The degree of each cell: its element's order, or more where its shape needs that.
fn degrees(State { mesh, orders, .. }: &State, map: &Map) -> Vec<usize> {
    orders.iter().enumerate().map(|(element, &order)| order.max(map.degree(mesh, element))).collect()
}

/// `x`, `y` and `z` of each node in turn.
fn coordinates(state: &State, map: &Map) -> Vec<f64> {
    let degrees = degrees(state, map);
    let lattices = lattices(&degrees);
    let of_element = |(element, &degree): (usize, &usize)| {
        lattices[degree].iter().map(move |&node| map.element_point(&state.mesh, element, node))
    };
    degrees.iter().enumerate().flat_map(of_element).flat_map(|[x, y]: Point| [x, y, 0.0]).collect()
}

/// The component in each slot of a tuple. ParaView knows vectors and tensors only in three dimensions.
fn slots(components: usize) -> Vec<Option<usize>> {
    match components {
        2 => vec![Some(0), Some(1), None],
        4 => vec![Some(0), Some(1), None, Some(2), Some(3), None, None, None, None],
        _ => (0..components).map(Some).collect(),
    }
}

/// Names the first scalar, vector and tensor, which ParaView and its filters then start with.
fn active_attributes(fields: &[Field]) -> String {
    let attribute = |(role, components): (&str, usize)| {
        let field = fields.iter().find(|field| field.components == components)?;
        Some(format!(" {role}=\"{}\"", escape(&field.name)))
    };
    [("Scalars", 1), ("Vectors", 2), ("Tensors", 4)].into_iter().filter_map(attribute).collect()
}

struct Array {
    name: String,
    width: usize,
    values: Vec<f64>,
}

/// Reads the text up to the end of an array of floats.
fn read_array(text: &str) -> Option<Array> {
    let (tag, data) = text.split_once("<DataArray")?.1.split_once('>')?;
    let attribute = |key: &str| tag.split_once(&format!(" {key}=\""))?.1.split('"').next();
    let bytes = BASE64_STANDARD.decode(data).ok()?;
    Some(Array {
        name: unescape(attribute("Name")?),
        width: attribute("NumberOfComponents").unwrap_or("1").parse().ok()?,
        values: bytes.as_chunks().0.iter().skip(1).map(|&bytes| f64::from_le_bytes(bytes)).collect(),
    })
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
        _ if MARKUP.contains(&letter) => reference(letter),
        _ if letter.is_control() => " ".to_owned(),
        _ => letter.to_string(),
    });
    escaped.collect()
}

fn unescape(text: &str) -> String {
    MARKUP.iter().fold(text.to_owned(), |text, &letter| text.replace(&reference(letter), &letter.to_string()))
}

fn reference(letter: char) -> String {
    format!("&#{};", u32::from(letter))
}

#[cfg(test)]
mod tests {
    #[test]
    fn markup_in_a_name_stays_text() {
        assert_eq!(super::escape("\"><a b='&\u{1}é"), "&#34;&#62;&#60;a b=&#39;&#38; é");
        assert_eq!(super::unescape(&super::escape("<&#60;'é")), "<&#60;'é");
    }
}
