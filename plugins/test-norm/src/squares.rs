//! The squares that several norms share.

use hpdpg_sdk::{ScalarTest, Square, System, TestOperand, TestSpace, VectorTest, WeightedTest, combine};

/// `|factor (sum of operands)|^2`.
pub fn square(factor: f64, operands: impl IntoIterator<Item = TestOperand>) -> Square {
    let summand = |test| WeightedTest { coefficient: combine([], move |[]| factor), test };
    Square { summands: operands.into_iter().map(summand).collect() }
}

/// The dimensionless `|v|^2` of one test variable.
pub fn values(system: &System, variable: usize) -> Vec<Square> {
    let test = &system.tests[variable];
    let components = VectorTest(variable).value().into_iter().take(test.space.components());
    components.map(|component| square(test.scale / system.length, [component])).collect()
}

/// The dimensionless `|grad v|^2` or `|div v|^2` of one test variable.
pub fn derivatives(system: &System, variable: usize) -> Vec<Square> {
    let test = &system.tests[variable];
    match test.space {
        TestSpace::H1 => ScalarTest(variable).grad().map(|operand| square(test.scale, [operand])).into(),
        TestSpace::HDiv => vec![square(test.scale, VectorTest(variable).div())],
        TestSpace::L2 => Vec::new(),
    }
}

/// The square of what multiplies a field in the form, which is one component of the adjoint.
pub fn adjoint(system: &System, field: usize) -> Square {
    let terms = system.volume_terms.iter().filter(|term| term.field == field);
    let summands = terms.map(|term| WeightedTest { coefficient: term.coefficient.clone(), test: term.test });
    Square { summands: summands.collect() }
}

/// [`values`] or [`derivatives`] of every test variable.
pub fn of_all(system: &System, squares: fn(&System, usize) -> Vec<Square>) -> Vec<Square> {
    (0..system.tests.len()).flat_map(|variable| squares(system, variable)).collect()
}
