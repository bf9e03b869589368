//! Handles to the variables of a [`Form`](crate::Form).

use crate::{Derivative, Expr, TestOperand};

/// A scalar field: its index in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldId(pub usize);

/// A trace: its index in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TraceId(pub usize);

/// A scalar test variable: its index in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScalarTest(pub usize);

/// A test variable in H(div): its index in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VectorTest(pub usize);

impl FieldId {
    /// The field as an unknown in an expression, for [`Form::term`](crate::Form::term).
    pub fn value(self) -> Expr {
        Expr::unknown(self.0)
    }
}

impl TraceId {
    /// The traces come after this many fields among the unknowns of an expression.
    pub(crate) const FIRST: usize = 1 << 10;

    /// For [`Form::boundary_quantity`](crate::Form::boundary_quantity): the constant 1.
    pub const ONE: Self = Self(hpdpg_abi::WeightedTrace::ONE);

    /// The trace as an unknown in an expression, for [`Form::edge_term`](crate::Form::edge_term) and
    /// [`Form::condition`](crate::Form::condition).
    pub fn value(self) -> Expr {
        Expr::unknown(Self::FIRST + self.0)
    }

    /// For [`Form::couple`](crate::Form::couple): a continuous trace's derivative in the direction `(-ny, nx)`.
    pub fn slope(self) -> Self {
        Self(self.0 + hpdpg_abi::WeightedTrace::SLOPE)
    }
}

impl ScalarTest {
    /// `v`.
    pub fn value(self) -> TestOperand {
        TestOperand { variable: self.0, component: 0, derivative: Derivative::None }
    }

    /// `[dv/dx, dv/dy]`.
    pub fn grad(self) -> [TestOperand; 2] {
        [Derivative::X, Derivative::Y].map(|derivative| TestOperand { derivative, ..self.value() })
    }
}

impl VectorTest {
    /// `[tau_x, tau_y]`.
    pub fn value(self) -> [TestOperand; 2] {
        [0, 1].map(|component| TestOperand { variable: self.0, component, derivative: Derivative::None })
    }

    /// The two summands of `div tau`.
    pub fn div(self) -> [TestOperand; 2] {
        let [x, y] = self.value();
        [TestOperand { derivative: Derivative::X, ..x }, TestOperand { derivative: Derivative::Y, ..y }]
    }
}
