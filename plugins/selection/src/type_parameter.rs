//! Gui and Babuška's type parameter.

use hpdpg_sdk::{Given, OptionSpec, OrderChoice, Plugin, Result, Selection, Setup, View};

use crate::criterion::raised_if;

pub struct TypeParameter {
    gamma: f64,
}

impl Plugin for TypeParameter {
    const NAME: &str = "type-parameter";
    const DESCRIPTION: &str = "Gui and Babuška's rule: an element's order rises if its last rise left at most the share `gamma` \
        of its error. Both errors come from patch solves; at order 1 they are those of the next rise.";

    fn options() -> Vec<OptionSpec> {
        vec![
            OptionSpec::new("gamma", "number from 0 to 1", "The type parameter. More favours higher orders.")
                .with_default(0.3),
        ]
    }
}

impl Selection for TypeParameter {
    const PREFERRED_SCHEME: &str = "bisection";

    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { gamma: setup.get::<Given>("gamma")?.within(0.0..=1.0)? })
    }

    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        let order = view.orders()[element];
        if view.clamp_order(order + 1) <= order {
            return Ok(raised_if(view, element, None));
        }
        let error =
            |order| Ok(view.patch_error(element, order)?.max(view.round_off(element)).max(f64::MIN_POSITIVE));
        let ratio = error(order.max(2))? / error(order.max(2) - 1)?;
        Ok(raised_if(view, element, (ratio <= self.gamma).then_some(ratio)))
    }
}
