//! Mesh and metric files.
//!
//! Reads Gmsh 2 and 4.1 (ASCII and binary), Medit, BAMG and FreeFEM meshes, told apart by content.
//! Quadrilaterals are split into triangles.
//! Writes Gmsh 2.2 and Medit.

mod assemble;
mod error;
mod freefem;
pub mod gmsh;
mod high_order;
mod listing;
pub mod medit;
mod metric;
mod periodic;
mod quadrilaterals;
mod scanner;
mod slits;
mod tagging;
mod text;
mod warning;

use std::path::Path;

pub use error::{Cause, FileError, ParseError, Place};
pub use high_order::EdgeNodes;
pub use metric::{mtr_to_string, parse_metric, read_metric};
pub use text::decode;
pub use warning::Warning;

use crate::{Mesh, Tag};
use scanner::Scanner;

/// The most nodes, or elements of one kind, that a file may announce.
pub const MAX_COUNT: usize = 50_000_000;

/// A valid mesh, and what else its file had to say.
#[derive(Clone, Debug, PartialEq)]
pub struct Loaded {
    /// The mesh.
    pub mesh: Mesh,
    /// What was changed or left out that the user may not expect.
    pub warnings: Vec<Warning>,
    /// For each node of the file, in order of number, whether it became a vertex.
    pub kept_nodes: Vec<bool>,
    edge_nodes: EdgeNodes,
    periodic: Vec<periodic::Link>,
}

impl Loaded {
    /// Hands over the nodes that a higher-order file has on its lines, and drops the warning that they are unused.
    pub fn take_edge_nodes(&mut self) -> EdgeNodes {
        self.warnings.retain(|warning| !matches!(warning, Warning::Straightened { .. }));
        std::mem::take(&mut self.edge_nodes)
    }

    /// Hands over the edge tags of the two sides of each link of boundary curves in Gmsh's `$Periodic`, the
    /// original first, and drops the warning that they are ignored.
    ///
    /// Those curves get tags that no other curve has, which their groups then hold. So call this before the
    /// mesh is changed. If only one side of some link is on the boundary, there are no pairs and the warning stays.
    pub fn take_periodic_pairs(&mut self) -> Vec<[Vec<Tag>; 2]> {
        let links = std::mem::take(&mut self.periodic);
        if links.is_empty() || links.iter().flatten().any(Vec::is_empty) {
            return Vec::new();
        }
        self.warnings.retain(|warning| *warning != Warning::Periodic);
        periodic::separate(&mut self.mesh, &links)
    }
}

/// Reads a mesh file of any supported format.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, FileError> {
    read_with(path.as_ref(), parse)
}

/// Reads the contents of a mesh file of any supported format.
pub fn parse(bytes: &[u8]) -> Result<Loaded, ParseError> {
    let bytes = text::decode(bytes)?;
    let scanner = Scanner::new(&bytes);
    let listing = match scanner.clone().word() {
        None => return Err(Cause::EmptyFile.into()),
        Some([b'$', ..]) => gmsh::parse(scanner)?,
        Some(_) if medit::is_binary(&bytes) => return Err(Cause::BinaryMedit.into()),
        Some(_) if freefem::recognises(scanner.clone()) => freefem::parse(scanner)?,
        Some(_) if medit::recognises(scanner.clone()) => medit::parse(scanner)?,
        Some(word) => return Err(Cause::UnknownFormat(text::excerpt(word)).into()),
    };
    assemble::assemble(listing)
}

/// Writes a valid mesh as Gmsh 2.2 (`.msh`) or Medit (`.mesh`), according to the extension.
pub fn write(path: impl AsRef<Path>, mesh: &Mesh) -> Result<(), FileError> {
    let path = path.as_ref();
    let text = match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("msh") => gmsh::to_string(mesh),
        Some(extension) if extension.eq_ignore_ascii_case("mesh") => medit::to_string(mesh),
        _ => return Err(FileError::Extension { path: path.to_owned() }),
    };
    std::fs::write(path, text).map_err(|error| FileError::Write { path: path.to_owned(), error })
}

fn read_with<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T, ParseError>) -> Result<T, FileError> {
    let bytes = std::fs::read(path).map_err(|error| FileError::Read { path: path.to_owned(), error })?;
    parse(&bytes).map_err(|error| FileError::Content { path: path.to_owned(), error })
}
