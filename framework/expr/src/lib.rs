//! Expressions in x and y, with exact derivatives.
