//! Divisors, and arguments of roots and logarithms, that depend on unknowns.

use std::collections::BTreeMap;

use crate::expr::{Expr, Kind};
use crate::operation::Operation::{self, *};
use crate::program::Inputs;

/// A part `g` of an expression that must not change its sign.
#[derive(Clone, Debug)]
pub struct Barrier {
    /// `g`.
    pub argument: Expr,
    /// Not 0 where the expression uses it, which may be in one branch of a choice.
    pub is_used: Expr,
    /// Whether it may be negative throughout, as a divisor may.
    pub is_divisor: bool,
}

impl Expr {
    /// Its barriers, inner ones first.
    pub fn barriers(&self) -> Vec<Barrier> {
        let found = self.with_simple_divisors().find_with_uses(Self::singular_argument);
        let barrier =
            |((operation, argument), is_used)| Barrier { argument, is_used, is_divisor: operation == Divide };
        found.into_iter().map(barrier).collect()
    }

    /// What `find` sees in its parts with unknowns, inner ones first. With each goes where that part is used.
    pub(crate) fn find_with_uses<T>(&self, find: impl Fn(&Self) -> Option<T>) -> Vec<(T, Self)> {
        let mut found = Vec::new();
        let uses = self.fold(Self::has_unknowns, |expr, inner: &[BTreeMap<usize, Self>]| {
            let mut uses = BTreeMap::<usize, Self>::new();
            for (position, own) in inner.iter().enumerate() {
                for (&index, is_used) in own {
                    let is_used = match (expr.kind(), position) {
                        (Kind::Operation(Select), 1) => Self::select(&expr.operands()[0], is_used, 0.0),
                        (Kind::Operation(Select), 2) => Self::select(&expr.operands()[0], 0.0, is_used),
                        _ => is_used.clone(),
                    };
                    uses.entry(index).and_modify(|known| *known = known.max(&is_used)).or_insert(is_used);
                }
            }
            if let Some(own) = find(expr) {
                uses.insert(found.len(), 1.0.into());
                found.push(own);
            }
            uses
        });
        found.into_iter().zip(uses.into_values()).collect()
    }

    /// The same function where each barrier `g` has `g / d >= 1` for its margin `d`, and linear in `g` elsewhere.
    ///
    /// A positive power goes on through the origin, `g^a` as `g d^(a - 1)`. All else follows its tangent at `d`.
    pub fn continued(&self, margin: impl Fn(&Self) -> Option<f64>) -> Self {
        self.with_simple_divisors().fold(Self::has_unknowns, |expr, operands: &[Self]| {
            let Kind::Operation(operation) = expr.kind() else { return expr.clone() };
            if operands.is_empty() {
                return expr.clone();
            }
            let (plain, a) = (Self::apply(operation.clone(), operands), &operands[0]);
            let Some(d) = expr.singular_argument().and_then(|(_, argument)| margin(&argument)) else {
                return plain;
            };
            let share = match operation {
                Divide => &operands[1] / d,
                Log1p => (1.0 + a) / d,
                _ => a / d,
            };
            let line = match operation {
                Divide => a * (2.0 - &share) / d,
                Sqrt => d.sqrt() * &share,
                Power => {
                    let power = &operands[1];
                    let tangent = 1.0 + power * (&share - 1.0);
                    Self::constant(d).pow(power) * Self::select(power.less_than(0.0), tangent, &share)
                }
                Log1p => d.ln() - 1.0 + &share,
                _ => (d.ln() - 1.0 + &share) * operation.apply(&[std::f64::consts::E]),
            };
            Self::apply(Chop, &[share.less_than(1.0), line, plain])
        })
    }

    /// Divides by each factor of a divisor in turn, since `g^2` is positive on both sides of its pole.
    fn with_simple_divisors(&self) -> Self {
        self.fold(Self::has_unknowns, |expr, operands: &[Self]| match (expr.kind(), operands) {
            (Kind::Operation(Divide), [dividend, divisor]) => dividend.over_factors(divisor),
            (Kind::Operation(operation), [_, ..]) => Self::apply(operation, operands),
            _ => expr.clone(),
        })
    }

