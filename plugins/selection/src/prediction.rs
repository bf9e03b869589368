//! Melenk and Wohlmuth's prediction of smoothness.
//!
//! Were the solution smooth, an element of area `a` and order `p` that came of one with `a'`, `p'` and the error `E'` would have
//!
//! ```text
//! E^2 = E'^2 (a / a')^(p + 2) gamma_h^|log4(a / a')| gamma_p^(p - p')
//! ```
//!
//! That is their rule for a split in four and for one order more, written for any change of size.

use hpdpg_sdk::{Given, OptionSpec, OrderChoice, Plugin, Result, Selection, Setup, View};

use crate::criterion::raised_if;

/// What each element remembers. The last is 1 if it was found smooth.
const ARRAYS: [&str; 4] = ["area", "order", "error", "is_smooth"];

/// Areas that differ by less than this share are of the same element.
const SAME_AREA: f64 = 1e-9;

pub struct SmoothPrediction {
    gamma_h: f64,
    gamma_p: f64,
}

impl Plugin for SmoothPrediction {
    const NAME: &str = "smooth-prediction";
    const DESCRIPTION: &str = "Melenk and Wohlmuth's rule: an element's order rises if its last refinement lowered its error as \
        much as it would for a smooth solution. It remembers the errors, and needs no solves.";

    fn options() -> Vec<OptionSpec> {
        let of_size = "The allowance on the squared error after a split in four. More favours higher orders.";
        let of_order =
            "The share of the squared error that one order more may leave. More favours higher orders.";
        vec![
            OptionSpec::new("gamma_h", "number from 1", of_size).with_default(4),
            OptionSpec::new("gamma_p", "number from 1e-6 to 1", of_order).with_default(0.4),
        ]
    }
}

impl Selection for SmoothPrediction {
    const PREFERRED_SCHEME: &str = "bisection";

    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            gamma_h: setup.get::<Given>("gamma_h")?.within(1.0..=f64::INFINITY)?,
            gamma_p: setup.get::<Given>("gamma_p")?.within(1e-6..=1.0)?,
        })
    }

    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        let (area, order, error) =
            (view.element(element).area, view.orders()[element] as f64, view.errors()[element]);
        let [last_area, last_order, last_error, was_smooth] =
            ARRAYS.map(|name| view.memory(name).map_or(f64::NAN, |array| array[element]));
        let shrinking = area / last_area;
        let is_smooth = if was_smooth.is_nan() {
            true
        } else if (shrinking - 1.0).abs() < SAME_AREA && order == last_order {
            was_smooth == 1.0
        } else {
            let allowance =
                self.gamma_h.powf(shrinking.log(4.0).abs()) * self.gamma_p.powf(order - last_order);
            error < last_error * (shrinking.powf(order + 2.0) * allowance).sqrt()
        };
        for (name, value) in ARRAYS.into_iter().zip([area, order, error, f64::from(is_smooth)]) {
            view.remember(name, element, value);
        }
        Ok(raised_if(view, element, is_smooth.then(|| self.gamma_p.sqrt())))
    }
}
