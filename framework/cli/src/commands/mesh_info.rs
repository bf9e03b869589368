//! `hpdpg mesh-info`.

use std::path::PathBuf;

use clap::Args;
use hpdpg_curved::MappedMesh;
use hpdpg_mesh::{Groups, Topology, io};
use serde_json::json;

use crate::console::{say, warn};
use crate::failure::Result;

#[derive(Args)]
pub(crate) struct MeshInfo {
    /// A Gmsh, Medit, BAMG or FreeFEM mesh
    mesh: PathBuf,
    /// Prints JSON
    #[arg(long)]
    json: bool,
}

impl MeshInfo {
    pub fn execute(self) -> Result {
        let mut loaded = io::read(&self.mesh)?;
        let nodes = loaded.take_edge_nodes();
        let io::Loaded { mesh, warnings, .. } = loaded;
        let mut warnings: Vec<String> = warnings.iter().map(ToString::to_string).collect();
        let curved = MappedMesh::from_mesh(mesh.clone(), &nodes, &[]);
        let curved = curved.inspect_err(|error| warnings.push(error.to_string())).ok();
        warn(warnings.iter().map(|warning| format!("{}: {warning}", self.mesh.display())));
        let tags = |groups: &Groups| groups.0.iter().map(|group| group.number).collect::<Vec<_>>();
        let facts = [
            ("vertices", json!(mesh.vertices.len())),
            ("triangles", json!(mesh.triangles.len())),
            ("boundary_edges", json!(Topology::new(&mesh).boundary().count())),
            ("area", json!(mesh.area())),
            ("curved_area", json!(curved.map(|curved| curved.map.area(&curved.mesh)))),
            ("bounding_box", json!(mesh.bounding_box())),
            ("boundaries", json!(mesh.boundary_groups.labels())),
            ("boundary_tags", json!(tags(&mesh.boundary_groups))),
            ("regions", json!(mesh.region_groups.labels())),
            ("region_tags", json!(tags(&mesh.region_groups))),
        ];
        if self.json {
            say(format_args!(
                "{{\n{}\n}}",
                facts.map(|(name, value)| format!("  \"{name}\": {value}")).join(",\n")
            ));
        } else {
            facts.iter().for_each(|(name, value)| say(format_args!("{name:14}  {value}")));
        }
        Ok(())
    }
}
