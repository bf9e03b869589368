//! Telling slits from hanging nodes, which look alike: boundary edges that lie against each other.

use super::Warning;
use crate::check::{Contact, contacts};
use crate::{Mesh, MeshError, Topology, UNTAGGED};

/// Refuses faces whose vertices do not match, unless the file shows that they are a slit.
///
/// It does if it tags both faces. It also does if it lists both without a tag, they belong to one
/// piece, and they are more than the three sides of the gap at a hanging node. `listed` has the tags
/// of only those edges that the file lists.
pub(super) fn check(mesh: &Mesh, listed: &Topology) -> Result<Option<Warning>, MeshError> {
    let mut contacts = contacts(mesh, listed).peekable();
    if contacts.peek().is_none() {
        return Ok(None);
    }
    let mut piece_of = vec![0; mesh.triangles.len()];
    for (piece, triangles) in listed.pieces().into_iter().enumerate() {
        triangles.into_iter().for_each(|triangle| piece_of[triangle] = piece);
    }
    let closes_gap = |Contact { edge, facing, .. }: &Contact| {
        let third = listed.find([facing.vertices[1], edge.vertices[0]]);
        facing.vertices[0] == edge.vertices[1]
            && third.is_some_and(|third| listed.edges[third].right.is_none())
    };
    let mut warning = None;
    for contact in contacts {
        let tags = [contact.edge.tag, contact.facing.tag];
        let tagged = tags.iter().all(|tag| tag.is_some_and(|tag| tag != UNTAGGED));
        let plausible = piece_of[contact.edge.left.triangle] == piece_of[contact.facing.left.triangle]
            && !closes_gap(&contact);
        let is_slit = tagged || (plausible && !tags.contains(&None));
        if let Some(error) = contact.hanging_node(mesh).filter(|_| !is_slit) {
            return Err(error);
        }
        if !(tagged && plausible) {
            warning.get_or_insert(Warning::Slit { edge: mesh.segment(contact.edge.vertices) });
        }
    }
    Ok(warning)
}
