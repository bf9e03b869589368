//! Whether the solution is the one that was meant: on the data's side of every pole, and unique as far as the goal goes.
//!
//! On a mesh, both may fail by the error of discretisation, which then counts. A failure that the next order leaves as
//! it is belongs to the problem.

use crate::goal::Goal;
use crate::pair::Pair;
use crate::quantity::Quantity;
use crate::safety::{SAFETY, VANISHING};
use crate::{Doubt, Result, Term};

/// A quantity is the problem's if the next order changes it by less than this share.
const STEADY: f64 = 1e-2;

/// Adds both terms, and gives a doubt with its subject.
pub(crate) fn add(
    pair: &Pair,
    goal: Option<&Goal>,
    quantities: &mut [Quantity],
) -> Result<Option<(Doubt, String)>> {
    let is_steady = |coarse: f64, fine: f64| (coarse - fine).abs() < STEADY * fine;
    let mut doubt = None;
    if let Some(breach) = pair.fine.breach()? {
        for quantity in quantities.iter_mut() {
            quantity.terms[Term::Range] = SAFETY * breach.share * breach.spread * quantity.size;
            quantity.parts[breach.element] += quantity.terms[Term::Range];
        }
        let is_lasting = pair.coarse.breach()?.is_some_and(|coarse| is_steady(coarse.share, breach.share));
        // At a singular corner two orders overshoot alike.
        doubt = (is_lasting && breach.share > VANISHING && breach.spread == 1.0)
            .then(|| (Doubt::Beyond(pair.centre(breach.element)), breach.name));
        if let Some((end, element)) = pair.fine.leaves_table(pair.coarse)? {
            doubt = Some((Doubt::Beyond(pair.centre(element)), end));
        }
    }
    if let Some((goal, (name, change))) = goal.and_then(|goal| Some((goal, goal.fine.ambiguity.clone()?))) {
        quantities[0].terms[Term::NullSpace] = change;
        let coarse = pair.coarse.goal(goal.functional)?.ambiguity.map_or(0.0, |own| own.1);
        if is_steady(coarse, change) && change > VANISHING * goal.fine.magnitude {
            doubt = Some((Doubt::Ambiguous, name));
        }
    }
    Ok(doubt)
}
