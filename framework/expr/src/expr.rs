//! The expression graph. Nothing here recurses, so a graph may be as deep as memory allows.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use crate::operation::Operation;

/// A quantity that an expression can depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// The first coordinate.
    X,
    /// The second coordinate.
    Y,
    /// The first component of the outward normal, on a boundary.
    Nx,
    /// The second component of the outward normal, on a boundary.
    Ny,
    /// The tag of the mesh region. It has no name in text.
    Region,
}

impl Variable {
    fn flag(self) -> u16 {
        1 << self as u16
    }
}

const PARAMETER_FLAG: u16 = 1 << 5;
const PIECEWISE_FLAG: u16 = 1 << 6;
const UNSPLIT_FLAG: u16 = 1 << 7;
const TABLE_FLAG: u16 = 1 << 8;

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Constant(f64),
    Variable(Variable),
    /// An unknown, or a parameter in the body of a user's function, by position.
    Parameter(usize),
    Operation(Operation),
}

struct Node {
    kind: Kind,
    operands: Vec<Expr>,
    /// The flags of this node and of everything below it.
    flags: u16,
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.operands);
        while let Some(operand) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(operand.0) {
                pending.append(&mut node.operands);
            }
        }
    }
}

/// A real function of the [`Variable`]s. Clones and the expressions built from it share its graph.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

impl Expr {
    /// The expression that is `value` everywhere.
    pub fn constant(value: f64) -> Self {
        Self::node(Kind::Constant(value), Vec::new())
    }

    /// The expression that is just `variable`.
    pub fn variable(variable: Variable) -> Self {
        Self::node(Kind::Variable(variable), Vec::new())
    }

    /// The first coordinate.
    pub fn x() -> Self {
        Self::variable(Variable::X)
    }

    /// The second coordinate.
    pub fn y() -> Self {
        Self::variable(Variable::Y)
    }

    /// The first component of the outward normal.
    pub fn nx() -> Self {
        Self::variable(Variable::Nx)
    }

    /// The second component of the outward normal.
    pub fn ny() -> Self {
        Self::variable(Variable::Ny)
    }

    /// Whether `variable` is still present after simplification.
    pub fn depends_on(&self, variable: Variable) -> bool {
        self.0.flags & variable.flag() != 0
    }

    /// Whether `x` or `y` is.
    pub fn depends_on_position(&self) -> bool {
        self.depends_on(Variable::X) || self.depends_on(Variable::Y)
    }

    /// Whether `nx` or `ny` is.
    pub fn depends_on_normal(&self) -> bool {
        self.depends_on(Variable::Nx) || self.depends_on(Variable::Ny)
    }

    /// Whether any [unknown](Self::unknown) is still present after simplification.
    pub fn has_unknowns(&self) -> bool {
        self.0.flags & PARAMETER_FLAG != 0
    }

