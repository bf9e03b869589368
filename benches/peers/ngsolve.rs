//! Finding and running the NGSolve script.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::process::{self, Cost};
use crate::session::{REPOSITORY, Session, THREADS};
use crate::{Result, layer};

const METHODS: [&str; 2] = ["native", "batched"];

/// A script with the flags and keys of benches/ngsolve_peer.py.
pub struct Peer {
    /// The interpreter itself, since a launcher in front of it would add to the peer's time.
    python: String,
    script: PathBuf,
    /// The values of `--method` that the script's help names.
    pub methods: Vec<&'static str>,
}

/// What a script printed.
pub struct Answer(serde_json::Value);

impl Answer {
    pub fn number(&self, key: &str) -> Result<f64> {
        Ok(self.0[key].as_f64().ok_or(format!("the NGSolve script printed no number `{key}`"))?)
    }
}

impl Peer {
    /// The script given, or the environment's, or one beside the repository, or the project's own.
    pub fn find(given: Option<PathBuf>) -> Result<Self> {
        let repository = Path::new(REPOSITORY);
        let script = given
            .or_else(|| std::env::var_os("HPDPG_NGSOLVE_PEER").map(PathBuf::from))
            .or_else(|| {
                Some(repository.join("../shared/reference/ngsolve_dpg.py")).filter(|path| path.exists())
            })
            .unwrap_or_else(|| repository.join("benches/ngsolve_peer.py"));
        let script = script.canonicalize().map_err(|error| format!("{}: {error}", script.display()))?;

        let probe = "import sys, ngsolve, numpy, scipy; print(sys.executable); print(ngsolve.__version__)";
        let found = Command::new("python3").args(["-c", probe]).output().ok();
        let found =
            found.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default();
        let [.., python, version] = found.lines().collect::<Vec<_>>()[..] else {
            return Err("`python3` lacks NGSolve: `pip install ngsolve numpy scipy`".into());
        };
        let (_, help) = process::finish(process::measured(python).arg(&script).arg("--help"))?;
        let methods: Vec<_> = METHODS.into_iter().filter(|method| help.contains(method)).collect();
        if methods.is_empty() {
            return Err(format!("{} offers no `--method` of {METHODS:?}", script.display()).into());
        }
        eprintln!("The NGSolve script is {}", script.display());
        let name = script.file_name().unwrap_or_default().display();
        println!("| *The peer is NGSolve {version}, run by `{name}`* | | | | | |");
        Ok(Self { python: python.to_owned(), script, methods })
    }

    /// The seconds at which benches/ngsolve_adaptive.py meets each target, unless it takes more than the limit.
    pub fn adapt(
        &self,
        session: &Session,
        problem: &str,
        order: usize,
        targets: &[f64],
        limit: f64,
    ) -> Result<Vec<Option<f64>>> {
        let mut command = session.command(&self.python);
        command
            .env_remove("OPENBLAS_CORETYPE")
            .env_remove("OPENBLAS_L2_SIZE")
            .env("OPENBLAS_NUM_THREADS", "1");
        command.arg(Path::new(REPOSITORY).join("benches/ngsolve_adaptive.py")).arg(problem);
        command.args(["--order", &order.to_string(), "--limit", &limit.to_string(), "--targets"]);
        let (_, printed) = process::finish(command.args(targets.iter().map(f64::to_string)))?;
        let answer: serde_json::Value = serde_json::from_str(printed.lines().last().unwrap_or_default())?;
        Ok(serde_json::from_value(answer["seconds"].clone())?)
    }

    /// Solves the layer problem.
    pub fn solve(&self, session: &Session, method: &str, mesh: &str, order: usize) -> Result<(Cost, Answer)> {
        let mut command = session.command(&self.python);
        // These would tie OpenBLAS to slower kernels than the processor can run.
        command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
        command.arg(&self.script).args(layer::PEER_ARGUMENTS).args(["--method", method, "--mesh", mesh]);
        command.args(["--p", &order.to_string(), "--threads", &THREADS.to_string()]);
        let (cost, printed) = process::finish(&mut command)?;
        let answer = serde_json::from_str(printed.lines().last().unwrap_or_default())
            .map_err(|error| format!("{} printed no JSON: {error}", self.script.display()))?;
        Ok((cost, Answer(answer)))
    }
}
