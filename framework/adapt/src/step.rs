//! The host's side of a step of adaptation: the services that a scheme calls.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Weak};
use std::time::Instant;

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RVec};
use hpdpg_abi::{MeshData, OrderChoice, Outcome, Shape, Solve, Step, StepRef, ViewBox};
use hpdpg_dpg::{Activity, Watch};
use hpdpg_mesh::{Mesh, Metric};
use hpdpg_sdk::PluginKind as Kind;
use hpdpg_sdk::convert::{mesh_to_data, metric_from_data};

use crate::blame::Blame;
use crate::cycle::timed;
use crate::method::Origin;
use crate::remesh::{check_successor, named_like, remesh_watched};
use crate::view::SolveView;
use crate::{AdaptError, Aim, Arrays, Cycle, Memory, Method, Result, Seconds, State};

/// Lets the scheme make the next cycle.
pub(crate) fn take(method: &Method, present: Cycle, aim: Aim) -> Result<Cycle> {
    let clock = Instant::now();
    let services = Services {
        method,
        aim: Cell::new(aim),
        present: present.state.clone(),
        origin: Origin::of(&present.solution),
        watch: present.solution.space().watch().clone(),
        blame: Arc::default(),
        work: RefCell::default(),
    };
    services.watch.begin(Activity::Adapting);
    let present = services.hand_out(Arc::new(present));
    let outcome = method.scheme.adapt(StepRef::from_ptr(&services, TD_Opaque), present);
    // A scheme may make do without a solve that was stopped, and an unbroken run would not have.
    services.watch.check()?;
    services.blame.settle(Kind::Scheme, outcome)?;
    let mut next = services.into_next()?;
    let Seconds { solve, goal, select, .. } = next.seconds;
    next.seconds.remesh = clock.elapsed().as_secs_f64() - (solve + goal + select);
    Ok(next)
}

struct Services<'a> {
    method: &'a Method,
    aim: Cell<Aim>,
    /// Its solution is the scheme's to drop.
    present: State,
    origin: Option<Origin>,
    watch: Watch,
    blame: Arc<Blame>,
    work: RefCell<Work>,
}

/// What the scheme has done so far.
#[derive(Default)]
struct Work {
    /// By number. Each lives while the scheme holds its view.
    solves: Vec<Weak<Cycle>>,
    /// How many solves were begun.
    attempts: usize,
    accepted: Option<Arc<Cycle>>,
    memory: Vec<u8>,
    seconds: Seconds,
    /// The remesher's last mesh, which needs no second check.
    remeshed: Option<Mesh>,
    /// What the selection knew after it was last asked.
    remembered: Option<Remembered>,
}

/// A selection's arrays on the mesh of a solve.
struct Remembered {
    solve: usize,
    mesh: Mesh,
    arrays: Arrays,
}

