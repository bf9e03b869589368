//! hpdpg beside its peers and beside itself. docs/benchmarks.md gives the method.

mod adaptation;
mod answer;
mod curved;
mod evaluate;
mod fields;
mod kernel;
mod layer;
mod ngsolve;
mod nonlinear;
mod process;
mod python;
mod release;
mod remesher;
mod scaling;
mod session;
mod solve;
mod table;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use session::Session;

/// The program's allocator, since the kernel is measured in this process.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Errors are only ever printed.
type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Prints a Markdown table of the ratios measured in this run
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Options {
    /// The benchmarks to run; by default all but `build`
    #[arg(value_name = "NAME")]
    names: Vec<Benchmark>,
    /// Small sizes, to see that the benchmarks work; no target is judged
    #[arg(long)]
    quick: bool,
    /// How often each side runs [default: 3, or 1 with --quick]
    #[arg(long, value_name = "N")]
    repeats: Option<NonZeroUsize>,
    /// The NGSolve script; by default that in HPDPG_NGSOLVE_PEER
    #[arg(long, value_name = "SCRIPT")]
    peer: Option<PathBuf>,
    /// A build of the last release; by default it is made from the git history
    #[arg(long, value_name = "PROGRAM")]
    release: Option<PathBuf>,
    /// `cargo bench` passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Benchmark {
    /// The time to an answer, against conforming adaptive elements in NGSolve
    Answer,
    /// Fixed meshes and confirmed goals, against the last release
    Release,
    /// The first build, against the last release's
    Build,
    /// One solve, against NGSolve
    Solve,
    /// Selection against the solve, and two threads against one
    Adaptation,
    /// `hpdpg remesh` against BAMG
    Remesher,
    /// Ten times the elements
    Scaling,
    /// The elimination of the gradient fields against the general path, and varying coefficients
    Kernel,
    /// A solve on a disc against one on a square
    Curved,
    /// A conservation law against its own plugin, and the drag of a cylinder against NGSolve
    Nonlinear,
    /// Three goals in one run against the slowest alone
    Goals,
    /// Values at a million points
    Evaluate,
    /// A selection in NumPy against the compiled one, and `evaluate` from Python
    Python,
}

impl Benchmark {
    fn run(self, options: &Options) -> Result {
        let repeats = options.repeats.map_or(if options.quick { 1 } else { 3 }, NonZeroUsize::get);
        let session = Session::new(options.quick, repeats)?;
        match self {
            Self::Answer => answer::run(&session, &ngsolve::Peer::find(options.peer.clone())?),
            Self::Solve => solve::run(&session, &ngsolve::Peer::find(options.peer.clone())?),
            Self::Release => release::run(&session, options.release.as_deref()),
            Self::Build if options.names.is_empty() => Ok(()),
            Self::Build => release::first_build(&session),
            Self::Adaptation => adaptation::run(&session),
            Self::Remesher => remesher::run(&session),
            Self::Scaling => scaling::run(&session),
            Self::Kernel => kernel::run(&session),
            Self::Curved => curved::run(&session),
            Self::Nonlinear => nonlinear::run(&session),
            Self::Goals => nonlinear::goals(&session),
            Self::Evaluate => evaluate::run(&session),
            Self::Python => python::run(&session, !options.names.is_empty()),
        }
    }
}

fn main() -> ExitCode {
    let options = Options::parse();
    let benchmarks = if options.names.is_empty() { Benchmark::value_variants() } else { &options.names };
    if cfg!(debug_assertions) {
        eprintln!("This is not the release build, so its times say little. Use `cargo bench`.");
    }
    println!("{}", table::HEADING);
    let failures: Vec<_> = benchmarks.iter().filter_map(|benchmark| benchmark.run(&options).err()).collect();
    for failure in &failures {
        eprintln!("\nNot measured: {failure}");
    }
    if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
