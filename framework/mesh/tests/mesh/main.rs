//! Tests of the mesh crate through its public interface.

mod real_files;
mod round_trips;
