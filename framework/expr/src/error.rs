//! What can be wrong with an expression or a definition.

use std::fmt;

use thiserror::Error;

use crate::bessel::MAX_ORDER;
use crate::limits::{MAX_DEPTH, MAX_LENGTH, MAX_NAME_LENGTH, MAX_OPERATIONS, MAX_PARAMETERS};

/// A fault in the text of an expression.
#[derive(Clone, Debug, PartialEq, Error)]
#[error("column {column}: {cause}")]
pub struct ParseError {
    /// The place of the fault, in characters from 1 at the start of the text.
    pub column: usize,
    /// What is wrong there.
    pub cause: ParseCause,
}

/// The cause of a [`ParseError`].
#[derive(Clone, Debug, PartialEq, Error)]
pub enum ParseCause {
    /// The text is blank.
    #[error("the expression is empty")]
    Empty,
    /// A character that the language does not use.
    #[error("unexpected character {0:?}{advice}", advice = advice(*.0))]
    Character(char),
    /// A number that is malformed or that an `f64` cannot hold.
    #[error("`{0}` is not a number that double precision can hold")]
    Number(String),
    /// The text has something other than what the grammar needs.
    #[error("expected {expected}, found {found}")]
    Unexpected {
        /// What would have been valid.
        expected: &'static str,
        /// What the text has.
        found: String,
    },
    /// Two values side by side, as in `2x`.
    #[error("an operator is missing before {0}; a product needs `*`, as in `2*x`")]
    MissingOperator(String),
    /// A comma between digits, as in `1,5`.
    #[error("a comma only separates arguments; write decimals with a point, as in `1.5`")]
    DecimalComma,
    /// A chain such as `a<b<c`.
    #[error("comparisons cannot be chained; for `a < b < c` write `(a < b) * (b < c)`")]
    ChainedComparison,
    /// An opening parenthesis without its partner.
    #[error("this `(` is never closed")]
    Unclosed,
    /// A closing parenthesis without its partner.
    #[error("this `)` closes nothing")]
    Unopened,
    /// A name that is neither built in nor defined.
    #[error("unknown name `{name}`{}", did_you_mean(.suggestion))]
    UnknownName {
        /// The name as written.
        name: String,
        /// The nearest known name, if one is close.
        suggestion: Option<String>,
    },
    /// A value followed by parentheses.
    #[error("`{0}` takes no arguments; for a product write `{0}*(...)`")]
    NotAFunction(String),
    /// A function without parentheses.
    #[error("`{0}` is a function; write `{0}(...)`")]
    NotCalled(String),
    /// A call with too few or too many arguments.
    #[error("`{name}` takes {expected} argument{}, not {found}", if *.expected == 1 { "" } else { "s" })]
    ArgumentCount {
        /// The function.
        name: String,
        /// How many it takes.
        expected: usize,
        /// How many it was given.
        found: usize,
    },
    /// A complex value where a real one is needed.
    #[error("the value is complex, but must be real here; `re`, `im` and `abs` give real ones")]
    Complex,
    /// A complex argument of a function that takes none.
    #[error("{0} takes only real values")]
    RealArguments(String),
    /// A Bessel function whose order varies.
    #[error(
        "the order of a Bessel function, its first argument, must be a constant of size {MAX_ORDER} at most"
    )]
    BesselOrder,
    /// Past [`MAX_LENGTH`].
    #[error("the text is longer than the limit of {MAX_LENGTH} characters")]
    TooLong,
    /// Past [`MAX_NAME_LENGTH`].
    #[error("the name is longer than the limit of {MAX_NAME_LENGTH} characters")]
    NameTooLong,
    /// Past [`MAX_DEPTH`].
    #[error("the nesting is deeper than the limit of {MAX_DEPTH} levels")]
    TooDeep,
    /// Past [`MAX_OPERATIONS`].
    #[error("with function calls expanded, this passes the limit of {MAX_OPERATIONS} operations")]
    TooManyOperations,
}

impl ParseCause {
    pub(crate) fn at(self, column: usize) -> ParseError {
        ParseError { column, cause: self }
    }
}

fn did_you_mean(suggestion: &Option<String>) -> String {
    suggestion.as_ref().map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

/// How to write what a stray character probably meant.
fn advice(character: char) -> &'static str {
    match character {
        '=' => "; compare with `==`",
        '&' | '|' => "; write `a*b` for and, `max(a, b)` for or, and `abs(a)` for an absolute value",
        '?' | ':' => "; write `if(condition, a, b)`",
        '%' => "; write `mod(a, b)`",
        '[' | ']' | '{' | '}' => "; group with round parentheses",
        ';' => "; separate arguments with commas",
        '.' => "; operators take no dot, so write `*`, `/` or `^`",
        '√' => "; write `sqrt(a)`",
        '¹' | '²' | '³' | '⁰'..='ⁿ' => "; write powers with `^`, as in `x^2`",
        _ => "",
    }
}

/// The list that a definition came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    /// The constants.
    Constant,
    /// The functions.
    Function,
}

impl fmt::Display for DefinitionKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Constant => "constant",
            Self::Function => "function",
        })
    }
}

/// A fault in one of the definitions given to [`Scope::new`](crate::Scope::new).
#[derive(Clone, Debug, PartialEq, Error)]
#[error("{kind} `{key}`: {cause}")]
pub struct ScopeError {
    /// Whether a constant or a function is at fault.
    pub kind: DefinitionKind,
    /// Its name or signature, exactly as given.
    pub key: String,
    /// What is wrong with it.
    pub cause: ScopeCause,
}

/// The cause of a [`ScopeError`].
#[derive(Clone, Debug, PartialEq, Error)]
pub enum ScopeCause {
    /// The defining expression does not parse.
    #[error(transparent)]
    Body(#[from] ParseError),
    /// A constant's key is not a name.
    #[error("a name is a letter or `_` followed by letters, digits and `_`, {MAX_NAME_LENGTH} at most")]
    InvalidName,
    /// A function's key is not a signature.
    #[error("expected a name such as `r`, or a name with parameters such as `g(s, t)`")]
    InvalidSignature,
    /// A definition or a parameter takes a built-in name.
    #[error("`{0}` is built in; choose another name")]
    BuiltIn(String),
    /// Two definitions, or two parameters of one function, share a name.
    #[error("`{0}` is defined twice")]
    Duplicate(String),
    /// The names along a cycle of definitions, with the first repeated at the end.
    #[error("it is defined in terms of itself: {}", .0.join(" -> "))]
    Cycle(Vec<String>),
    /// A constant depends on the point or the normal.
    #[error("a constant cannot depend on x, y, nx or ny; define it as a function")]
    NotConstant,
    /// A constant is infinite or NaN.
    #[error("its value is {0}, but a constant must be finite")]
    NotFinite(f64),
    /// Past [`MAX_PARAMETERS`].
    #[error("it has more than the limit of {MAX_PARAMETERS} parameters")]
    TooManyParameters,
    /// The definitions up to this one are past [`MAX_LENGTH`].
    #[error("the definitions together are longer than the limit of {MAX_LENGTH} characters")]
    TooLong,
}
