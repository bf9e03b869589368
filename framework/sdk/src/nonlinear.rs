//! Stating terms that are any function of the fields. Their linearisation is exact and automatic.

use hpdpg_mesh::Tag;

use crate::{Expr, FieldId, Form, IntoCoefficient, TestOperand, TraceId};

/// `N(U)` near the iterate, as `offset + sum of slope * field`. Both may depend on the iterate.
struct Tangent {
    slopes: Vec<(Expr, FieldId)>,
    offset: Expr,
}

impl Tangent {
    /// Linearises in the fields that `is_variable` admits. The others keep the iterate's values.
    fn new(function: &Expr, is_variable: impl Fn(FieldId) -> bool) -> Self {
        let variables = function.unknowns().into_iter().map(FieldId).filter(|&field| is_variable(field));
        let mut slopes: Vec<_> = variables.map(|field| (function.derivative_in(field.0), field)).collect();
        // The offset owes nothing to a field that enters linearly, so a linear term never reads the iterate.
        let is_linear = |index: usize| is_variable(FieldId(index)) && function.is_affine_in(index);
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
        self.name_fields();
        let Tangent { slopes, offset } = Tangent::new(function, |_| true);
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
    /// A field that is listed with its continuous trace stands for that trace. Any other lags one step behind.
    pub fn flux_condition(
        &mut self,
        tags: &[Tag],
        flux: TraceId,
        function: &Expr,
        traces: &[(FieldId, TraceId)],
    ) {
        self.name_fields();
        let trace_of = |field: FieldId| traces.iter().find(|pair| pair.0 == field).map(|pair| pair.1);
        let Tangent { slopes, offset } = Tangent::new(function, |field| trace_of(field).is_some());
        let couplings = slopes.into_iter().filter_map(|(slope, field)| Some((slope, trace_of(field)?)));
        self.couple(tags, flux, offset, couplings);
    }

    /// Gives the value of a field where the iteration starts, in place of 0.
    pub fn initial(&mut self, field: FieldId, value: impl IntoCoefficient) {
        let value = self.setup.coefficient(value);
        self.setup.linearisation.borrow_mut().initial.push((field.0, value));
    }

    fn name_fields(&self) {
        let groups = self.system.field_groups();
        let names = groups.into_iter().flat_map(|(name, components)| {
            let count = components.len();
            (0..count).map(move |at| if count == 1 { name.to_owned() } else { format!("{name}[{at}]") })
        });
        self.setup.linearisation.borrow_mut().names = names.collect();
    }
}
