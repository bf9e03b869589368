//! A step of adaptation, as a scheme sees it.

use std::ops::Deref;

use hpdpg_abi::{Solve, StepRef};

use crate::convert::{mesh_from_data, mesh_to_data, metric_to_data};
use crate::{Mesh, Metric, OrderChoice, Result, Shape, View};

/// What the host asks of a scheme in one cycle, and what it does for it.
///
/// A failed service returns an error that the scheme may handle. If it passes the error on, the host
/// blames whatever caused it.
pub struct Step<'a>(pub(crate) StepRef<'a>);

/// A finished solve, which is also its [`View`]. Dropping it frees its matrices.
pub struct Solved {
    pub(crate) number: usize,
    view: View<'static>,
    mesh: Mesh,
}

impl Step<'_> {
    /// The number of the cycle that this step makes, from 1.
    pub fn cycle(&self) -> usize {
        self.0.cycle()
    }

    /// The `ndof` that the next mesh should have.
    pub fn budget(&self) -> f64 {
        self.0.budget()
    }

    /// The `ndof` that the present mesh was made for.
    pub fn present_budget(&self) -> f64 {
        self.0.present_budget()
    }

    /// Where the budget stops growing.
    pub fn largest_budget(&self) -> f64 {
        self.0.largest_budget()
    }

    /// Whether the manifest leaves the budget to the program, so that [`Self::set_budget`] may replace it.
    pub fn budget_is_free(&self) -> bool {
        self.0.budget_is_free()
    }

    /// Replaces a free budget by one from 1 to the largest.
    pub fn set_budget(&self, budget: f64) -> Result<()> {
        self.0.set_budget(budget).into()
    }

    /// The factor by which the error must still fall, if the manifest asks for an accuracy.
    pub fn wanted_reduction(&self) -> Option<f64> {
        self.0.wanted_reduction().into()
    }

    /// The allowed order nearest to this one.
    pub fn clamp_order(&self, order: usize) -> usize {
        self.0.clamp_order(order)
    }

    /// The manifest's `adapt.refit`: whether further solves may improve a new mesh.
    pub fn refit(&self) -> bool {
        self.0.refit()
    }

    /// The manifest's `adapt.retries`: how many further meshes may be tried when one is no better.
    pub fn retries(&self) -> usize {
        self.0.retries()
    }

    /// The numbers that the step before this one remembered, if it gave `N`.
    pub fn recall<const N: usize>(&self) -> Option<[f64; N]> {
        let (words, []) = self.memory().as_chunks() else { return None };
        <[_; N]>::try_from(words).ok().map(|words| words.map(f64::from_le_bytes))
    }

    /// Keeps numbers for the next step. They are in the checkpoint, so a resumed run has them too.
    pub fn remember(&self, numbers: &[f64]) {
        self.remember_bytes(&numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>());
    }

    /// The bytes that the step before this one remembered.
    pub fn memory(&self) -> &[u8] {
        self.0.memory().into()
    }

    /// Keeps bytes for the next step, in place of numbers.
    pub fn remember_bytes(&self, memory: &[u8]) {
        self.0.remember(memory.into());
    }

    /// What the manifest's selection chooses for each element.
    pub fn select(&self, solved: &Solved) -> Result<Vec<OrderChoice>> {
        self.select_for(solved, &solved.all_elements())
    }

    /// The same for some elements.
    pub fn select_for(&self, solved: &Solved, elements: &[usize]) -> Result<Vec<OrderChoice>> {
        Ok(self.0.select(solved.number, elements.into()).into_result()?.into())
    }

    /// What the manifest's anisotropy chooses for each element, given a choice of order for each.
    pub fn shapes(&self, solved: &Solved, choices: &[OrderChoice]) -> Result<Vec<Shape>> {
        self.shapes_for(solved, &solved.all_elements(), choices)
    }

    /// The same for some elements.
    pub fn shapes_for(
        &self,
        solved: &Solved,
        elements: &[usize],
        choices: &[OrderChoice],
    ) -> Result<Vec<Shape>> {
        Ok(self.0.shapes(solved.number, elements.into(), choices.into()).into_result()?.into())
    }

    /// What the manifest's remesher makes of a mesh with a metric at each vertex.
    pub fn remesh(&self, mesh: &Mesh, metric: &[Metric]) -> Result<Mesh> {
        let remeshed = self.0.remesh(&mesh_to_data(mesh), metric_to_data(metric).as_rslice());
        Ok(mesh_from_data(&remeshed.into_result()?))
    }

    /// Solves on any valid mesh of the same domain and tags, with an allowed order for each triangle.
    /// Vertices, triangles and corners keep their order.
    pub fn solve(&self, mesh: &Mesh, orders: &[usize]) -> Result<Solved> {
        self.0.solve(&mesh_to_data(mesh), orders.into()).into_result().map(Solved::new)
    }
}

impl Solved {
    pub(crate) fn new(Solve { number, view }: Solve) -> Self {
        Self { number, mesh: mesh_from_data(view.mesh()), view: View::owned(view) }
    }

    /// The mesh that was solved on.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    fn all_elements(&self) -> Vec<usize> {
        (0..self.mesh.triangles.len()).collect()
    }
}

impl Deref for Solved {
    type Target = View<'static>;

    fn deref(&self) -> &Self::Target {
        &self.view
    }
}
