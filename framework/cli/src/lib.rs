//! The commands of the `hpdpg` program.
