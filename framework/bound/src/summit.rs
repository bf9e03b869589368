//! An extremum `J` of a function `f` of the fields, which may lie elsewhere than where `U` has it.
//!
//! On an element, let `d` be the largest `|f(V) - f(U)|`. The true `f` is taken to stay below the largest `f(V)` there, plus
//! `d` and twice what all further orders would add to that. At a corner a gradient may be infinite and hardly show. So
//! every corner gets [rings](crate::rings), until the value there stops rising.

use hpdpg_abi::FieldRole;
use hpdpg_dpg::{DpgError, Summit};
use hpdpg_mesh::grade::RING_RATIO;

use crate::goal::{Goal, further_gains};
use crate::outline::Outline;
use crate::pair::{Pair, largest, position, quotient};
use crate::quantity::Quantity;
use crate::rings::{FALLING, LEVELS, RINGS, Trial};
use crate::safety::{NOISE_MARGIN, ROUND_OFF, SAFETY};
use crate::{Doubt, Remedy, Result, Term};

/// A level of rings that raises a corner's value by less than this share of the extremum shows no singularity.
const FAINT: f64 = 1e-7;

/// The element that may pass the summit by the most, and by how much.
pub(crate) fn strongest_rival(pair: &Pair, summit: &Summit) -> (usize, f64) {
    let excess = |element: usize| {
        let (rival, residual) = (
            summit.rivals[element],
            pair.coarse.element_errors()[element].max(pair.coarse.round_off(element)),
        );
        let unseen = quotient(pair.data[element].residual, residual);
        rival.lead + rival.change * (1.0 + SAFETY * (further_gains(pair.ratio(element)) + unseen))
    };
    let element = largest(pair.elements().map(excess));
    (element, excess(element))
}

/// Adds what a corner's value passes the summit by, or else gives the doubt. The rings are then the remedy.
pub(crate) fn try_corners(
    pair: &Pair,
    goal: &Goal,
    quantity: &mut Quantity,
) -> Result<std::result::Result<Option<Remedy>, Doubt>> {
    let has_gradient =
        goal.functional.weighed_fields().any(|field| pair.system().fields[field].role != FieldRole::Primary);
    let Some(summit) = goal.summit.filter(|_| has_gradient) else { return Ok(Ok(None)) };
    let (mesh, outline) = (pair.mesh(), Outline::new(pair.coarse.space()));
    let corners: Vec<usize> = (0..mesh.vertices.len()).filter(|&vertex| outline.is_corner(vertex)).collect();
    let beside = |vertex: usize| mesh.triangles.iter().position(|own| own.contains(&vertex)).unwrap_or(0);
    // Each corner that is still tried, with its last height and its last rise.
    let heights = corners.iter().zip(summit.heights_at(pair.coarse, &corners)?);
    let mut open: Vec<(usize, f64, f64)> =
        heights.filter_map(|(&vertex, height)| Some((vertex, height?, 0.0))).collect();
    let (mut trial, mut highest) =
        (Trial::new(pair, open.iter().map(|own| mesh.vertices[own.0])), summit.height);
    for level in 1..=LEVELS {
        let size =
            |vertex| RING_RATIO.powi((RINGS * level) as i32) * mesh.triangle(beside(vertex)).diameter();
        trial.centres = open.iter().map(|own| (own.0, mesh.vertices[own.0])).collect();
        let vertices: Vec<usize> = open.iter().map(|own| own.0).collect();
        if open.is_empty() || !trial.cut(pair) {
            break;
        }
        let heights = match trial.solve(pair).and_then(|solution| summit.heights_at(&solution, &vertices)) {
            Err(DpgError::Stopped) => return Err(DpgError::Stopped),
            Err(_) => break,
            Ok(heights) => heights,
        };
        let mut heights = heights.into_iter().flatten();
        open.retain_mut(|(vertex, last, before)| {
            let height = heights.next().unwrap_or(*last);
            // A gradient loses a digit to round-off with each digit of the elements' size.
            let noise =
                FAINT.max(NOISE_MARGIN * ROUND_OFF * mesh.extent() / size(*vertex)) * summit.height.abs();
            let rise = height - std::mem::replace(last, height);
            // The first rise is also that of the smooth part, and round-off must not pass for an end of the rises.
            let is_falling = rise.abs() < FALLING * before.abs();
            let has_settled = if level == 2 { rise.abs() <= noise } else { level > 2 && is_falling };
            if has_settled {
                let further = if rise > noise { SAFETY * rise * FALLING / (1.0 - FALLING) } else { -noise };
                highest = highest.max(height + further);
            }
            if level < 3 || rise.abs() > noise {
                *before = rise;
            }
            !has_settled
        });
    }
    // A value that sinks without end is no rival.
    open.retain(|own| own.2 >= 0.0);
    if let Some(&(vertex, _, change)) = open.iter().max_by(|a, b| a.2.total_cmp(&b.2)) {
        let at = position(pair.coarse, beside(vertex), mesh.vertices[vertex]);
        let star = trial.mesh.mesh.triangles.iter().position(|own| own.contains(&vertex)).unwrap_or(0);
        let size = trial.mesh.mesh.triangle(star).diameter();
        let has_law = size < RING_RATIO.powi(3 * RINGS as i32 - 1) * mesh.triangle(beside(vertex)).diameter();
        return Ok(Err(if has_law { Doubt::Infinite { at, change, size } } else { Doubt::Erratic(at) }));
    }
    let excess = (highest - summit.height - quantity.error()).max(0.0);
    quantity.terms[Term::Elsewhere] += excess;
    Ok(Ok(trial.mesh.if_finer(pair.coarse.space()).filter(|_| excess > 0.0)))
}
