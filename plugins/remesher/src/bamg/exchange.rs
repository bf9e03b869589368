//! The files that BAMG reads and writes.
//!
//! BAMG sees the domain moved into the unit square, with a label of its own on each straight line. It
//! keeps a vertex where labels change, and the labels tell where to put back the coordinates that it
//! rounds to 12 digits.

use std::str::FromStr;

use hpdpg_mesh::{
    Mesh, Metric, Outline, Point, Segment, Tag, TaggedEdge, Topology, Vector, advance, between, io,
};

use super::Error;

pub struct Exchange<'a> {
    mesh: &'a Mesh,
    topology: Topology,
    outline: Outline,
    /// The distinct region tags, in order; BAMG sees their positions, counted from 1.
    regions: Vec<Tag>,
    origin: Point,
    /// A power of two, so that scaling is exact.
    unit: f64,
}

impl<'a> Exchange<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let topology = Topology::new(mesh);
        let mut regions = mesh.regions.clone();
        regions.sort_unstable();
        regions.dedup();
        let (origin, unit) = (mesh.bounding_box()[0], mesh.extent().log2().ceil().exp2());
        Self { mesh, outline: Outline::new(mesh, &topology), topology, regions, origin, unit }
    }

    pub fn mesh_text(&self) -> String {
        let vertices = self.mesh.vertices.iter().map(|&point| {
            let scaled = between(self.origin, point) / self.unit;
            format!("{:e} {:e} 0", scaled.x, scaled.y)
        });
        let edges = self.topology.edges.iter().zip(&self.outline.edge_lines).filter_map(|(edge, &line)| {
            Some(format!("{} {} {}", edge.vertices[0] + 1, edge.vertices[1] + 1, line? + 1))
        });
        let triangles = self.mesh.triangles.iter().zip(&self.mesh.regions).map(|([a, b, c], region)| {
            format!("{} {} {} {}", a + 1, b + 1, c + 1, self.regions.partition_point(|tag| tag <= region))
        });
        let section =
            |name: &str, rows: Vec<String>| format!("{name}\n{}\n{}\n", rows.len(), rows.join("\n"));
        format!(
            "MeshVersionFormatted 0\nDimension 2\n{}{}{}End\n",
            section("Vertices", vertices.collect()),
            section("Edges", edges.collect()),
            section("Triangles", triangles.collect()),
        )
    }

    pub fn metric_text(&self, metrics: &[Metric]) -> String {
        let factor = self.unit * self.unit;
        let scaled = |metric: &Metric| Metric {
            xx: factor * metric.xx,
            xy: factor * metric.xy,
            yy: factor * metric.yy,
        };
        io::mtr_to_string(&metrics.iter().map(scaled).collect::<Vec<_>>())
    }

    /// BAMG's result in the input's coordinates and tags.
    pub fn read(&self, text: &str) -> Result<Mesh, Error> {
        let place = |[x, y, _]: [f64; 3]| advance(self.origin, self.unit * Vector::new(x, y));
        let vertices: Vec<_> = section(text, "Vertices")?.into_iter().map(place).collect();
        let vertex = |number| index(number, vertices.len());
        let (mut triangles, mut regions, mut edges) = (Vec::new(), Vec::new(), Vec::new());
        for [a, b, c, label] in section(text, "Triangles")? {
            triangles.push([vertex(a)?, vertex(b)?, vertex(c)?]);
            regions.push(self.regions[index(label, self.regions.len())?]);
        }
        for [a, b, label] in section(text, "Edges")? {
            edges.push(([vertex(a)?, vertex(b)?], index(label, self.outline.lines.len())?));
        }
        let tagged = |&(vertices, line): &([usize; 2], usize)| {
            Some(TaggedEdge { vertices, tag: self.outline.lines[line].tag? })
        };
        Ok(Mesh {
            vertices: self.restored(vertices, &edges),
            triangles,
            regions,
            tagged_edges: edges.iter().filter_map(tagged).collect(),
            boundary_groups: self.mesh.boundary_groups.clone(),
            region_groups: self.mesh.region_groups.clone(),
        })
    }

    /// Puts the vertices of each line back on it, and those at its ends on its corners.
    fn restored(&self, mut vertices: Vec<Point>, edges: &[([usize; 2], usize)]) -> Vec<Point> {
        let mut incidences: Vec<_> =
            edges.iter().flat_map(|&(ends, line)| ends.map(|vertex| (vertex, line))).collect();
        incidences.sort_unstable();
        for same in incidences.chunk_by(|a, b| a == b) {
            let (point, line) = (&mut vertices[same[0].0], self.outline.lines[same[0].1]);
            let [to_start, to_end] = line.ends.map(|end| Segment([*point, end]).length());
            *point =
                if same.len() == 1 { line.ends[usize::from(to_end < to_start)] } else { line.snap(*point) };
        }
        vertices
    }
}

/// The rows of numbers that follow a keyword and their count.
fn section<T: FromStr + Copy + Default, const N: usize>(
    text: &str,
    keyword: &str,
) -> Result<Vec<[T; N]>, Error> {
    let mut words = text.split_ascii_whitespace().skip_while(|&word| word != keyword).skip(1);
    let count = words.next().and_then(|word| word.parse::<usize>().ok());
    let mut row = || {
        let mut row = [T::default(); N];
        for number in &mut row {
            *number = words.next()?.parse().ok()?;
        }
        Some(row)
    };
    let rows = count.and_then(|count| (0..count).map(|_| row()).collect());
    rows.ok_or_else(|| Error::Unusable(format!("its list of `{keyword}` is missing or incomplete")))
}

/// The index of an item that BAMG counts from 1.
fn index(number: usize, count: usize) -> Result<usize, Error> {
    let index = number.checked_sub(1).filter(|&index| index < count);
    index.ok_or_else(|| Error::Unusable(format!("it refers to the unknown vertex or label {number}")))
}
