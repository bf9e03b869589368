//! What Newton's iteration has left.
//!
//! `V` solves the problem linearised about `U`, so it is one step. Let `W` be the next, in the space of `V`. By
//! Kantorovich's theorem a solution exists near `V`, within twice `W - V`, if the steps shrink fourfold and the
//! linearised operator hardly changes. The first is checked in the L2 norm and in the goal. The second is checked on the
//! most amplified load: at or beyond a fold of the solutions, a step changes its response by a half or more.
//!
//! Where given values jump, as at the corners of a driven lid, the residual stays and Gauss-Newton converges only
//! linearly. Slower steps then pass, and count as a geometric series. Where a root's argument falls to 0, as at the edge
//! of a dead core, the equations have no derivative, and the steps stop shrinking at the size of the mesh's error.
//! They then pass if they are that small, and count as a slow series. Elsewhere they mean that the iterate is far off.

use hpdpg_dpg::{DpgError, Mode, Solution};
use hpdpg_mesh::grade::shrink_at;

use crate::goal::Goal;
use crate::pair::{Pair, primary_distance, quotient, total_distance};
use crate::quantity::Quantity;
use crate::safety::{NOISE_MARGIN, ROUND_OFF, SAFETY, SETTLED};
use crate::{Doubt, Remedy, Result, Term, jumps};

/// The factor by which steps may shrink where given values jump.
const SLOWEST_RATE: f64 = 2.0 / 3.0;

/// The factor by which steps are taken to shrink at a barrier. It is assumed, and not measured.
const RATE_AT_BARRIER: f64 = 0.9;

/// Elements of this many widths of a spike follow it, out to where it has fallen to 2%.
const SPIKE_WIDTHS: f64 = 2.0;

/// The doubt about an iteration that spikes in the data have cut short, and a mesh that resolves them.
pub(crate) fn check(pair: &Pair) -> Option<(Doubt, Option<Remedy>)> {
    let spikes = pair.coarse.obstacles();
    let mut remedy = (!spikes.is_empty()).then(|| Remedy::of(pair.coarse.space()))?;
    for spike in spikes {
        shrink_at(&mut remedy.mesh, &mut remedy.orders, spike.at, SPIKE_WIDTHS * spike.width);
    }
    Some((Doubt::NotArrived { is_near_fold: false }, remedy.if_finer(pair.coarse.space())))
}

/// Adds the term, unless the problem is linear. `mode` is the most amplified one of `V`.
pub(crate) fn add(
    pair: &Pair,
    goal: Option<&Goal>,
    mode: &Mode,
    quantities: &mut [Quantity],
) -> Result<Option<Doubt>> {
    let next = match pair.fine.next_step() {
        Ok(Some(next)) => next,
        Ok(None) => return Ok(None),
        Err(DpgError::Stopped) => return Err(DpgError::Stopped),
        // `V` has left the set in which the equations make sense.
        Err(_) => return Ok(Some(Doubt::NotArrived { is_near_fold: false })),
    };
    let noise =
        NOISE_MARGIN * quotient(mode.size, mode.energy) * (next.total_round_off() + next.algebraic_error());
    let (last, step) = (primary_distance(pair.coarse, pair.fine), primary_distance(pair.fine, next));
    let rate = quotient((step - noise).max(0.0), last);
    let slowest = if rate > SETTLED && jumps::find(pair)?.is_some() { SLOWEST_RATE } else { SETTLED };
    let is_rough = rate > slowest && is_noise_at_barrier(pair, next)?;
    let mut shrinks = rate <= slowest || is_rough;
    for quantity in quantities {
        let step = match goal {
            Some(goal) => {
                let step = (next.goal(goal.functional)?.value - goal.fine.value).abs();
                // So a term that the linearisation lacks, and that lags a step behind, leaves no bound.
                // One part of a complex goal may be only the other's round-off.
                let noise = goal.noise(pair).max(ROUND_OFF * quantity.size);
                shrinks &= is_rough || step <= SETTLED * quantity.error() + NOISE_MARGIN * noise;
                // A linearisation says nothing about a change that exceeds all the goal's parts.
                shrinks &= quantity.error() <= goal.fine.magnitude.max(quantity.size)
                    || goal.vanishes(pair, quantity);
                step
            }
            None => total_distance(pair.fine, next, quantity.fields.clone()),
        };
        quantity.terms[Term::Iteration] = match is_rough {
            // One such step may change a goal very little by chance.
            true => SAFETY * step.max(quantity.terms[Term::Order]) / (1.0 - RATE_AT_BARRIER),
            false => SAFETY * step / (1.0 - rate.min(slowest)),
        };
    }
    let is_near_fold = quotient(next.energy_under(mode), mode.energy).ln().abs() > SETTLED.ln_1p();
    Ok((is_near_fold || !shrinks).then_some(Doubt::NotArrived { is_near_fold }))
}

/// Whether `V` touches a barrier, and `W - V` is no larger a share of it than the highest degree is of `U`.
fn is_noise_at_barrier(pair: &Pair, next: &Solution) -> Result<bool> {
    let step = primary_distance(pair.fine, next) / (pair.fine.primary_size() * pair.mesh().area().sqrt());
    Ok(step <= pair.coarse.unresolved_share() && pair.fine.touches_barrier()?)
}
