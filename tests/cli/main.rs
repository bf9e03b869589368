//! The program as its users meet it. [`support`] runs it in a scratch folder.

mod runs;
mod support;
