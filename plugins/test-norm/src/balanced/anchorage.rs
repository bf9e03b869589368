//! How firmly diffusion ties each region to the boundaries that fix the solution.

use std::collections::{BTreeMap, BinaryHeap};

use hpdpg_sdk::mesh::{Tag, Topology};
use hpdpg_sdk::{Mesh, System, TraceSpace};

/// For each region, the least diffusion that must be crossed to reach it from a boundary where the value
/// is given or coupled. A conductor behind an insulator is held no better than the insulator.
pub fn by_region(mesh: &Mesh, system: &System, diffusion: &[f64]) -> BTreeMap<Tag, f64> {
    let holding = system.conditions.iter().filter(|condition| {
        system.traces[condition.trace].space == TraceSpace::Continuous || !condition.couplings.is_empty()
    });
    let holding: Vec<Tag> = holding.flat_map(|condition| condition.tags.iter().copied()).collect();
    let topology = Topology::new(mesh);
    let held = topology.boundary().filter(|edge| edge.tag.is_some_and(|tag| holding.contains(&tag)));
    // Dijkstra's search for the widest path. Non-negative floats are ordered like their bits.
    let mut queue: BinaryHeap<_> =
        held.map(|edge| (diffusion[edge.left.triangle].to_bits(), edge.left.triangle)).collect();
    let mut widths = vec![None; diffusion.len()];
    while let Some((width, triangle)) = queue.pop() {
        if widths[triangle].is_none() {
            widths[triangle] = Some(f64::from_bits(width));
            let neighbours = topology.neighbours(triangle).into_iter().flatten();
            queue.extend(neighbours.map(|other| (width.min(diffusion[other].to_bits()), other)));
        }
    }
    let least = diffusion.iter().copied().fold(f64::INFINITY, f64::min);
    let mut regions = BTreeMap::new();
    for (&region, width) in mesh.regions.iter().zip(widths) {
        let known = regions.entry(region).or_insert(f64::INFINITY);
        *known = width.unwrap_or(least).min(*known);
    }
    regions
}
