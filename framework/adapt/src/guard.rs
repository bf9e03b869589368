//! Step control at a fixed budget.
//!
//! At high order a remeshing can easily multiply the error by ten. The guard tries the full step and,
//! while the error does not fall, shorter ones. It takes the best unless that is much worse than the
//! best so far, in which case the mesh stays as it is, provided that its own estimate can be believed.

use hpdpg_dpg::MAX_ENRICHMENT;
use hpdpg_mesh::{LogMetric, Triangle};

use crate::average::mean_stretch;
use crate::cycle::ndof;
use crate::density::{Target, UNIT_AREA};
use crate::{Cycle, Memory, Method, Result, Scheme, Seconds, State};

/// How far the error may rise above its best. Some rise lets the mesh leave a local optimum.
const ALLOWED_RISE: f64 = 1.5;

/// How far the energy error may rise above its best while a goal drives the mesh,
const ALLOWED_ENERGY_RISE: f64 = 2.0;
/// unless the step lowers the goal's merit to this share of its best, which halves the bound on its error.
const REAL_GAIN: f64 = std::f64::consts::FRAC_1_SQRT_2;

const SHORTEST_STEP: f64 = 0.25;

/// Where the data are resolved, more test functions raise an estimate by a few percent.
const BLIND_RISE: f64 = 1.2;

/// Within this factor of round-off, an estimate rises and falls by chance.
const NOISE_MARGIN: f64 = 100.0;

/// What the new meshes are sorted by, the best first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    is_refused: bool,
    merit: f64,
}

pub(crate) struct Guard<'a> {
    method: &'a Method,
    present: f64,
    best: f64,
    best_energy: f64,
}

impl<'a> Guard<'a> {
    /// There is none if the budget changes, or if the first mesh exceeds it.
    pub fn new(method: &'a Method, cycle: &Cycle, budget: f64) -> Option<Self> {
        let state = &cycle.state;
        let is_comparable =
            budget == state.memory.budget && (state.cycle > 0 || ndof(&state.orders) <= budget);
        (method.settings.scheme == Scheme::Guarded && is_comparable).then(|| {
            let (present, energy) = (method.merit(cycle), cycle.solution.energy_error());
            let best = state.memory.best.map_or(present, |best| best.min(present));
            let best_energy = state.memory.best_energy.map_or(energy, |best| best.min(energy));
            Self { method, present, best, best_energy }
        })
    }

    pub fn advance(&self, state: State, targets: &[Target], mut seconds: Seconds) -> Result<Cycle> {
        let (best, best_energy) = (Some(self.best), Some(self.best_energy));
        let memory = Memory { best, best_energy, ..Memory::new(state.memory.budget) };
        let (mut least, mut tried, mut solves): (Option<(Rank, Cycle)>, _, _) = (None, 0, 0);
        let as_present = Rank { is_refused: false, merit: self.present };
        while tried <= self.method.settings.retries
            && least.as_ref().is_none_or(|least| least.0 >= as_present)
        {
            let targets = shortened(&state, targets, step(state.memory.rejections + tried));
            let cycle = self.method.remesh_and_solve(&state, &targets, memory.clone(), seconds)?;
            let rank = self.rank(&cycle);
            (seconds, tried, solves) = (cycle.seconds, tried + 1, solves + 1 + cycle.extra_solves);
            if least.as_ref().is_none_or(|least| rank < least.0) {
                least = Some((rank, cycle));
            }
        }
        let (rank, cycle) = least.expect("the first step is always tried");
        if !rank.is_refused {
            return Ok(Cycle { seconds, extra_solves: solves - 1, ..cycle });
        }
        if state.memory.rejections == 0 {
            let richer = self.method.solve_enriched(state.clone(), MAX_ENRICHMENT, seconds)?;
            (seconds, solves) = (richer.seconds, solves + 1);
            if self.was_blind(&richer) {
                let state = State { memory: Memory::new(memory.budget), ..cycle.state };
                return Ok(Cycle { state, seconds, extra_solves: solves - 1, ..cycle });
            }
        }
        let memory = Memory { rejections: state.memory.rejections + tried, ..memory };
        let kept = self.method.solve_timed(State { cycle: state.cycle + 1, memory, ..state }, seconds)?;
        Ok(Cycle { extra_solves: solves, ..kept })
    }

    fn rank(&self, cycle: &Cycle) -> Rank {
        let merit = self.method.merit(cycle);
        let is_real_gain = merit < REAL_GAIN * self.best && is_above_noise(cycle);
        let neglects_energy = cycle.solution.energy_error() > ALLOWED_ENERGY_RISE * self.best_energy;
        Rank { is_refused: merit > ALLOWED_RISE * self.best || (neglects_energy && !is_real_gain), merit }
    }

    /// Whether more test functions find a larger error on the present mesh. The data are then too
    /// sharp for the usual ones, and the estimate has to rise before the true error can fall.
    fn was_blind(&self, richer: &Cycle) -> bool {
        self.method.merit(richer) > BLIND_RISE * self.present && is_above_noise(richer)
    }
}

fn is_above_noise(cycle: &Cycle) -> bool {
    cycle.estimate() > NOISE_MARGIN * cycle.round_off()
}

/// 1, then a golden-ratio sequence of shorter steps, so that a kept mesh is never tried the same way twice.
fn step(rejections: usize) -> f64 {
    1.0 - (1.0 - SHORTEST_STEP) * (rejections as f64 * 0.618_033_988_749_895).fract()
}

/// The targets this share of the way from the elements as they are.
fn shortened(state: &State, targets: &[Target], step: f64) -> Vec<Target> {
    let blend = |(element, target): (usize, &Target)| {
        let own = own_metric(&state.mesh.triangle(element));
        let metric = LogMetric {
            density: own.density + step * (target.metric.density - own.density),
            stretch: mean_stretch(&[(own.stretch, 1.0 - step), (target.metric.stretch, step)]),
        };
        Target { order: (1.0 - step) * state.orders[element] as f64 + step * target.order, metric, ..*target }
    };
    targets.iter().enumerate().map(blend).collect()
}

/// The metric in which a triangle has unit edges. Its inverse is 2/3 of the sum of `side side^T`.
fn own_metric(triangle: &Triangle) -> LogMetric {
    let moment =
        |a: usize, b: usize| (0..3).map(|side| triangle.side(side)[a] * triangle.side(side)[b]).sum::<f64>();
    let (xx, xy, yy, area) = (moment(0, 0), moment(0, 1), moment(1, 1), triangle.area());
    let largest = 0.5 * (xx + yy) + (0.5 * (xx - yy)).hypot(xy);
    let aspect_ratio = (largest / (area * 12f64.sqrt())).max(1.0);
    LogMetric::from_shape((UNIT_AREA / area).ln(), aspect_ratio, 0.5 * (2.0 * xy).atan2(xx - yy))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangle_has_unit_edges_in_its_own_metric() {
        let triangle = Triangle([[0.1, 0.2], [3.0, 1.1], [1.0, 0.5]]);
        let metric = own_metric(&triangle).exp();
        for side in 0..3 {
            assert!((metric.squared_length(triangle.side(side)) - 1.0).abs() < 1e-9);
        }
    }
}
