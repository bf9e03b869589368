//! Asks for accuracies on problems with known answers, and counts the false claims. docs/accuracy.md has the results.

mod problems;
mod table;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use hpdpg_host::Registry;

use problems::{KINDS, Problem, Truth, Verdict};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Prints a Markdown table, and fails on any false claim
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench family --")]
struct Options {
    /// The number of problems, of all kinds in turn
    #[arg(long, default_value_t = 15 * KINDS.len())]
    count: usize,
    /// Keeps of these only the kinds whose names contain one of the texts
    #[arg(long, value_delimiter = ',')]
    kinds: Vec<String>,
    /// Another seed gives other problems; the method was tuned on 0 to 15
    #[arg(long, default_value_t = 16)]
    seed: u64,
    #[arg(long, value_delimiter = ',', default_values_t = [1e-1, 1e-3, 1e-5, 1e-8])]
    accuracies: Vec<f64>,
    /// The `max_seconds` of each run: one value, or one for each accuracy
    #[arg(long, value_delimiter = ',', default_values_t = [20.0])]
    max_seconds: Vec<f64>,
    /// The order on the first mesh. A low one, with a coarse accuracy, tries the bounds of poor solves
    #[arg(long)]
    order: Option<usize>,
    /// Writes each problem's manifest, under the line `# KIND | VALUE`, to this folder, and runs nothing
    #[arg(long, value_name = "DIR")]
    write: Option<PathBuf>,
    /// `cargo bench` passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

impl Options {
    /// Each accuracy with its `max_seconds`.
    fn aims(&self) -> Result<Vec<(f64, f64)>> {
        if ![1, self.accuracies.len()].contains(&self.max_seconds.len()) {
            return Err("--max-seconds takes one value, or one for each accuracy".into());
        }
        Ok(self.accuracies.iter().copied().zip(self.max_seconds.iter().copied().cycle()).collect())
    }

    /// The problems with their numbers, which `--kinds` does not change.
    fn problems(&self) -> Result<Vec<(usize, Problem)>> {
        if let Some(text) = self.kinds.iter().find(|text| !KINDS.iter().any(|kind| kind.name.contains(*text)))
        {
            let names: Vec<_> = KINDS.iter().map(|kind| kind.name).collect();
            return Err(format!("no kind contains `{text}`; the kinds are: {}", names.join(", ")).into());
        }
        let problem = |number: usize| {
            let kind = &KINDS[number % KINDS.len()];
            let is_kept = self.kinds.is_empty() || self.kinds.iter().any(|text| kind.name.contains(text));
            is_kept.then(|| (number, kind.problem(self.seed, number / KINDS.len()).starting_at(self.order)))
        };
        let problems: Vec<_> = (0..self.count).filter_map(problem).collect();
        if problems.is_empty() {
            return Err("--count is too low to give a problem of these kinds".into());
        }
        Ok(problems)
    }
}

struct Outcome {
    kind: &'static str,
    has_answer: bool,
    accuracy: f64,
    verdict: Verdict,
    seconds: f64,
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result {
    let (aims, problems) = (options.aims()?, options.problems()?);
    if let Some(folder) = &options.write {
        return write(folder, &problems, aims[0]);
    }
    let registry = Registry::load(&[])?;
    let mut outcomes = Vec::new();
    for (number, problem) in problems {
        let has_answer = problem.truth != Truth::NoAnswer;
        for &(accuracy, max_seconds) in &aims {
            let name = format!("problem {number} ({}) at {accuracy:e}", problem.kind);
            let clock = Instant::now();
            let verdict = problem.judge(&problem.with(accuracy, Some(max_seconds)), &registry);
            let verdict = verdict.map_err(|error| format!("{name}: {error}"))?;
            if verdict.is_false() {
                eprintln!("{name}: FALSE: {verdict}");
            } else if has_answer && !verdict.is_reached {
                eprintln!("{name}: {}", verdict.reason.as_deref().unwrap_or_default());
            }
            let seconds = clock.elapsed().as_secs_f64();
            outcomes.push(Outcome { kind: problem.kind, has_answer, accuracy, verdict, seconds });
        }
    }
    table::print(&options.accuracies, &outcomes);
    match outcomes.iter().filter(|outcome| outcome.verdict.is_false()).count() {
        0 => Ok(()),
        count => Err(format!("{count} bounds are false").into()),
    }
}

fn write(folder: &Path, problems: &[(usize, Problem)], (accuracy, max_seconds): (f64, f64)) -> Result {
    std::fs::create_dir_all(folder)?;
    for (number, problem) in problems {
        let truth = match problem.truth {
            Truth::Value(value) => format!("{value:e}"),
            Truth::Complex([re, im]) => format!("{re:e} + {im:e}j"),
            Truth::Fields => "fields".into(),
            Truth::NoAnswer => "none".into(),
        };
        let text = format!("# {} | {truth}\n{}", problem.kind, problem.with(accuracy, Some(max_seconds)));
        std::fs::write(folder.join(format!("{number:03}.toml")), text)?;
    }
    Ok(())
}
