//! Step control at a fixed budget.
//!
//! At high order a remeshing can easily multiply the error by ten. So the full step is tried and, while the
//! error does not fall, shorter ones. The best is taken unless it is much worse than the best so far.
//! Then the mesh stays as it is, provided that its own estimate can be believed.

use hpdpg_sdk::sizing::ndof;
use hpdpg_sdk::{Given, OptionSpec, Result, Setup, Solved, Step, View};

use super::{NOISE_MARGIN, Spare, Trial, is_above_noise, merit};

/// The fractional part of the golden ratio, whose multiples never repeat.
const GOLDEN: f64 = 0.618_033_988_749_895;

pub struct StepControl {
    allowed_rise: f64,
    allowed_energy_rise: f64,
    goal_gain: f64,
    shortest_step: f64,
    oscillation_rise: f64,
}

/// What is carried from cycle to cycle at one budget.
struct Record {
    best_merit: f64,
    best_energy: f64,
    /// How many meshes were refused since one was last taken.
    refusals: usize,
}

/// What the new meshes are sorted by, the best first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    is_refused: bool,
    merit: f64,
}

/// Whether the next mesh can be compared with the present one: not if the budget changes, or if the
/// first mesh exceeds it.
pub fn applies(step: &Step, present: &View) -> bool {
    step.budget() == step.present_budget() && (step.cycle() > 1 || ndof(present.orders()) <= step.budget())
}

impl StepControl {
    pub fn options() -> Vec<OptionSpec> {
        let rise = "At a fixed budget, a mesh is refused if its error is over this many times the best. Some rise lets \
            the mesh leave a local optimum.";
        let energy = "With a goal it is also refused if its energy error is over this many times the best,";
        let gain = "unless it lowers the bound on the goal's error to this share of the best.";
        let oscillation = "A refused mesh is taken after all if the data oscillation raises the present error by this \
            factor: that estimate has to rise before the true error can fall.";
        vec![
            OptionSpec::new("allowed_rise", "number from 1", rise).with_default(1.5),
            OptionSpec::new("allowed_energy_rise", "number from 1", energy).with_default(2.0),
            OptionSpec::new("goal_gain", "number from 0 to 1", gain).with_default(0.5),
            OptionSpec::new(
                "shortest_step",
                "number from 0 to 1",
                "The least share of the way that a retry goes.",
            )
            .with_default(0.25),
            OptionSpec::new("oscillation_rise", "number from 1", oscillation).with_default(1.2),
        ]
    }

    pub fn new(setup: &Setup) -> Result<Self> {
        let factor = |key| setup.get::<Given>(key)?.within(1.0..=f64::INFINITY);
        let share = |key| setup.get::<Given>(key)?.within(0.0..=1.0);
        Ok(Self {
            allowed_rise: factor("allowed_rise")?,
            allowed_energy_rise: factor("allowed_energy_rise")?,
            goal_gain: share("goal_gain")?,
            shortest_step: share("shortest_step")?,
            oscillation_rise: factor("oscillation_rise")?,
        })
    }

    /// The length of a step: 1, and after each refusal another, so that no step is tried twice.
    pub fn length(&self, refusals: usize) -> f64 {
        1.0 - (1.0 - self.shortest_step) * (refusals as f64 * GOLDEN).fract()
    }

    /// The best of the steps that `attempt` makes, each of a given length, or else the present solve.
    pub fn best_step(
        &self,
        step: &Step,
        present: Solved,
        attempt: impl Fn(f64) -> Result<Trial>,
    ) -> Result<Solved> {
        let record = Record::including(step, &present);
        let to_beat = Rank { is_refused: false, merit: merit(&present) };
        let present = Spare::Kept(present).set_aside();
        let mut best: Option<(Rank, Spare)> = None;
        let mut tried = 0;
        while tried <= step.retries() && best.as_ref().is_none_or(|(rank, _)| *rank >= to_beat) {
            best = best.map(|(rank, spare)| (rank, spare.set_aside()));
            if let Ok(solved) = attempt(self.length(record.refusals + tried))? {
                let rank = self.rank(&solved, &record);
                if best.as_ref().is_none_or(|(least, _)| rank < *least) {
                    best = Some((rank, Spare::Kept(solved)));
                }
            }
            tried += 1;
        }
        if let Some((Rank { is_refused: false, .. }, spare)) = best {
            Record { refusals: 0, ..record }.save(step);
            return spare.take_up(step);
        }
        let refused = best.map(|(_, spare)| spare.set_aside());
        let present = present.take_up(step)?;
        match refused {
            // The record is dropped, as it was set by estimates that missed the data.
            Some(spare) if record.refusals == 0 && self.misses_data(&present)? => {
                drop(present);
                spare.take_up(step)
            }
            _ => {
                Record { refusals: record.refusals + tried, ..record }.save(step);
                Ok(present)
            }
        }
    }

    fn rank(&self, view: &View, record: &Record) -> Rank {
        let merit = merit(view);
        let serves_goal = merit < self.goal_gain.sqrt() * record.best_merit && is_above_noise(view);
        let neglects_energy = view.total_error() > self.allowed_energy_rise * record.best_energy;
        let is_worse = merit > self.allowed_rise * record.best_merit;
        Rank { is_refused: is_worse || (neglects_energy && !serves_goal), merit }
    }

    /// Whether the data are too sharp for the test functions, so that the estimate is too small.
    fn misses_data(&self, view: &View) -> Result<bool> {
        let oscillations = view.data_oscillations()?;
        let errors = view.errors().iter().zip(&oscillations).map(|(error, unseen)| error.hypot(*unseen));
        let (squared_merit, is_significant) = match view.dual_errors() {
            Some(duals) => (errors.zip(duals).map(|(error, dual)| error * dual).sum(), is_above_noise(view)),
            None => {
                let squared: f64 = errors.map(|error| error * error).sum();
                let noise: f64 = (0..oscillations.len()).map(|element| view.round_off(element).powi(2)).sum();
                (squared, squared.sqrt() > NOISE_MARGIN * noise.sqrt())
            }
        };
        Ok(is_significant && squared_merit.sqrt() > self.oscillation_rise * merit(view))
    }
}

impl Record {
    /// The last step's record, with the present solve in it.
    fn including(step: &Step, present: &View) -> Self {
        let [best_merit, best_energy, refusals] =
            step.recall().unwrap_or([f64::INFINITY, f64::INFINITY, 0.0]);
        Self {
            best_merit: best_merit.min(merit(present)),
            best_energy: best_energy.min(present.total_error()),
            refusals: refusals as usize,
        }
    }

    fn save(&self, step: &Step) {
        step.remember(&[self.best_merit, self.best_energy, self.refusals as f64]);
    }
}
