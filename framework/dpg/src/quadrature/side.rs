//! Rules along one side of an element.

use hpdpg_abi::{Coefficient, TraceSpace};
use hpdpg_linalg::dense::{axpy, dot};
use hpdpg_mesh::Point;

use super::projection::Remainder;
use super::scout::{self, Chart, Patch, Scout, between};
use super::{
    Budget, NOISE, NoiseProbe, Part, Unseen, at_share, can_split, gauss_error, largest_magnitude,
    probe_share, refine, width,
};
use crate::element::LocalSide;
use crate::reference::{Gauss, legendre, trace_basis};
use crate::{Nature, Origin, Result};

const TOLERANCE: f64 = 1e-11;

/// Values on the two sides of a border that differ by less than this share of the largest make a kink.
const LEAST_JUMP: f64 = 1e-4;

/// A rule on `[0, 1]` that resolves a product of coefficients, with that product's values.
#[derive(Default)]
pub(crate) struct SideRule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
    pub values: Vec<f64>,
    /// An estimate of the error in the product's mean.
    pub error: f64,
    /// Where it jumps the most.
    jump: Option<f64>,
}

struct Interval {
    range: [f64; 2],
    /// At the Gauss points, then just inside the two ends.
    values: Vec<f64>,
    /// The integral of the error of interpolation.
    gap: f64,
    can_split: bool,
}

impl Part for Interval {
    fn share(&self) -> f64 {
        width(self.range)
    }

    fn defect(&self) -> f64 {
        if self.can_split { self.gap } else { 0.0 }
    }
}

impl SideRule {
    /// The rule for the product of these factors and two polynomials of this degree.
    pub fn new(side: &LocalSide, factors: &[(Origin, &Coefficient)], degree: usize) -> Result<Self> {
        let rule = Gauss::get(degree + 10);
        let count = rule.nodes.len();
        let resolution = side.geometry.resolution();
        // No point of a sliver may be rounded onto a vertex, where the data can be singular.
        let margin = (0.25 * resolution).min(1e-4);
        let interval = |range: [f64; 2]| -> Result<Interval> {
            let inset = probe_share(range, resolution);
            let shares = rule.nodes.iter().copied().chain([inset, 1.0 - inset]);
            let nodes = shares.map(|share| at_share(range, share).clamp(margin, 1.0 - margin));
            let values = side.evaluate(factors, &nodes.collect::<Vec<_>>())?;
            let probes = values[count..].iter().zip([inset, 1.0 - inset]);
            let gaps =
                probes.map(|(probe, share)| (probe - dot(&rule.interpolation_weights(share), &values)).abs());
            let gap = width(range) * gaps.sum::<f64>();
            Ok(Interval { range, gap, values, can_split: can_split(range, resolution) })
        };
        let size = |part: &Interval| part.share() * largest_magnitude(&part.values[..count]);
        let relative = TOLERANCE + NOISE + resolution;
        let mut parts = vec![interval([0.0, 1.0])?];

        let coefficients: Vec<_> = factors.iter().map(|factor| factor.1).collect();
        let scout =
            Scout { geometry: side.geometry, chart: Chart::Side(side.index), coefficients: &coefficients };
        let mut patches = Vec::new();
        if let Some(whole) = scout.whole().filter(|whole| whole.bounds.peak + whole.bounds.step > 0.0) {
            patches = scout.survey(whole, relative * size(&parts[0]), relative)?;
            let ranges = patches.iter().flat_map(|patch| smooth_ranges(&scout, patch));
            parts = ranges.filter(|&range| width(range) > resolution).map(interval).collect::<Result<_>>()?;
        }

        let mut tolerance = relative * parts.iter().map(size).sum::<f64>();
        // A condition's slopes and its offset cancel exactly if they share one rule, as they do in the volume.
        if patches.is_empty() && coefficients.iter().any(|own| own.0.follows_iterate()) {
            tolerance = f64::INFINITY;
        } else if parts.iter().map(Interval::defect).sum::<f64>() > tolerance {
            let probes: Vec<f64> = NoiseProbe::points(resolution).map(|at| at[0]).collect();
            tolerance = tolerance.max(NoiseProbe::level(&side.evaluate(factors, &probes)?));
        }
        let split = |whole: &Interval| {
            let middle = at_share(whole.range, 0.5);
            Ok([interval([whole.range[0], middle])?, interval([middle, whole.range[1]])?])
        };
        let budget = Budget::sampling(parts.len(), true);
        let mut parts = refine(parts, budget, |_| tolerance, split)?;
        parts.sort_by(|a, b| a.range[0].total_cmp(&b.range[0]));
        let largest = parts.iter().map(|part| largest_magnitude(&part.values[..count])).fold(0.0, f64::max);
        let mut joined = Self { error: scout::doubt(&patches, largest), ..Self::default() };
        for part in &parts {
            joined.nodes.extend(rule.nodes.iter().map(|&share| at_share(part.range, share)));
            joined.weights.extend(rule.weights.iter().map(|weight| weight * part.share()));
            joined.values.extend(&part.values[..count]);
            joined.error += gauss_error(part.gap, size(part));
        }
        if patches.iter().any(|patch| !patch.bounds.continuous) {
            let steps = parts
                .windows(2)
                .map(|pair| ((pair[1].values[count] - pair[0].values[count + 1]).abs(), pair[1].range[0]));
            let highest = steps.max_by(|a, b| a.0.total_cmp(&b.0));
            joined.jump = highest.filter(|step| step.0 > LEAST_JUMP * largest).map(|step| step.1);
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

    /// What the polynomials of this degree miss of the values.
    pub fn unseen(mut self, side: &LocalSide, degree: usize) -> Unseen {
        let moments = self.moments(TraceSpace::Flux, degree + 1, |_| 1.0);
        let size = self.size();
        let mut basis = vec![0.0; degree + 1];
        for (value, &t) in self.values.iter_mut().zip(&self.nodes) {
            legendre(t, &mut basis);
            *value -= dot(&basis, &moments);
        }
        self.remainder(side, size)
    }

    /// The mean magnitude of the values.
    pub fn size(&self) -> f64 {
        self.weights.iter().zip(&self.values).map(|(weight, value)| weight * value.abs()).sum()
    }

    /// The values as what is left of a function of this size.
    pub fn remainder(&self, side: &LocalSide, size: f64) -> Unseen {
        let point = |t: f64| -> Point { side.geometry.point(Chart::Side(side.index).point([t, 0.0])).into() };
        let mut remainder = Remainder::default();
        remainder.add(0, &self.weights, 1.0, &self.values);
        let peak = || point(self.nodes[remainder.largest.1[1]]);
        let unseen = remainder.unseen(side.length, self.error, 1e3 * TOLERANCE * size, peak);
        Unseen { rough: self.jump.map(|t| (Nature::Jump, point(t))).or(unseen.rough), ..unseen }
    }
}

/// The parts of a patch between its jumps and kinks.
fn smooth_ranges(scout: &Scout, patch: &Patch) -> Vec<[f64; 2]> {
    if patch.bounds.step == 0.0 {
        return vec![patch.ranges[0]];
    }
    let pieces = scout.pieces(patch.ranges, &[[[0.0, 0.0], [1.0, 0.0]]]);
    between(&pieces[0].borders).map(|piece| piece.map(|share| at_share(patch.ranges[0], share))).collect()
}
