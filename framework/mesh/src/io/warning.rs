//! What a reader changed or left out.

use crate::Segment;

/// Something about a readable file that its user should know.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum Warning {
    #[error("{count} higher-order triangles are read as straight ones")]
    Straightened { count: usize },
    #[error("{count} tagged lines lie outside the triangulation and are ignored")]
    StrayLines { count: usize },
    #[error("the group `{name}` has no elements and is ignored")]
    EmptyGroup { name: String },
    #[error(
        "the triangles beside the edge {edge} touch but are not joined, so it is the face of a slit; \
         if none is meant, merge the duplicate nodes"
    )]
    Slit { edge: Segment },
    #[error(
        "the name `{name}` is not UTF-8 and is read as Latin-1; if it looks wrong, save the file as UTF-8"
    )]
    Latin1Name { name: String },
    #[error(
        "`$Periodic` is ignored: the sides that it pairs are ordinary boundaries, unless `mesh.periodic` is true"
    )]
    Periodic,
    #[error(
        "Gmsh wrote this Medit file, so its tags are the numbers of curves and surfaces, not of physical \
         groups, unless Mesh.SaveElementTagType was 2; a .msh file keeps the groups and their names"
    )]
    EntityNumbers,
    #[error("the file stops without `End` or a line break, so it may be truncated")]
    AbruptEnd,
}
