//! The host's side of the view that strategies get.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RStr, RString, RVec};
use hpdpg_abi::{Element, MeshData, Outcome, ReferenceErrors, System, View, ViewRef};
use hpdpg_dpg::{GoalEstimate, Patches, Solution, Triangulation};
use hpdpg_mesh::Point;
use hpdpg_sdk::PluginKind as Kind;
use hpdpg_sdk::convert::mesh_to_data;

use crate::blame::Blame;
use crate::{AdaptError, Arrays, Cycle, Driver, Result, Settings};

self_cell::self_cell! {
    struct CycleWithPatches {
        owner: Arc<Cycle>,
        #[covariant]
        dependent: Patches,
    }
}

/// A solved cycle, as one plugin sees it.
pub(crate) struct SolveView {
    cycle: CycleWithPatches,
    settings: Settings,
    viewer: Kind,
    blame: Arc<Blame>,
    total_error: f64,
    total_dual_error: OnceLock<f64>,
    indicators: OnceLock<Vec<f64>>,
    mesh: OnceLock<MeshData>,
    elements_around: OnceLock<Vec<Vec<usize>>>,
    /// The selection's memory with what it has added.
    remembered: Mutex<Arrays>,
}

impl SolveView {
    pub fn new(cycle: Arc<Cycle>, settings: &Settings, viewer: Kind, blame: Arc<Blame>) -> Self {
        Self {
            total_error: cycle.solution.energy_error(),
            remembered: Mutex::default(),
            cycle: CycleWithPatches::new(cycle, |cycle| Patches::new(&cycle.solution)),
            settings: settings.clone(),
            viewer,
            blame,
            total_dual_error: OnceLock::new(),
            indicators: OnceLock::new(),
            mesh: OnceLock::new(),
            elements_around: OnceLock::new(),
        }
    }

    /// Calls the plugin with this view.
    pub fn lend<T>(&self, call: impl FnOnce(ViewRef<'_>) -> Outcome<T>) -> Result<T> {
        self.blame.settle(self.viewer, call(ViewRef::from_ptr(self, TD_Opaque)))
    }

    /// Checks that the plugin gave one of something for each element.
    pub fn check_count(&self, what: &str, count: usize) -> Result<()> {
        let elements = self.errors().len();
        if count == elements {
            return Ok(());
        }
        Err(AdaptError::fault(self.viewer, format!("it gave {count} {what} for {elements} elements")))
    }

    /// The same view, whose selection adds to these arrays.
    pub fn remembering(self, arrays: Arrays) -> Self {
        Self { remembered: Mutex::new(arrays), ..self }
    }

    pub fn into_remembered(self) -> Arrays {
        self.remembered.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn patches(&self) -> &Patches<'_> {
        self.cycle.borrow_dependent()
    }

    fn solution(&self) -> &Solution {
        &self.cycle.borrow_owner().solution
    }

    fn domain(&self) -> &Triangulation {
        self.solution().space().domain()
    }

    /// The goal's estimate, if the mesh adapts to it.
    fn goal(&self) -> Option<&GoalEstimate> {
        self.cycle.borrow_owner().goal.as_ref().filter(|_| self.settings.driver == Driver::Goal)
    }

    fn index(&self, element: usize) -> usize {
        self.blame.index("element", element, self.errors().len())
    }

    fn field(&self, field: usize) -> usize {
        self.blame.index("field", field, self.system().fields.len())
    }

    fn error_of_patch(&self, element: usize, order: usize) -> Result<f64> {
        self.patches().error(element, order).map_err(|error| match error {
            hpdpg_dpg::DpgError::OutOfRange { .. } => AdaptError::fault(self.viewer, error),
            other => other.into(),
        })
    }
}

impl View for SolveView {
    fn system(&self) -> &System {
        self.solution().space().problem().system()
    }

    fn clamp_order(&self, order: usize) -> usize {
        self.settings.clamp_order(order)
    }

    fn orders(&self) -> RSlice<'_, usize> {
        self.solution().space().orders().into()
    }

