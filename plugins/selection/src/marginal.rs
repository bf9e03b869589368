//! The recommended selection.

use hpdpg_sdk::{Given, OptionSpec, OrderChoice, Plugin, Result, Selection, Setup, View};

/// The least rate, about that of a re-entrant corner. A slower one would ask for sizes that the patch
/// errors cannot vouch for.
const LEAST_RATE: f64 = 0.7;

/// A faster rate is a smooth solution that is not resolved yet, and is not passed on.
const HIGHEST_SINGULAR_RATE: f64 = 2.5;

/// Errors within this factor of round-off tell no rate.
const NOISE_MARGIN: f64 = 30.0;

/// Keeps the ratio of two shares of an error finite.
const LEAST_SHARE: f64 = 1e-30;

pub struct Marginal {
    hedge: f64,
    /// What a unit of area adds to an element's importance.
    area_weight: f64,
}

impl Plugin for Marginal {
    const NAME: &str = "marginal";
    const DESCRIPTION: &str = "Solves patches as `patch` does, but offers all three orders, so that the scheme picks \
        by one price per unknown for the whole mesh. It measures each element's rate, which speeds up refinement at \
        singularities and unresolved layers, and weights a goal by the dual solution's computed error.";

    fn options() -> Vec<OptionSpec> {
        let hedge = "With a goal, an element counts as `E E* cosh(hedge ln(E* / E))`, where `E` and `E*` are its \
            shares of the primal and the dual error. Above 0, an error that is large on one side only, and so pollutes \
            other elements, keeps some weight.";
        let size_weight = "Without a goal, an element's squared error counts `1 + size_weight a` times, where `a` is its \
            share of the domain's area. The largest elements hold most of the L2 error; 0 minimises the energy error alone.";
        vec![
            OptionSpec::new("hedge", "number from 0 to 1", hedge).with_default(0.4),
            OptionSpec::new("size_weight", "number from 0 to 1e6", size_weight).with_default(200),
        ]
    }
}

impl Selection for Marginal {
    const PREFERRED_SCHEME: &str = "guarded";

    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            hedge: setup.get::<Given>("hedge")?.within(0.0..=1.0)?,
            area_weight: setup.get::<Given>("size_weight")?.within(0.0..=1e6)? / setup.domain().mesh.area(),
        })
    }

    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        let (order, floor) =
            (view.clamp_order(view.orders()[element]), view.round_off(element).max(f64::MIN_POSITIVE));
        let error_at = |order| Ok(view.patch_error(element, order)?.max(floor));
        let if_allowed = |order| (view.clamp_order(order) == order).then(|| error_at(order)).transpose();
        let (below, error, above) = (if_allowed(order - 1)?, error_at(order)?, if_allowed(order + 1)?);
        let mut choice = OrderChoice {
            error_below: below.into(),
            error_above: above.into(),
            ..OrderChoice::smooth(order, error)
        };
        let (coarse, fine, steps) =
            (below.unwrap_or(error), above.unwrap_or(error), below.iter().chain(&above).count());
        if steps > 0 && fine > NOISE_MARGIN * floor {
            let rate = singular_rate(order, (coarse / fine).ln() / steps as f64);
            if rate < HIGHEST_SINGULAR_RATE {
                choice.rate = choice.rate.min(rate);
            }
        }
        if let Some(dual_errors) = view.dual_errors() {
            let share = |part: f64, whole: f64| (part / whole.max(f64::MIN_POSITIVE)).max(LEAST_SHARE);
            let ratio = share(dual_errors[element], view.total_dual_error())
                / share(view.errors()[element].max(floor), view.total_error().max(floor));
            choice.importance = Some(ratio * (self.hedge * ratio.ln()).cosh()).into();
        } else {
            choice.importance = Some(1.0 + self.area_weight * view.element(element).area).into();
        }
        Ok(choice)
    }
}

/// The exponent `s` of the singularity `r^s` whose error, which goes like `h^s (p + 2)^(-2 s)`, falls
/// by this logarithm per order.
fn singular_rate(order: usize, log_gain: f64) -> f64 {
    (0.5 * log_gain * (order as f64 + 2.0)).max(LEAST_RATE)
}
