//! Expressions in the fields as coefficients: their values at the iterate that a system is linearised about.

use hpdpg_abi::abi_stable::std_types::{ROption, RSliceMut};
use hpdpg_abi::{Function, Outcome, Points};
use hpdpg_expr::{Argument, Composition, Variable};

use crate::export::guarded;
use crate::{Coefficient, Error, Expr, Setup};

/// What a [`Setup`] knows of a nonlinear problem.
#[derive(Default)]
pub(crate) struct Linearisation {
    /// The iterate's fields. Those that are missing are 0.
    pub about: Vec<Coefficient>,
    /// The initial guess of the fields that have one.
    pub initial: Vec<(usize, Coefficient)>,
    /// Whether any coefficient has read the iterate.
    pub is_nonlinear: bool,
    /// The options read so far that use fields, by key.
    pub options: Vec<(String, Expr)>,
    /// The name of each field, for messages.
    pub names: Vec<String>,
}

impl Setup {
    /// An expression in the fields, at the iterate.
    pub(crate) fn at_iterate(&self, expression: &Expr) -> Coefficient {
        self.linearisation.borrow_mut().is_nonlinear = true;
        let Linearisation { about, options, names, .. } = &*self.linearisation.borrow();
        let composition = expression.compose();
        let argument = |argument: &Argument| match argument {
            Argument::Unknown(field) => about.get(*field).cloned().unwrap_or_else(|| self.coefficient(0.0)),
            Argument::Known(data) => self.coefficient(data),
        };
        let arguments = composition.arguments().iter().map(argument).collect();
        let suspects = Suspects { fields: about.clone(), options: options.clone(), names: names.clone() };
        Coefficient::new(AtIterate { composition, arguments, suspects })
    }
}

struct AtIterate {
    composition: Composition,
    arguments: Vec<Coefficient>,
    suspects: Suspects,
}

impl Function for AtIterate {
    fn constant_on(&self, region: i32) -> ROption<f64> {
        let constants = self.arguments.iter().map(|argument| Some(vec![argument.constant_on(region)?]));
        let value = constants.collect::<Option<Vec<_>>>().map(|constants| {
            let mut value = [0.0];
            self.composition.evaluate(&constants, &mut value);
            value[0]
        });
        // A value that is not finite goes through `evaluate`, which explains it.
        value.filter(|value| value.is_finite()).into()
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        guarded(|| {
            self.composition.evaluate(&columns(&self.arguments, points)?, &mut values);
            match values.iter().position(|value| !value.is_finite()) {
                Some(at) => Err(self.suspects.blame(points, at)?),
                None => Ok(()),
            }
        })
    }
}

fn columns(coefficients: &[Coefficient], points: Points<'_>) -> crate::Result<Vec<Vec<f64>>> {
    let column = |coefficient: &Coefficient| {
        let mut values = vec![0.0; points.x.len()];
        coefficient.evaluate(points, &mut values).map(|()| values)
    };
    coefficients.iter().map(column).collect()
}

/// What is needed to say why a value is not finite.
struct Suspects {
    fields: Vec<Coefficient>,
    options: Vec<(String, Expr)>,
    names: Vec<String>,
}

impl Suspects {
    /// Names the option that, itself or by a derivative, is not finite at one of the points.
    fn blame(&self, points: Points<'_>, at: usize) -> crate::Result<Error> {
        let fields = columns(&self.fields, points)?;
        let field = |index: usize| fields.get(index).map_or(0.0, |values| values[at]);
        let value_of = |expression: &Expr| {
            (expression.replace_unknowns(|index| field(index).into()))
                .substitute(Variable::Nx, points.normal[0])
                .substitute(Variable::Ny, points.normal[1])
                .substitute(Variable::Region, points.region.into())
                .value_at(points.x[at], points.y[at])
        };
        let name = |index: usize| self.names.get(index).cloned().unwrap_or_else(|| format!("field {index}"));
        let place = format!("at x = {:.6}, y = {:.6}", points.x[at], points.y[at]);
        for (key, expression) in &self.options {
            let unknowns = expression.unknowns();
            let derivative = |&index: &usize| {
                (format!("the derivative by {}", name(index)), expression.derivative_in(index))
            };
            let candidates = std::iter::once(("the value".to_owned(), expression.clone()));
            for (what, candidate) in candidates.chain(unknowns.iter().map(derivative)) {
                let value = value_of(&candidate);
                if !value.is_finite() {
                    let state =
                        unknowns.iter().map(|&index| format!("{} = {:.4e}", name(index), field(index)));
                    let state = state.collect::<Vec<_>>().join(", ");
                    let message =
                        format!("{what} is {value}, not finite, {place}, where the iterate has {state}");
                    return Ok(Error::option(key, message));
                }
            }
        }
        Ok(Error::input(format!("a nonlinear term or its derivative is not finite at the iterate, {place}")))
    }
}
