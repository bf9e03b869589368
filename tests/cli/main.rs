//! The program as its users meet it. [`support`] runs it in a scratch folder.

mod authoring;
mod data;
mod eval;
mod init;
mod manifests;
mod meshes;
mod ngsolve;
mod paper;
mod physics;
mod recovery;
mod runs;
mod schemes;
mod solver;
mod strategies;
mod support;
mod sweeps;