    fn errors(&self) -> RSlice<'_, f64> {
        self.solution().element_errors().into()
    }

    fn dual_indicators(&self) -> RSlice<'_, f64> {
        self.goal().map_or(RSlice::EMPTY, |goal| goal.indicators[..].into())
    }

    fn dual_errors(&self) -> RSlice<'_, f64> {
        self.goal().map_or(RSlice::EMPTY, |goal| goal.dual_errors[..].into())
    }

    fn total_error(&self) -> f64 {
        self.total_error
    }

    fn total_dual_error(&self) -> f64 {
        let total = || self.dual_errors().iter().fold(0.0, |sum, error| sum + error * error).sqrt();
        *self.total_dual_error.get_or_init(total)
    }

    fn element(&self, element: usize) -> Element {
        self.domain().element(self.index(element))
    }

    fn neighbour(&self, element: usize, side: usize) -> ROption<usize> {
        self.domain().topology.neighbours(self.index(element))[self.blame.index("side", side, 3)].into()
    }

    fn round_off(&self, element: usize) -> f64 {
        self.solution().round_off(self.index(element))
    }

    fn field_coefficients(&self, element: usize, field: usize) -> RVec<f64> {
        self.solution().field_coefficients(self.index(element), self.field(field)).into()
    }

    fn patch_error(&self, element: usize, order: usize) -> Outcome<f64> {
        self.blame.tell(self.error_of_patch(self.index(element), order))
    }

    fn residual(&self, element: usize) -> Outcome<RVec<RVec<f64>>> {
        let polynomials = self.solution().residual_polynomials(self.index(element));
        self.blame.tell(polynomials.map(|polynomials| polynomials.into_iter().map(Into::into).collect()))
    }

    fn mesh(&self) -> &MeshData {
        self.mesh.get_or_init(|| mesh_to_data(&self.domain().mesh))
    }

    fn side_tag(&self, element: usize, side: usize) -> ROption<i32> {
        let topology = &self.domain().topology;
        let edge = topology.triangle_edges[self.index(element)][self.blame.index("side", side, 3)];
        topology.edges[edge].tag.into()
    }

    fn elements_around(&self, vertex: usize) -> RSlice<'_, usize> {
        let around = self.elements_around.get_or_init(|| self.domain().mesh.stars());
        around[self.blame.index("vertex", vertex, around.len())][..].into()
    }

    fn field_values(
        &self,
        element: usize,
        field: usize,
        by_x: usize,
        by_y: usize,
        points: RSlice<'_, Point>,
    ) -> RVec<f64> {
        self.solution()
            .derivative_values(self.index(element), self.field(field), [by_x, by_y], &points)
            .into()
    }

    fn patch_errors(&self, orders: RSlice<'_, usize>) -> Outcome<RVec<f64>> {
        let elements: Vec<usize> = (0..orders.len()).collect();
        let errors =
            || self.patches().sweep(&elements, |element| self.error_of_patch(element, orders[element]));
        self.blame.tell(self.check_count("orders", orders.len()).and_then(|()| errors()).map(RVec::from))
    }

    fn indicators(&self) -> RSlice<'_, f64> {
        let products = || {
            let errors = self.solution().element_errors();
            let weights = self.goal().map_or(errors, |goal| &goal.dual_errors);
            errors.iter().zip(weights).map(|(error, weight)| error * weight).collect()
        };
        self.indicators.get_or_init(products)[..].into()
    }

    fn data_oscillations(&self) -> Outcome<RVec<f64>> {
        let errors = self.solution().data_errors(None);
        self.blame.tell(errors.map(|errors| errors.iter().map(|error| error.residual).collect()))
    }

    fn estimate(&self) -> f64 {
        self.cycle.borrow_owner().estimate()
    }

    fn estimate_round_off(&self) -> f64 {
        self.cycle.borrow_owner().round_off()
    }

    fn memory_names(&self) -> RVec<RString> {
        self.cycle.borrow_owner().state.memory.selection.0.keys().map(|name| name.as_str().into()).collect()
    }

    fn memory(&self, name: RStr<'_>) -> RSlice<'_, f64> {
        let arrays = &self.cycle.borrow_owner().state.memory.selection;
        arrays.0.get(name.as_str()).map_or(RSlice::EMPTY, |array| array[..].into())
    }

    fn remember(&self, name: RStr<'_>, element: usize, value: f64) {
        let mut arrays = self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        arrays.set(&name, self.errors().len(), self.index(element), value);
    }

    fn reference_errors(&self) -> Outcome<RVec<ReferenceErrors>> {
        self.blame.tell(self.solution().reference_errors().map(|errors| errors.iter().cloned().collect()))
    }
}
