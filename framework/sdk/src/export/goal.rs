//! A configured `goal`. A nonlinear one is stated again for each solve.

use std::sync::{Mutex, PoisonError};

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RVec};
use hpdpg_abi::{Extremum, GoalBox, GoalPart, Outcome, SetupRef};

use super::adapters::Instance;
use super::guarded;
use crate::linearisation::Linearisation;
use crate::{Coefficient, Functional, GoalForm, Result, Setup, System};

type State = dyn Fn(&Setup, &mut GoalForm) -> Result<()> + Send + Sync;

pub(super) struct Output {
    state: Box<State>,
    setup: Mutex<Setup>,
    system: System,
    /// The parts without any fields.
    first: Vec<GoalPart>,
}

/// Configures a `goal` that any function states.
pub fn goal_from(
    host: &SetupRef<'_>,
    system: &System,
    state: impl Fn(&Setup, &mut GoalForm) -> Result<()> + Send + Sync + 'static,
) -> Outcome<GoalBox> {
    guarded(|| {
        Ok(GoalBox::from_value(Instance(Output::new(Setup::from_host(host)?, system, state)?), TD_Opaque))
    })
}

impl Output {
    pub fn new(
        setup: Setup,
        system: &System,
        state: impl Fn(&Setup, &mut GoalForm) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        let output = Self {
            state: Box::new(state),
            setup: Mutex::new(setup),
            system: system.clone(),
            first: Vec::new(),
        };
        Ok(Self { first: output.near(&[])?.0, ..output })
    }

    fn near(&self, about: &[Coefficient]) -> Result<(Vec<GoalPart>, Option<Extremum>)> {
        let setup = self.setup.lock().unwrap_or_else(PoisonError::into_inner);
        setup.expressions.take();
        setup.linearisation.replace(Linearisation { about: about.to_vec(), ..Linearisation::default() });
        setup.name_fields(&self.system);
        let mut form = GoalForm::new(&setup, &self.system);
        (self.state)(&setup, &mut form)?;
        let extremum = form.extremum.take();
        Ok((form.finish(), extremum))
    }
}

impl hpdpg_abi::Goal for Instance<Output> {
    fn functional(&self) -> Outcome<Functional> {
        Outcome::ROk(self.0.first[0].functional.clone())
    }

    fn parts(&self, about: RSlice<'_, Coefficient>) -> Outcome<RVec<GoalPart>> {
        guarded(|| Ok(if about.is_empty() { self.0.first.clone() } else { self.0.near(&about)?.0 }.into()))
    }

    fn extremum(&self, about: RSlice<'_, Coefficient>) -> Outcome<ROption<Extremum>> {
        guarded(|| Ok(self.0.near(&about)?.1.into()))
    }
}
