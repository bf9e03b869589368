//! Tests of the remeshers.

mod cases;
mod domains;
mod fit;
mod properties;
mod random;
