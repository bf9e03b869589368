//! A table's rows, in any order, as a line, a grid or a triangulation.

use hpdpg_abi::TableData;
use spade::{DelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

/// Arguments whose spans differ by more than this factor have unlike units, and are scaled apart to be triangulated.
const UNLIKE_SPANS: f64 = 100.0;

/// Abscissae within this share of their size are one node of a grid, written with round-off.
const SAME_NODE: f64 = 1e-13;

/// One or two arguments and then the value, all finite.
pub(super) struct Row {
    /// A word and a number, such as line 7.
    pub place: (&'static str, usize),
    pub numbers: Vec<f64>,
}

/// The fields of [`TableData`] that have these names.
pub(super) struct Samples {
    x: Vec<f64>,
    y: Vec<f64>,
    values: Vec<f64>,
    triangles: Vec<[usize; 3]>,
}

impl Samples {
    /// The rows must be equally wide.
    pub fn arrange(mut rows: Vec<Row>) -> Result<Self, String> {
        let [first, _, ..] = &rows[..] else { return Err("it needs two or more points".into()) };
        let arity = first.numbers.len() - 1;
        let axes: Vec<Vec<f64>> = (0..arity).map(|axis| merge_nodes(&mut rows, axis)).collect();
        rows.sort_by(|a, b| a.numbers[..arity].partial_cmp(&b.numbers[..arity]).expect("they are finite"));
        if let Some([a, b]) =
            rows.windows(2).find(|pair| pair[0].numbers[..arity] == pair[1].numbers[..arity])
        {
            let (word, mut places) = (a.place.0, [a.place.1, b.place.1]);
            places.sort_unstable();
            let point: Vec<String> = a.numbers[..arity].iter().map(|number| format!("{number:?}")).collect();
            return Err(format!(
                "{word} {} repeats the point ({}) of {word} {}; a function has one value at each",
                places[1],
                point.join(", "),
                places[0]
            ));
        }
        let column = |at: usize| rows.iter().map(|row| row.numbers[at]).collect::<Vec<_>>();
        let (values, is_grid) = (column(arity), axes.iter().map(Vec::len).product::<usize>() == rows.len());
        if is_grid {
            let y = axes.get(1).cloned().unwrap_or_default();
            return Ok(Self { x: axes[0].clone(), y, values, triangles: Vec::new() });
        }
        let (x, y) = (column(0), column(1));
        let triangles =
            triangulate(&x, &y, [0, 1].map(|axis| axes[axis][axes[axis].len() - 1] - axes[axis][0]))?;
        Ok(Self { x, y, values, triangles })
    }

    pub fn into_data(self, name: &str, is_cubic: bool) -> TableData {
        let Self { x, y, values, triangles } = self;
        TableData {
            name: name.into(),
            x: x.into(),
            y: y.into(),
            values: values.into(),
            triangles: triangles.into(),
            is_cubic,
        }
    }
}

/// The distinct values of an argument, rising. Rows that differ from one by round-off are given that one.
fn merge_nodes(rows: &mut [Row], axis: usize) -> Vec<f64> {
    rows.sort_by(|a, b| a.numbers[axis].total_cmp(&b.numbers[axis]));
    let mut nodes: Vec<f64> = Vec::new();
    for row in rows {
        let own = &mut row.numbers[axis];
        match nodes.last() {
            Some(&last) if *own - last <= SAME_NODE * last.abs() => *own = last,
            _ => nodes.push(*own),
        }
    }
    nodes
}

/// Delaunay's triangles of distinct points.
fn triangulate(x: &[f64], y: &[f64], spans: [f64; 2]) -> Result<Vec<[usize; 3]>, String> {
    let [least, largest] = [spans[0].min(spans[1]), spans[0].max(spans[1])];
    // Powers of two scale without round-off.
    let [across, up] = (if largest > UNLIKE_SPANS * least { spans } else { [largest; 2] })
        .map(|span| span.log2().round().exp2());
    let points = x.iter().zip(y).map(|(x, y)| mitigate_underflow(Point2::new(x / across, y / up)));
    let delaunay = DelaunayTriangulation::<Point2<f64>>::bulk_load_stable(points.collect()).ok();
    let delaunay = (delaunay.filter(|delaunay| delaunay.num_vertices() == x.len()))
        .ok_or("its points span too many orders of magnitude to be triangulated")?;
    if delaunay.num_inner_faces() == 0 {
        return Err(hpdpg_expr::TableError::Collinear.to_string());
    }
    Ok(delaunay.inner_faces().map(|face| face.vertices().map(|vertex| vertex.fix().index())).collect())
}
