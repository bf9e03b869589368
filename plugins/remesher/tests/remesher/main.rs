//! Tests of the remeshers.

mod bamg;
mod cases;
mod domains;
mod fit;
mod geometry;
mod graded;
mod properties;
mod random;
mod requests;
