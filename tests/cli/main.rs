//! The program as its users meet it. [`support`] runs it in a scratch folder.

mod accuracy;
mod authoring;
mod data;
mod elimination;
mod eval;
mod init;
mod manifests;
mod meshes;
mod ngsolve;
mod paper;
mod physics;
mod recovery;
mod release;
mod runs;
mod schemes;
mod settings;
mod solver;
mod strategies;
mod support;
mod sweeps;
