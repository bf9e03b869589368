//! A configured `pde`. A nonlinear one states its system again for each iterate.

use std::sync::{Mutex, PoisonError};

use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RVec};
use hpdpg_abi::{Outcome, Parameter};

use super::adapters::Instance;
use super::guarded;
use crate::linearisation::Linearisation;
use crate::{Coefficient, Pde, Result, Setup, System};

pub(super) enum Equations {
    Linear(Box<System>),
    Nonlinear { state: fn(&Setup) -> Result<System>, setup: Box<Mutex<Setup>>, initial: Vec<Coefficient> },
}

impl Equations {
    pub fn new<P: Pde>(setup: Setup) -> Result<Self> {
        let system = P::system(&setup)?;
        let Linearisation { initial: given, is_nonlinear, .. } = setup.linearisation.take();
        if !is_nonlinear {
            return Ok(Self::Linear(Box::new(system)));
        }
        let mut initial = vec![setup.coefficient(0.0); system.fields.len()];
        for (field, value) in given {
            initial[field] = value;
        }
        Ok(Self::Nonlinear { state: P::system, setup: Box::new(Mutex::new(setup)), initial })
    }
}

impl hpdpg_abi::Pde for Instance<Equations> {
    fn system(&self) -> Outcome<System> {
        match &self.0 {
            Equations::Linear(system) => Outcome::ROk(System::clone(system)),
            Equations::Nonlinear { initial, .. } => self.linearised(initial.as_slice().into()),
        }
    }

    fn initial_guess(&self) -> ROption<RVec<Coefficient>> {
        match &self.0 {
            Equations::Linear(_) => ROption::RNone,
            Equations::Nonlinear { initial, .. } => ROption::RSome(initial.clone().into()),
        }
    }

    fn linearised(&self, about: RSlice<'_, Coefficient>) -> Outcome<System> {
        let Equations::Nonlinear { state, setup, .. } = &self.0 else { return self.system() };
        guarded(|| {
            let setup = setup.lock().unwrap_or_else(PoisonError::into_inner);
            setup.expressions.take();
            setup.linearisation.replace(Linearisation { about: about.to_vec(), ..Linearisation::default() });
            let mut system = state(&setup)?;
            system
                .parameters
                .push(Parameter { name: System::LINEARISED.into(), value: setup.coefficient(1.0) });
            Ok(system)
        })
    }
}
