//! Meshes and remeshers.

use abi_stable::std_types::{RBox, ROption, RSlice, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::Outcome;

/// A boundary edge, or a labelled edge inside the domain.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct EdgeData {
    /// The ends.
    pub vertices: [usize; 2],
    /// The label.
    pub tag: i32,
}

/// A part of the boundary or a region, as users name it.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct GroupData {
    /// Its number in the mesh file.
    pub number: i32,
    /// Its name, if any.
    pub name: ROption<RString>,
    /// The tags of its members.
    pub tags: RVec<i32>,
}

/// A conforming triangulation with straight edges.
#[repr(C)]
#[derive(StableAbi, Clone, Debug, Default)]
pub struct MeshData {
    /// Coordinates.
    pub vertices: RVec<[f64; 2]>,
    /// Counter-clockwise triples of vertex indices.
    pub triangles: RVec<[usize; 3]>,
    /// One tag per triangle.
    pub regions: RVec<i32>,
    /// Every boundary edge, and the labelled interior edges.
    pub tagged_edges: RVec<EdgeData>,
    /// The names of edge tags.
    pub boundary_groups: RVec<GroupData>,
    /// The names of region tags.
    pub region_groups: RVec<GroupData>,
}

/// A configured `remesher` plugin.
#[sabi_trait]
pub trait Remesher: Send + Sync {
    /// A mesh of the same domain, with the same tags, whose edges have about unit length in the
    /// metric, which is given as `[xx, xy, yy]` at each vertex.
    #[sabi(last_prefix_field)]
    fn remesh(&self, mesh: &MeshData, metric: RSlice<'_, [f64; 3]>) -> Outcome<MeshData>;
}

/// An owned [`Remesher`].
pub type RemesherBox = Remesher_TO<'static, RBox<()>>;
