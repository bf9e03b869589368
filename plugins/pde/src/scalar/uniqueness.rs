//! Problems in which a constant solves the homogeneous equation or its adjoint.

use std::collections::BTreeSet;

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Error, Expr, Piece, Result, Setup};

use super::Equation;
use super::boundary::Condition;
use crate::calculus::{divergence, dot, is_zero};

/// The part of the velocity that round-off in a normal or a derivative leaves behind.
const NOISE: f64 = 1e-12;

/// What a constant does on a piece of the domain.
enum Constant {
    IsFixed,
    /// It solves both the homogeneous equation and its adjoint, so the data can be checked and the mean chosen.
    Floats,
    /// It solves one of the two, for this reason.
    IsFatal(&'static str),
}

/// If `u` has a free constant on some pieces, gives tags that the other pieces touch and those do not.
pub fn check(
    setup: &Setup,
    equation: &Equation,
    conditions: &[(Vec<Tag>, Condition)],
) -> Result<Option<Vec<Tag>>> {
    let domain = setup.domain();
    let refuse = |piece, why: &str| {
        Err(Error::input(format!(
            "the problem has no unique solution on {}: {why}; give it a `dirichlet` or `robin` condition, or a \
            reaction",
            domain.describe(piece)
        )))
    };
    let mut fixed = Vec::new();
    let mut floating = Vec::new();
    for piece in &domain.pieces {
        match constant_on(setup, piece, equation, conditions) {
            Constant::IsFixed => fixed.push(piece),
            Constant::Floats => floating.push(piece),
            Constant::IsFatal(why) => return refuse(piece, why),
        }
    }
    let Some(first) = floating.first() else { return Ok(None) };
    let afloat: BTreeSet<Tag> = floating.iter().flat_map(|piece| domain.tags_of(piece)).collect();
    let own: Vec<BTreeSet<Tag>> = fixed.iter().map(|piece| &domain.tags_of(piece) - &afloat).collect();
    if own.iter().any(BTreeSet::is_empty) {
        return refuse(first, "any constant can be added to u");
    }
    Ok(Some(own.into_iter().flatten().collect()))
}

fn constant_on(
    setup: &Setup,
    piece: &Piece,
    equation: &Equation,
    conditions: &[(Vec<Tag>, Condition)],
) -> Constant {
    let domain = setup.domain();
    let own = domain.tags_of(piece);
    let mut factors = Vec::new();
    for (tags, condition) in conditions.iter().filter(|(tags, _)| tags.iter().any(|tag| own.contains(tag))) {
        match condition {
            Condition::Natural { factor, .. } => factors.push((domain.boundary_samples(piece, tags), factor)),
            Condition::LineFlux { factor, .. } if is_zero(factor) => {}
            _ => return Constant::IsFixed,
        }
    }
    let inside = domain.samples_of(&piece.triangles);
    let noise = NOISE * inside.largest(&dot(&equation.velocity, &equation.velocity).sqrt());
    let vanishes = |reaction: &Expr, outflow: &Expr| {
        inside.check(reaction, |value| value.abs() * domain.mesh.extent() <= noise).is_ok()
            && factors
                .iter()
                .all(|(on, factor)| on.check(&(*factor - outflow), |gap| gap.abs() <= noise).is_ok())
    };
    let spreading = if setup.is_axisymmetric() { equation.velocity[0].over_x() } else { 0.0.into() };
    let solves_equation =
        vanishes(&(&equation.reaction + divergence(&equation.velocity) + spreading), &equation.outflow());
    match (solves_equation, vanishes(&equation.reaction, &0.0.into())) {
        (false, false) => Constant::IsFixed,
        (true, true) if is_zero(&equation.reaction) => Constant::Floats,
        (true, _) => Constant::IsFatal("any constant can be added to u"),
        (false, true) => Constant::IsFatal(
            "the total flux is given on its whole boundary, so nothing fixes the amount of u in it",
        ),
    }
}
