//! `[mesh]`.

use std::fs;
use std::path::PathBuf;

use hpdpg_expr::Scope;
use hpdpg_mesh::shapes::{self, MAX_CELLS};
use hpdpg_mesh::{Mesh, io, polygon};

use super::polygon::point;
use crate::Result;
use crate::document::{Place, Section, Value};
use crate::run::files;

/// Where the first mesh comes from.
pub(crate) enum MeshSource {
    Rectangle {
        x: [f64; 2],
        y: [f64; 2],
        cells: [usize; 2],
    },
    LShape {
        cells: usize,
    },
    /// `copy` is the name that the file gets in a run's folder.
    File {
        path: PathBuf,
        bytes: Vec<u8>,
        copy: &'static str,
    },
    Polygon(polygon::Domain),
}

/// A way to state a mesh: what messages call it, its keys, and how they are read.
#[derive(Clone, Copy)]
struct Form(&'static str, &'static [&'static str], fn(&mut Section, &Scope) -> Result<MeshSource>);

const RECTANGLE: Form = Form("a rectangle", &["shape", "cells", "x", "y"], rectangle);
const L_SHAPE: Form = Form("an L-shape", &["shape", "cells"], l_shape);
const FILE: Form = Form("a mesh file", &["file"], file);
const POLYGON: Form =
    Form("a polygon", &["outline", "sides", "holes", "slits", "regions", "size"], super::polygon::read);

const DEFAULT_CELLS: i64 = 4;

impl MeshSource {
    pub fn read(mut section: Section, scope: &Scope) -> Result<Self> {
        section.allow(&[RECTANGLE.1, FILE.1, POLYGON.1].concat())?;
        let mut selectors = ["shape", "file", "outline"];
        selectors.sort_by_key(|key| !section.is_overridden(key));
        let Some(selector) = selectors.into_iter().find_map(|key| Some((key, section.get(key)?))) else {
            return Err(section.place().error("[mesh] needs one of the keys `shape`, `file` and `outline`"));
        };
        let Form(name, keys, read) = match selector {
            ("shape", shape) => shape.choice(&[("rectangle", RECTANGLE), ("l-shape", L_SHAPE)])?,
            ("file", _) => FILE,
            _ => POLYGON,
        };
        if section.is_overridden(keys[0]) {
            section.entries.retain(|entry| entry.overridden || keys.contains(&entry.key.as_str()));
        }
        if let Some(stray) = section.entries.iter().find(|entry| !keys.contains(&entry.key.as_str())) {
            let (key, keys) = (&stray.key, keys.join(", "));
            return Err(stray
                .place
                .error(format!("`mesh.{key}` does not apply to {name}, which takes: {keys}")));
        }
        read(&mut section, scope)
    }

    /// The number of triangles, if it is known without building them.
    pub fn triangles(&self) -> Option<usize> {
        match *self {
            Self::Rectangle { cells: [x, y], .. } if x * y <= MAX_CELLS => Some(2 * x * y),
            Self::LShape { cells } if cells * cells <= MAX_CELLS => Some(3 * cells * cells / 2),
            _ => None,
        }
    }

    pub fn build(&self, place: &Place, warnings: &mut Vec<String>) -> Result<Mesh> {
        match self {
            &Self::Rectangle { x, y, cells } => {
                shapes::rectangle(x, y, cells).map_err(|error| place.error(error))
            }
            &Self::LShape { cells } => shapes::l_shape(cells).map_err(|error| place.error(error)),
            Self::Polygon(domain) => domain.triangulate().map_err(|error| place.error(error)),
            Self::File { path, bytes, .. } => {
                let loaded =
                    io::parse(bytes).map_err(|error| io::FileError::Content { path: path.clone(), error })?;
                warnings
                    .extend(loaded.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
                Ok(loaded.mesh)
            }
        }
    }

    /// The hash of the mesh file, if there is one.
    pub fn sha256(&self) -> Option<String> {
        match self {
            Self::File { bytes, .. } => Some(super::sha256(bytes)),
            _ => None,
        }
    }
}

fn rectangle(section: &mut Section, scope: &Scope) -> Result<MeshSource> {
    let cells = section.or("cells", DEFAULT_CELLS);
    let [columns, rows] = match cells.node.value {
        Value::List(_) => cells.pair()?,
        _ => [cells.clone(), cells],
    };
    Ok(MeshSource::Rectangle {
        cells: [columns.whole(1..=MAX_CELLS)?, rows.whole(1..=MAX_CELLS)?],
        x: point(&section.or("x", [0, 1]), scope)?,
        y: point(&section.or("y", [0, 1]), scope)?,
    })
}

fn l_shape(section: &mut Section, _: &Scope) -> Result<MeshSource> {
    Ok(MeshSource::LShape { cells: section.or("cells", DEFAULT_CELLS).whole(1..=MAX_CELLS)? })
}

/// Reads the file, and points the resolved manifest at the run's own copy.
fn file(section: &mut Section, _: &Scope) -> Result<MeshSource> {
    let item = section.or("file", "");
    let path = item.node.place.path_of(item.text()?);
    let read = |kind: fs::Metadata| match kind.is_file() {
        true => fs::read(&path),
        false => Err(std::io::Error::other("it is not a file")),
    };
    let bytes = fs::metadata(&path).and_then(read).map_err(|cause| {
        item.node.place.error(format!("cannot read the mesh {}: {cause}", path.display()))
    })?;
    let is_msh = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("msh"));
    let copy = if is_msh { files::INPUT_MSH } else { files::INPUT_MESH };
    section.entries[0].node.value = Value::Text(copy.to_owned());
    Ok(MeshSource::File { path, bytes, copy })
}
