//! What the variables of a [`System`](crate::System) mean to each other.

use abi_stable::StableAbi;
use abi_stable::std_types::{ROption, RString, RVec};

use crate::{Coefficient, System, VolumeTerm};

/// The relation `sigma = grad u`.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gradient {
    /// The two fields of `sigma`.
    pub fields: [usize; 2],
    /// The test variable in H(div) that states the relation.
    pub test: usize,
    /// The continuous trace of `u`.
    pub trace: usize,
}

impl Gradient {
    /// If the trace is the value of this field, and not a multiple of it: whether the fields are its plain gradient too.
    pub fn is_of(&self, field: usize, system: &System) -> Option<bool> {
        let is_one = |coefficient: &Coefficient, one: f64| coefficient.constant_on(i32::MIN) == Some(one);
        let (of_field, others): (Vec<_>, Vec<_>) = system
            .volume_terms
            .iter()
            .filter(|term| term.test.variable == self.test)
            .partition(|term| term.field == field);
        let mut on_edges = system.edge_terms.iter().filter(|term| term.test.variable == self.test);
        let is_value = of_field.iter().all(|term| is_one(&term.coefficient, 1.0))
            && on_edges.all(|term| term.trace == self.trace && is_one(&term.coefficient, -1.0));
        let is_plain = |term: &&VolumeTerm| {
            term.field == self.fields[term.test.component] && is_one(&term.coefficient, 1.0)
        };
        is_value.then(|| others.len() == 2 && others.iter().all(is_plain))
    }
}

/// A scalar unknown `u` with its equation `div F = S`. All numbers are indices into the system's lists.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq)]
pub struct Unknown {
    /// The field `u`.
    pub field: usize,
    /// The test variable of the equation. It is in H1, or in L2 for a constraint on gradients.
    pub test: usize,
    /// The trace of `F.n`, which such a constraint lacks.
    pub flux: ROption<usize>,
    /// There is none if `u` is only transported, or a multiplier such as a pressure.
    pub gradient: ROption<Gradient>,
    /// The least and the largest value that make sense.
    pub range: [f64; 2],
}

/// The same for every linearisation of a problem.
#[repr(C)]
#[derive(StableAbi, Clone, Default)]
pub struct Structure {
    /// The unknowns that have an equation of their own.
    pub unknowns: RVec<Unknown>,
    /// The test variables in L2 that are constant on each element.
    pub balances: RVec<usize>,
    /// The terms that the problem would gain in time, each with its field's rate of change in place of the field.
    pub time_terms: RVec<VolumeTerm>,
    /// Whether the variables are the two parts of complex ones. Of the fields, traces, test variables and boundary
    /// quantities of one name, the first half are then the real parts and the second the imaginary parts.
    pub is_complex: bool,
    /// Whether the equations are those of a body of revolution, as the [`Symmetry`](crate::Symmetry) has asked.
    pub is_revolved: bool,
}

/// A function of the fields that must stay positive, such as a divisor or what stands under a root.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct Barrier {
    /// Where the problem has it, in words.
    pub name: RString,
    /// Its value. That is NaN where the terms do not use it.
    pub value: Coefficient,
    /// The boundary tags of the condition that has it; none if it is in a volume term.
    pub tags: RVec<i32>,
    /// Whether it is the end of a table or a like limit, at which the terms are smooth and beyond which they are only guessed.
    pub ends_table: bool,
}
