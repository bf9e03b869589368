//! A configured `pde`. A nonlinear one states its system again for each iterate.

use std::sync::{Mutex, PoisonError};

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RVec};
use hpdpg_abi::{Definition, Outcome, Parameter, PdeBox, SetupRef, Structure};
use hpdpg_mesh::{Point, Tag};

use super::adapters::Instance;
use super::guarded;
use crate::barriers::Barrier;
use crate::linearisation::Linearisation;
use crate::{Coefficient, Expr, Result, Setup, System, combine, infer_structure};

pub(super) struct Equations {
    /// A nonlinear one is linearised about the initial guess.
    system: System,
    structure: Structure,
    derived: Vec<Definition>,
    nonlinear: Option<Nonlinear>,
}

type State = dyn Fn(&Setup) -> Result<System> + Send + Sync;

struct Nonlinear {
    state: Box<State>,
    setup: Mutex<Setup>,
    initial: Vec<Coefficient>,
    barriers: Vec<Barrier>,
}

/// Configures a `pde` that any function states.
pub fn pde_from(
    host: &SetupRef<'_>,
    state: impl Fn(&Setup) -> Result<System> + Send + Sync + 'static,
) -> Outcome<PdeBox> {
    guarded(|| Ok(PdeBox::from_value(Instance(Equations::new(Setup::from_host(host)?, state)?), TD_Opaque)))
}

impl Equations {
    pub fn new(
        setup: Setup,
        state: impl Fn(&Setup) -> Result<System> + Send + Sync + 'static,
    ) -> Result<Self> {
        let (mut system, mesh) = (state(&setup)?, setup.domain().mesh.clone());
        let mut initial = vec![setup.coefficient(0.0); system.fields.len()];
        for (field, value) in &setup.linearisation.borrow().initial {
            initial[*field] = value.clone();
        }
        let start = |field: usize, point: Point, region: Tag| {
            initial.get(field).and_then(|value| value.value_at(point, region).ok()).unwrap_or(0.0)
        };
        let barriers = setup.find_barriers(&setup.linearisation.borrow().terms, start);
        let Linearisation { is_nonlinear, is_complex, is_revolved, derived, equations, ranges, .. } =
            setup.linearisation.take();
        let nonlinear = is_nonlinear.then(|| Nonlinear {
            state: Box::new(state),
            setup: Mutex::new(setup),
            initial,
            barriers,
        });
        let mut structure = match &nonlinear {
            Some(nonlinear) => {
                system = nonlinear.linearised(&nonlinear.initial, &nonlinear.first_margins())?;
                // At the start itself a diffusion may vanish, and have no sign.
                let moved =
                    nonlinear.initial.iter().map(|field| combine([field.clone()], |[at]| 1.01 * at + 0.01));
                infer_structure(&nonlinear.linearised(&moved.collect::<Vec<_>>(), &[])?, &equations, &mesh)
            }
            None => infer_structure(&system, &equations, &mesh),
        };
        for unknown in &mut structure.unknowns {
            ranges.iter().filter(|range| range.0 == unknown.field).for_each(|range| unknown.range = range.1);
        }
        Ok(Self { system, structure: Structure { is_complex, is_revolved, ..structure }, derived, nonlinear })
    }
}

impl Nonlinear {
    fn linearised(&self, about: &[Coefficient], margins: &[f64]) -> Result<System> {
        let setup = self.setup.lock().unwrap_or_else(PoisonError::into_inner);
        let margins = self
            .barriers
            .iter()
            .zip(margins)
            .filter(|(own, _)| own.table_end.is_none())
            .map(|(own, margin)| (own.program.clone(), own.side * margin));
        setup.expressions.take();
        setup.linearisation.replace(Linearisation {
            about: about.to_vec(),
            margins: margins.collect(),
            ..Linearisation::default()
        });
        let mut system = (self.state)(&setup)?;
        system.parameters.push(Parameter { name: System::LINEARISED.into(), value: setup.coefficient(1.0) });
        Ok(system)
    }

    fn barriers(&self, about: &[Coefficient]) -> Vec<hpdpg_abi::Barrier> {
        let setup = self.setup.lock().unwrap_or_else(PoisonError::into_inner);
        let barrier =
            |Barrier { argument, is_used, side, tags, key, table_end, .. }: &Barrier| hpdpg_abi::Barrier {
                name: (table_end.clone().or(key.as_ref().map(|key| format!("`{key}`"))))
                    .map_or("a nonlinear term".into(), Into::into),
                value: setup
                    .unchecked(&Expr::select(is_used, *side * argument, f64::NAN).beyond_tables(), about),
                tags: tags.clone().into(),
                ends_table: table_end.is_some(),
            };
        self.barriers.iter().map(barrier).collect()
    }

    /// Margins that keep the system finite at a start which lies on a barrier, as 0 does for `1 / u`.
    fn first_margins(&self) -> Vec<f64> {
        let barriers = self.barriers(&self.initial);
        let setup = self.setup.lock().unwrap_or_else(PoisonError::into_inner);
        let mesh = &setup.domain().mesh;
        let margin = |barrier: &hpdpg_abi::Barrier| {
            let value =
                |at: usize| barrier.value.value_at(mesh.triangle(at).centroid(), mesh.regions[at]).ok();
            let largest = (0..mesh.triangles.len()).filter_map(value).fold(0.0, f64::max);
            if largest > 0.0 { 1e-6 * largest } else { 1.0 }
        };
        barriers.iter().map(margin).collect()
    }
}

impl hpdpg_abi::Pde for Instance<Equations> {
    fn system(&self) -> Outcome<System> {
        Outcome::ROk(self.0.system.clone())
    }

    fn initial_guess(&self) -> ROption<RVec<Coefficient>> {
        self.0.nonlinear.as_ref().map(|nonlinear| nonlinear.initial.clone().into()).into()
    }

    fn linearised(&self, about: RSlice<'_, Coefficient>) -> Outcome<System> {
        self.linearised_within(about, RSlice::EMPTY)
    }

    fn structure(&self) -> ROption<Structure> {
        ROption::RSome(self.0.structure.clone())
    }

    fn barriers(&self, about: RSlice<'_, Coefficient>) -> RVec<hpdpg_abi::Barrier> {
        let barriers = || self.0.nonlinear.iter().flat_map(|nonlinear| nonlinear.barriers(&about)).collect();
        guarded(|| Ok(barriers())).unwrap_or_default()
    }

    fn linearised_within(&self, about: RSlice<'_, Coefficient>, margins: RSlice<'_, f64>) -> Outcome<System> {
        match &self.0.nonlinear {
            Some(nonlinear) => guarded(|| nonlinear.linearised(&about, &margins)),
            None => self.system(),
        }
    }

    fn derived(&self) -> RVec<Definition> {
        self.0.derived.clone().into()
    }
}
