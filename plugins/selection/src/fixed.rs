//! h-adaptation.

use hpdpg_sdk::{OrderChoice, Plugin, Result, Selection, Setup, View};

pub struct Fixed;

impl Plugin for Fixed {
    const NAME: &str = "fixed";
    const DESCRIPTION: &str = "Keeps the orders as they are, so that only sizes and shapes adapt.";
}

impl Selection for Fixed {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        Ok(OrderChoice::smooth(view.clamp_order(view.orders()[element]), view.errors()[element]))
    }
}
