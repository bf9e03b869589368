//! Selections, anisotropies and schemes that are Python functions.

use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RVec};
use hpdpg_abi::{
    Anisotropy, OrderChoice, Outcome, PluginError, Scheme, Selection, Shape, Solve, StepRef, ViewRef,
};
use pyo3::prelude::*;

use crate::array::Array;
use crate::plugin::Instance;
use crate::services::Session;

/// The columns of `hpdpg.Choices`, with NaN for what is not given.
pub type ChoiceRow = [f64; 6];

/// The columns of `hpdpg.Shapes`.
pub type ShapeRow = [f64; 3];

pub fn choice_row(choice: &OrderChoice) -> ChoiceRow {
    let [below, above, importance] =
        [choice.error_below, choice.error_above, choice.importance].map(|value| value.unwrap_or(f64::NAN));
    [choice.order as f64, choice.error, choice.rate, below, above, importance]
}

pub fn choice_of([order, error, rate, below, above, importance]: ChoiceRow) -> OrderChoice {
    let [error_below, error_above, importance] =
        [below, above, importance].map(|value| Some(value).filter(|value| !value.is_nan()).into());
    OrderChoice { order: order as usize, error, rate, error_below, error_above, importance }
}

fn whole_arrays_only<T>() -> Outcome<T> {
    Outcome::RErr(PluginError::failed("a Python function answers only for all elements at once"))
}

impl Selection for Instance {
    fn select(&self, _: ViewRef<'_>, _: usize) -> Outcome<OrderChoice> {
        whole_arrays_only()
    }

    fn select_all(&self, view: ViewRef<'_>) -> Outcome<ROption<RVec<OrderChoice>>> {
        let rows = self.call(Session::of_view(&view), |object, services| {
            object.call_method1("select", (services,))?.extract::<Array<ChoiceRow>>()
        });
        rows.map(|rows| ROption::RSome(rows.0.into_iter().map(choice_of).collect())).into()
    }
}

impl Anisotropy for Instance {
    fn shape(&self, _: ViewRef<'_>, _: usize, _: OrderChoice) -> Outcome<Shape> {
        whole_arrays_only()
    }

    fn shape_all(
        &self,
        view: ViewRef<'_>,
        choices: RSlice<'_, OrderChoice>,
    ) -> Outcome<ROption<RVec<Shape>>> {
        let choices: Array<ChoiceRow> = choices.iter().map(choice_row).collect();
        let rows = self.call(Session::of_view(&view), |object, services| {
            object.call_method1("shape", (services, choices))?.extract::<Array<ShapeRow>>()
        });
        let shape = |[aspect_ratio, angle, gain]: ShapeRow| Shape { aspect_ratio, angle, gain };
        rows.map(|rows| ROption::RSome(rows.0.into_iter().map(shape).collect())).into()
    }
}

impl Scheme for Instance {
    fn adapt(&self, step: StepRef<'_>, present: Solve) -> Outcome<()> {
        let number = present.number;
        let adapted = self.call(Session::of_step(&step, present), move |object, services| {
            object.call_method1("adapt", (services, number)).map(drop)
        });
        adapted.into()
    }
}
