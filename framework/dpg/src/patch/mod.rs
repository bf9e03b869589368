//! Local solves on an element and its edge neighbours, at a uniform order.

mod members;

use std::sync::{Arc, Mutex};

use hpdpg_abi::TraceSpace;
use hpdpg_linalg::dense::{cholesky, norm};
use hpdpg_linalg::{Lower, Matrix};

use crate::dirichlet::bubbles;
use crate::element::{Layout, Local};
use crate::space::within;
use crate::{MAX_ORDER, Origin, Result, Solution};
use members::{Kept, Member};

/// Added in turn to the unit diagonal. A patch matrix is singular where a pressure's constant is free,
/// which changes no residual.
const SHIFTS: [f64; 3] = [0.0, 1e-12, 1e-8];

/// Solves patch problems around a solution, sharing element matrices between them.
pub struct Patches<'a> {
    solution: &'a Solution,
    kept: Vec<Mutex<Kept>>,
}

/// The unknowns of one patch.
#[derive(Default)]
struct Unknowns {
    /// Each global block in the patch, and its first unknown here.
    blocks: Vec<(usize, usize)>,
    values: Vec<f64>,
    fixed: Vec<bool>,
    /// For each element, its unknowns in its own order.
    of_elements: Vec<Vec<usize>>,
}

impl<'a> Patches<'a> {
    /// Computes nothing yet.
    pub fn new(solution: &'a Solution) -> Self {
        Self { solution, kept: solution.space().orders.iter().map(|_| Mutex::default()).collect() }
    }

    /// The energy error of an element after solving on its patch. Continuous traces on the rim are
    /// the global solution's; on the domain's boundary the true conditions hold.
    pub fn error(&self, element: usize, order: usize) -> Result<f64> {
        within("order", order, MAX_ORDER)?;
        self.solution.space().watch.check()?;
        let elements: Vec<usize> = self.elements(element).collect();
        let members =
            elements.iter().map(|&element| self.member(element, order)).collect::<Result<Vec<_>>>()?;
        let mut unknowns = self.unknowns(&elements, order)?;
        unknowns.minimise(&members)?;
        Ok(norm(&members[0].residual.at(&unknowns.gather(0))))
    }

    fn local(&self, element: usize, order: usize) -> Local<'a> {
        let space = self.solution.space();
        // Traces that are truncated on the rim no longer balance.
        let layout = Layout { has_balances: false, ..Layout::new(order, [order; 3], space.enrichment) };
        Local::new(space, element, layout)
    }

    /// The elements of a patch, its centre first.
    fn elements(&self, centre: usize) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(centre)
            .chain(self.solution.space().domain.topology.neighbours(centre).into_iter().flatten())
    }

    /// Numbers the patch's unknowns, starts them from the global solution, and fixes the rim.
    fn unknowns(&self, elements: &[usize], order: usize) -> Result<Unknowns> {
        let space = self.solution.space();
        let (problem, vertices) = (&space.problem, space.domain.mesh.vertices.len());
        let mut patch = Unknowns::default();
        for &element in elements {
            let (mut own, global) =
                (Vec::new(), space.gather(element, &self.solution.coefficients.traces, 0.0));
            let mut rest = &global[..];
            for block in space.own_blocks(element) {
                let from = rest.split_off(..space.block(block).len()).expect("the element has this block");
                let size = if block < vertices { problem.vertex_size() } else { problem.edge_size(order) };
                let known = patch.blocks.iter().find(|entry| entry.0 == block).map(|entry| entry.1);
                let first = known.unwrap_or(patch.values.len());
                if known.is_none() {
                    patch.blocks.push((block, first));
                    patch.values.resize(first + size, 0.0);
                    patch.fixed.resize(first + size, false);
                    let to = &mut patch.values[first..];
                    if block < vertices {
                        to.copy_from_slice(from);
                        patch.fixed[first..].copy_from_slice(
                            &self.solution.skeleton.prescribed.fixed
                                [space.block(space.domain.glue.original(block))],
                        );
                    } else {
                        problem.resize_edge((from, space.edge_orders[block - vertices]), (to, order));
                    }
                }
                own.extend(first..first + size);
            }
            self.impose_conditions(element, order, elements, &own, &mut patch)?;
            patch.of_elements.push(own);
        }
        Ok(patch)
    }

    fn impose_conditions(
        &self,
        element: usize,
        order: usize,
        elements: &[usize],
        own: &[usize],
        patch: &mut Unknowns,
    ) -> Result<()> {
        let local = self.local(element, order);
        let neighbours = local.space.domain.topology.neighbours(element);
        for (side, neighbour) in local.sides().iter().zip(neighbours) {
            let on_rim = neighbour.is_some_and(|neighbour| !elements.contains(&neighbour))
                || local.space.domain.twin(side.edge).is_some();
            for trace in 0..local.problem.system().traces.len() {
                let continuous = side.space_of(trace) == TraceSpace::Continuous;
                let condition = local.problem.condition(side.boundary, trace);
                let is_given = on_rim && (continuous || local.problem.is_auxiliary(trace));
                if !is_given && !local.problem.is_fixed(local.space.domain.boundary_tag(side.edge), trace) {
                    continue;
                }
                let unknowns: Vec<usize> = side.unknowns(trace).map(|(at, _)| own[at]).collect();
                unknowns.iter().for_each(|&unknown| patch.fixed[unknown] = true);
                // Truncation has already projected the data onto fewer bubbles.
                let is_richer = order > local.space.edge_orders[side.edge];
                if let Some(condition) = condition.filter(|_| is_richer && side.substitution(trace).is_none())
                {
                    let projection =
                        bubbles(side, &condition.value, [0, 1].map(|end| patch.values[unknowns[end]]))?;
                    unknowns[2..]
                        .iter()
                        .zip(projection)
                        .for_each(|(&unknown, value)| patch.values[unknown] = value);
                }
            }
        }
        Ok(())
    }
}

impl Unknowns {
    fn gather(&self, member: usize) -> Vec<f64> {
        self.of_elements[member].iter().map(|&unknown| self.values[unknown]).chain([-1.0]).collect()
    }

    /// Corrects the free values. They start near the answer, so one solve keeps its digits.
    fn minimise(&mut self, members: &[Arc<Member>]) -> Result<()> {
        let free: Vec<usize> = (0..self.values.len()).filter(|&unknown| !self.fixed[unknown]).collect();
        let (mut matrix, mut step) = (Matrix::zeros(free.len(), free.len()), vec![0.0; free.len()]);
        for (index, member) in members.iter().enumerate() {
            let gradient = member.residual.gradient(&self.gather(index));
            let places = self.of_elements[index].iter().enumerate();
            let places: Vec<(usize, usize)> =
                places.filter_map(|(own, unknown)| Some((own, free.binary_search(unknown).ok()?))).collect();
            for &(own, place) in &places {
                step[place] -= gradient[own];
                let (from, to) = (member.stiffness.column(own), matrix.column_mut(place));
                places.iter().for_each(|&(other, row)| to[row] += from[other]);
            }
        }
        for shift in SHIFTS {
            let mut lower = matrix.clone();
            (0..free.len()).for_each(|at| lower[(at, at)] *= 1.0 + shift);
            if cholesky(&mut lower) > 0.1 * SHIFTS[1] {
                Lower::of(lower.view()).solve_both(&mut step);
                free.iter().zip(step).for_each(|(&unknown, change)| self.values[unknown] += change);
                return Ok(());
            }
        }
        Err(Origin::Pde.fault("a patch problem has an unknown that no term determines"))
    }
}