    fn over_factors(&self, divisor: &Self) -> Self {
        match (divisor.kind(), divisor.operands()) {
            _ if !divisor.has_unknowns() || divisor.is_positive() => self / divisor,
            (Kind::Operation(Multiply), [first, second]) => self.over_factors(first).over_factors(second),
            (Kind::Operation(Power), [base, power]) if power.is_whole() => {
                self * Self::constant(1.0).over_factors(base).pow(power)
            }
            _ => self / divisor,
        }
    }

    fn is_whole(&self) -> bool {
        self.as_constant().is_some_and(|value| value.fract() == 0.0)
    }

    /// Whatever the unknowns.
    fn is_positive(&self) -> bool {
        let anywhere = Inputs { x: &[0.0; 4], y: &[0.0; 4], normal: [0.0; 2], region: 0 };
        self.compile().enclose(&anywhere, f64::INFINITY).low > 0.0
    }

    /// The operation at the root with its barrier, unless that is positive whatever the unknowns.
    fn singular_argument(&self) -> Option<(Operation, Self)> {
        let Kind::Operation(operation) = self.kind() else { return None };
        let argument = match (&operation, self.operands()) {
            (Divide, [_, divisor]) => divisor.clone(),
            (Power, [_, power]) if power.is_whole() => return None,
            (Sqrt | Ln | Log10 | Log2 | Power, [base, ..]) => base.clone(),
            (Log1p, [a]) => 1.0 + a,
            _ => return None,
        };
        (argument.has_unknowns() && !argument.is_positive()).then_some((operation, argument))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Expr, Scope};

    fn parse(text: &str) -> Expr {
        Scope::default().parse_with(text, &["u".to_owned()]).unwrap()
    }

    fn at(expression: &Expr, u: f64) -> f64 {
        expression.replace_unknowns(|_| u.into()).value_at(0.0, 0.0)
    }

    #[test]
    fn only_what_can_reach_zero_is_a_barrier_and_only_in_its_branch() {
        assert!(parse("u / (1 + u^2) + sqrt(2 + sin(u)) + u^12 + u / x").barriers().is_empty());
        let found = parse("if(u < 1, 1 / (u + 2), log(u))").barriers();
        let values =
            |u| found.iter().map(|own| [at(&own.argument, u), at(&own.is_used, u)]).collect::<Vec<_>>();
        assert_eq!(values(0.5), [[2.5, 1.0], [0.5, 0.0]]);
        assert_eq!(values(3.0), [[5.0, 0.0], [3.0, 1.0]]);
    }

    #[test]
    fn each_factor_of_a_divisor_is_a_barrier() {
        for text in ["u / (u + 2)^2", "u * (u + 2)^-4", "u / (3 * (u + 2) * (u + 2))", "1 / (5 * (u + 2)^3)"]
        {
            let (plain, found) = (parse(text), parse(text).barriers());
            assert!(!found.is_empty() && found.iter().all(|own| at(&own.argument, -3.0) == -1.0), "{text}");
            let continued = plain.continued(|_| Some(0.25));
            assert!((at(&continued, 0.7) / at(&plain, 0.7) - 1.0).abs() < 1e-14, "{text}");
            assert!(at(&continued, -2.0).is_finite(), "{text}");
        }
    }

    #[test]
    fn a_continued_function_is_unchanged_beyond_its_margin_and_linear_before() {
        for text in ["3 / u", "sqrt(u)", "u^0.3", "u^-1.5", "log(u)", "log10(u)", "log2(u)", "log1p(u - 1)"] {
            let (plain, continued) = (parse(text), parse(text).continued(|_| Some(0.25)));
            assert_eq!(at(&continued, 0.7), at(&plain, 0.7), "{text}");
            let [near, zero, beyond] = [0.25 - 1e-13, 0.0, -0.25].map(|u| at(&continued, u));
            assert!((near - at(&plain, 0.25)).abs() < 1e-10, "{text}");
            assert!((near - 2.0 * zero + beyond).abs() < 1e-10, "{text}");
            assert_eq!(near > zero, at(&plain, 0.7) > at(&plain, 0.25), "{text}");
        }
    }
}
