//! Selection by a reference solution, after Demkowicz and after Šolín.

use hpdpg_sdk::{OrderChoice, Plugin, ReferenceErrors, Result, Selection, Setup, View};

use crate::criterion::cost;

pub struct ReferenceSolution;

impl Plugin for ReferenceSolution {
    const NAME: &str = "reference-solution";
    const DESCRIPTION: &str = "Solves once more, one order higher and with every triangle split in four. Each element takes what \
        brings it nearest to that solution per added unknown: one order more, or a split at its order or one less. \
        Where a split gains under half the digits of a smooth solution, it is taken in any case.";
}

impl Selection for ReferenceSolution {
    const PREFERRED_SCHEME: &str = "bisection";

    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        Ok(choose(view, element, &view.reference_errors()?[element]))
    }

    fn select_all(&self, view: &View) -> Result<Option<Vec<OrderChoice>>> {
        Ok(Some(
            view.reference_errors()?
                .iter()
                .enumerate()
                .map(|(element, own)| choose(view, element, own))
                .collect(),
        ))
    }
}

fn choose(
    view: &View,
    element: usize,
    ReferenceErrors { whole, quartered }: &ReferenceErrors,
) -> OrderChoice {
    let (present, error) = (view.orders()[element], view.errors()[element]);
    let left = |distance: f64| distance.max(f64::MIN_POSITIVE) / whole[present].max(f64::MIN_POSITIVE);
    // The order of each, its distance, and its unknowns.
    let candidates = [
        (present - 1, quartered[present - 1], 4.0 * cost(present - 1)),
        (present, quartered[present], 4.0 * cost(present)),
        (present + 1, whole[present + 1], cost(present + 1)),
    ];
    let gain =
        |&(_, distance, unknowns): &(usize, f64, f64)| -left(distance).ln() / (unknowns - cost(present));
    // At a singularity one more order wins every single step, but only splits go on gaining at a fixed cost.
    let is_rough = -left(quartered[present]).log2() < 0.5 * (present + 1) as f64;
    let allowed = (candidates.into_iter())
        .filter(|&(order, ..)| view.clamp_order(order) == order && !(is_rough && order > present));
    match allowed.max_by(|a, b| gain(a).total_cmp(&gain(b))) {
        Some((order, ..)) => OrderChoice::smooth(order, error * left(whole[order])),
        None => OrderChoice::smooth(view.clamp_order(present), error),
    }
}
