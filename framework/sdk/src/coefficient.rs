//! Numbers, expressions and closures as coefficients.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use hpdpg_abi::abi_stable::std_types::{ROption, RSliceMut};
use hpdpg_abi::{Enclosure, Function, Hull, Outcome, PointMass, Points};
use hpdpg_expr::{Bounds, Inputs, Program, Variable};

use crate::enclosure::enclose_combination;
use crate::export::guarded;
use crate::{Coefficient, Error, Expr, Setup};

/// Anything that can multiply a term: a number, an [`Expr`] or a [`Coefficient`].
pub trait IntoCoefficient {
    /// Prepares the value for evaluation by the host.
    fn into_coefficient(self, setup: &Setup) -> Coefficient;

    /// Its formula, if it has one.
    fn as_expression(&self) -> Option<Expr> {
        None
    }
}

impl IntoCoefficient for Coefficient {
    fn into_coefficient(self, _: &Setup) -> Coefficient {
        self
    }
}

impl IntoCoefficient for f64 {
    fn into_coefficient(self, _: &Setup) -> Coefficient {
        combine([], move |[]| self)
    }

    fn as_expression(&self) -> Option<Expr> {
        Some((*self).into())
    }
}

impl IntoCoefficient for Expr {
    fn into_coefficient(self, setup: &Setup) -> Coefficient {
        if self.has_unknowns() {
            return setup.at_iterate(&self);
        }
        let by_region = if self.depends_on(Variable::Region) {
            let special =
                |&tag: &i32| (tag, Compiled::new(&self.substitute(Variable::Region, f64::from(tag))));
            setup.domain().region_tags.iter().map(special).collect()
        } else {
            BTreeMap::new()
        };
        let options = setup.expressions.borrow().clone();
        Coefficient::new(Formula { general: Compiled::new(&self), by_region, options })
    }

    fn as_expression(&self) -> Option<Expr> {
        Some(self.clone())
    }
}

impl<T: IntoCoefficient + Clone> IntoCoefficient for &T {
    fn into_coefficient(self, setup: &Setup) -> Coefficient {
        self.clone().into_coefficient(setup)
    }

    fn as_expression(&self) -> Option<Expr> {
        T::as_expression(self)
    }
}

/// A coefficient given by a function of `[x, y]`. The host can only sample it, whereas it finds every
/// narrow peak and jump of an [`Expr`].
pub fn coefficient_from_fn(function: impl Fn([f64; 2]) -> f64 + Send + Sync + 'static) -> Coefficient {
    Coefficient::new(Pointwise(function))
}

/// A pointwise function of other coefficients; it is constant wherever they all are, and has their
/// peaks and jumps.
pub fn combine<const N: usize>(
    inputs: [Coefficient; N],
    function: impl Fn([f64; N]) -> f64 + Send + Sync + 'static,
) -> Coefficient {
    Coefficient::new(Combination { inputs, function })
}

/// A sum of Dirac's deltas, each with its place and mass. As the weight of a goal, it adds up a field's values there.
pub fn point_masses(masses: impl IntoIterator<Item = ([f64; 2], f64)>) -> Coefficient {
    Coefficient::of_point_masses(masses.into_iter().map(|(at, mass)| PointMass { at, mass }))
}

struct Compiled {
    constant: Option<f64>,
    program: Program,
    expression: Expr,
    /// The program of [`Expr::piece_label`], which few runs need.
    labels: OnceLock<Program>,
}

impl Compiled {
    fn new(expression: &Expr) -> Self {
        // A constant that is not finite goes through `evaluate`, which explains it.
        Self {
            constant: expression.as_constant().filter(|value| value.is_finite()),
            program: expression.compile(),
            expression: expression.clone(),
            labels: OnceLock::new(),
        }
    }
}

struct Formula {
    general: Compiled,
    by_region: BTreeMap<i32, Compiled>,
    options: Vec<(String, Expr)>,
}

impl Formula {
    fn on(&self, region: i32) -> &Compiled {
        self.by_region.get(&region).unwrap_or(&self.general)
    }

    /// Names the option that, itself or by a derivative, is not finite at the one point given.
    fn blame(&self, point: &Inputs) -> Error {
        let place = format!("at x = {}, y = {}", point.x[0], point.y[0]);
        let outside = |expression: &Expr| {
            (expression.substitute(Variable::Nx, point.normal[0]).substitute(Variable::Ny, point.normal[1]))
                .substitute(Variable::Region, point.region.into())
                .outside_table(point.x[0], point.y[0])
        };
        if let Some(call) = outside(&self.general.expression) {
            let message = format!("{place} it needs {call}");
            return match self.options.iter().find(|option| outside(&option.1).as_ref() == Some(&call)) {
                Some((key, _)) => Error::option(key, message),
                None => Error::input(message),
            };
        }
        let mut candidates = self.options.clone();
        for what in ["the value", "a derivative", "a second derivative"] {
            for (key, expression) in &candidates {
                let mut value = [0.0];
                expression.compile().evaluate(point, &mut value);
                if !value[0].is_finite() {
                    return Error::option(key, format!("{what} is {} {place}", value[0]));
                }
            }
            let derivatives =
                |(key, value): &(String, Expr)| [(key.clone(), value.dx()), (key.clone(), value.dy())];
            candidates = candidates.iter().flat_map(derivatives).collect();
        }
        Error::failed(format!(
            "a coefficient is NaN or infinite {place}, though every option is finite there"
        ))
    }
}

