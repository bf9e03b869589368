//! Raises an element's order where that pays, and lowers it where that costs little.
//!
//! A selection gives each element an order and the error to expect with it. The host turns those into sizes.

use hpdpg_sdk::{Given, OptionSpec, OrderChoice, Plugin, Result, Selection, Setup, View};

hpdpg_sdk::export_plugins! { selection: Threshold }

struct Threshold {
    gain: f64,
}

impl Plugin for Threshold {
    const NAME: &str = "my-plugin";
    const DESCRIPTION: &str = "Takes the highest nearby order that still divides the error by `gain`.";

    fn options() -> Vec<OptionSpec> {
        vec![
            OptionSpec::new("gain", "number", "What one more order must divide the error by.")
                .with_default(3.0),
        ]
    }
}

impl Selection for Threshold {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { gain: setup.get::<Given>("gain")?.within(1.0..=100.0)? })
    }

    // The host calls this for each element, from many threads.
    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        let now = view.orders()[element];
        // Only orders within the manifest's limits may be chosen.
        let orders = [now - 1, now, now + 1].map(|order| view.clamp_order(order));
        let mut errors = [0.0; 3];
        for (error, order) in errors.iter_mut().zip(orders) {
            *error = view.patch_error(element, order)?;
        }
        let best = self.best(errors);
        Ok(OrderChoice::smooth(orders[best], errors[best]))
    }
}

impl Threshold {
    /// Which of three successive orders to take. It does not divide, since an error can be 0.
    fn best(&self, errors: [f64; 3]) -> usize {
        [2, 1].into_iter().find(|&at| self.gain * errors[at] < errors[at - 1]).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_rises_only_while_it_pays() {
        let rule = Threshold { gain: 3.0 };
        assert_eq!(rule.best([1.0, 0.1, 0.01]), 2);
        assert_eq!(rule.best([1.0, 0.1, 0.09]), 1);
        assert_eq!(rule.best([0.0, 0.0, 0.0]), 0);
    }
}
