//! The choices that steer adaptation, besides the plugins.

/// Which error the mesh adapts to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    /// The goal's, if there is a goal.
    Goal,
    /// The energy error; a goal is only measured.
    Energy,
}

/// The choices that steer adaptation.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// By how much the test degree exceeds the order.
    pub enrichment: usize,
    /// The lowest order that selection may choose.
    pub min_order: usize,
    /// The highest.
    pub max_order: usize,
    /// The factor on the budget before each remeshing.
    pub growth: f64,
    /// Where the budget stops growing.
    pub max_dofs: f64,
    /// Whether given boundary values keep their moments along each edge, rather than being nearest in L2.
    pub keeps_moments: bool,
    /// Whether a curved element maps its gradient fields as gradients, which lets it eliminate them.
    pub maps_gradients: bool,
    /// Whether the mesh may change on the way to the first cycle of a nonlinear problem.
    pub adapts: bool,
    /// Which error the mesh adapts to.
    pub driver: Driver,
    /// Whether the scheme may improve each new mesh with further solves.
    pub refit: bool,
    /// How many further meshes the scheme may try when one is no better.
    pub retries: usize,
}

/// What the next cycle is to achieve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aim {
    /// The `ndof` that its mesh should have.
    pub budget: f64,
    /// Where the budget stops growing.
    pub largest_budget: f64,
    /// Whether the scheme may replace the budget by another, up to the largest.
    pub budget_is_free: bool,
    /// The factor by which the error must still fall, if an accuracy is asked for.
    pub wanted_reduction: Option<f64>,
}

impl Settings {
    /// The aim of a budget that grows from the present one as these settings say.
    pub fn grown(&self, budget: f64) -> Aim {
        Aim {
            budget: (budget * self.growth).min(self.max_dofs),
            largest_budget: self.max_dofs,
            budget_is_free: false,
            wanted_reduction: None,
        }
    }

    pub(crate) fn clamp_order(&self, order: usize) -> usize {
        order.min(self.max_order).max(self.min_order)
    }
}
