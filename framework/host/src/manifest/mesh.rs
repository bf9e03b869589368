//! `[mesh]`.

use std::fs;
use std::path::PathBuf;

use hpdpg_curved::{Drawing, Ellipse, MappedMesh, NamedCurve, Path};
use hpdpg_expr::Scope;
use hpdpg_mesh::shapes::{self, MAX_CELLS};
use hpdpg_mesh::{Point, io};

use super::origin::EarlierRun;
use super::polygon::{drawing, outline, point};
use super::symmetry::Pairs;
use super::{curve, point_file};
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
        curves: Curves,
        /// Whether its `$Periodic` counts.
        is_periodic: bool,
    },
    Drawing(Box<Drawing>, Curves),
    Run(Box<EarlierRun>),
}

/// What `[mesh]` says about curves beside its shape.
pub(crate) struct Curves {
    named: Vec<NamedCurve>,
    /// Whether the other sides are meant to be straight, whatever they look like.
    are_all: bool,
}

/// A way to state a mesh: what messages call it, its own keys, those that it shares, and how they are read.
#[derive(Clone, Copy)]
struct Form(&'static str, [&'static [&'static str]; 2], fn(&mut Section, &Scope) -> Result<MeshSource>);

/// The keys that make a drawing of any shape.
const DRAWN: &[&str] = &["holes", "slits", "regions", "size", "curve", "layout", "curved"];

const RECTANGLE: Form = Form("a rectangle", [&["shape", "cells", "x", "y"], DRAWN], rectangle);
const L_SHAPE: Form = Form("an L-shape", [&["shape", "cells"], DRAWN], l_shape);
const DISC: Form = Form("a disc", [&["shape", "center", "centre", "radius"], DRAWN], disc);
const FILE: Form = Form("a mesh file", [&["file"], &["curve", "curved"]], file);
const RUN: Form = Form("an earlier run", [&["run"], &[]], run);
const POLYGON: Form = Form("a polygon", [&["outline", "sides"], DRAWN], polygon);

const DEFAULT_CELLS: i64 = 4;

impl MeshSource {
    pub fn read(mut section: Section, scope: &Scope) -> Result<Self> {
        section.allow(
            &[
                RECTANGLE.1[0],
                &DISC.1[0][1..],
                FILE.1[0],
                POLYGON.1[0],
                RUN.1[0],
                DRAWN,
                &super::symmetry::KEYS,
            ]
            .concat(),
        )?;
        let mut selectors = ["shape", "file", "outline", "run"];
        selectors.sort_by_key(|key| !section.is_overridden(key));
        let Some(selector) = selectors.into_iter().find_map(|key| Some((key, section.get(key)?))) else {
            return Err(section
                .place()
                .error("[mesh] needs one of the keys `shape`, `file`, `outline` and `run`"));
        };
        let Form(name, [own, shared], read) = match selector {
            ("shape", shape) => {
                shape.choice(&[("rectangle", RECTANGLE), ("l-shape", L_SHAPE), ("disc", DISC)])?
            }
            ("file", _) => FILE,
            ("run", _) => RUN,
            _ => POLYGON,
        };
        let keys = [own, shared].concat();
        if section.is_overridden(own[0]) {
            // The holes and curves of one kind of mesh mean nothing on another.
            let is_same_kind = selectors[1..].iter().all(|key| section.get(key).is_none());
            let kept = if is_same_kind { &keys } else { own };
            section.entries.retain(|entry| entry.overridden || kept.contains(&entry.key.as_str()));
        }
        if let Some(stray) = section.entries.iter().find(|entry| !keys.contains(&entry.key.as_str())) {
            let (key, keys) = (&stray.key, keys.join(", "));
            return Err(stray
                .place
                .error(format!("`mesh.{key}` does not apply to {name}, which takes: {keys}")));
        }
        point_file::inline(section.entries)?;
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

    /// `pairs` gets the periodic sides that a file has.
    pub fn build(&self, place: &Place, warnings: &mut Vec<String>, pairs: &mut Pairs) -> Result<MappedMesh> {
        let grid = |mesh: std::result::Result<_, shapes::ShapeError>| {
            mesh.map(MappedMesh::straight).map_err(|error| place.error(error))
        };
        let (mapped, curves) = match self {
            &Self::Rectangle { x, y, cells } => return grid(shapes::rectangle(x, y, cells)),
            &Self::LShape { cells } => return grid(shapes::l_shape(cells)),
            Self::Run(origin) => return origin.build(warnings, pairs),
            Self::Drawing(drawing, curves) => {
                (drawing.mesh(&curves.named).map_err(|error| place.error(error))?, curves)
            }
            Self::File { path, bytes, curves, is_periodic, .. } => {
                let mut loaded =
                    io::parse(bytes).map_err(|error| io::FileError::Content { path: path.clone(), error })?;
                if *is_periodic {
                    *pairs = loaded.take_periodic_pairs();
                }
                let mut nodes = loaded.take_edge_nodes();
                if curves.are_all {
                    nodes.clear();
                }
                warnings
                    .extend(loaded.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
                if nodes.is_empty() && curves.named.is_empty() {
                    warnings
                        .extend(loaded.mesh.straighten().map(|note| format!("{}: {note}", path.display())));
                }
                let mapped = MappedMesh::from_mesh(loaded.mesh, &nodes, &curves.named);
                (mapped.map_err(|error| place.error(format!("{}: {error}", path.display())))?, curves)
            }
        };
        let sampled = if curves.are_all { Vec::new() } else { mapped.sampled_curves() };
        warnings.extend(mapped.notes.iter().chain(&sampled).map(ToString::to_string));
        Ok(mapped)
    }

    /// The orders that come with the mesh, if any do.
    pub fn orders(&self) -> Option<&[usize]> {
        if let Self::Run(origin) = self { Some(&origin.state.orders) } else { None }
    }

    /// The name and contents of each file that a run's folder gets a copy of.
    pub fn copies(&self) -> Vec<(&str, &[u8])> {
        match self {
            Self::File { bytes, copy, .. } => vec![(copy, bytes)],
            Self::Run(origin) => origin.copies(),
            _ => Vec::new(),
        }
    }

    /// The hash of those files, if there are any.
    pub fn sha256(&self) -> Option<String> {
        let hashes = self.copies().into_iter().map(|(_, bytes)| super::sha256(bytes));
        hashes.reduce(|first, second| super::sha256((first + &second).as_bytes()))
    }
}

impl Curves {
    fn read(section: &Section, scope: &Scope) -> Result<Self> {
        let is_curved = section.get("curved").map_or(Ok(true), |curved| curved.boolean())?;
        Ok(Self { named: curve::named(section.get("curve"), scope)?, are_all: !is_curved })
    }
}

fn rectangle(section: &mut Section, scope: &Scope) -> Result<MeshSource> {
    if is_drawn(section)? {
        let [left, right] = point(&section.or("x", [0, 1]), scope)?;
        let [bottom, top] = point(&section.or("y", [0, 1]), scope)?;
        if left >= right || bottom >= top {
            return Err(section.place().error("`mesh.x` and `mesh.y` must each go from low to high"));
        }
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        return shape(&corners, &["bottom", "right", "top", "left"], section, scope);
    }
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

fn l_shape(section: &mut Section, scope: &Scope) -> Result<MeshSource> {
    if is_drawn(section)? {
        let corners = [[-1.0, -1.0], [0.0, -1.0], [0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0]];
        let sides = ["bottom", "inner-vertical", "inner-horizontal", "right", "top", "left"];
        return shape(&corners, &sides, section, scope);
    }
    Ok(MeshSource::LShape { cells: section.or("cells", DEFAULT_CELLS).whole(1..=MAX_CELLS)? })
}

/// Whether the table stated a drawing before the command line changed it.
pub(super) fn was_drawing(section: &Section) -> bool {
    let has = |key: &&str| section.get(key).is_some() && !section.is_overridden(key);
    let is_disc = has(&"shape")
        && section.get("shape").is_some_and(|shape| shape.text().is_ok_and(|text| text == "disc"));
    is_disc || has(&"outline") || (has(&"shape") && DRAWN.iter().filter(|&&key| key != "curved").any(has))
}

/// Whether a shape needs more than a grid of cells.
fn is_drawn(section: &Section) -> Result<bool> {
    let key = DRAWN.iter().find(|&&key| key != "curved" && section.get(key).is_some());
    match (key, section.get("cells")) {
        (Some(key), Some(cells)) => Err(cells.error(format!(
            "asks for a grid, which `mesh.{key}` rules out; leave it out, and bound the edges with `size`"
        ))),
        _ => Ok(key.is_some()),
    }
}

/// A shape as a drawing, whose sides keep the numbers that they have on a grid.
fn shape(corners: &[Point], sides: &[&str], section: &mut Section, scope: &Scope) -> Result<MeshSource> {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let outer = Path { points: corners.to_vec(), names: owned(sides), curve: None };
    let numbering =
        owned(&["left", "right", "bottom", "top", "inner-vertical", "inner-horizontal"][..sides.len()]);
    let drawing = Drawing { numbering, ..drawing(outer, section, scope)? };
    Ok(MeshSource::Drawing(Box::new(drawing), Curves::read(section, scope)?))
}

fn disc(section: &mut Section, scope: &Scope) -> Result<MeshSource> {
    if section.get("centre").is_none() {
        section.or("center", [0, 0]);
    }
    let center = curve::center([section.get("center"), section.get("centre")], scope)?;
    let radii = [curve::length(&section.or("radius", 1), scope)?; 2];
    drawn(Path { names: vec!["rim".to_owned()], ..Path::ellipse(Ellipse { center, radii }) }, section, scope)
}

fn polygon(section: &mut Section, scope: &Scope) -> Result<MeshSource> {
    drawn(outline(section, scope)?, section, scope)
}

fn drawn(outer: Path, section: &mut Section, scope: &Scope) -> Result<MeshSource> {
    Ok(MeshSource::Drawing(Box::new(drawing(outer, section, scope)?), Curves::read(section, scope)?))
}

/// Reads the file, and points the resolved manifest at the run's own copy.
fn file(section: &mut Section, scope: &Scope) -> Result<MeshSource> {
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
    point_at(section, "file", copy);
    Ok(MeshSource::File { path, bytes, copy, curves: Curves::read(section, scope)?, is_periodic: false })
}

/// Likewise for an earlier run.
fn run(section: &mut Section, _: &Scope) -> Result<MeshSource> {
    let item = section.or("run", "");
    let origin = EarlierRun::read(&item.node.place.path_of(item.text()?));
    let origin =
        origin.map_err(|error| item.node.place.error(format!("cannot start from that run: {error}")))?;
    point_at(section, "run", files::ORIGIN_MANIFEST);
    Ok(MeshSource::Run(Box::new(origin)))
}

pub(super) fn point_at(section: &mut Section, key: &str, copy: &str) {
    if let Some(entry) = section.entries.iter_mut().find(|entry| entry.key == key) {
        entry.node.value = Value::Text(copy.to_owned());
    }
}
