//! Asks for accuracies on problems with known answers, and counts the false claims. docs/accuracy.md has the results.

mod problems;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::time::Instant;

use clap::Parser;
use hpdpg_host::Registry;

use problems::Verdict;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Prints a Markdown table, and fails on any false claim
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench family --")]
struct Options {
    /// The number of problems
    #[arg(long, default_value_t = 306)]
    count: usize,
    /// Another seed gives other problems; the method was tuned on 0 to 3
    #[arg(long, default_value_t = 4)]
    seed: u64,
    #[arg(long, value_delimiter = ',', default_values_t = [1e-2, 1e-5, 1e-8])]
    accuracies: Vec<f64>,
    /// The `max_seconds` of each run
    #[arg(long, default_value_t = 20.0)]
    max_seconds: f64,
    /// The order on the first mesh. A low one, with a coarse accuracy, tries the bounds of poor solves
    #[arg(long)]
    order: Option<usize>,
    /// Writes each problem's manifest, with its true value in a comment, to this folder, and runs nothing
    #[arg(long, value_name = "DIR")]
    write: Option<PathBuf>,
    /// `cargo bench` passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

struct Outcome {
    kind: &'static str,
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
    let problem = |index| (index, problems::problem(options.seed, index).starting_at(options.order));
    let problems = (0..options.count).map(problem);
    if let Some(folder) = &options.write {
        std::fs::create_dir_all(folder)?;
        for (index, problem) in problems {
            let manifest = problem.with(options.accuracies[0], Some(options.max_seconds));
            let text = format!("# {}: {:?}\n{manifest}", problem.kind, problem.value);
            std::fs::write(folder.join(format!("{index:03}.toml")), text)?;
        }
        return Ok(());
    }
    let registry = Registry::load(&[elasticity()?])?;
    let mut outcomes = Vec::new();
    for (index, problem) in problems {
        for &accuracy in &options.accuracies {
            let name = format!("problem {index} ({}) at {accuracy:e}", problem.kind);
            let clock = Instant::now();
            let verdict = problem.judge(&problem.with(accuracy, Some(options.max_seconds)), &registry);
            let verdict = verdict.map_err(|error| format!("{name}: {error}"))?;
            if verdict.is_false() {
                eprintln!(
                    "{name}: FALSE: the error {:e} exceeds the bound {:?}",
                    verdict.error, verdict.bound
                );
            } else if !verdict.is_reached {
                eprintln!("{name}: {}", verdict.reason.as_deref().unwrap_or_default());
            }
            outcomes.push(Outcome {
                kind: problem.kind,
                accuracy,
                verdict,
                seconds: clock.elapsed().as_secs_f64(),
            });
        }
    }
    print_table(options, &outcomes);
    match outcomes.iter().filter(|outcome| outcome.verdict.is_false()).count() {
        0 => Ok(()),
        count => Err(format!("{count} bounds are false").into()),
    }
}

fn print_table(options: &Options, outcomes: &[Outcome]) {
    let reached: String =
        options.accuracies.iter().map(|accuracy| format!(" Reach {accuracy:e} |")).collect();
    println!("| Kind | Problems |{reached} False bounds | Bound / error: least | median | Median seconds |");
    println!("|{}", "---|".repeat(options.accuracies.len() + 6));
    let mut kinds: Vec<_> = outcomes.iter().map(|outcome| Some(outcome.kind)).collect();
    kinds.dedup();
    kinds.truncate(problems::KINDS.len());
    for kind in kinds.into_iter().chain([None]) {
        let own: Vec<&Outcome> =
            outcomes.iter().filter(|outcome| kind.is_none_or(|kind| kind == outcome.kind)).collect();
        let reached = options.accuracies.iter().map(|&accuracy| {
            let count = own
                .iter()
                .filter(|outcome| outcome.accuracy == accuracy && outcome.verdict.is_reached)
                .count();
            format!(" {count} |")
        });
        // Errors at round-off say nothing about a bound.
        let verdicts = own.iter().map(|outcome| &outcome.verdict).filter(|verdict| verdict.error > 1e-12);
        let ratios = sorted(verdicts.filter_map(|verdict| Some(verdict.bound? / verdict.error)));
        let seconds = sorted(own.iter().map(|outcome| outcome.seconds));
        println!(
            "| {} | {} |{} {} | {:.1} | {:.1} | {:.2} |",
            kind.unwrap_or("**All**"),
            own.len() / options.accuracies.len(),
            reached.collect::<String>(),
            own.iter().filter(|outcome| outcome.verdict.is_false()).count(),
            ratios.first().unwrap_or(&f64::NAN),
            ratios.get(ratios.len() / 2).unwrap_or(&f64::NAN),
            seconds[seconds.len() / 2],
        );
    }
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

/// Builds the worked example where the tests do.
fn elasticity() -> Result<PathBuf> {
    let target = concat!(env!("CARGO_TARGET_TMPDIR"), "/elasticity");
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/elasticity/Cargo.toml");
    let build = Command::new(env!("CARGO"))
        .args(["build", "--manifest-path", manifest, "--target-dir", target])
        .status()?;
    if !build.success() {
        return Err("examples/elasticity does not build".into());
    }
    Ok(format!("{target}/debug/{DLL_PREFIX}hpdpg_elasticity{DLL_SUFFIX}").into())
}
