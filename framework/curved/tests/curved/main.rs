//! Curved domains against their known areas and shapes.

mod chains;
mod drawings;
mod layouts;
mod meshes;
mod support;
