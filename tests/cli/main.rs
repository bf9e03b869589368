//! The program as its users meet it. [`support`] runs it in a scratch folder.

mod accuracy;
mod authoring;
mod data;
mod elimination;
mod eval;
mod export;
mod init;
mod manifests;
mod meshes;
mod ngsolve;
mod origin;
mod paper;
mod physics;
mod rates;
mod recovery;
mod release;
mod runs;
mod schemes;
mod selections;
mod settings;
mod solver;
mod strategies;
mod support;
mod sweeps;
