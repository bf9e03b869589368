//! Remeshing a file on its own.

use std::path::Path;

use hpdpg_loader::{Kind, Registry, Setup};
use hpdpg_mesh::io::{FileError, gmsh, medit};
use hpdpg_mesh::{Mesh, Metric};
use hpdpg_sdk::convert::mesh_to_data;

use crate::document::{Document, Section};
use crate::folder::replace_file;
use crate::manifest::Choice;
use crate::{Error, Result};

/// Remeshes to a unit-edge metric at the vertices. Each `KEY=VALUE` is a key of the `[remesher]` table.
pub fn remesh(registry: &Registry, assignments: &[String], mesh: &Mesh, metric: &[Metric]) -> Result<Mesh> {
    let mut table = Document::from_assignments(assignments)?;
    let choice = Choice::read(Section::new("", &mut table.root)?, Kind::Remesher, registry, &mut Vec::new())?;
    let setup = Setup {
        options: &choice.options,
        constants: &[],
        functions: &[],
        tabulated: None,
        mesh: &mesh_to_data(mesh),
    };
    let remesher = choice.plugin.remesher(&setup).map_err(|error| choice.blame(error))?;
    hpdpg_adapt::remesh(&remesher, mesh, metric).map_err(|error| match error {
        hpdpg_adapt::AdaptError::Plugin { error, .. } | hpdpg_adapt::AdaptError::Goal(_, error) => {
            choice.blame(error)
        }
        hpdpg_adapt::AdaptError::Solve(error) => Error::Solve(error),
    })
}

/// A mesh file to be written, whose name is known to state a format.
pub struct MeshOutput<'a> {
    path: &'a Path,
    encode: fn(&Mesh) -> String,
}

impl<'a> MeshOutput<'a> {
    /// Gmsh 2.2 for `.msh`, and Medit for `.mesh`.
    pub fn new(path: &'a Path) -> Result<Self> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "msh" => Ok(Self { path, encode: gmsh::to_string }),
            Some(extension) if extension == "mesh" => Ok(Self { path, encode: medit::to_string }),
            _ => Err(FileError::Extension { path: path.to_owned() }.into()),
        }
    }

    /// Replaces the file at one stroke, so that it may be the one that the mesh came from.
    pub fn write(&self, mesh: &Mesh) -> Result<()> {
        replace_file(self.path, (self.encode)(mesh).as_bytes(), |_| Ok(()))
    }
}
