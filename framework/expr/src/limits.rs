//! Bounds that keep the time and memory spent on any text small.

/// Most characters in one expression, and in all definitions of a scope together.
pub const MAX_LENGTH: usize = 100_000;

/// Most levels of parentheses, calls, signs and exponents inside one another.
pub const MAX_DEPTH: usize = 200;

/// Most operations in one expression, and in all definitions of a scope together. Each link of a
/// chain such as `1+1+1` counts, and each call of a user's function counts its expanded body.
pub const MAX_OPERATIONS: usize = 20_000;

/// Most characters in a name.
pub const MAX_NAME_LENGTH: usize = 100;

/// Most parameters of a user's function.
pub const MAX_PARAMETERS: usize = 32;
