//! The boundary conditions.

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Domain, Error, Expr, Result, Setup};

use super::exact::Exact;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Displacement,
    Traction,
    /// No displacement across the boundary, and no traction along it.
    Roller,
}

pub struct Condition {
    pub tags: Vec<Tag>,
    pub kind: Kind,
    pub value: [Expr; 2],
}

/// One condition for each part of the boundary.
pub fn read(setup: &Setup, exact: Option<&Exact>) -> Result<Vec<Condition>> {
    let mut conditions = Vec::new();
    let zero = || [0.0; 2].map(Expr::constant);
    // The SDK resolves names and `all`, and refuses entries that overlap or lack a condition.
    let kinds =
        [("displacement", Kind::Displacement), ("traction", Kind::Traction), ("roller", Kind::Roller)];
    for part in setup.boundary_parts(&kinds)? {
        let displacement = exact.map(|exact| exact.displacement.clone());
        let (kind, value) = match part.condition {
            Some((kind @ Kind::Displacement, given)) => (kind, given.read_or_exact(displacement)?),
            Some((kind @ Kind::Traction, given)) => (kind, given.read_or_exact(exact.map(Exact::traction))?),
            Some((kind @ Kind::Roller, given)) => (kind, given.must_be_true().map(|()| zero())?),
            None => (Kind::Displacement, displacement.unwrap_or_else(zero)),
        };
        conditions.push(Condition { tags: part.tags, kind, value });
    }
    // The host takes away the rigid motions that a periodic cell or a body of revolution is left with.
    if setup.periodic_sides().is_empty() && !setup.is_axisymmetric() {
        check_held(setup.domain(), &conditions)?;
    }
    Ok(conditions)
}

/// A mesh may have several pieces, and each must be held somewhere. Whether rollers suffice shows in the solve.
fn check_held(domain: &Domain, conditions: &[Condition]) -> Result<()> {
    let held = conditions.iter().filter(|condition| condition.kind != Kind::Traction);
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
