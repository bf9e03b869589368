//! The choices that steer adaptation, besides the plugins.

/// How the strategies' wishes become the next mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// Chakraborty and May's: plain means at the vertices, and `ndof` within 5% of the budget.
    Paper,
    /// Small elements and large errors have more say at a vertex, orders are rounded to fit the budget,
    /// and at a fixed budget a mesh that is much worse than the best is rejected.
    Guarded,
}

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
    /// How wishes become a mesh.
    pub scheme: Scheme,
    /// Which error the mesh adapts to.
    pub driver: Driver,
    /// Whether the guarded scheme fits the orders and vertices of each new mesh, with a second selection and further solves.
    pub refit: bool,
    /// How many further meshes the guarded scheme may try in a cycle at a fixed budget.
    pub retries: usize,
}

impl Settings {
    pub(crate) fn clamp_order(&self, order: usize) -> usize {
        order.min(self.max_order).max(self.min_order)
    }
}
