//! Expressions in the fields as coefficients: their values at the iterate that a system is linearised about.

use hpdpg_abi::abi_stable::std_types::{ROption, RSliceMut};
use hpdpg_abi::{Enclosure, Function, Hull, Outcome, Points};
use hpdpg_expr::{Argument, Bounds, Composition, Program, Variable};
use hpdpg_mesh::Tag;

use crate::barriers::Term;
use crate::coefficient::enclose;
use crate::export::guarded;
use crate::{Coefficient, Error, Expr, Setup, System};

/// What a [`Setup`] knows of a nonlinear problem.
#[derive(Default)]
pub(crate) struct Linearisation {
    /// The iterate's fields. Those that are missing are 0.
    pub about: Vec<Coefficient>,
    /// The initial guess of the fields that have one.
    pub initial: Vec<(usize, Coefficient)>,
    /// Whether any coefficient has read the iterate.
    pub is_nonlinear: bool,
    /// Whether the variables were declared to be parts of complex ones.
    pub is_complex: bool,
    /// Whether the equations were declared to be those of a body of revolution.
    pub is_revolved: bool,
    /// The further fields that were offered.
    pub derived: Vec<hpdpg_abi::Definition>,
    /// The options read so far that use fields, by key.
    pub options: Vec<(String, Expr)>,
    /// The name of each field, for messages.
    pub names: Vec<String>,
    /// The functions of the fields that were stated.
    pub terms: Vec<Term>,
    /// Each barrier with its margin, which has its sign.
    pub margins: Vec<(Program, f64)>,
    /// The fields and test variables that were declared to belong together.
    pub equations: Vec<(usize, usize)>,
    /// The limits that were declared on sides.
    pub limits: Vec<crate::barriers::Barrier>,
    /// The ranges that were declared, by field.
    pub ranges: Vec<(usize, [f64; 2])>,
}

impl Setup {
    /// Notes what messages call each field.
    pub(crate) fn name_fields(&self, system: &System) {
        let names = system.field_groups().into_iter().flat_map(|(name, components)| {
            let count = components.len();
            (0..count).map(move |at| if count == 1 { name.to_owned() } else { format!("{name}[{at}]") })
        });
        self.linearisation.borrow_mut().names = names.collect();
    }

    /// Notes a function of the fields, and continues it beyond the margins of its barriers and the ends of its tables.
    pub(crate) fn continued(&self, function: &Expr, tags: &[Tag]) -> Expr {
        let Linearisation { terms, margins, .. } = &mut *self.linearisation.borrow_mut();
        terms.push((function.clone(), tags.to_vec()));
        if margins.is_empty() {
            return function.beyond_tables();
        }
        let continued = function.continued(|argument| {
            let program = argument.compile();
            margins.iter().find(|margin| margin.0 == program).map(|margin| margin.1)
        });
        continued.beyond_tables()
    }

    /// An expression at these values of the fields, which may be NaN.
    pub(crate) fn unchecked(&self, expression: &Expr, about: &[Coefficient]) -> Coefficient {
        Coefficient::new(self.composed(expression, about))
    }

    /// An expression in the fields, at the iterate.
    pub(crate) fn at_iterate(&self, expression: &Expr) -> Coefficient {
        self.following(expression, false)
    }

    /// The same, with bounds that also count the jumps and poles in the fields.
    pub(crate) fn searched(&self, expression: &Expr) -> Coefficient {
        if expression.has_unknowns() {
            self.following(expression, true)
        } else {
            self.coefficient(expression)
        }
    }

    fn following(&self, expression: &Expr, minds_fields: bool) -> Coefficient {
        self.linearisation.borrow_mut().is_nonlinear = true;
        let Linearisation { about, options, names, .. } = &*self.linearisation.borrow();
        let suspects = Suspects { fields: about.clone(), options: options.clone(), names: names.clone() };
        let data = Data {
            program: expression.compile(),
            unknowns: expression.unknowns(),
            label: self.composed(&expression.piece_label(), about),
            minds_fields,
        };
        Coefficient::new(AtIterate {
            value: self.composed(expression, about),
            expression: expression.clone(),
            data,
            suspects,
        })
    }

    fn composed(&self, expression: &Expr, about: &[Coefficient]) -> Composed {
        let composition = expression.compose();
        let argument = |argument: &Argument| match argument {
            Argument::Unknown(field) => about.get(*field).cloned().unwrap_or_else(|| self.coefficient(0.0)),
            Argument::Known(data) => self.coefficient(data),
        };
        Composed { arguments: composition.arguments().iter().map(argument).collect(), composition }
    }
}

struct Composed {
    composition: Composition,
    arguments: Vec<Coefficient>,
}

