//! Reports made from synthetic runs.

mod browser;
mod comparison;
mod history;
mod run;
mod samples;