impl Function for Formula {
    fn constant_on(&self, region: i32) -> ROption<f64> {
        self.on(region).constant.into()
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        guarded(|| {
            let inputs = inputs_at(&points);
            self.on(points.region).program.evaluate(&inputs, &mut values);
            match values.iter().position(|value| !value.is_finite()) {
                Some(at) => {
                    Err(self.blame(&Inputs { x: &inputs.x[at..=at], y: &inputs.y[at..=at], ..inputs }))
                }
                None => Ok(()),
            }
        })
    }

    fn enclose(&self, hull: &Hull) -> ROption<Enclosure> {
        ROption::RSome(enclose(hull, |corners| self.on(hull.region).program.enclose(corners, hull.margin)))
    }

    fn label_pieces(&self, points: Points<'_>, mut labels: RSliceMut<'_, f64>) {
        let compiled = self.on(points.region);
        let program = compiled.labels.get_or_init(|| compiled.expression.piece_label().compile());
        program.evaluate(&inputs_at(&points), &mut labels);
    }
}

/// An expression's bounds on a hull, given those on its corners.
pub(crate) fn enclose(hull: &Hull, bounds: impl FnOnce(&Inputs) -> Bounds) -> Enclosure {
    let [x, y] = [0, 1].map(|axis| hull.corners.map(|corner| corner[axis]));
    let Bounds { low, high, peak, step, continuous, straight } =
        bounds(&Inputs { x: &x, y: &y, normal: hull.normal, region: hull.region });
    Enclosure { low, high, peak, step, continuous, straight }
}

fn inputs_at<'a>(points: &Points<'a>) -> Inputs<'a> {
    Inputs { x: points.x.as_slice(), y: points.y.as_slice(), normal: points.normal, region: points.region }
}

struct Pointwise<F>(F);

impl<F: Fn([f64; 2]) -> f64 + Send + Sync> Function for Pointwise<F> {
    fn constant_on(&self, _: i32) -> ROption<f64> {
        ROption::RNone
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        guarded(|| {
            for (index, value) in values.iter_mut().enumerate() {
                *value = self.0([points.x[index], points.y[index]]);
            }
            Ok(())
        })
    }
}

struct Combination<const N: usize, F> {
    inputs: [Coefficient; N],
    function: F,
}

impl<const N: usize, F: Fn([f64; N]) -> f64 + Send + Sync> Function for Combination<N, F> {
    fn constant_on(&self, region: i32) -> ROption<f64> {
        let mut constants = [0.0; N];
        for (constant, input) in constants.iter_mut().zip(&self.inputs) {
            let Some(value) = input.constant_on(region) else { return ROption::RNone };
            *constant = value;
        }
        // A panic here recurs in `evaluate`, which can report it.
        guarded(|| Ok((self.function)(constants))).ok()
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        guarded(|| {
            let mut columns = [(); N].map(|()| vec![0.0; values.len()]);
            for (column, input) in columns.iter_mut().zip(&self.inputs) {
                input.evaluate(points, column)?;
            }
            for (index, value) in values.iter_mut().enumerate() {
                *value = (self.function)(columns.each_ref().map(|column| column[index]));
            }
            Ok(())
        })
    }

    fn enclose(&self, hull: &Hull) -> ROption<Enclosure> {
        let mut inputs = [Enclosure::smooth(0.0, 0.0); N];
        for (enclosure, input) in inputs.iter_mut().zip(&self.inputs) {
            let Some(known) = input.enclose(hull) else { return ROption::RNone };
            *enclosure = known;
        }
        // The function may refuse bounds that its inputs never attain.
        guarded(|| Ok(enclose_combination(&inputs, &self.function))).ok()
    }

    fn label_pieces(&self, points: Points<'_>, mut labels: RSliceMut<'_, f64>) {
        for input in self.inputs.iter().filter(|input| input.constant_on(points.region).is_none()) {
            for (label, own) in labels.iter_mut().zip(input.label_pieces(points)) {
                // An irrational factor keeps opposite changes of two inputs from cancelling.
                *label = std::f64::consts::LN_2 * *label + own;
            }
        }
    }

    fn follows_iterate(&self) -> bool {
        self.inputs.iter().any(|input| input.0.follows_iterate())
    }
}
