//! Stating terms that are any function of the fields. Their linearisation is exact and automatic.

use hpdpg_mesh::Tag;

use crate::{Expr, FieldId, Form, IntoCoefficient, TestOperand, TraceId};

/// A flow crosses a side if the sine of its angle with it is above this.
const GRAZING: f64 = 0.1;

/// A transported field on a side where its flux has no condition.
pub struct Outflow {
    /// The field.
    pub field: FieldId,
    /// The trace of its outward flux.
    pub trace: TraceId,
    /// Its flux, as expressions in the fields.
    pub flux: [Expr; 2],
}

/// `N(U)` near the iterate, as `offset + sum of slope * field`. Both may depend on the iterate.
pub(crate) struct Tangent {
    pub slopes: Vec<(Expr, FieldId)>,
    pub offset: Expr,
}

impl Tangent {
    pub fn new(function: &Expr) -> Self {
        let variables = function.unknowns().into_iter().map(FieldId);
        let mut slopes: Vec<_> = variables.map(|field| (function.derivative_in(field.0), field)).collect();
        // The offset owes nothing to a field that enters linearly, so a linear term never reads the iterate.
        let is_linear = |index: usize| function.is_affine_in(index);
        let rest = function
            .replace_unknowns(|index| if is_linear(index) { 0.0.into() } else { Expr::unknown(index) });
        let nonlinear = slopes.iter().filter(|(_, field)| !is_linear(field.0));
        let offset = rest - nonlinear.map(|(slope, field)| slope * field.value()).sum::<Expr>();
        slopes.retain(|(slope, _)| slope.as_constant() != Some(0.0));
        Self { slopes, offset }
    }
}

impl Form<'_> {
    /// Adds `(function, test)` to the left-hand side, for an expression in the [fields](FieldId::value).
    pub fn term(&mut self, function: &Expr, test: TestOperand) {
        self.setup.name_fields(&self.system);
        let Tangent { slopes, offset } = Tangent::new(&self.setup.continued(function, &[]));
        for (slope, field) in slopes {
            self.volume(slope, field, test);
        }
        // Apart from the iterate, data can be searched for narrow peaks and jumps.
        for part in offset.split_sum().iter().filter(|part| part.as_constant() != Some(0.0)) {
            self.load(-part, test);
        }
    }

    /// Sets `flux = function` on the boundary edges with these tags, for an expression in the fields.
    ///
    /// A field that is listed with its continuous trace stands for that trace. Any other has the value of the
    /// element beside the edge.
    pub fn flux_condition(
        &mut self,
        tags: &[Tag],
        flux: TraceId,
        function: &Expr,
        traces: &[(FieldId, TraceId)],
    ) {
        self.flux_condition_beside(tags, flux, function, traces, &[]);
    }

    /// The same where transported fields leave freely. Each is then read off its outward flux, wherever the flow
    /// crosses the side: the residual controls that flux, but the element's field only in L2.
    pub fn flux_condition_beside(
        &mut self,
        tags: &[Tag],
        flux: TraceId,
        function: &Expr,
        traces: &[(FieldId, TraceId)],
        outflows: &[Outflow],
    ) {
        self.setup.name_fields(&self.system);
        let on_side = |field: FieldId| {
            let trace = traces.iter().find(|pair| pair.0 == field).map(|pair| pair.1);
            trace.unwrap_or(TraceId(field.0 + hpdpg_abi::WeightedTrace::FIELD))
        };
        let Tangent { slopes, mut offset } = Tangent::new(&self.setup.continued(function, tags));
        let mut couplings = Vec::new();
        for (slope, field) in slopes {
            let Some(outflow) = outflows.iter().find(|outflow| outflow.field == field) else {
                couplings.push((slope, on_side(field)));
                continue;
            };
            // `w + (flux - F.n) / (b.n)`, in which `w` cancels, and less of that correction where `b.n` is small.
            let [nx, ny] = [Expr::nx(), Expr::ny()];
            let carried = outflow.flux.each_ref().map(|part| self.setup.continued(part, tags));
            let normal_flux = &carried[0] * nx + &carried[1] * ny;
            let [bx, by] = carried.map(|part| part.derivative_in(field.0));
            let speed = normal_flux.derivative_in(field.0);
            let least = GRAZING * GRAZING * (&bx * &bx + &by * &by) + f64::MIN_POSITIVE;
            let divisor = (&speed * &speed).max(&least);
            let gain = &slope * &speed / &divisor;
            let carried = Tangent::new(&normal_flux);
            offset = offset - &gain * carried.offset;
            let others = carried.slopes.into_iter().filter(|(_, other)| *other != field);
            couplings.extend(others.map(|(slope, other)| (-&gain * slope, on_side(other))));
            couplings.push((slope * (least - &speed * &speed).max(0.0) / divisor, on_side(field)));
            couplings.push((gain, outflow.trace));
        }
        self.couple(tags, flux, offset, couplings);
    }

    /// Gives the value of a field where the iteration starts, in place of 0.
    pub fn initial(&mut self, field: FieldId, value: impl IntoCoefficient) {
        let value = self.setup.coefficient(value);
        self.setup.linearisation.borrow_mut().initial.push((field.0, value));
    }

    /// Declares that the equations make sense only for these values of a primary field. A finite end makes the
    /// problem count as nonlinear.
    pub fn range(&mut self, field: FieldId, range: [f64; 2]) {
        let mut linearisation = self.setup.linearisation.borrow_mut();
        linearisation.is_nonlinear |= range.iter().any(|end| end.is_finite());
        linearisation.ranges.push((field.0, range));
    }

    /// Declares that the conditions on these sides make sense only while a function of the fields is positive. A solution
    /// that crosses this limit is not confirmed, and the reason has its name.
    pub fn limit(&mut self, tags: &[Tag], name: &str, argument: Expr) {
        self.setup.linearisation.borrow_mut().limits.push(crate::barriers::Barrier {
            program: argument.compile(),
            argument,
            is_used: 1.0.into(),
            side: 1.0,
            tags: tags.into(),
            key: None,
            table_end: Some(name.into()),
        });
    }

    /// Declares whose equation a test variable states. Unless each flux has only its own unknown's gradient, or the
    /// variables are in the order of their unknowns, that cannot be read off the terms.
    pub fn equation(&mut self, field: FieldId, test: crate::ScalarTest) {
        self.setup.linearisation.borrow_mut().equations.push((field.0, test.0));
    }
}
