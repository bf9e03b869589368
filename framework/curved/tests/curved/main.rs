//! Curved domains against their known areas and shapes.

mod drawings;
mod meshes;
mod support;
