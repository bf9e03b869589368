//! Goal functionals.

use abi_stable::std_types::{RBox, ROption, RSlice, RVec};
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
    /// An index into the system's traces, or that of a field plus [`WeightedTrace::FIELD`](crate::WeightedTrace::FIELD).
    pub trace: usize,
    /// The edge tags.
    pub tags: RVec<i32>,
}

impl TraceWeight {
    /// The field whose values on the edges it weighs, if it does.
    pub fn field(&self) -> Option<usize> {
        self.trace
            .checked_sub(crate::WeightedTrace::FIELD)
            .filter(|_| self.trace != crate::WeightedTrace::ONE)
    }

    /// Whether it weighs a trace, and neither a field nor [the constant](crate::WeightedTrace::ONE).
    pub fn is_of_trace(&self) -> bool {
        self.trace < crate::WeightedTrace::FIELD
    }
}

impl Functional {
    /// The field of each term that weighs one, inside the domain or on its sides.
    pub fn weighed_fields(&self) -> impl Iterator<Item = usize> {
        self.fields.iter().map(|term| term.field).chain(self.traces.iter().filter_map(TraceWeight::field))
    }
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
    /// Those that are integrated over sides.
    pub side_offsets: RVec<SideOffset>,
}

impl GoalPart {
    /// Whether it is the same near all fields.
    pub fn is_linear(&self) -> bool {
        self.offsets.is_empty() && self.side_offsets.is_empty()
    }
}

/// The integral of a function over the boundary edges with these tags.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct SideOffset {
    /// The function.
    pub value: Coefficient,
    /// The edge tags.
    pub tags: RVec<i32>,
}

/// A goal that is the largest or the least value of a function of the fields. Its one [`GoalPart`] is that of the function's
/// integral, and the host takes the weights and offsets of that at the place that it finds.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct Extremum {
    /// The function.
    pub value: Coefficient,
    /// 1 for the largest value, and -1 for the least.
    pub sign: f64,
    /// The tags of the regions that are searched.
    pub regions: RVec<i32>,
    /// If there are any, only the sides with these tags are.
    pub sides: RVec<i32>,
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
        self.functional().map(|functional| vec![GoalPart { functional, ..GoalPart::default() }].into())
    }

    /// What is searched near these fields, if the goal is an extremum.
    fn extremum(&self, _about: RSlice<'_, Coefficient>) -> Outcome<ROption<Extremum>> {
        Outcome::ROk(ROption::RNone)
    }
}

/// An owned [`Goal`].
pub type GoalBox = Goal_TO<'static, RBox<()>>;
