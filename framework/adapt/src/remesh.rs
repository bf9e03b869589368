//! Meshes that plugins make.

use hpdpg_abi::{MeshData, RemesherBox};
use hpdpg_mesh::{Mesh, Metric};
use hpdpg_sdk::PluginKind as Kind;
use hpdpg_sdk::convert::{mesh_from_data, mesh_to_data, metric_to_data};

use crate::{AdaptError, Result};

/// Calls a remesher, and checks that its mesh is valid and covers the same domain with the same tags.
pub fn remesh(remesher: &RemesherBox, mesh: &Mesh, metric: &[Metric]) -> Result<Mesh> {
    let outcome = remesher.remesh(&mesh_to_data(mesh), metric_to_data(metric).as_rslice());
    let new =
        named_like(&outcome.into_result().map_err(|error| AdaptError::of(Kind::Remesher, error))?, mesh);
    check_successor(Kind::Remesher, &new, mesh)?;
    Ok(new)
}

/// A plugin's mesh, with the names that the original gives to its tags.
pub(crate) fn named_like(data: &MeshData, original: &Mesh) -> Mesh {
    Mesh {
        boundary_groups: original.boundary_groups.clone(),
        region_groups: original.region_groups.clone(),
        ..mesh_from_data(data)
    }
}

/// Checks that a plugin's mesh is valid, and has the original's domain and tags.
pub(crate) fn check_successor(maker: Kind, new: &Mesh, original: &Mesh) -> Result<()> {
    new.validate()
        .map_err(|error| AdaptError::fault(maker, format!("it returned an invalid mesh: {error}")))?;
    new.check_same_domain(original)
        .map_err(|error| AdaptError::fault(maker, format!("it changed the domain: {error}")))
}
