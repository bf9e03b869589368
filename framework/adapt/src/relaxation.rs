//! The way to a solution where the plain iteration finds none, or one that misses the layers of a flow.
//!
//! Each equation gets so much diffusion that the first mesh resolves its layers, and each step becomes one of
//! pseudo-time. Both then fade, in a continuation that adapts the mesh.

use hpdpg_dpg::{DpgError, Medium, Nonlinear, Watch};

use crate::continuation::Follower;
use crate::method::Origin;
use crate::{AdaptError, Continuation, Cycle, Method, Result, Seconds, State};

/// The added diffusion leaves layers about this share of the domain wide.
const WIDTH: f64 = 0.1;

/// The least and the largest factor from which the diffusion falls. It is the largest where a problem has none.
const FACTORS: [f64; 2] = [4.0, 1e6];

/// If the first problem has no solution either, the diffusion is multiplied by these.
const BOOSTS: [f64; 3] = [1.0, 1e2, 1e5];

/// A flow has thin layers above this Peclet number of the domain. This and the next were chosen on `benches/family`.
const PECLET: f64 = 200.0;

/// A solution misses them if its highest degree is more than this share of it.
const UNRESOLVED: f64 = 0.05;

/// Solves the first cycle of a nonlinear problem.
pub(crate) fn solve(
    method: &Method,
    target: &Nonlinear,
    state: State,
    watch: &Watch,
    follow: &mut Follower,
) -> Result<Cycle> {
    let origin = Origin { problem: target.clone(), fields: None };
    let plain = method.solve_timed(state.clone(), Some(&origin), watch, &mut Seconds::default());
    let media = match &plain {
        Err(AdaptError::Solve(DpgError::Diverged(failure))) => failure.media.clone(),
        Ok(cycle)
            if method.settings.adapts
                && !is_weighed(cycle)
                && cycle.solution.unresolved_share() > UNRESOLVED =>
        {
            // There the least residual can lie far from the solution, and adaptation is slow to leave it.
            let has_layers = |own: &Medium| {
                own.diffusion > 0.0 && own.top_speed * state.mesh.extent() > PECLET * own.diffusion
            };
            Some(cycle.solution.media()?).filter(|media| media.iter().any(has_layers)).unwrap_or_default()
        }
        _ => Vec::new(),
    };
    match walk(method, target, &media, &state, watch, follow) {
        Some(Err(AdaptError::Solve(DpgError::Diverged(_)))) if plain.is_ok() => plain,
        walked => walked.unwrap_or(plain),
    }
}

/// Whether the PDE weighs its residuals along the flow, which keeps the least one near the solution.
fn is_weighed(cycle: &Cycle) -> bool {
    cycle.solution.space().problem().system().parameter(hpdpg_abi::System::IMPORTANCE).is_some()
}

/// Walks from the initial guess. There is no way without the media of the unknowns.
pub(crate) fn walk(
    method: &Method,
    target: &Nonlinear,
    media: &[Medium],
    state: &State,
    watch: &Watch,
    follow: &mut Follower,
) -> Option<Result<Cycle>> {
    let has_begun = |error: &AdaptError| match error {
        AdaptError::Solve(DpgError::Diverged(failure)) => {
            failure.walk.as_ref().is_some_and(|walk| walk.reached.is_some())
        }
        _ => true,
    };
    let mut outcome = None;
    for boost in BOOSTS.into_iter().filter(|_| !media.is_empty()) {
        let relaxation = relaxation(target, media, state.mesh.extent(), boost);
        let walked = outcome.insert(relaxation.walk(method, target, state.clone(), watch, follow));
        if walked.as_ref().err().is_none_or(has_begun) {
            break;
        }
    }
    outcome
}

fn relaxation(target: &Nonlinear, media: &[Medium], extent: f64, boost: f64) -> Continuation {
    let width = WIDTH * extent;
    let added = |medium: &Medium| {
        let needed =
            (FACTORS[0] * medium.diffusion).max(medium.speed * width).max(medium.reaction * width * width);
        boost * needed
    };
    let mut added: Vec<f64> = media.iter().map(added).collect();
    if added.iter().all(|&added| added == 0.0) {
        added.fill(boost);
    }
    let ratios =
        added.iter().zip(media).filter(|(added, _)| **added > 0.0).map(|(added, own)| added / own.diffusion);
    let from = ratios.fold(FACTORS[0], f64::max).min(boost * FACTORS[1]);
    let equations = target.equations.clone();
    let at = move |factor: f64| {
        let share = (factor - 1.0) / (from - 1.0);
        Ok(equations.relaxed(&added.iter().map(|added| share * added).collect::<Vec<_>>()))
    };
    Continuation { constant: None, from, to: 1.0, equations: Box::new(at) }
}
