//! The host's side of the view that strategies get.

use std::sync::OnceLock;

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RVec};
use hpdpg_abi::{Element, Outcome, PluginError, System, View, ViewRef};
use hpdpg_dpg::{DpgError, GoalEstimate, Patches, Solution};
use hpdpg_sdk::Kind;

use crate::{AdaptError, Cycle, Method, Result, Settings};

/// A solved cycle. A panic must not reach the boundary, so an index out of range is read as 0 and
/// reported once the plugin has returned.
pub(crate) struct SolveView<'a> {
    solution: &'a Solution,
    goal: Option<&'a GoalEstimate>,
    total_error: f64,
    total_dual_error: f64,
    settings: &'a Settings,
    patches: Patches<'a>,
    misuse: OnceLock<String>,
    /// A failure of another plugin, met while serving this one.
    other_failure: OnceLock<AdaptError>,
}

impl<'a> SolveView<'a> {
    pub fn new(cycle: &'a Cycle, method: &'a Method) -> Self {
        let goal = method.driving_goal(cycle);
        Self {
            solution: &cycle.solution,
            goal,
            total_error: cycle.solution.energy_error(),
            total_dual_error: goal
                .iter()
                .flat_map(|goal| &goal.dual_errors)
                .map(|error| error * error)
                .sum::<f64>()
                .sqrt(),
            settings: &method.settings,
            patches: Patches::new(&cycle.solution),
            misuse: OnceLock::new(),
            other_failure: OnceLock::new(),
        }
    }

    /// Calls a plugin with this view.
    pub fn lend<T>(&self, kind: Kind, call: impl FnOnce(ViewRef<'_>) -> Outcome<T>) -> Result<T> {
        let result = call(ViewRef::from_ptr(self, TD_Opaque)).into_result();
        if let Some(misuse) = self.misuse.get() {
            return Err(AdaptError::fault(kind, misuse));
        }
        result.map_err(|error| self.other_failure.get().cloned().unwrap_or(AdaptError::of(kind, error)))
    }

    fn checked(&self, what: &str, index: usize, count: usize) -> usize {
        if index < count {
            return index;
        }
        self.misuse.get_or_init(|| format!("it asked for {what} {index}, but there are {count}"));
        0
    }

    fn index(&self, element: usize) -> usize {
        self.checked("element", element, self.solution.element_errors().len())
    }

    fn outcome<T>(&self, result: std::result::Result<T, DpgError>) -> Outcome<T> {
        let explained = result.map_err(|error| {
            if matches!(error, DpgError::Plugin { .. }) {
                self.other_failure.get_or_init(|| error.clone().into());
            }
            PluginError::failed(error)
        });
        explained.into()
    }
}

impl View for SolveView<'_> {
    fn system(&self) -> &System {
        self.solution.space().problem().system()
    }

    fn clamp_order(&self, order: usize) -> usize {
        self.settings.clamp_order(order)
    }

    fn orders(&self) -> RSlice<'_, usize> {
        self.solution.space().orders().into()
    }

    fn errors(&self) -> RSlice<'_, f64> {
        self.solution.element_errors().into()
    }

    fn dual_indicators(&self) -> RSlice<'_, f64> {
        self.goal.map_or(RSlice::EMPTY, |goal| goal.indicators[..].into())
    }

    fn dual_errors(&self) -> RSlice<'_, f64> {
        self.goal.map_or(RSlice::EMPTY, |goal| goal.dual_errors[..].into())
    }

    fn total_error(&self) -> f64 {
        self.total_error
    }

    fn total_dual_error(&self) -> f64 {
        self.total_dual_error
    }

    fn element(&self, element: usize) -> Element {
        self.solution.space().domain().element(self.index(element))
    }

    fn neighbour(&self, element: usize, side: usize) -> ROption<usize> {
        self.solution.space().domain().topology.neighbours(self.index(element))[self.checked("side", side, 3)]
            .into()
    }

    fn round_off(&self, element: usize) -> f64 {
        self.solution.round_off(self.index(element))
    }

    fn field_coefficients(&self, element: usize, field: usize) -> RVec<f64> {
        let field = self.checked("field", field, self.system().fields.len());
        self.solution.field_coefficients(self.index(element), field).into()
    }

    fn patch_error(&self, element: usize, order: usize) -> Outcome<f64> {
        self.outcome(self.patches.error(self.index(element), order))
    }

    fn residual(&self, element: usize) -> Outcome<RVec<RVec<f64>>> {
        let polynomials = self.solution.residual_polynomials(self.index(element));
        self.outcome(polynomials.map(|polynomials| polynomials.into_iter().map(Into::into).collect()))
    }
}
