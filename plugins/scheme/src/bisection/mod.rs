//! The classical loop: solve, estimate, mark, refine.
//!
//! Its defaults were tuned on the boundary layer, the L-shape, and NIST's polynomial and mild wave front.

mod newest_vertex;

use hpdpg_sdk::mesh::{Topology, Triangle};
use hpdpg_sdk::sizing::{cost, ndof};
use hpdpg_sdk::{Given, Mesh, OptionSpec, OrderChoice, Plugin, Result, Scheme, Setup, Solved, Step, View};

use newest_vertex::{Cuts, longest_side_first};

/// No side is cut that is shorter than this share of its coordinates, whose rounding would deform its halves.
const SHORTEST_SIDE: f64 = 1e-13;

/// The order down to which cutting a rough element lowers its own.
const ROUGH_ORDER: usize = 3;

/// Beyond this share of the budget, a further round would not be worth its solve.
const SPENT: f64 = 0.97;

pub struct Bisection {
    bulk: f64,
    rounds: usize,
    smoothness: f64,
    negligible: f64,
}

/// What is done to a marked element.
#[derive(Clone, Copy)]
struct Refinement {
    element: usize,
    order: usize,
    is_cut: bool,
}

impl Plugin for Bisection {
    const NAME: &str = "bisection";
    const DESCRIPTION: &str = "Dörfler marking with newest-vertex bisection. A marked element goes up in order if the \
        selection finds it smooth, and is cut otherwise. The meshes are nested; it calls no anisotropy or remesher.";

    fn options() -> Vec<OptionSpec> {
        let bulk = "The fewest elements that hold this share of the squared error are marked.";
        let rounds = "A cycle marks, refines and solves until its budget is spent, but this often at most; once with \
            `adapt.refit = false`.";
        let smoothness = "Where the selection offers several orders, `p` rises if the squared error then falls like \
            `ndof^-s` with `s` above `smoothness (p + 1)`.";
        let negligible = "An unmarked element takes a lower order that the selection offers if its squared error stays \
            below this share of the mean.";
        vec![
            OptionSpec::new("bulk", "number from 0 to 1", bulk).with_default(0.7),
            OptionSpec::new("rounds", "integer up to 100", rounds).with_default(8),
            OptionSpec::new("smoothness", "number from 0", smoothness).with_default(0.5),
            OptionSpec::new("negligible", "number from 0 to 1", negligible).with_default(0.3),
        ]
    }
}

impl Scheme for Bisection {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            bulk: setup.get::<Given>("bulk")?.within(0.0..=1.0)?,
            rounds: setup.get::<Given>("rounds")?.at_most(100)?.max(1),
            smoothness: setup.get::<Given>("smoothness")?.within(0.0..=f64::INFINITY)?,
            negligible: setup.get::<Given>("negligible")?.within(0.0..=1.0)?,
        })
    }

    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved> {
        let mut is_labelled = step.recall() == Some([1.0]);
        let mut orders = self.lowered_orders(step, &present)?;
        let mut solved = present;
        for _ in 0..if step.refit() { self.rounds } else { 1 } {
            let marked = marked(solved.indicators(), self.bulk);
            let choices = step.select_for(&solved, &marked)?;
            let refine = |(&element, choice)| self.refinement(&solved, element, choice);
            let refinements: Vec<Refinement> = marked.iter().zip(&choices).map(refine).collect();
            let mesh = if is_labelled { solved.mesh().clone() } else { longest_side_first(solved.mesh()) };
            let (mesh, new_orders) = refined_within(&mesh, &orders, &refinements, step.budget());
            if new_orders == solved.orders() {
                break;
            }
            drop(solved);
            solved = step.solve(&mesh, &new_orders)?;
            orders = solved.orders().to_vec();
            is_labelled = true;
            if ndof(&orders) >= SPENT * step.budget() {
                break;
            }
        }
        step.remember(&[f64::from(is_labelled)]);
        Ok(solved)
    }
}

