//! Triangulations, metrics and mesh files.

mod groups;
mod mesh;
mod metric;
mod topology;
mod triangle;

pub use groups::{Group, Groups};
pub use mesh::{Mesh, Point, Tag, TaggedEdge, UNTAGGED};
pub use metric::{LogMetric, Metric};
pub use topology::{Edge, Side, Topology};
pub use triangle::Triangle;
