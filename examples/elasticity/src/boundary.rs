//! Displacement and traction conditions.

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Domain, Error, Expr, Result, Setup};

use crate::exact::Exact;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Displacement,
    Traction,
}

pub struct Condition {
    pub tags: Vec<Tag>,
    pub kind: Kind,
    pub value: [Expr; 2],
}

/// One condition for each part of the boundary.
pub fn read(setup: &Setup, exact: Option<&Exact>) -> Result<Vec<Condition>> {
    let mut conditions = Vec::new();
    // The SDK resolves names and `all`, and refuses entries that overlap or lack a condition.
    for part in setup.boundary_parts(&[("displacement", Kind::Displacement), ("traction", Kind::Traction)])? {
        let displacement = exact.map(|exact| exact.displacement.clone());
        let (kind, value) = match part.condition {
            Some((kind @ Kind::Displacement, given)) => (kind, given.read_or_exact(displacement)?),
            Some((kind @ Kind::Traction, given)) => (kind, given.read_or_exact(exact.map(Exact::traction))?),
            None => (Kind::Displacement, displacement.unwrap_or([0.0; 2].map(Expr::constant))),
        };
        conditions.push(Condition { tags: part.tags, kind, value });
    }
    check_held(setup.domain(), &conditions)?;
    Ok(conditions)
}

/// A mesh may have several pieces, and each must be held somewhere.
fn check_held(domain: &Domain, conditions: &[Condition]) -> Result<()> {
    let held = conditions.iter().filter(|condition| condition.kind == Kind::Displacement);
    let held: Vec<&Tag> = held.flat_map(|condition| &condition.tags).collect();
    match domain.pieces.iter().find(|piece| !held.iter().any(|tag| piece.boundary_tags.contains(tag))) {
        None => Ok(()),
        Some(loose) => Err(Error::input(format!(
            "the problem has no unique solution on {}: with tractions alone any rigid motion can be added; give \
            a `displacement` on some boundary",
            domain.describe(loose)
        ))),
    }
}
