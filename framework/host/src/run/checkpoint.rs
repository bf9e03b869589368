//! A cycle's state as bytes that read back bit for bit.
//!
//! A line of JSON comes first, then little-endian arrays, then the SHA-256 of all that.

use std::fs;
use std::path::Path;

use hpdpg_adapt::{Arrays, Memory, State};
use hpdpg_mesh::{Group, Groups, Mesh, Tag, TaggedEdge};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::files;
use crate::{FolderFault, Result};

#[derive(Serialize, Deserialize)]
struct Header {
    cycle: usize,
    memory: Memory,
    vertices: usize,
    triangles: usize,
    edges: usize,
    /// The length of [`Memory::start`].
    #[serde(default)]
    start: usize,
    /// The names of the selection's arrays.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    arrays: Vec<String>,
    /// Of the boundary and of the regions.
    groups: [Vec<GroupParts>; 2],
}

/// A group's number, name and tags.
type GroupParts = (Tag, Option<String>, Vec<Tag>);

pub(super) fn encode(State { cycle, mesh, orders, memory }: &State) -> Vec<u8> {
    let header = Header {
        cycle: *cycle,
        memory: memory.clone(),
        vertices: mesh.vertices.len(),
        triangles: mesh.triangles.len(),
        edges: mesh.tagged_edges.len(),
        start: memory.start.len(),
        arrays: memory.selection.0.keys().cloned().collect(),
        groups: [&mesh.boundary_groups, &mesh.region_groups].map(|groups| {
            groups.0.iter().map(|group| (group.number, group.name.clone(), group.tags.clone())).collect()
        }),
    };
    let mut bytes = serde_json::to_vec(&header).expect("a header is plain data");
    bytes.push(b'\n');
    mesh.vertices.as_flattened().iter().for_each(|value| bytes.extend(value.to_le_bytes()));
    let ends = mesh.tagged_edges.iter().flat_map(|edge| &edge.vertices);
    let indices = mesh.triangles.as_flattened().iter().chain(ends).chain(orders);
    indices.for_each(|&index| bytes.extend((index as u32).to_le_bytes()));
    let tags = mesh.regions.iter().chain(mesh.tagged_edges.iter().map(|edge| &edge.tag));
    tags.for_each(|tag| bytes.extend(tag.to_le_bytes()));
    let numbers = memory.start.iter().chain(memory.selection.0.values().flatten());
    numbers.for_each(|value| bytes.extend(value.to_le_bytes()));
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

pub(super) fn read(folder: &Path, cycle: usize) -> Result<State> {
    let name = files::checkpoint(cycle);
    let bytes =
        fs::read(folder.join(&name)).map_err(|cause| FolderFault::damaged(&name, cause).at(folder))?;
    let state = decode(&bytes).filter(|state| state.cycle == cycle);
    state.ok_or_else(|| FolderFault::damaged(&name, "it is not what this program wrote").at(folder))
}

pub(crate) fn decode(bytes: &[u8]) -> Option<State> {
    let (bytes, hash) = bytes.split_last_chunk::<32>()?;
    let (line, rest) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')? + 1);
    let header: Header = serde_json::from_slice(line).ok().filter(|_| Sha256::digest(bytes)[..] == *hash)?;
    let (Header { vertices, triangles, edges, .. }, mut rest) = (&header, rest);
    let vertices = take(&mut rest, 2 * vertices, f64::from_le_bytes)?.as_chunks().0.to_vec();
    let mut indices = |count| take(&mut rest, count, |bytes| u32::from_le_bytes(bytes) as usize);
    let (corners, ends, orders) = (indices(3 * triangles)?, indices(2 * edges)?, indices(*triangles)?);
    let regions = take(&mut rest, *triangles, Tag::from_le_bytes)?;
    let tagged = ends.as_chunks().0.iter().zip(take(&mut rest, *edges, Tag::from_le_bytes)?);
    let tagged_edges = tagged.map(|(&vertices, tag)| TaggedEdge { vertices, tag }).collect();
    let [boundary_groups, region_groups] = header.groups.map(|groups| {
        Groups(groups.into_iter().map(|(number, name, tags)| Group { number, name, tags }).collect())
    });
    let triangles = corners.as_chunks().0.to_vec();
    let mesh = Mesh { vertices, triangles, regions, tagged_edges, boundary_groups, region_groups };
    let start = take(&mut rest, header.start, f64::from_le_bytes)?;
    let array = |name| Some((name, take(&mut rest, orders.len(), f64::from_le_bytes)?));
    let selection = Arrays(header.arrays.into_iter().map(array).collect::<Option<_>>()?);
    let memory = Memory { start, selection, ..header.memory };
    Some(State { cycle: header.cycle, mesh, orders, memory })
}

fn take<const SIZE: usize, T>(bytes: &mut &[u8], count: usize, read: fn([u8; SIZE]) -> T) -> Option<Vec<T>> {
    let taken = bytes.split_off(..count.checked_mul(SIZE)?)?;
    Some(taken.as_chunks().0.iter().copied().map(read).collect())
}
