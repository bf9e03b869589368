//! PDEs and goals that a Python function has stated. Its record is all that is needed later, so no Python runs in a solve.

mod goal;
mod pde;

pub use goal::goal;
use hpdpg_sdk::{Boundaries, Complex, Error, Result, Setup, Value};
pub use pde::pde;
use pyo3::prelude::*;

use crate::option;

/// What `hpdpg._forms.Recorder` holds. `T` is what a statement may be about.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Record<T> {
    variables: Vec<Declaration>,
    nodes: Vec<Node>,
    statements: Vec<Statement<T>>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Declaration {
    name: String,
    /// A field's role, `trace`, `flux`, or a test space.
    kind: String,
    count: usize,
}

/// A step of a formula. Arguments are the numbers of earlier steps.
#[derive(FromPyObject)]
enum Node {
    #[pyo3(from_item_all)]
    Formula { formula: String, arguments: Vec<usize> },
    #[pyo3(from_item_all)]
    Number { number: (f64, f64) },
    #[pyo3(from_item_all)]
    Variable { variable: usize, component: usize },
    #[pyo3(from_item_all)]
    Derivative { axis: usize, arguments: [usize; 1] },
    #[pyo3(from_item_all)]
    Part { is_imaginary: bool, arguments: [usize; 1] },
    #[pyo3(from_item_all)]
    Coefficient { key: String, value: Plain },
}

/// A value as a manifest would have it.
struct Plain(Value);

impl FromPyObject<'_, '_> for Plain {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        option::from_python(&object).map(Self)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Statement<T> {
    /// What messages call it.
    text: String,
    node: usize,
    about: T,
}

impl<T> Statement<T> {
    /// An error that shows the statement, unless it is an option's.
    fn blame(&self, error: Error) -> Error {
        if error.option.is_some() {
            error
        } else {
            Error::input(format!("{} makes no sense: {}", self.text, error.message))
        }
    }

    /// Reads a value that the function has given, in which an option is at fault no more than the function.
    fn read<R>(
        &self,
        setup: &Setup,
        Plain(value): &Plain,
        read: impl FnOnce(&hpdpg_sdk::Given) -> Result<R>,
    ) -> Result<R> {
        read(&setup.given("", value))
            .map_err(|error| Error::input(format!("{}: {}", self.text, error.message)))
    }

    fn sides(&self, setup: &Setup, on: &Plain) -> Result<Boundaries> {
        self.read(setup, on, |given| given.read())
    }
}

impl<T> Record<T> {
    /// Each statement with the value of its formula, given the components of each variable.
    fn evaluate(&self, setup: &Setup, variables: &[Vec<Complex>]) -> Result<Vec<(&Statement<T>, Complex)>> {
        let mut values: Vec<Result<Complex>> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let argument = |&at: &usize| values[at].clone();
            values.push(match node {
                Node::Formula { formula, arguments } => {
                    arguments.iter().map(argument).collect::<Result<Vec<_>>>().and_then(|own| {
                        let explain = |error: hpdpg_sdk::expr::ParseError| match own.is_empty() {
                            true => format!("`{formula}` has an error at its {error}"),
                            false => error.cause.to_string(),
                        };
                        setup.scope().apply(formula, &own).map_err(|error| Error::input(explain(error)))
                    })
                }
                &Node::Number { number: (re, im) } => Ok(Complex::new(re, im)),
                &Node::Variable { variable, component } => Ok(variables[variable][component].clone()),
                Node::Derivative { axis, arguments: [of] } => {
                    argument(of).map(|own| if *axis == 0 { own.dx() } else { own.dy() })
                }
                Node::Part { is_imaginary, arguments: [of] } => {
                    argument(of).map(|own| own.parts()[usize::from(*is_imaginary)].into())
                }
                Node::Coefficient { key, value } => setup.given(key, &value.0).read(),
            });
        }
        let with_value = |own: &'_ Statement<T>| values[own.node].clone().map_err(|error| own.blame(error));
        self.statements.iter().map(|own| Ok((own, with_value(own)?))).collect()
    }
}

/// The value, unless it uses the normal.
fn inside(value: &Complex) -> Result<&Complex> {
    let has_normal = value.parts().iter().any(|part| part.depends_on_normal());
    if has_normal { Err(Error::input("the normal exists only on edges")) } else { Ok(value) }
}
