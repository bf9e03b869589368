//! Boundary data for equations that hold exactly on every element, such as the balance of mass.
//!
//! Summed over a piece of the domain, such an equation says that nothing leaves it. Where the whole boundary
//! is prescribed, that is a demand on the data alone, which their projection must not spoil.

use hpdpg_abi::{EdgeTerm, TraceSpace};
use hpdpg_linalg::dense::dot;
use hpdpg_mesh::{Edge, Point};

use crate::quadrature::SideRule;
use crate::{DpgError, Origin, Result, Space};

/// The share of the flow through a closed boundary that may go missing: rounded numbers leave about this much.
const ROUNDING: f64 = 1e-4;

/// A smaller share is the error of quadrature.
const NOISE: f64 = 1e-11;

/// A net outflow that was taken from the boundary data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Imbalance {
    /// The outflow.
    pub outflow: f64,
    /// The same, relative to all that flows in and out.
    pub share: f64,
    /// A point of the piece.
    pub near: Point,
}

/// One balance on one boundary edge, whose traces are given.
struct Passage {
    element: usize,
    /// What leaves for each of the element's skeleton unknowns, and the same for the edge's bubbles alone.
    weights: [Vec<f64>; 2],
    /// What leaves according to the data.
    outflow: f64,
    /// The integral of the size of the data.
    traffic: f64,
}

/// Changes the bubbles so that each boundary edge passes what its data do, and a closed piece nothing in all.
pub(crate) fn conserve(space: &Space, values: &mut [f64]) -> Result<Option<Imbalance>> {
    let (system, topology) = (space.problem.system(), &space.domain.topology);
    let mut worst: Option<Imbalance> = None;
    for variable in (0..system.tests.len()).filter(|&variable| space.problem.is_balance(variable)) {
        let terms: Vec<_> = system.edge_terms.iter().filter(|term| term.test.variable == variable).collect();
        let has_source = system.loads.iter().any(|load| load.test.variable == variable);
        for piece in topology.pieces() {
            let edges = piece.iter().flat_map(|&element| topology.triangle_edges[element]);
            let boundary =
                edges.filter(|&edge| space.domain.opposite(edge).is_none()).map(|edge| &topology.edges[edge]);
            let passages =
                boundary.map(|edge| Passage::new(space, edge, &terms)).collect::<Result<Vec<_>>>()?;
            let is_closed = !has_source && passages.iter().all(Option::is_some);
            let passages: Vec<Passage> = passages.into_iter().flatten().collect();
            let outflow: f64 = passages.iter().map(|passage| passage.outflow).sum();
            let traffic: f64 = passages.iter().map(|passage| passage.traffic).sum();
            let share = if is_closed && traffic > 0.0 { outflow / traffic } else { 0.0 };
            let near = space.domain.mesh.triangle(piece[0]).centroid();
            if share.abs() > ROUNDING {
                return Err(DpgError::Unbalanced {
                    name: system.tests[variable].name.to_string(),
                    outflow,
                    near,
                });
            }
            if share.abs() > worst.map_or(NOISE, |worst| worst.share) {
                worst = Some(Imbalance { outflow, share: share.abs(), near });
            }
            for passage in passages {
                passage.impose(passage.outflow - share * passage.traffic, space, values);
            }
        }
    }
    Ok(worst)
}

impl Passage {
    /// There is none if a trace that carries anything through this edge is free.
    fn new(space: &Space, edge: &Edge, terms: &[&EdgeTerm]) -> Result<Option<Self>> {
        let local = space.local(edge.left.triangle);
        let side = local.side(edge.left.side);
        let zeros = vec![0.0; local.skeleton_columns(3)];
        let mut passage =
            Self { element: local.element, weights: [zeros.clone(), zeros], outflow: 0.0, traffic: 0.0 };
        for term in terms {
            let factor = side.length * term.normal.of(side.normal);
            let condition = space.problem.condition(side.boundary, term.trace);
            let Some(condition) = condition.filter(|_| side.substitution(term.trace).is_none()) else {
                let vanishes =
                    || side.evaluate(&[(Origin::Pde, &term.coefficient)], &[0.3141]).map(|own| own[0] == 0.0);
                if factor == 0.0 || vanishes()? {
                    continue;
                }
                return Ok(None);
            };
            let coefficient = (Origin::Pde, &term.coefficient);
            let data = SideRule::new(&side, &[coefficient, (Origin::Pde, &condition.value)], 0)?;
            let sizes: Vec<f64> = data.values.iter().map(|value| value.abs()).collect();
            passage.outflow += factor * dot(&data.weights, &data.values);
            passage.traffic += side.length * dot(&data.weights, &sizes);
            let rule = SideRule::new(&side, &[coefficient], side.order())?;
            let moments = rule.moments(TraceSpace::Continuous, side.basis_size(term.trace), |_| factor);
            for (function, (unknown, sign)) in side.unknowns(term.trace).enumerate() {
                passage.weights[0][unknown] += sign * moments[function];
                passage.weights[1][unknown] += if function < 2 { 0.0 } else { sign * moments[function] };
            }
        }
        Ok(Some(passage))
    }

    /// Makes the least change to the bubbles that gives this outflow.
    fn impose(&self, outflow: f64, space: &Space, values: &mut [f64]) {
        let [all, bubbles] = &self.weights;
        let (missing, squared) =
            (outflow - dot(all, &space.gather(self.element, values, 0.0)), dot(bubbles, bubbles));
        if squared > 0.0 {
            space.scatter(self.element, missing / squared, bubbles, values);
        }
    }
}
