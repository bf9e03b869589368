//! The seeded family, and the judgement of a run against its known answer.

mod curved;
mod nonlinear;
mod problem;
mod scalar;
mod systems;

use hpdpg_host::{Document, Experiment, Manifest, Registry, Start};
use problem::Draw;
pub use problem::Problem;

/// The kinds take turns. The last needs the plugin of `examples/elasticity`.
pub const KINDS: &[fn(Draw) -> Problem] = &[
    scalar::layers,
    scalar::inclusion,
    scalar::anisotropy,
    scalar::convection,
    scalar::reaction,
    scalar::resonance,
    scalar::sharp_data,
    scalar::corner,
    systems::channel,
    systems::viscous_inclusion,
    nonlinear::diffusion,
    nonlinear::shock,
    nonlinear::wake,
    curved::round_inclusion,
    curved::wall_layer,
    curved::couette,
    systems::elasticity,
];

/// The error that the known answers themselves may have.
const ANSWER_ERROR: f64 = 1e-12;

pub fn problem(seed: u64, index: usize) -> Problem {
    KINDS[index % KINDS.len()](Draw::new(seed << 32 | index as u64))
}

/// How a run ended, and how wrong it really is.
pub struct Verdict {
    pub is_reached: bool,
    pub bound: Option<f64>,
    pub error: f64,
    pub reason: Option<String>,
}

impl Verdict {
    /// Whether the run gave a bound, reached or not, that its error exceeds.
    pub fn is_false(&self) -> bool {
        self.bound.is_some_and(|bound| self.error > bound + ANSWER_ERROR)
    }
}

impl Problem {
    pub fn starting_at(self, order: Option<usize>) -> Self {
        let space = order.map(|order| format!("[space]\norder = {order}\n")).unwrap_or_default();
        Self { manifest: self.manifest + &space, ..self }
    }

    pub fn with(&self, accuracy: f64, max_seconds: Option<f64>) -> String {
        let limit = max_seconds.map(|seconds| format!("max_seconds = {seconds}\n")).unwrap_or_default();
        format!("{}[adapt]\naccuracy = {accuracy:e}\n{limit}", self.manifest)
    }

    pub fn judge(&self, manifest: &str, registry: &Registry) -> Result<Verdict, Box<dyn std::error::Error>> {
        let document = Document::parse("family.toml", manifest.as_bytes())?;
        let experiment = match Experiment::new(Manifest::new(&document, registry)?) {
            Ok(experiment) => experiment,
            // Every problem is valid, so a refusal counts as a miss.
            Err(refusal) => {
                return Ok(Verdict {
                    is_reached: false,
                    bound: None,
                    error: f64::INFINITY,
                    reason: Some(refusal.to_string()),
                });
            }
        };
        let run = experiment.run(tempfile::tempdir()?.path(), Start::New, &mut ())?;
        let result = run.record.result.ok_or("the run has no result")?;
        let error = match (self.value.zip(result.value), result.cycle) {
            (Some((exact, value)), _) => (value / exact - 1.0).abs(),
            (None, Some(cycle)) => ["u", "sigma", "grad_u", "velocity", "gradient", "displacement", "stress"]
                .iter()
                .filter_map(|field| run.history.get(cycle, &format!("relative_error_{field}")))
                .reduce(f64::max)
                .ok_or("the history has no true error")?,
            (None, None) => f64::INFINITY,
        };
        Ok(Verdict {
            is_reached: result.reached == Some(true),
            bound: result.relative_error,
            error,
            reason: result.reason,
        })
    }
}