    /// The value, if the expression depends on no variable.
    pub fn as_constant(&self) -> Option<f64> {
        match self.kind() {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Fixes `variable` at `value` and simplifies again.
    pub fn substitute(&self, variable: Variable, value: f64) -> Self {
        self.replace_leaves(variable.flag(), |_| Self::constant(value))
    }

    /// The value at one point; for many points use [`Expr::compile`]. The normal and the region are
    /// NaN here, so [`Expr::substitute`] them first where they matter.
    pub fn value_at(&self, x: f64, y: f64) -> f64 {
        self.fold(
            |_| true,
            |expr, operands| match expr.kind() {
                Kind::Constant(value) => value,
                Kind::Variable(Variable::X) => x,
                Kind::Variable(Variable::Y) => y,
                Kind::Variable(_) | Kind::Parameter(_) => f64::NAN,
                Kind::Operation(operation) => operation.apply(operands),
            },
        )
    }

    /// Makes a node as given, without simplifying.
    pub(crate) fn node(kind: Kind, operands: Vec<Self>) -> Self {
        let own = match &kind {
            Kind::Variable(variable) => variable.flag(),
            Kind::Parameter(_) => PARAMETER_FLAG,
            Kind::Operation(Operation::Table(_)) => TABLE_FLAG | PIECEWISE_FLAG,
            Kind::Operation(operation) if operation.is_piecewise() => PIECEWISE_FLAG,
            Kind::Operation(operation) if operation.is_complex() || operation.is_bessel() => UNSPLIT_FLAG,
            Kind::Operation(_) | Kind::Constant(_) => 0,
        };
        let flags = operands.iter().fold(own, |flags, operand| flags | operand.0.flags);
        Self(Arc::new(Node { kind, operands, flags }))
    }

    pub(crate) fn kind(&self) -> Kind {
        self.0.kind.clone()
    }

    pub(crate) fn operands(&self) -> &[Self] {
        &self.0.operands
    }

    /// Whether it has a comparison, a choice or a kink.
    pub fn is_piecewise(&self) -> bool {
        self.0.flags & PIECEWISE_FLAG != 0
    }

    pub(crate) fn has_tables(&self) -> bool {
        self.0.flags & TABLE_FLAG != 0
    }

    /// Whether it depends on no variable and no unknown.
    pub(crate) fn is_fixed(&self) -> bool {
        self.0.flags & !(PIECEWISE_FLAG | UNSPLIT_FLAG | TABLE_FLAG) == 0
    }

    /// Whether [`Expr::split`] has anything to do or to check.
    pub(crate) fn is_unsplit(&self) -> bool {
        self.0.flags & UNSPLIT_FLAG != 0
    }

    /// Puts `arguments` in place of the parameters of a function's body.
    pub(crate) fn instantiate(&self, arguments: &[Self]) -> Self {
        self.replace_leaves(PARAMETER_FLAG, |leaf| match leaf.kind() {
            Kind::Parameter(position) => arguments[position].clone(),
            _ => leaf.clone(),
        })
    }

    /// How many operations [`Expr::instantiate`] rebuilds.
    pub(crate) fn instantiation_cost(&self) -> usize {
        let mut cost = 0;
        self.fold(Self::has_unknowns, |_, operands: &[()]| cost += usize::from(!operands.is_empty()));
        cost
    }

    fn replace_leaves(&self, flag: u16, replacement: impl Fn(&Self) -> Self) -> Self {
        let affected = |expr: &Self| expr.0.flags & flag != 0;
        self.fold(affected, |expr, operands| match expr.kind() {
            _ if !affected(expr) => expr.clone(),
            Kind::Operation(operation) => Self::apply(operation, operands),
            _ => replacement(expr),
        })
    }

    /// Visits each node once, after its operands, whose results it receives. A node that fails `enter`
    /// is treated as a leaf.
    pub(crate) fn fold<T: Clone>(
        &self,
        enter: impl Fn(&Self) -> bool,
        mut visit: impl FnMut(&Self, &[T]) -> T,
    ) -> T {
        let mut known: HashMap<*const Node, T> = HashMap::new();
        let mut results = Vec::new();
        // With a node goes, once it is entered, the place where its operands' results start.
        let mut pending = vec![(self, None)];
        while let Some((expr, start)) = pending.pop() {
            let address = Arc::as_ptr(&expr.0);
            if let Some(start) = start {
                let result = visit(expr, &results[start..]);
                // A node with one owner cannot be reached again.
                if Arc::strong_count(&expr.0) > 1 {
                    known.insert(address, result.clone());
                }
                results.truncate(start);
                results.push(result);
            } else if let Some(result) = known.get(&address) {
                results.push(result.clone());
            } else {
                pending.push((expr, Some(results.len())));
                if enter(expr) {
                    pending.extend(expr.operands().iter().rev().map(|operand| (operand, None)));
                }
            }
        }
        results.swap_remove(0)
    }
}

/// Shows the root only, since a shared graph written as a tree can be exponentially long.
impl fmt::Debug for Expr {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Expr").field(&self.kind()).finish()
    }
}
