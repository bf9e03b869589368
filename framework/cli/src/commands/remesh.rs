//! `hpdpg remesh`.

use std::path::PathBuf;
use std::thread;

use clap::Args;
use hpdpg_host::MeshOutput;
use hpdpg_loader::Kind;
use hpdpg_mesh::io;

use crate::console::{say, warn};
use crate::failure::{Failure, Result};
use crate::options::Common;

#[derive(Args)]
pub(crate) struct Remesh {
    /// A Gmsh, Medit, BAMG or FreeFEM mesh
    mesh: PathBuf,
    /// A size or a tensor at each vertex: Medit .sol or BAMG .mtr
    #[arg(long, value_name = "FILE")]
    metric: PathBuf,
    /// The new mesh: .mesh (Medit) or .msh (Gmsh)
    #[arg(long, value_name = "MESH")]
    out: PathBuf,
    /// The remesher
    #[arg(long, value_name = "NAME", default_value = hpdpg_host::default_plugin(Kind::Remesher))]
    plugin: String,
    /// Sets an option of the remesher
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Remesh {
    pub fn execute(mut self, common: &Common) -> Result {
        let output = MeshOutput::new(&self.out)?;
        let read =
            || io::read(&self.mesh).and_then(|loaded| Ok((io::read_metric(&self.metric, &loaded)?, loaded)));
        let (registry, files) = thread::scope(|scope| {
            let (registry, files) = (scope.spawn(|| common.registry()), read());
            (registry.join().expect("loading does not panic"), files)
        });
        let (registry, (metric, mut loaded)) = (registry?, files?);
        warn(loaded.warnings.iter().map(|warning| format!("{}: {warning}", self.mesh.display())));
        warn(loaded.mesh.straighten().map(|moved| format!("{}: {moved}", self.mesh.display())));
        let plugin = registry.find(Kind::Remesher, &self.plugin);
        warn(registry.warning(plugin.map_err(|error| Failure::BadInput(error.to_string()))?));
        self.set.insert(0, format!("plugin={}", serde_json::json!(self.plugin)));
        let mesh = hpdpg_host::remesh(&registry, &self.set, &loaded.mesh, &metric)?;
        output.write(&mesh)?;
        let (vertices, triangles) = (mesh.vertices.len(), mesh.triangles.len());
        say(format_args!("{}: {vertices} vertices, {triangles} triangles", self.out.display()));
        Ok(())
    }
}
