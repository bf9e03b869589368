//! Waves that are too short for their elements.
//!
//! The stability constant is measured on what the mesh can represent. A shorter wave may resonate unseen, however faint
//! its source. So every free wave of the frozen equations must have `k h <= 2 p`.

use hpdpg_abi::{SideOperand, TraceSpace};
use hpdpg_dpg::Space;
use hpdpg_mesh::grade::bisect_towards;
use hpdpg_mesh::{Mesh, Vector};
use nalgebra::DMatrix;

use crate::pair::{Pair, largest};
use crate::symbol::{Symbol, edge_matrix, traces_of, value};
use crate::{Doubt, Remedy, Result};

/// One remedy multiplies the elements by at most this.
const MOST_GROWTH: usize = 64;

/// The doubt, and a mesh that halves the elements that are too large.
pub(crate) fn check(pair: &Pair) -> Result<Option<(Doubt, Option<Remedy>)>> {
    let space = pair.fine.space();
    let marks = space.map_elements(|element| {
        let symbol = symbol_of(space, pair.mesh(), element)?;
        let mut is_coarse = is_short(&symbol, pair.mesh(), element, space.orders()[element]);
        for side in 0..3 {
            is_coarse = is_coarse || has_surface_wave(pair, &symbol, element, side)?;
        }
        Ok(f64::from(is_coarse))
    })?;
    let first = largest(marks.iter().copied());
    Ok((marks[first] > 0.0)
        .then(|| (Doubt::ShortWaves(pair.centre(first)), Remedy::halving(pair.coarse.space(), &marks))))
}

/// An element of a complex problem that is too large for its waves even one order higher. Such a problem is about its
/// waves, which carry that error everywhere, so no estimate can steer until they are resolved.
pub fn unresolved_wave(space: &Space) -> Result<Option<usize>> {
    if !space.problem().structure().is_complex {
        return Ok(None);
    }
    let mesh = &space.domain().mesh;
    let marks = space
        .map_elements(|at| Ok(is_short(&symbol_of(space, mesh, at)?, mesh, at, space.orders()[at] + 1)))?;
    Ok(marks.iter().position(|&is_short| is_short))
}

/// A mesh that resolves the free waves at the present orders.
pub(crate) fn resolving(space: &Space) -> Result<Option<Remedy>> {
    let (mut remedy, most) = (Remedy::of(space), MOST_GROWTH * space.orders().len());
    let Remedy { mesh, orders } = &mut remedy;
    let mut count = 0;
    while (count + 1..most).contains(&orders.len()) {
        count = orders.len();
        for element in 0..count {
            space.watch().check()?;
            if is_short(&symbol_of(space, mesh, element)?, mesh, element, orders[element]) {
                bisect_towards(mesh, orders, element);
            }
        }
    }
    Ok(remedy.if_finer(space))
}

fn symbol_of(space: &Space, mesh: &Mesh, element: usize) -> Result<Symbol> {
    Symbol::at(space.problem(), mesh.triangle(element).centroid(), mesh.regions[element])
}

/// Whether `k h > 2 p`.
fn is_short(symbol: &Symbol, mesh: &Mesh, element: usize, order: usize) -> bool {
    symbol.has_waves(mesh.triangle(element).diameter() / (2.0 * order as f64))
}

/// A flux `exp(i k s)` along a wall raises the value there by `1 / (D k)`. If a condition feeds that back with a gain
/// above 1 at the finest `k` that the side resolves, a shorter wave runs freely along it, as with a negative Robin factor.
fn has_surface_wave(pair: &Pair, symbol: &Symbol, element: usize, side: usize) -> Result<bool> {
    let (space, triangle) = (pair.fine.space(), pair.mesh().triangle(element));
    let (edge, traces) = (space.domain().topology.triangle_edges[element][side], &pair.system().traces);
    let (segment, normal, region) =
        (triangle.sides()[side], triangle.normal(side), pair.mesh().regions[element]);
    let (middle, across) = (segment.point(0.4871), Vector::from(normal));
    let resolved = 2.0 * space.orders()[element] as f64 / segment.length();
    for flux in (0..traces.len()).filter(|&trace| traces[trace].space == TraceSpace::Flux) {
        for coupling in space.condition(edge, flux).iter().flat_map(|condition| &condition.couplings) {
            let SideOperand::Trace(coupled) = coupling.operand() else { continue };
            // Only where diffusion outweighs the other terms is the wall's response `-k` times that of the plane.
            if traces[coupled].space == TraceSpace::Flux
                || !symbol.roots(across, Vector::zeros(), 0.5 * resolved).is_empty()
            {
                continue;
            }
            let edges = edge_matrix(space.problem(), middle, normal, region)?;
            let load = DMatrix::from_columns(&[edges.column(flux)]);
            let Some(fields) = symbol.solve(resolved * across, &load) else { continue };
            let response = -resolved * traces_of(&edges, &(symbol.across(across) * fields))[coupled];
            if value(&coupling.coefficient, middle, normal, region)? * response > 1.0 {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
