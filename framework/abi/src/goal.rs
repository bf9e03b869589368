//! Goal functionals.

use abi_stable::std_types::{RBox, RSlice, RVec};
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

/// The real or the imaginary part of a goal near some fields `U0`, as `J(U0) + J'(U0) (U - U0)`.
#[repr(C)]
#[derive(StableAbi, Clone, Default)]
pub struct GoalPart {
    /// `J'(U0)`.
    pub functional: Functional,
    /// Functions whose integrals over the domain add up to `J(U0) - J'(U0) U0`. A linear goal has none, and no other.
    pub offsets: RVec<Coefficient>,
}

/// A configured `goal` plugin.
#[sabi_trait]
pub trait Goal: Send + Sync {
    /// The functional, if the goal is real and linear.
    #[sabi(last_prefix_field)]
    fn functional(&self) -> Outcome<Functional>;

    /// The real part and, if there is one, the imaginary part, near these fields. Without fields it tells only which
    /// terms a nonlinear goal has.
    fn parts(&self, _about: RSlice<'_, Coefficient>) -> Outcome<RVec<GoalPart>> {
        self.functional().map(|functional| vec![GoalPart { functional, offsets: RVec::new() }].into())
    }
}

/// An owned [`Goal`].
pub type GoalBox = Goal_TO<'static, RBox<()>>;
