//! Rules along one side of an element.

use hpdpg_abi::{Coefficient, TraceSpace};
use hpdpg_linalg::dense::{axpy, dot};

use super::{LEAST_WIDTH, NOISE, PROBE_OFFSET, halves, largest_magnitude, refine};
use crate::element::Side;
use crate::reference::{Gauss, trace_basis};
use crate::{Origin, Result};

const MAX_INTERVALS: usize = 200;
const TOLERANCE: f64 = 1e-11;

/// A rule on `[0, 1]` that resolves a product of coefficients, with that product's values.
pub(crate) struct SideRule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
    pub values: Vec<f64>,
}

struct Interval {
    range: [f64; 2],
    nodes: Vec<f64>,
    values: Vec<f64>,
    defect: f64,
}

impl SideRule {
    /// The rule for the product of these factors and two polynomials of this degree.
    pub fn new(side: &Side, factors: &[(Origin, &Coefficient)], degree: usize) -> Result<Self> {
        let (rule, resolution) = (Gauss::get(degree + 10), side.geometry.resolution());
        let (n, offset) = (rule.nodes.len(), PROBE_OFFSET.max(resolution).min(0.5 / LEAST_WIDTH));
        let interval = |[low, high]: [f64; 2]| -> Result<Interval> {
            let inner = rule.nodes.iter().map(|t| low + (high - low) * t);
            let mut nodes: Vec<f64> = inner.chain([low + offset, high - offset]).collect();
            let mut values = side.evaluate(factors, &nodes)?;
            let mut defect = 0.0;
            if high - low >= 2.0 * LEAST_WIDTH * offset {
                for (probe, t) in [(n, offset / (high - low)), (n + 1, 1.0 - offset / (high - low))] {
                    defect +=
                        (high - low) * (values[probe] - dot(&rule.interpolation_weights(t), &values)).abs();
                }
            }
            nodes.truncate(n);
            values.truncate(n);
            Ok(Interval { range: [low, high], nodes, values, defect })
        };
        let root = interval([0.0, 1.0])?;
        let tolerance = (TOLERANCE + NOISE + resolution) * largest_magnitude(&root.values);
        let split = |whole: &Interval| {
            let [first, second] = halves(whole.range).map(interval);
            Ok([first?, second?])
        };
        let mut joined = Self { nodes: Vec::new(), weights: Vec::new(), values: Vec::new() };
        for part in refine(root, tolerance, MAX_INTERVALS, |part| part.defect, split)? {
            joined.nodes.extend(part.nodes);
            joined.weights.extend(rule.weights.iter().map(|weight| weight * (part.range[1] - part.range[0])));
            joined.values.extend(part.values);
        }
        Ok(joined)
    }

    /// The integrals of the values times `weight(t)` against the first functions of a trace's basis.
    pub fn moments(&self, space: TraceSpace, count: usize, weight: impl Fn(usize) -> f64) -> Vec<f64> {
        let (mut moments, mut basis) = (vec![0.0; count], vec![0.0; count]);
        for (at, &t) in self.nodes.iter().enumerate() {
            trace_basis(space, t, &mut basis);
            axpy(&mut moments, self.weights[at] * self.values[at] * weight(at), &basis);
        }
        moments
    }
}
