//! Refusing problems in which a constant solves the homogeneous equation or its adjoint.

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Domain, Error, Expr, Result};

use super::Equation;
use super::boundary::Condition;
use crate::calculus::{divergence, dot};

/// The part of the velocity that round-off in a normal or a derivative leaves behind.
const NOISE: f64 = 1e-12;

pub fn check(domain: &Domain, equation: &Equation, conditions: &[(Vec<Tag>, Condition)]) -> Result<()> {
    'pieces: for piece in &domain.pieces {
        let mut factors = Vec::new();
        for (tags, condition) in conditions {
            match condition {
                _ if !tags.iter().any(|tag| piece.boundary_tags.contains(tag)) => {}
                Condition::Essential(_) => continue 'pieces,
                Condition::Natural { factor, .. } => {
                    factors.push((domain.boundary_samples(piece, tags), factor))
                }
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
        let why = if vanishes(&(&equation.reaction + divergence(&equation.velocity)), &equation.outflow()) {
            "any constant can be added to u"
        } else if vanishes(&equation.reaction, &0.0.into()) {
            "the total flux is given on its whole boundary, so nothing fixes the amount of u in it"
        } else {
            continue;
        };
        return Err(Error::input(format!(
            "the problem has no unique solution on {}: {why}; give it a `dirichlet` or `robin` condition, or a \
            reaction",
            domain.describe(piece)
        )));
    }
    Ok(())
}