impl Services<'_> {
    fn hand_out(&self, cycle: Arc<Cycle>) -> Solve {
        let solves = &mut self.work.borrow_mut().solves;
        solves.push(Arc::downgrade(&cycle));
        let view = SolveView::new(cycle, &self.method.settings, Kind::Scheme, self.blame.clone());
        Solve { number: solves.len() - 1, view: ViewBox::from_value(view, TD_Opaque) }
    }

    fn into_next(self) -> Result<Cycle> {
        let number = self.cycle();
        let Work { accepted, attempts, memory, seconds, solves, remembered, .. } = self.work.into_inner();
        let accepted = accepted.ok_or_else(|| fault("it accepted no solve"))?;
        let remembered = remembered.filter(|own| solves[own.solve].as_ptr() == Arc::as_ptr(&accepted));
        let is_new = accepted.state.cycle == number;
        let next = Arc::into_inner(accepted).ok_or_else(|| fault("it kept a solve beyond its step"))?;
        let selection = remembered.map_or(next.state.memory.selection, |own| own.arrays);
        let memory = Memory { budget: self.aim.get().budget, scheme: memory, selection, ..next.state.memory };
        let state = State { cycle: number, memory, ..next.state };
        Ok(Cycle { state, seconds, extra_solves: attempts - usize::from(is_new), ..next })
    }

    /// A solve that the scheme holds, which must have these elements.
    fn solve_with(&self, number: usize, elements: &[usize]) -> Result<Arc<Cycle>> {
        let cycle = self.work.borrow().solves.get(number).and_then(Weak::upgrade);
        let cycle = cycle.ok_or_else(|| fault(format!("it holds no solve {number}")))?;
        let count = cycle.state.orders.len();
        match elements.iter().find(|&&element| element >= count) {
            Some(element) => Err(fault(format!("it asked for element {element}, but there are {count}"))),
            None => Ok(cycle),
        }
    }

    fn checked_mesh(&self, data: &MeshData) -> Result<Mesh> {
        let present = &self.present.mesh;
        let mesh = named_like(data, present);
        if mesh != *present && Some(&mesh) != self.work.borrow().remeshed.as_ref() {
            check_successor(Kind::Scheme, &mesh, present)?;
        }
        Ok(mesh)
    }

    fn try_select(&self, solve: usize, elements: &[usize]) -> Result<Vec<OrderChoice>> {
        let cycle = self.solve_with(solve, elements)?;
        let earlier = self.work.borrow_mut().remembered.take().filter(|own| own.solve == solve);
        let arrays = earlier.map_or_else(|| cycle.state.memory.selection.clone(), |own| own.arrays);
        let (choices, arrays) = self.method.choices(cycle.clone(), elements, arrays)?;
        self.work.borrow_mut().remembered =
            (!arrays.0.is_empty()).then(|| Remembered { solve, mesh: cycle.state.mesh.clone(), arrays });
        Ok(choices)
    }

    /// The selection's latest arrays on a mesh.
    fn arrays_on(&self, new: &Mesh) -> Arrays {
        match &self.work.borrow().remembered {
            Some(Remembered { mesh, arrays, .. }) => arrays.carried(mesh, new),
            None => self.present.memory.selection.carried(&self.present.mesh, new),
        }
    }

    fn try_remesh(&self, mesh: &MeshData, metric: &[Metric]) -> Result<MeshData> {
        let mesh = self.checked_mesh(mesh)?;
        if metric.len() != mesh.vertices.len() {
            return Err(fault(format!(
                "it gave {} metrics for {} vertices",
                metric.len(),
                mesh.vertices.len()
            )));
        }
        if let Some(vertex) = metric.iter().position(|metric| !metric.is_valid()) {
            let [x, y] = mesh.vertices[vertex];
            return Err(fault(format!("its metric at x = {x}, y = {y} is not finite and positive definite")));
        }
        let mut new = remesh_watched(&self.method.remesher, mesh, metric.to_vec(), &self.watch)?;
        let mut labels = vec![0; new.triangles.len()];
        hpdpg_mesh::grade::conform(&mut new, &mut labels, &self.method.pairings);
        self.watch.begin(Activity::Adapting);
        Ok(mesh_to_data(self.work.borrow_mut().remeshed.insert(new)))
    }

    fn try_solve(&self, mesh: &MeshData, orders: &[usize]) -> Result<Solve> {
        let mesh = self.checked_mesh(mesh)?;
        if orders.len() != mesh.triangles.len() {
            return Err(fault(format!(
                "it gave {} orders for {} triangles",
                orders.len(),
                mesh.triangles.len()
            )));
        }
        for (element, &order) in orders.iter().enumerate() {
            self.method.check_order(Kind::Scheme, element, order)?;
        }
        let memory = Memory { selection: self.arrays_on(&mesh), ..Memory::of(self.budget()) };
        let state = State { cycle: self.cycle(), mesh, orders: orders.to_vec(), memory };
        self.work.borrow_mut().attempts += 1;
        let cycle = self.method.solve_timed(
            state,
            self.origin.as_ref(),
            &self.watch,
            &mut self.work.borrow_mut().seconds,
        )?;
        Ok(self.hand_out(Arc::new(cycle)))
    }

    fn try_set_budget(&self, budget: f64) -> Result<()> {
        if !self.budget_is_free() {
            return Err(fault("it set a budget, which the manifest does not leave to it"));
        }
        if !(1.0..=self.largest_budget()).contains(&budget) {
            return Err(fault(format!("it set the budget {budget}, outside 1 to {}", self.largest_budget())));
        }
        self.aim.set(Aim { budget, ..self.aim.get() });
        Ok(())
    }

    fn ask_strategy<T>(&self, ask: impl FnOnce() -> Result<Vec<T>>) -> Outcome<RVec<T>> {
        let mut seconds = 0.0;
        let answers = timed(&mut seconds, ask);
        self.work.borrow_mut().seconds.select += seconds;
        self.blame.tell(answers.map(RVec::from))
    }
}

impl Step for Services<'_> {
    fn cycle(&self) -> usize {
        self.present.cycle + 1
    }

    fn budget(&self) -> f64 {
        self.aim.get().budget
    }

    fn present_budget(&self) -> f64 {
        self.present.memory.budget
    }

    fn largest_budget(&self) -> f64 {
        self.aim.get().largest_budget
    }

    fn budget_is_free(&self) -> bool {
        self.aim.get().budget_is_free
    }

    fn wanted_reduction(&self) -> ROption<f64> {
        self.aim.get().wanted_reduction.into()
    }

    fn clamp_order(&self, order: usize) -> usize {
        self.method.settings.clamp_order(order)
    }

    fn refit(&self) -> bool {
        self.method.settings.refit
    }

    fn retries(&self) -> usize {
        self.method.settings.retries
    }

    fn memory(&self) -> RSlice<'_, u8> {
        self.present.memory.scheme[..].into()
    }

    fn remember(&self, memory: RSlice<'_, u8>) {
        self.work.borrow_mut().memory = memory.to_vec();
    }

    fn set_budget(&self, budget: f64) -> Outcome<()> {
        self.blame.tell(self.try_set_budget(budget))
    }

    fn select(&self, solve: usize, elements: RSlice<'_, usize>) -> Outcome<RVec<OrderChoice>> {
        self.ask_strategy(|| self.try_select(solve, &elements))
    }

    fn shapes(
        &self,
        solve: usize,
        elements: RSlice<'_, usize>,
        choices: RSlice<'_, OrderChoice>,
    ) -> Outcome<RVec<Shape>> {
        self.ask_strategy(|| {
            if choices.len() != elements.len() {
                return Err(fault(format!(
                    "it gave {} choices for {} elements",
                    choices.len(),
                    elements.len()
                )));
            }
            self.method.shapes(self.solve_with(solve, &elements)?, &elements, &choices)
        })
    }

    fn remesh(&self, mesh: &MeshData, metric: RSlice<'_, [f64; 3]>) -> Outcome<MeshData> {
        self.blame.tell(self.try_remesh(mesh, &metric_from_data(&metric)))
    }

    fn solve(&self, mesh: &MeshData, orders: RSlice<'_, usize>) -> Outcome<Solve> {
        self.blame.tell(self.try_solve(mesh, &orders))
    }

    fn accept(&self, solve: usize) -> Outcome<()> {
        self.blame
            .tell(self.solve_with(solve, &[]).map(|cycle| self.work.borrow_mut().accepted = Some(cycle)))
    }
}

fn fault(message: impl std::fmt::Display) -> AdaptError {
    AdaptError::fault(Kind::Scheme, message)
}
