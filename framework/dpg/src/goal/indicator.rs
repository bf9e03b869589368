//! The DPG* indicator: how far the dual solution is from the strong form of the adjoint problem.
//!
//! Each field gives one equation inside an element: its volume terms, applied to `z`, equal its
//! weight in the goal. Each free trace gives one on an edge: its edge terms, summed over both sides,
//! equal its weight. Continuous traces count with `h`, fluxes with `1 / h`. A trace whose slope is in a
//! condition is left out there.

use hpdpg_abi::{Functional, TraceSpace};
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{axpy, dot};

use crate::element::{Local, LocalSide, Part};
use crate::measure::distance;
use crate::reference::{Gauss, legendre};
use crate::{Origin, Result, Space, try_map};

/// An indicator needs two digits.
const TOLERANCE: f64 = 1e-2;

pub(super) fn indicators(space: &Space, functions: &[Vec<f64>], goal: &Functional) -> Result<Vec<f64>> {
    let topology = &space.domain.topology;
    let sizes = goal.fields.iter().map(|term| space.domain.typical(Origin::Goal, &term.weight));
    let typical = sizes.sum::<Result<f64>>()?;
    let jumps = try_map(topology.edges.len(), |edge| {
        space.watch.check().and_then(|()| squared_jumps(space, edge, functions, goal))
    })?;
    space.map_elements(|element| {
        let inside = squared_residuals(&space.local(element), &functions[element], goal, typical)?;
        Ok((inside + topology.triangle_edges[element].iter().map(|&edge| jumps[edge]).sum::<f64>()).sqrt())
    })
}

fn squared_residuals(local: &Local, function: &[f64], goal: &Functional, typical: f64) -> Result<f64> {
    let (system, degree, mut sum) = (local.problem.system(), local.layout.test_degree, 0.0);
    for (index, field) in system.fields.iter().enumerate() {
        let mut adjoint = vec![0.0; local.test_size()];
        for term in system.volume_terms.iter().filter(|term| term.field == index) {
            let operand = local.operand(function, term.test);
            match local.geometry.constant(&term.coefficient) {
                Some(constant) => axpy(&mut adjoint, constant, &operand),
                None => axpy(&mut adjoint, 1.0, &local.projected_product(&term.coefficient, &operand)?),
            }
        }
        let weights: Vec<_> =
            goal.fields.iter().filter(|term| term.field == index).map(|term| &term.weight).collect();
        let squared = if weights.is_empty() {
            local.geometry.determinant * dot(&adjoint, &adjoint)
        } else {
            distance(&local.sampler(Origin::Goal, &weights), None, degree, &adjoint, TOLERANCE, typical)?
                .l2
                .powi(2)
        };
        sum += field.scale.powi(2) * squared;
    }
    Ok(sum)
}

fn squared_jumps(space: &Space, edge: usize, functions: &[Vec<f64>], goal: &Functional) -> Result<f64> {
    let (system, beside) = (space.problem.system(), space.domain.topology.edges[edge]);
    let owners = || std::iter::once(beside.left).chain(space.domain.opposite(edge));
    let rule = Gauss::get(
        owners().map(|owner| space.local(owner.triangle).layout.test_degree).fold(0, usize::max) + 2,
    );
    // A column per trace, at the Gauss points in the edge's direction.
    let mut jumps = Matrix::zeros(rule.nodes.len(), system.traces.len());
    for owner in owners() {
        let local = space.local(owner.triangle);
        add_side(&local, &local.side(owner.side), &functions[owner.triangle], goal, rule, &mut jumps)?;
        if owner == beside.left {
            space.turn_traces_to_twin(edge, &mut jumps);
        }
    }
    let (length, boundary) = (
        space.domain.mesh.triangle(beside.left.triangle).side_length(beside.left.side),
        space.domain.boundary_tag(edge),
    );
    let free = system.traces.iter().enumerate().filter(|&(index, _)| {
        !space.problem.is_fixed(boundary, index) && !space.problem.has_slope(boundary, index)
    });
    let squares = free.map(|(index, trace)| {
        let mean: f64 =
            jumps.column(index).iter().zip(&rule.weights).map(|(jump, weight)| weight * jump * jump).sum();
        let weight = if trace.space == TraceSpace::Flux { 1.0 } else { (length / system.length).powi(2) };
        weight * trace.scale.powi(2) * mean
    });
    Ok(squares.sum())
}

/// Adds one side's edge terms, and takes away the goal's weights.
fn add_side(
    local: &Local,
    side: &LocalSide,
    function: &[f64],
    goal: &Functional,
    rule: &Gauss,
    jumps: &mut Matrix,
) -> Result<()> {
    let nodes: Vec<f64> = rule.nodes.iter().map(|&t| if side.forward { t } else { 1.0 - t }).collect();
    let mut basis = Matrix::zeros(local.layout.test_degree + 1, nodes.len());
    nodes.iter().enumerate().for_each(|(at, &t)| legendre(t, basis.column_mut(at)));
    let mut add = |trace: usize, coefficient, values: &[f64]| {
        for part in side.parts(trace) {
            let Part::Unknowns(trace, _) = part else { continue };
            let factors: Vec<_> = std::iter::once(coefficient).chain(part.factor()).collect();
            let sign =
                if side.forward || side.space_of(trace) == TraceSpace::Continuous { 1.0 } else { -1.0 };
            let products = side.evaluate(&factors, &nodes)?.into_iter().zip(values);
            jumps
                .column_mut(trace)
                .iter_mut()
                .zip(products)
                .for_each(|(jump, (factor, value))| *jump += sign * factor * value);
        }
        Ok(())
    };
    for term in &local.problem.system().edge_terms {
        let mut along = local
            .tables
            .side(side.index, TraceSpace::Flux)
            .transpose_times(&local.operand(function, term.test));
        along.iter_mut().for_each(|coefficient| *coefficient *= term.normal.of(side.normal));
        add(term.trace, (Origin::Pde, &term.coefficient), &basis.transpose_times(&along))?;
    }
    let mut weighted = goal
        .traces
        .iter()
        .filter(|term| term.is_of_trace() && side.outer_tag().is_some_and(|tag| term.tags.contains(&tag)));
    weighted.try_for_each(|term| add(term.trace, (Origin::Goal, &term.weight), &vec![-1.0; nodes.len()]))
}
