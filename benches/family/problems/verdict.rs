//! The judgement of a run against the known answer.

use std::fmt;

use hpdpg_host::{Document, Experiment, Manifest, Registry, Start};

use super::{Problem, Truth};

/// The relative error that the known answers themselves may have.
const ANSWER_ERROR: f64 = 1e-12;

/// How a run ended, and how wrong it really is.
pub struct Verdict {
    pub is_reached: bool,
    /// The run's `relative_error`.
    pub bound: Option<f64>,
    /// The run's `absolute_error`.
    pub absolute_bound: Option<f64>,
    /// The true relative error; infinite if the run or the problem has no answer.
    pub error: f64,
    pub reason: Option<String>,
    truth: Truth,
}

impl Verdict {
    /// Whether the run gave a bound, reached or not, that its error exceeds.
    pub fn is_false(&self) -> bool {
        let is_exceeded = |bound: f64| self.error.is_nan() || self.error > bound + ANSWER_ERROR;
        if self.truth == Truth::NoAnswer {
            return self.is_reached || self.bound.or(self.absolute_bound).is_some();
        }
        let absolute = self.absolute_bound.zip(self.truth.modulus()).map(|(bound, modulus)| bound / modulus);
        self.bound.into_iter().chain(absolute).any(is_exceeded)
    }
}

impl Truth {
    /// The real and the imaginary part of the goal.
    fn parts(self) -> Option<[f64; 2]> {
        match self {
            Self::Value(value) => Some([value, 0.0]),
            Self::Complex(parts) => Some(parts),
            Self::Fields | Self::NoAnswer => None,
        }
    }

    fn modulus(self) -> Option<f64> {
        self.parts().map(|[re, im]| re.hypot(im))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = |bound: Option<f64>| bound.map_or("none".to_owned(), |bound| format!("{bound:.2e}"));
        let (error, relative, absolute) = (self.error, text(self.bound), text(self.absolute_bound));
        match (self.truth.modulus(), self.truth) {
            (Some(modulus), _) => write!(
                out,
                "the relative error is {error:.2e} and its bound {relative}; \
                 the absolute error is {:.2e} and its bound {absolute}",
                error * modulus
            ),
            (_, Truth::Fields) => write!(out, "the relative error is {error:.2e} and its bound {relative}"),
            _ => {
                write!(
                    out,
                    "there is no finite answer; the relative bound is {relative}, the absolute {absolute}"
                )
            }
        }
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

    /// Runs the manifest. A refusal counts as giving up, and so does a failure if there is no answer.
    pub fn judge(&self, manifest: &str, registry: &Registry) -> Result<Verdict, Box<dyn std::error::Error>> {
        let document = Document::parse("family.toml", manifest.as_bytes())?;
        let experiment = match Experiment::new(Manifest::new(&document, registry)?) {
            Ok(experiment) => experiment,
            Err(refusal) => return Ok(self.given_up(refusal.to_string())),
        };
        let has_answer = self.truth != Truth::NoAnswer;
        let run = match experiment.run(tempfile::tempdir()?.path(), Start::New, &mut ()) {
            Err(failure) if !has_answer => return Ok(self.given_up(failure.to_string())),
            run => run?,
        };
        let result = match run.record.result {
            None if !has_answer => return Ok(self.given_up("the run has no result".into())),
            result => result.ok_or("the run has no result")?,
        };
        let error = match (self.truth.parts(), result.value, result.cycle) {
            (Some([re, im]), Some(value), _) => {
                (value - re).hypot(result.value_imag.unwrap_or(0.0) - im) / re.hypot(im)
            }
            (None, _, Some(cycle)) if has_answer => {
                ["u", "sigma", "grad_u", "velocity", "gradient", "displacement", "stress"]
                    .iter()
                    .filter_map(|field| run.history.get(cycle, &format!("relative_error_{field}")))
                    .reduce(f64::max)
                    .ok_or("the history has no true error")?
            }
            _ => f64::INFINITY,
        };
        Ok(Verdict {
            is_reached: result.reached == Some(true),
            bound: result.relative_error,
            absolute_bound: result.absolute_error,
            error,
            reason: result.reason,
            truth: self.truth,
        })
    }

    fn given_up(&self, reason: String) -> Verdict {
        Verdict {
            is_reached: false,
            bound: None,
            absolute_bound: None,
            error: f64::INFINITY,
            reason: Some(reason),
            truth: self.truth,
        }
    }
}