impl Bisection {
    fn refinement(&self, view: &View, element: usize, choice: &OrderChoice) -> Refinement {
        let present = view.orders()[element];
        let rises = match choice.error_above.into_option() {
            Some(above) if choice.order == present => {
                let rate = 2.0 * (choice.error / above).ln() / (cost(present + 1) / cost(present)).ln();
                rate > self.smoothness * (present + 1) as f64
            }
            _ => choice.order > present,
        };
        if rises {
            return Refinement {
                element,
                order: view.clamp_order(choice.order.max(present + 1)),
                is_cut: false,
            };
        }
        let is_cut = is_divisible(Triangle(view.element(element).corners));
        // Where one more order gains little, the halves do as well with one less.
        let is_rough = is_cut && choice.error_above.is_some() && present > ROUGH_ORDER;
        Refinement { element, order: view.clamp_order(choice.order - usize::from(is_rough)), is_cut }
    }

    /// The orders, lowered where that costs next to nothing. It is the only way to win back unknowns.
    fn lowered_orders(&self, step: &Step, solved: &Solved) -> Result<Vec<usize>> {
        let mut orders = solved.orders().to_vec();
        let terms = solved.indicators();
        let limit = self.negligible * terms.iter().sum::<f64>() / terms.len() as f64;
        let may_fall = |&element: &usize| terms[element] < limit && orders[element] > solved.min_order();
        let small: Vec<usize> = (0..orders.len()).filter(may_fall).collect();
        for (&element, choice) in small.iter().zip(step.select_for(solved, &small)?) {
            let Some((order, error)) = choice.offers().find(|&(order, _)| order < orders[element]) else {
                continue;
            };
            let rise = error / solved.errors()[element].max(solved.round_off(element));
            if terms[element] * rise * rise < limit {
                orders[element] = order;
            }
        }
        Ok(orders)
    }
}

/// The fewest elements whose terms add up to this share of the sum, the largest first.
fn marked(terms: &[f64], bulk: f64) -> Vec<usize> {
    let mut elements: Vec<usize> = (0..terms.len()).collect();
    elements.sort_by(|&a, &b| terms[b].total_cmp(&terms[a]));
    let mut missing = bulk * terms.iter().sum::<f64>();
    let is_needed = |&element: &usize| {
        let was_missing = missing > 0.0;
        missing -= terms[element];
        was_missing
    };
    elements.into_iter().take_while(is_needed).collect()
}

fn is_divisible(triangle: Triangle) -> bool {
    let reach = triangle.0.as_flattened().iter().fold(0.0, |reach: f64, value| reach.max(value.abs()));
    (0..3).all(|side| triangle.side_length(side) > SHORTEST_SIDE * reach)
}

/// The mesh and orders after as many of the refinements, from the first, as the budget allows.
fn refined_within(
    mesh: &Mesh,
    orders: &[usize],
    refinements: &[Refinement],
    budget: f64,
) -> (Mesh, Vec<usize>) {
    let topology = Topology::new(mesh);
    let apply = |count: usize| {
        let mut cuts = Cuts::none(mesh, &topology);
        let mut parents = orders.to_vec();
        for &Refinement { element, order, is_cut } in &refinements[..count] {
            parents[element] = order;
            if is_cut {
                cuts.bisect(element);
            }
        }
        let inherit = |(element, order)| std::iter::repeat_n(order, cuts.children(element));
        let orders: Vec<usize> = parents.into_iter().enumerate().flat_map(inherit).collect();
        (cuts, orders)
    };
    let counts: Vec<usize> = (1..=refinements.len()).collect();
    let (cuts, orders) = apply(counts.partition_point(|&count| ndof(&apply(count).1) <= budget));
    (cuts.refined(), orders)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_marked_set_is_the_smallest_that_holds_the_bulk() {
        assert_eq!(marked(&[1.0, 5.0, 0.0, 3.0, 1.0], 0.5), [1]);
        assert_eq!(marked(&[1.0, 5.0, 0.0, 3.0, 1.0], 0.51), [1, 3]);
        assert_eq!(marked(&[1.0, 5.0, 0.0, 3.0, 1.0], 1.0), [1, 3, 0, 4]);
        assert!(marked(&[0.0; 3], 0.5).is_empty());
    }
}
