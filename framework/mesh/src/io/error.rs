//! What can be wrong with a file, and where.

use std::path::PathBuf;
use std::{fmt, io};

use super::MAX_COUNT;
use crate::{MeshError, Point};

/// Why a file could not be read or written. The message is complete without a source chain.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum FileError {
    #[error("cannot read {}: {error}", path.display())]
    Read { path: PathBuf, error: io::Error },
    #[error("cannot write {}: {error}", path.display())]
    Write { path: PathBuf, error: io::Error },
    #[error("cannot write {}: the name must end in .mesh (Medit) or .msh (Gmsh)", path.display())]
    Extension { path: PathBuf },
    #[error("{}: {error}", path.display())]
    Content { path: PathBuf, error: ParseError },
}

/// A position in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A line of a text file, from 1.
    Line(usize),
    /// An offset into a binary file, from 0.
    Byte(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

/// What is wrong with a file's contents, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{cause}", place.map(|place| format!("{place}: ")).unwrap_or_default())]
pub struct ParseError {
    /// The position, unless the file as a whole is at fault.
    pub place: Option<Place>,
    /// What is wrong.
    pub cause: Box<Cause>,
}

impl From<Cause> for ParseError {
    fn from(cause: Cause) -> Self {
        Self { place: None, cause: Box::new(cause) }
    }
}

/// What is wrong with a file's contents.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum Cause {
    #[error("the file is empty")]
    EmptyFile,
    #[error("the file starts as UTF-16 but is not valid UTF-16; is it truncated?")]
    Utf16,
    #[error("this is not a Gmsh, Medit, BAMG or FreeFEM mesh: it starts with `{0}`")]
    UnknownFormat(String),
    #[error("binary Medit files are not supported; save the file as ASCII (.mesh or .sol)")]
    BinaryMedit,
    #[error("Gmsh format {0} is not supported; save the mesh with `-format msh41` or `-format msh22`")]
    GmshVersion(String),
    #[error("the file is truncated: it ends where {expected} should be")]
    Truncated { expected: String },
    #[error("expected {expected}, found `{found}`")]
    Unexpected { expected: String, found: String },
    #[error("the file announces {count} {what}, more than the limit of {MAX_COUNT}")]
    TooMany { what: &'static str, count: u64 },
    #[error("the file announces {count} {what} but is too short for them; is it truncated?")]
    TooShort { what: &'static str, count: usize },
    #[error("the section announces {announced} {what} but holds {found}")]
    WrongCount { what: &'static str, announced: usize, found: usize },
    #[error("the file has a second `{0}` section")]
    RepeatedSection(String),
    #[error("node {0} is defined twice")]
    RepeatedNode(u64),
    #[error("an element refers to node {0}, which the file does not define")]
    MissingNode(u64),
    #[error("an element is in more than {0} groups")]
    TooManyGroups(usize),
    #[error("Gmsh element type {0} is not supported; only triangles, quadrilaterals, lines and points are")]
    ElementType(i32),
    #[error("the sides of this quadrilateral cross; list its corners in order around it")]
    Quadrilaterals,
    #[error("the mesh has {0}, so it is three-dimensional; only plane meshes are supported")]
    Solid(&'static str),
    #[error(
        "the mesh is not flat in the x-y plane: node {node} has z = {z:?}, but another has z = {level:?}"
    )]
    NotFlat { node: u64, z: f64, level: f64 },
    #[error(
        "the file has no triangles; in Gmsh, mesh with `-2` and, if there are physical groups, \
         put the surfaces in one too"
    )]
    NoTriangles,
    #[error(transparent)]
    Invalid(#[from] MeshError),
    #[error("the metric has {found} entries, but the mesh file has {nodes} vertices")]
    MetricCount { found: usize, nodes: usize },
    #[error("the metric of vertex {vertex}, at {at:?}, is not positive definite and finite: {values:?}")]
    MetricTensor { vertex: usize, at: Point, values: [f64; 3] },
    #[error("the size of vertex {vertex}, at {at:?}, must be positive and within range, not {size:?}")]
    MetricSize { vertex: usize, at: Point, size: f64 },
}

impl Cause {
    pub(super) fn at(self, place: Place) -> ParseError {
        ParseError { place: Some(place), cause: Box::new(self) }
    }
}
