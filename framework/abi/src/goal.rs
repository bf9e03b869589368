//! Goal functionals.

use abi_stable::std_types::{RBox, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::{Coefficient, Outcome};

/// The integral over the domain of `weight * field`.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct FieldWeight {
    /// The weight.
    pub weight: Coefficient,
    /// An index into the system's fields.
    pub field: usize,
}

/// The integral of `weight * trace` over the boundary edges with these tags.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct TraceWeight {
    /// The weight.
    pub weight: Coefficient,
    /// An index into the system's traces.
    pub trace: usize,
    /// The edge tags.
    pub tags: RVec<i32>,
}

/// A linear functional of the solution: the sum of its terms.
#[repr(C)]
#[derive(StableAbi, Clone, Default)]
pub struct Functional {
    /// Terms in the domain.
    pub fields: RVec<FieldWeight>,
    /// Terms on the boundary.
    pub traces: RVec<TraceWeight>,
}

/// A configured `goal` plugin.
#[sabi_trait]
pub trait Goal: Send + Sync {
    /// The functional.
    #[sabi(last_prefix_field)]
    fn functional(&self) -> Outcome<Functional>;
}

/// An owned [`Goal`].
pub type GoalBox = Goal_TO<'static, RBox<()>>;
