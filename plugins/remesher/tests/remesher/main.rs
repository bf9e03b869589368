//! Tests of the remeshers.

mod bamg;
mod cases;
mod domains;
mod fit;
mod properties;
mod random;
