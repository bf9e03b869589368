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
        Self { setup, system }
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
        let coefficient = self.setup.coefficient(coefficient);
        self.system.volume_terms.push(VolumeTerm { coefficient, field: field.0, test });
    }

    /// Adds `(coefficient fields, tests)` for two vectors, such as `(sigma, grad v)`.
    pub fn dot(&mut self, coefficient: impl IntoCoefficient, fields: [FieldId; 2], tests: [TestOperand; 2]) {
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
        let coefficient = self.setup.coefficient(coefficient);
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
        self.system.loads.push(WeightedTest { coefficient: self.setup.coefficient(value), test });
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
        let (value, couplings) = (self.setup.coefficient(value), self.weighted(couplings));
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
        let terms = self.weighted(terms);
        self.system.boundary_quantities.push(BoundaryQuantity { name: name.into(), terms });
    }

    fn weighted<C: IntoCoefficient>(
        &self,
        terms: impl IntoIterator<Item = (C, TraceId)>,
    ) -> RVec<WeightedTrace> {
        let term =
            |(value, TraceId(trace))| WeightedTrace { coefficient: self.setup.coefficient(value), trace };
        terms.into_iter().map(term).collect()
    }

    /// The finished system.
    pub fn finish(self) -> System {
        self.system
    }
}
