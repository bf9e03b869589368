//! Velocity and traction conditions, and whether they admit exactly one flow.

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Domain, Error, Expr, Result, Setup};

use super::Flow;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Velocity,
    Traction,
}

pub struct Condition {
    pub tags: Vec<Tag>,
    pub kind: Kind,
    pub value: [Expr; 2],
}

/// One condition for each part of the boundary.
pub fn read(setup: &Setup, flow: &Flow) -> Result<Vec<Condition>> {
    let derived = |kind| {
        flow.exact.as_ref().map(|exact| match kind {
            Kind::Velocity => exact.velocity.clone(),
            Kind::Traction => exact.traction(&flow.viscosity),
        })
    };
    let parts = setup.boundary_parts(&[("velocity", Kind::Velocity), ("traction", Kind::Traction)])?;
    let conditions = parts.into_iter().map(|part| {
        let (kind, value) = match part.condition {
            Some((kind, given)) => (kind, given.read_or_exact(derived(kind))?),
            None => (Kind::Velocity, derived(Kind::Velocity).unwrap_or([0.0; 2].map(Expr::constant))),
        };
        Ok(Condition { tags: part.tags, kind, value })
    });
    conditions.collect()
}

pub fn check_solvable(domain: &Domain, conditions: &[Condition]) -> Result<()> {
    for piece in &domain.pieces {
        let touches =
            |condition: &&Condition| condition.tags.iter().any(|tag| piece.boundary_tags.contains(tag));
        if conditions.iter().filter(touches).all(|condition| condition.kind == Kind::Traction) {
            return Err(Error::input(format!(
                "the problem has no unique solution on {}: with tractions alone any rigid motion can be added; \
                give a `velocity` on some boundary",
                domain.describe(piece)
            )));
        }
    }
    Ok(())
}