impl Composed {
    fn values(&self, points: Points<'_>, values: &mut [f64]) -> crate::Result<()> {
        columns(&self.arguments, points).map(|columns| self.composition.evaluate(&columns, values))
    }
}

impl Function for Composed {
    fn constant_on(&self, _: i32) -> ROption<f64> {
        ROption::RNone
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        guarded(|| self.values(points, &mut values))
    }
}

struct AtIterate {
    value: Composed,
    expression: Expr,
    data: Data,
    suspects: Suspects,
}

/// What finds the peaks and jumps of the data inside an expression in the fields.
struct Data {
    program: Program,
    unknowns: Vec<usize>,
    label: Composed,
    minds_fields: bool,
}

impl Data {
    fn enclose(&self, hull: &Hull, fields: &[Coefficient]) -> crate::Result<Enclosure> {
        let whatever_the_fields = enclose(hull, |corners| self.program.enclose(corners, hull.margin));
        if whatever_the_fields.peak + whatever_the_fields.step == 0.0 && !self.minds_fields {
            return Ok(whatever_the_fields);
        }
        // The fields are polynomials and hide nothing, so samples give their range well enough.
        let [x, y] = [0, 1].map(|axis| {
            let [a, b, c, d] = hull.corners.map(|corner| corner[axis]);
            [a, b, c, d, 0.25 * (a + b + c + d)]
        });
        let points = Points { x: x[..].into(), y: y[..].into(), normal: hull.normal, region: hull.region };
        let mut ranges = vec![[0.0; 2]; self.unknowns.last().map_or(0, |last| last + 1)];
        for (index, field) in self.unknowns.iter().filter_map(|&index| Some((index, fields.get(index)?))) {
            let mut values = [0.0; 5];
            field.evaluate(points, &mut values)?;
            let [low, high] = [f64::min, f64::max].map(|end| values.into_iter().fold(values[0], end));
            let margin = 0.25 * (high - low);
            ranges[index] = [low - margin, high + margin];
        }
        let range = |index: usize| ranges[index];
        Ok(enclose(hull, |corners| {
            // Kinks and roots of the fields leave a trace that a search can follow.
            let hides =
                |own: &Bounds| (own.high - own.low).is_infinite() || own.step > 0.0 && !own.continuous;
            let all = self.minds_fields.then(|| self.program.enclose_all(corners, hull.margin, &range));
            all.filter(hides).unwrap_or_else(|| self.program.enclose_with(corners, hull.margin, &range))
        }))
    }
}

impl Function for AtIterate {
    fn constant_on(&self, region: i32) -> ROption<f64> {
        let constants = self.value.arguments.iter().map(|argument| Some(vec![argument.constant_on(region)?]));
        let value = constants.collect::<Option<Vec<_>>>().map(|constants| {
            let mut value = [0.0];
            self.value.composition.evaluate(&constants, &mut value);
            value[0]
        });
        // A value that is not finite goes through `evaluate`, which explains it.
        value.filter(|value| value.is_finite()).into()
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        guarded(|| {
            self.value.values(points, &mut values)?;
            match values.iter().position(|value| !value.is_finite()) {
                Some(at) => Err(self.suspects.blame(&self.expression, points, at)?),
                None => Ok(()),
            }
        })
    }

    fn enclose(&self, hull: &Hull) -> ROption<Enclosure> {
        guarded(|| self.data.enclose(hull, &self.suspects.fields)).ok()
    }

    fn label_pieces(&self, points: Points<'_>, mut labels: RSliceMut<'_, f64>) {
        // A failure here recurs in `evaluate`, which can report it.
        drop(guarded(|| self.data.label.values(points, &mut labels)));
    }

    fn follows_iterate(&self) -> bool {
        true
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
    fn blame(&self, whole: &Expr, points: Points<'_>, at: usize) -> crate::Result<Error> {
        let fields = columns(&self.fields, points)?;
        let field = |index: usize| fields.get(index).map_or(0.0, |values| values[at]);
        let in_position = |expression: &Expr| {
            (expression.replace_unknowns(|index| field(index).into()))
                .substitute(Variable::Nx, points.normal[0])
                .substitute(Variable::Ny, points.normal[1])
                .substitute(Variable::Region, points.region.into())
        };
        let value_of = |expression: &Expr| in_position(expression).value_at(points.x[at], points.y[at]);
        let name = |index: usize| self.names.get(index).cloned().unwrap_or_else(|| format!("field {index}"));
        let place = format!("at x = {:.6}, y = {:.6}", points.x[at], points.y[at]);
        if let Some(call) = in_position(whole).outside_table(points.x[at], points.y[at]) {
            return Ok(Error::input(format!("{place} it needs {call}")));
        }
        for (key, expression) in &self.options {
            let expression = &expression.beyond_tables();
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
