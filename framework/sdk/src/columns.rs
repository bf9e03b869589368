//! Expressions in the names that outputs give to the fields' components, and in the fields that derive from them.

use hpdpg_expr::{ParseError, Scope, Variable};

use crate::{Complex, Expr};

/// Stands for the tag of the region, unless the user has given the name a meaning.
pub(crate) const REGION: &str = "_region_tag";

/// Names with their values, in which the unknown `i` is the field `i`.
#[derive(Clone)]
pub struct Columns {
    scope: Scope,
    names: Vec<String>,
    values: Vec<Expr>,
}

impl Columns {
    /// Those of fields of these names.
    pub fn new(scope: &Scope, mut names: Vec<String>) -> Self {
        let mut values: Vec<Expr> = (0..names.len()).map(Expr::unknown).collect();
        if scope.is_free_name(REGION) {
            names.push(REGION.to_owned());
            values.push(Expr::variable(Variable::Region));
        }
        Self { scope: scope.clone(), names, values }
    }

    /// Whether a name is among them.
    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    /// Reads an expression in these names.
    pub fn parse(&self, text: &str) -> Result<Complex, ParseError> {
        let value = self.scope.parse_complex(text, &self.names)?;
        Ok(value.map(|part| part.replace_unknowns(|at| self.values[at].clone())))
    }

    /// Adds a name.
    pub fn define(&mut self, name: &str, value: Expr) {
        self.names.push(name.to_owned());
        self.values.push(value);
    }
}
