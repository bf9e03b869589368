//! Stating a system term by term.

use hpdpg_abi::abi_stable::std_types::{ROption, RVec};
use hpdpg_abi::{
    BoundaryCondition, BoundaryQuantity, EdgeTerm, Field, Gauge, Parameter, TestVariable, Trace, VolumeTerm,
    WeightedTest, WeightedTrace,
};
use hpdpg_mesh::Tag;

use crate::{
    FieldId, FieldRole, IntoCoefficient, NormalFactor, ScalarTest, Setup, System, TestOperand, TestSpace,
    TraceId, TraceSpace, VectorTest,
};

/// A balance outweighs the other equations by the inverse square of this.
const BALANCE_SCALE: f64 = 1e-4;

/// Builds a [`System`]: volume terms plus edge terms equal the loads, on every element.
///
/// Each variable has a scale, which makes norms and indicators independent of the user's units. The
/// defaults suit `sigma = grad u`, `-div sigma = f`; a coefficient of size `k` in the second equation
/// multiplies the scales of its test variable and of its flux by `k`.
pub struct Form<'a> {
    pub(crate) setup: &'a Setup,
    /// The system so far. Set scales here.
    pub system: System,
    /// The test variables whose terms get the factor [`Form::radius`].
    pub(crate) revolved: Vec<usize>,
}

impl<'a> Form<'a> {
    /// A form with no variables.
    pub fn new(setup: &'a Setup) -> Self {
        let system = System {
            length: setup.domain().length(),
            fields: RVec::new(),
            traces: RVec::new(),
            tests: RVec::new(),
            volume_terms: RVec::new(),
            edge_terms: RVec::new(),
            loads: RVec::new(),
            conditions: RVec::new(),
            gauges: RVec::new(),
            parameters: RVec::new(),
            boundary_quantities: RVec::new(),
        };
        Self { setup, system, revolved: Vec::new() }
    }

    /// Adds a scalar field.
    pub fn field(&mut self, name: &str, role: FieldRole) -> FieldId {
        let scale = if role == FieldRole::Primary { 1.0 } else { self.system.length.recip() };
        self.system.fields.push(Field { name: name.into(), role, scale, exact: ROption::RNone });
        FieldId(self.system.fields.len() - 1)
    }

    /// Adds a field of `N` components.
    pub fn fields<const N: usize>(&mut self, name: &str, role: FieldRole) -> [FieldId; N] {
        std::array::from_fn(|_| self.field(name, role))
    }

    /// Adds a trace.
    pub fn trace(&mut self, name: &str, space: TraceSpace) -> TraceId {
        let scale = if space == TraceSpace::Continuous { 1.0 } else { self.system.length.recip() };
        self.system.traces.push(Trace { name: name.into(), space, scale });
        TraceId(self.system.traces.len() - 1)
    }

    /// Adds a test variable in H1.
    pub fn h1_test(&mut self, name: &str) -> ScalarTest {
        ScalarTest(self.test(name, TestSpace::H1, 1.0))
    }

    /// Adds a test variable in H(div).
    pub fn hdiv_test(&mut self, name: &str) -> VectorTest {
        VectorTest(self.test(name, TestSpace::HDiv, self.system.length))
    }

    /// Adds a scalar test variable that is not differentiated.
    pub fn l2_test(&mut self, name: &str) -> ScalarTest {
        ScalarTest(self.test(name, TestSpace::L2, self.system.length))
    }

    /// Demands on every element that the vector of these two traces has no net outflow.
    ///
    /// The host tests it with a constant, and every norm gives it so much weight that it holds almost exactly.
    pub fn balance(&mut self, name: &str, traces: [TraceId; 2]) {
        let test = ScalarTest(self.test(name, TestSpace::L2, BALANCE_SCALE * self.system.length));
        if !self.revolved.is_empty() {
            self.revolved.push(test.0);
        }
        for (normal, trace) in [NormalFactor::X, NormalFactor::Y].into_iter().zip(traces) {
            self.edge(1.0, normal, trace, test.value());
        }
    }

    fn test(&mut self, name: &str, space: TestSpace, scale: f64) -> usize {
        self.system.tests.push(TestVariable { name: name.into(), space, scale });
        self.system.tests.len() - 1
    }

    /// Adds `(coefficient field, test)`.
    pub fn volume(&mut self, coefficient: impl IntoCoefficient, field: FieldId, test: TestOperand) {
        let coefficient = self.measured(coefficient, self.is_revolved(test));
        self.system.volume_terms.push(VolumeTerm { coefficient, field: field.0, test });
    }

