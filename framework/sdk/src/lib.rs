//! What the author of an hpdpg plugin imports: one plain trait per kind of plugin, typed options,
//! and [`export_plugins!`].
//!
//! ```
//! use hpdpg_sdk::{OptionSpec, OrderChoice, Plugin, Result, Selection, Setup, View};
//!
//! struct Uniform(usize);
//!
//! impl Plugin for Uniform {
//!     const NAME: &str = "uniform";
//!     const DESCRIPTION: &str = "Gives every element one order.";
//!
//!     fn options() -> Vec<OptionSpec> {
//!         vec![OptionSpec::new("order", "integer", "The order.").with_default(3)]
//!     }
//! }
//!
//! impl Selection for Uniform {
//!     fn new(setup: &Setup) -> Result<Self> {
//!         Ok(Self(setup.get("order")?))
//!     }
//!
//!     fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
//!         let order = view.clamp_order(self.0);
//!         Ok(OrderChoice::smooth(order, view.patch_error(element, order)?))
//!     }
//! }
//!
//! hpdpg_sdk::export_plugins! { selection: Uniform }
//! ```

mod barriers;
mod boundary;
mod coefficient;
mod columns;
mod complex;
pub mod convert;
mod data;
mod domain;
mod enclosure;
#[doc(hidden)]
pub mod export;
mod form;
mod goal;
mod kind;
mod linearisation;
mod lines;
mod nonlinear;
mod options;
mod samples;
mod setup;
pub mod sizing;
mod slip;
mod step;
mod structure;
mod symmetry;
mod traces;
mod traits;
mod variables;
mod view;

pub use boundary::BoundaryPart;
pub use coefficient::{IntoCoefficient, coefficient_from_fn, combine, point_masses};
pub use columns::Columns;
pub use complex::{ComplexForm, Parts};
pub use data::{Interior, sum_without_noise};
pub use domain::{Domain, Piece, nearest_unit};
pub use form::Form;
pub use goal::{GoalForm, Place};
pub use hpdpg_abi as abi;
pub use hpdpg_abi::{
    Coefficient, Derivative, Element, FieldRole, FieldWeight, Functional, NormalFactor, OptionSpec,
    OrderChoice, PluginError as Error, ReferenceErrors, Shape, Square, System, TestOperand, TestSpace,
    TraceSpace, TraceWeight, Value, WeightedTest,
};
pub use hpdpg_expr::{self as expr, Complex, Expr};
pub use hpdpg_mesh::{self as mesh, Mesh, Metric};
pub use kind::{Kind, PluginKind, UnknownKind};
pub use nonlinear::Outflow;
pub use options::{Boundaries, FromOption, Given};
pub use samples::Samples;
pub use setup::Setup;
pub use step::{Solved, Step};
pub use structure::infer_structure;
pub use traits::{Anisotropy, Goal, Pde, Plugin, Remesher, Scheme, Selection, TestNorm};
pub use variables::{FieldId, ScalarTest, TraceId, VectorTest};
pub use view::View;

/// The result of a plugin's work.
pub type Result<T> = std::result::Result<T, Error>;
