//! The paper's selection.

use hpdpg_sdk::{OrderChoice, Plugin, Result, Selection, Setup, View};

use crate::criterion::cheapest_order;

pub struct Patch;

impl Plugin for Patch {
    const NAME: &str = "patch";
    const DESCRIPTION: &str = "Chakraborty and May's rule: solves on each element's patch one order lower, at its \
        order and one higher, and takes the order that would reach the present error with the fewest unknowns.";
}

impl Selection for Patch {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        cheapest_order(view, element, |order| view.patch_error(element, order))
    }
}
