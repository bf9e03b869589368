//! The `hpdpg` program.

fn main() {}
