//! Metric fields on the unit square, and how well a mesh fits one.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use hpdpg_mesh::{Mesh, Metric, Point, Segment, Topology, io};

use crate::Result;
use crate::session::Session;

/// The pattern of a field's sizes.
#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    /// Thin along the line `y = 1/2`.
    Linear,
    /// Thin along the circle `r = 1/2`.
    Polar,
    /// Thin along the right and top sides.
    Layer,
}

/// A pattern whose sizes are multiplied by `scale`.
#[derive(Clone, Copy)]
pub struct Field {
    pub pattern: Pattern,
    pub scale: f64,
}

/// A mesh as a field measures it.
#[derive(Clone, Copy)]
pub struct Fit {
    pub triangles: usize,
    pub unit_percent: f64,
    pub mean_quality: f64,
    pub least_quality: f64,
}

impl Field {
    fn at(self, [x, y]: Point) -> Metric {
        let valley = |t: f64| (0.001 + 0.198 * (t - 0.5).abs()) / 4.0;
        let (along, across, angle) = match self.pattern {
            Pattern::Linear => (0.025, valley(y), 0.0),
            Pattern::Polar => (valley(x.hypot(y)), 0.025, y.atan2(x)),
            Pattern::Layer => (1e-5 + 0.1 * (1.0 - x), 1e-5 + 0.1 * (1.0 - y), 0.0),
        };
        Metric::from_sizes(self.scale * along, self.scale * across, angle)
    }

    /// Writes the field at the vertices of a mesh file, and returns the new file's name.
    pub fn write_at(self, session: &Session, mesh: &str) -> Result<String> {
        let vertices = io::read(session.path(mesh))?.mesh.vertices;
        let metrics: Vec<_> = vertices.into_iter().map(|vertex| self.at(vertex)).collect();
        let name = format!("{mesh}.mtr");
        std::fs::write(session.path(&name), io::mtr_to_string(&metrics))?;
        Ok(name)
    }

    /// By the midpoint rule.
    fn length(self, edge: Segment) -> f64 {
        const POINTS: u32 = 32;
        let step = 1.0 / f64::from(POINTS);
        let metrics = (0..POINTS).map(|point| self.at(edge.point((f64::from(point) + 0.5) * step)));
        metrics.map(|metric| step * metric.squared_length(edge.vector()).sqrt()).sum()
    }

    fn quality(self, mesh: &Mesh, index: usize) -> f64 {
        let shape = mesh.triangle(index);
        let metric = self.at(shape.centroid());
        let squared_sides = shape.sides().map(|side| metric.squared_length(side.vector()));
        4.0 * (3.0 * metric.determinant()).sqrt() * shape.area() / squared_sides.iter().sum::<f64>()
    }

    pub fn fit(self, mesh: &Mesh) -> Fit {
        let (edges, triangles) = (Topology::new(mesh).edges, mesh.triangles.len());
        let lengths = edges.iter().map(|edge| self.length(mesh.segment(edge.vertices)));
        let unit = lengths.filter(|length| (FRAC_1_SQRT_2..=SQRT_2).contains(length)).count();
        let qualities = (0..triangles).map(|index| self.quality(mesh, index));
        Fit {
            triangles,
            unit_percent: 100.0 * unit as f64 / edges.len() as f64,
            mean_quality: qualities.clone().sum::<f64>() / triangles as f64,
            least_quality: qualities.fold(f64::INFINITY, f64::min),
        }
    }
}
