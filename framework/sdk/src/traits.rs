//! The trait of each kind of plugin. The host owns the threads and calls `&self` methods from many.

use crate::{
    Element, Functional, GoalForm, Mesh, Metric, OptionSpec, OrderChoice, Result, Setup, Shape, Solved,
    Square, Step, System, View,
};

/// What every plugin says about itself. Its version is its crate's.
pub trait Plugin: Sized + Send + Sync + 'static {
    /// The name that manifests use.
    const NAME: &str;
    /// What it does.
    const DESCRIPTION: &str;
    /// The options that `hpdpg check-plugin` uses, as the lines of the plugin's table in a manifest.
    ///
    /// The domain is the unit square, with the sides `left`, `right`, `bottom` and `top`. A PDE should
    /// give a smooth exact solution that is no polynomial, and use each kind of boundary condition.
    const EXAMPLE: &str = "";

    /// The keys of its table in the manifest.
    fn options() -> Vec<OptionSpec> {
        Vec::new()
    }
}

/// A first-order system.
pub trait Pde: Plugin {
    /// States the problem, usually with a [`Form`](crate::Form).
    fn system(setup: &Setup) -> Result<System>;
}

/// An inner product on the test space: a weighted sum of squares.
pub trait TestNorm: Plugin {
    /// Reads the options and the system.
    fn new(setup: &Setup, system: &System) -> Result<Self>;

    /// The squares, which are the same on every element.
    fn squares(&self) -> Vec<Square>;

    /// Writes the non-negative weight of each square on this element.
    fn weights(&self, element: &Element, weights: &mut [f64]) -> Result<()>;

    /// The weights of all elements of a solve, one element after another. With `None` the host calls `weights`.
    fn weights_all(&self, _elements: &[Element]) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }
}

/// A rule for each element's next order.
pub trait Selection: Plugin {
    /// The scheme that it is meant for, which runs if the manifest names none.
    const PREFERRED_SCHEME: &str = "";

    /// Reads the options.
    fn new(setup: &Setup) -> Result<Self>;

    /// Chooses one element's order.
    fn select(&self, view: &View, element: usize) -> Result<OrderChoice>;

    /// Chooses every element's order in one call. With `None` the host calls `select` for each, in parallel.
    fn select_all(&self, _view: &View) -> Result<Option<Vec<OrderChoice>>> {
        Ok(None)
    }
}

/// A rule for each element's next shape.
pub trait Anisotropy: Plugin {
    /// Reads the options.
    fn new(setup: &Setup) -> Result<Self>;

    /// Chooses the shape of one element, whose order has been chosen.
    fn shape(&self, view: &View, element: usize, choice: OrderChoice) -> Result<Shape>;

    /// Chooses every element's shape in one call. With `None` the host calls `shape` for each, in parallel.
    fn shape_all(&self, _view: &View, _choices: &[OrderChoice]) -> Result<Option<Vec<Shape>>> {
        Ok(None)
    }
}

/// A number that is computed from the solution. A plugin implements one of the two methods.
pub trait Goal: Plugin {
    /// States a real and linear goal by its weights.
    fn functional(_setup: &Setup, _system: &System) -> Result<Functional> {
        Err(crate::Error::failed("it implements neither `functional` nor `state`"))
    }

    /// States any goal by expressions. A nonlinear one is stated again for each solve.
    fn state(setup: &Setup, form: &mut GoalForm) -> Result<()> {
        Self::functional(setup, form.system).map(|functional| form.add(functional))
    }
}

/// A mesh generator that follows a metric.
pub trait Remesher: Plugin {
    /// Reads the options.
    fn new(setup: &Setup) -> Result<Self>;

    /// A mesh of the same domain and tags with edges of about unit length in the vertex metric.
    fn remesh(&self, mesh: &Mesh, metric: &[Metric]) -> Result<Mesh>;
}

/// A way from one solve to the next mesh and orders.
pub trait Scheme: Plugin {
    /// Reads the options.
    fn new(setup: &Setup) -> Result<Self>;

    /// The solve that becomes the next cycle: one from [`Step::solve`], or `present` to keep the mesh.
    ///
    /// A resumed run has a new instance, so whatever must outlast a cycle goes to [`Step::remember`].
    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved>;
}
