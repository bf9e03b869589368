//! Expressions in x and y, with exact derivatives.
//!
//! A [`Scope`] parses text into an [`Expr`], which can be combined, differentiated and compiled to a
//! [`Program`] for evaluation at many points.
//!
//! ```
//! use hpdpg_expr::{Inputs, Scope};
//!
//! let u = Scope::default().parse("x^3 * y")?;
//! let source = -(u.dx().dx() + u.dy().dy());
//! let inputs = Inputs { x: &[1.0, 2.0], y: &[1.0, 0.5], normal: [0.0; 2], region: 0 };
//! let mut values = [0.0; 2];
//! source.compile().evaluate(&inputs, &mut values);
//! assert_eq!(values, [-6.0, -6.0]);
//! # Ok::<(), hpdpg_expr::ParseError>(())
//! ```

mod algebra;
mod barrier;
mod bessel;
mod builtin;
mod compile;
mod complex;
mod derivative;
mod enclosure;
mod error;
mod expr;
mod interval;
mod lexer;
mod limits;
mod operation;
mod parser;
mod pieces;
mod program;
mod scope;
mod signature;
mod table;
mod unknown;

pub use barrier::Barrier;
pub use complex::Complex;
pub use enclosure::Bounds;
pub use error::{DefinitionKind, ParseCause, ParseError, ScopeCause, ScopeError};
pub use expr::{Expr, Variable};
pub use limits::{MAX_DEPTH, MAX_LENGTH, MAX_NAME_LENGTH, MAX_OPERATIONS, MAX_PARAMETERS};
pub use program::{Inputs, Program};
pub use scope::Scope;
pub use table::{Interpolation, Table, TableEnd, TableError};
pub use unknown::{Argument, Composition};