    /// Adds `(coefficient fields, tests)` for two vectors, such as `(sigma, grad v)`.
    pub fn dot(&mut self, coefficient: impl IntoCoefficient, fields: [FieldId; 2], tests: [TestOperand; 2]) {
        if tests.iter().any(|&test| self.is_revolved(test))
            && let Some(formula) = coefficient.as_expression()
        {
            return fields
                .into_iter()
                .zip(tests)
                .for_each(|(field, test)| self.volume(&formula, field, test));
        }
        let coefficient = self.setup.coefficient(coefficient);
        for (field, test) in fields.into_iter().zip(tests) {
            self.volume(&coefficient, field, test);
        }
    }

    /// Adds `(coefficient field, div tau)`.
    pub fn divergence(&mut self, coefficient: impl IntoCoefficient, field: FieldId, tau: VectorTest) {
        self.dot(coefficient, [field; 2], tau.div());
    }

    /// Adds `<coefficient normal trace, test>` on each element's boundary.
    pub fn edge(
        &mut self,
        coefficient: impl IntoCoefficient,
        normal: NormalFactor,
        trace: TraceId,
        test: TestOperand,
    ) {
        let coefficient = self.measured(coefficient, self.is_revolved(test) && !self.has_radius(trace));
        self.system.edge_terms.push(EdgeTerm { coefficient, normal, trace: trace.0, test });
    }

    /// Adds `<coefficient trace, tau.n>` on each element's boundary.
    pub fn edge_normal(&mut self, coefficient: impl IntoCoefficient, trace: TraceId, tau: VectorTest) {
        let coefficient = self.setup.coefficient(coefficient);
        for (normal, test) in [NormalFactor::X, NormalFactor::Y].into_iter().zip(tau.value()) {
            self.edge(&coefficient, normal, trace, test);
        }
    }

    /// Adds `(value, test)` to the right-hand side.
    pub fn load(&mut self, value: impl IntoCoefficient, test: TestOperand) {
        self.system
            .loads
            .push(WeightedTest { coefficient: self.measured(value, self.is_revolved(test)), test });
    }

    /// Sets `trace = value` on the boundary edges with these tags.
    pub fn prescribe(&mut self, tags: &[Tag], trace: TraceId, value: impl IntoCoefficient) {
        self.couple::<f64>(tags, trace, value, []);
    }

    /// Sets `trace = value + sum of coefficient * other trace` on the boundary edges with these tags. A flux
    /// may depend on continuous traces, and a continuous trace on fluxes.
    pub fn couple<C: IntoCoefficient>(
        &mut self,
        tags: &[Tag],
        trace: TraceId,
        value: impl IntoCoefficient,
        couplings: impl IntoIterator<Item = (C, TraceId)>,
    ) {
        let coupling = |(value, other): (C, TraceId)| WeightedTrace {
            coefficient: self.measured(value, self.has_radius(trace) && !self.has_radius(other)),
            trace: other.0,
        };
        let (value, couplings) =
            (self.measured(value, self.has_radius(trace)), couplings.into_iter().map(coupling).collect());
        self.system.conditions.push(BoundaryCondition {
            tags: tags.into(),
            trace: trace.0,
            value,
            couplings,
        });
    }

    /// Gives a field's exact solution, against which errors are measured.
    pub fn exact(&mut self, field: FieldId, value: impl IntoCoefficient) {
        self.system.fields[field.0].exact = ROption::RSome(self.setup.coefficient(value));
    }

    /// Gives a field mean zero on each piece of the domain that touches none of these boundary tags.
    pub fn gauge(&mut self, field: FieldId, fixed_by: &[Tag]) {
        self.system.gauges.push(Gauge { field: field.0, fixed_by: fixed_by.into() });
    }

    /// Offers a coefficient to norms and goals by name.
    pub fn parameter(&mut self, name: &str, value: impl IntoCoefficient) {
        self.system.parameters.push(Parameter { name: name.into(), value: self.setup.coefficient(value) });
    }

    /// Offers a sum of traces to boundary goals by name.
    pub fn boundary_quantity<C: IntoCoefficient>(
        &mut self,
        name: &str,
        terms: impl IntoIterator<Item = (C, TraceId)>,
    ) {
        let term =
            |(value, TraceId(trace))| WeightedTrace { coefficient: self.setup.coefficient(value), trace };
        let terms = terms.into_iter().map(term).collect();
        self.system.boundary_quantities.push(BoundaryQuantity { name: name.into(), terms });
    }

    /// Offers a further field to goals and outputs, as an expression in the names of the fields' components, such as
    /// `hypot(velocity_0, velocity_1)`. [`Given::as_text`](crate::Given::as_text) puts an option into it.
    pub fn derived(&mut self, name: &str, formula: &str) {
        let definition = hpdpg_abi::Definition { name: name.into(), body: formula.into() };
        self.setup.linearisation.borrow_mut().derived.push(definition);
    }

    /// The finished system.
    pub fn finish(mut self) -> System {
        self.close_axis();
        self.system
    }
}
