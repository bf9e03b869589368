//! The stock remeshers.
