//! The program as its users meet it. [`support`] runs it in a scratch folder.

mod init;
mod manifests;
mod meshes;
mod ngsolve;
mod physics;
mod recovery;
mod runs;
mod support;
mod sweeps;
