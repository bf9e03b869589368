//! What it costs a case to reach an error.

use hpdpg_mesh::Point;

use super::group::Group;
use super::statistics::Spread;
use crate::curves::{Abscissa, is_positive, range};
use crate::measure::Measure;

const MAX_LEVELS: usize = 4;

/// Round errors, falling, from below every case's start if possible to the least that one reaches in most runs.
pub(super) fn levels(groups: &[&Group], measure: &Measure) -> Vec<f64> {
    // The error that more than half of a case's runs get down to.
    let of_majority = |group: &Group, pick: fn(&[f64]) -> Option<f64>| {
        let of_run = |history| {
            let curve = Abscissa::Ndof.curve(history, &measure.column);
            pick(&curve.into_iter().filter(is_positive).map(|point| point[1]).collect::<Vec<_>>())
        };
        let mut errors: Vec<f64> = group.histories().filter_map(of_run).collect();
        errors.sort_by(f64::total_cmp);
        errors.get(errors.len() / 2).copied()
    };
    let over_cases = |pick| range(groups.iter().filter_map(|group| of_majority(group, pick)));
    let starts = over_cases(|errors| errors.first().copied());
    let bests = over_cases(|errors| errors.iter().copied().reduce(f64::min));
    let (Some([least_start, _]), Some([least, worst_best])) = (starts, bests) else { return Vec::new() };
    let round = |mantissas: &[u8], high: f64| -> Vec<f64> {
        let powers = (least.log10().floor() as i32..=high.log10().ceil() as i32).rev();
        let all = powers
            .flat_map(|power| mantissas.iter().filter_map(move |m| format!("{m}e{power}").parse().ok()));
        all.filter(|level| (least..high).contains(level)).collect()
    };
    // Where the starts differ widely, go high enough for every case to reach the first level.
    let high = if worst_best < least_start { least_start } else { 10.0 * worst_best.min(1e300) };
    let mut levels = round(&[1], high);
    if levels.len() < 2 {
        levels = round(&[5, 2, 1], high);
    }
    match levels.len() {
        0 => vec![least],
        1..=MAX_LEVELS => levels,
        count => (0..MAX_LEVELS).map(|k| levels[k * (count - 1) / (MAX_LEVELS - 1)]).collect(),
    }
}

/// How one run fares at a level. The lesser is the better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Attempt {
    Reaches { cost: f64, at_first_solve: bool },
    StopsAt { least_error: f64 },
}

impl Attempt {
    /// Where a curve of `[cost, error]` first gets down to a level, interpolated on logarithmic scales.
    fn new(curve: &[Point], level: f64) -> Self {
        let mut before: Option<Point> = None;
        let mut least_error = f64::INFINITY;
        for &[cost, error] in curve.iter().filter(|point| point.iter().all(|value| value.is_finite())) {
            if error <= level {
                let cost = match before {
                    Some([from, above]) if from > 0.0 && error > 0.0 => {
                        from * (cost / from).powf((level / above).ln() / (error / above).ln())
                    }
                    _ => cost,
                };
                return Self::Reaches { cost, at_first_solve: before.is_none() };
            }
            before = Some([cost, error]);
            least_error = least_error.min(error);
        }
        Self::StopsAt { least_error }
    }

    fn cost(self) -> f64 {
        match self {
            Self::Reaches { cost, .. } => cost,
            Self::StopsAt { .. } => f64::INFINITY,
        }
    }
}

/// The attempts of a case's runs at one level. A run that failed at once counts; one that has not begun does not.
pub(crate) struct Costs(pub(super) Vec<Attempt>);

impl Costs {
    pub(super) fn new(group: &Group, cost: Abscissa, measure: &Measure, level: f64) -> Self {
        let begun = group.runs.iter().filter(|run| run.has_begun());
        Self(begun.map(|run| Attempt::new(&cost.curve(&run.history, &measure.column), level)).collect())
    }

    /// A level that is not reached has an infinite cost.
    pub fn spread(&self) -> Option<Spread> {
        Spread::of(self.0.iter().map(|attempt| attempt.cost()))
    }

    pub fn median(&self) -> f64 {
        self.spread().map_or(f64::INFINITY, |spread| spread.median)
    }

    /// Whether most runs start below the level, so that their cost is only a bound.
    pub fn is_bound(&self) -> bool {
        let starts_below =
            |attempt: &&Attempt| matches!(attempt, Attempt::Reaches { at_first_solve: true, .. });
        2 * self.0.iter().filter(starts_below).count() > self.0.len()
    }
}
