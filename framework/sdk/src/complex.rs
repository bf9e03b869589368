//! Stating a system of complex variables, as the real one of their parts.

use hpdpg_mesh::Tag;

use crate::{
    Complex, FieldId, FieldRole, Form, Result, ScalarTest, Setup, System, TestOperand, TraceId, TraceSpace,
    VectorTest,
};

/// The real and the imaginary part of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parts<T>(pub [T; 2]);

impl Parts<FieldId> {
    /// The field as an unknown in an expression.
    pub fn value(self) -> Complex {
        Complex::new(self.0[0].value(), self.0[1].value())
    }
}

impl Parts<TraceId> {
    /// The trace as an unknown in an expression.
    pub fn value(self) -> Complex {
        Complex::new(self.0[0].value(), self.0[1].value())
    }
}

impl Parts<ScalarTest> {
    /// `v`.
    pub fn value(self) -> Parts<TestOperand> {
        Parts(self.0.map(ScalarTest::value))
    }

    /// `[dv/dx, dv/dy]`.
    pub fn grad(self) -> [Parts<TestOperand>; 2] {
        [0, 1].map(|axis| Parts(self.0.map(|part| part.grad()[axis])))
    }
}

impl Parts<VectorTest> {
    /// `[tau_x, tau_y]`.
    pub fn value(self) -> [Parts<TestOperand>; 2] {
        [0, 1].map(|axis| Parts(self.0.map(|part| part.value()[axis])))
    }

    /// The two summands of `div tau`.
    pub fn div(self) -> [Parts<TestOperand>; 2] {
        [0, 1].map(|axis| Parts(self.0.map(|part| part.div()[axis])))
    }
}

impl Form<'_> {
    /// Declares that, of the variables of one name, the first half are real parts and the second imaginary parts.
    pub fn declare_complex(&mut self) {
        self.setup.linearisation.borrow_mut().is_complex = true;
    }
}

/// A [`Form`] whose every variable is complex. Its terms add up to its loads.
///
/// A term `(F, v)` is `Re F` against the real part of `v` and `Im F` against the imaginary part, so `v` is conjugated.
pub struct ComplexForm<'a> {
    /// The form of the parts. Set scales and offer parameters here.
    pub parts: Form<'a>,
}

impl<'a> ComplexForm<'a> {
    /// A form with no variables.
    pub fn new(setup: &'a Setup) -> Self {
        let mut parts = Form::new(setup);
        parts.declare_complex();
        Self { parts }
    }

    /// Adds a scalar field.
    pub fn field(&mut self, name: &str, role: FieldRole) -> Parts<FieldId> {
        Parts(self.parts.fields(name, role))
    }

    /// Adds a field of `N` components.
    pub fn fields<const N: usize>(&mut self, name: &str, role: FieldRole) -> [Parts<FieldId>; N] {
        let [re, im] = [(); 2].map(|()| self.parts.fields::<N>(name, role));
        std::array::from_fn(|at| Parts([re[at], im[at]]))
    }

    /// Adds a trace.
    pub fn trace(&mut self, name: &str, space: TraceSpace) -> Parts<TraceId> {
        Parts([(); 2].map(|()| self.parts.trace(name, space)))
    }

    /// Adds a test variable in H1.
    pub fn h1_test(&mut self, name: &str) -> Parts<ScalarTest> {
        Parts([(); 2].map(|()| self.parts.h1_test(name)))
    }

    /// Adds a test variable in H(div).
    pub fn hdiv_test(&mut self, name: &str) -> Parts<VectorTest> {
        Parts([(); 2].map(|()| self.parts.hdiv_test(name)))
    }

    /// Adds a scalar test variable that is not differentiated.
    pub fn l2_test(&mut self, name: &str) -> Parts<ScalarTest> {
        Parts([(); 2].map(|()| self.parts.l2_test(name)))
    }

    /// See [`Form::term`].
    pub fn term(&mut self, function: &Complex, test: Parts<TestOperand>) {
        function.parts().into_iter().zip(test.0).for_each(|(part, test)| self.parts.term(part, test));
    }

    /// Adds `(value, test)` to the right-hand side.
    pub fn load(&mut self, value: &Complex, test: Parts<TestOperand>) {
        let parts = value.parts().into_iter().zip(test.0).filter(|(part, _)| part.as_constant() != Some(0.0));
        parts.for_each(|(part, test)| self.parts.load(part, test));
    }

    /// See [`Form::edge_term`].
    pub fn edge_term(&mut self, function: &Complex, test: Parts<TestOperand>) -> Result<()> {
        function.parts().into_iter().zip(test.0).try_for_each(|(part, test)| self.parts.edge_term(part, test))
    }

    /// See [`Form::condition`].
    pub fn condition(&mut self, tags: &[Tag], trace: Parts<TraceId>, function: &Complex) -> Result<()> {
        let mut parts = function.parts().into_iter().zip(trace.0);
        parts.try_for_each(|(part, trace)| self.parts.condition(tags, trace, part))
    }

    /// See [`Form::quantity`].
    pub fn quantity(&mut self, name: &str, function: &Complex) -> Result<()> {
        function.parts().into_iter().try_for_each(|part| self.parts.quantity(name, part))
    }

    /// See [`Form::exact`].
    pub fn exact(&mut self, field: Parts<FieldId>, value: &Complex) {
        value.parts().into_iter().zip(field.0).for_each(|(part, field)| self.parts.exact(field, part));
    }

    /// See [`Form::initial`].
    pub fn initial(&mut self, field: Parts<FieldId>, value: &Complex) {
        value.parts().into_iter().zip(field.0).for_each(|(part, field)| self.parts.initial(field, part));
    }

    /// The finished system.
    pub fn finish(self) -> System {
        self.parts.finish()
    }
}
