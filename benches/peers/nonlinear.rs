//! The drag of a cylinder against NGSolve on a hand-graded mesh and beside two more goals, and a law from text against its
//! own plugin.

use crate::Result;
use crate::process;
use crate::session::{REPOSITORY, Session, total};
use crate::table::{Row, Target};

const DRAG: f64 = 5.57953523384;

const LAYER: &str = "mesh.shape = 'rectangle'
functions.'g(t)' = 't - (exp(200*(t - 1)) - exp(-200)) / (1 - exp(-200))'
output = { report = false, fields = 'none' }
[pde]";

/// The same problem twice.
const STATEMENTS: [&str; 2] = [
    "plugin = 'conservation-law'\nunknowns = ['u']\nflux.u = ['u - 0.005*u_x', 'u - 0.005*u_y']\nexact.u = 'g(x) * g(y)'",
    "plugin = 'convection-diffusion'\ndiffusion = 0.005\nvelocity = [1, 1]\nexact = 'g(x) * g(y)'",
];

pub fn run(session: &Session) -> Result {
    law(session)?;
    cylinder(session)
}

/// The drag, the lift and the pressure difference in one run, against the slowest of them alone. Each side is its median
/// over jittered first meshes.
pub fn goals(session: &Session) -> Result {
    let accuracy = session.size(1e-5, 1e-1);
    let median = |manifest: &str| -> Result<f64> {
        let time = |seed: usize| {
            let sets = [format!("adapt.accuracy={accuracy:e}"), format!("mesh.jitter={seed}")];
            let sets = [&sets[0], &sets[1], "output={report=false, fields='none'}"];
            Ok(session.run(&format!("{REPOSITORY}/experiments/{manifest}.toml"), 1, &sets)?.0.seconds)
        };
        let mut times = (0..session.repeats).map(time).collect::<Result<Vec<_>>>()?;
        times.sort_by(f64::total_cmp);
        Ok(times[times.len() / 2])
    };
    let mut slowest = 0.0;
    for ending in ["", "-lift", "-pressure"] {
        slowest = median(&format!("nonlinear/schaefer-turek{ending}"))?.max(slowest);
    }
    let work =
        format!("Schäfer-Turek's three goals, confirmed to {accuracy:e}: one run against the slowest alone");
    session.print(Row::ratio(
        work,
        [median("engineering/cylinder-forces")?, slowest],
        "s",
        Target::AtMost(1.5),
    ));
    Ok(())
}

fn law(session: &Session) -> Result {
    let cycles = session.size(14, 2);
    let least = session.least(STATEMENTS, |pde| {
        std::fs::write(session.path("law.toml"), format!("{LAYER}\n{pde}"))?;
        Ok(session.run("law.toml", 1, &[&format!("adapt.cycles={cycles}")])?.0.seconds)
    })?;
    let work = format!("Boundary layer, {cycles} cycles: `conservation-law` against `convection-diffusion`");
    session.print(Row::ratio(work, least, "s", Target::AtMost(2.0)));
    Ok(())
}

fn cylinder(session: &Session) -> Result {
    let (accuracy, order) = session.size((1e-7, "9"), (1e-2, "4"));
    let manifest = format!("{REPOSITORY}/experiments/nonlinear/schaefer-turek.toml");
    let sets = [&*format!("adapt.accuracy={accuracy:e}"), "output.report=false", "output.fields=none"];
    let mut least = [f64::INFINITY; 2];
    for _ in 0..session.repeats {
        let mut command = session.command("python3");
        command
            .env_remove("OPENBLAS_CORETYPE")
            .env_remove("OPENBLAS_L2_SIZE")
            .env("OPENBLAS_NUM_THREADS", "1");
        command.arg(format!("{REPOSITORY}/benches/ngsolve_cylinder.py")).args(["--order", order]);
        let (_, printed) = process::finish(&mut command)?;
        let answer: serde_json::Value = serde_json::from_str(printed.lines().last().unwrap_or_default())?;
        let history = session.run(&manifest, 1, &sets)?.1;
        let sides = [
            (history.last("goal_value"), Some(total(&history, "seconds_total")?)),
            (answer["drag"].as_f64(), answer["total_s"].as_f64()),
        ];
        for (least, (drag, seconds)) in least.iter_mut().zip(sides) {
            let is_right = drag.is_some_and(|drag| (drag / DRAG - 1.0).abs() <= accuracy);
            *least =
                least.min(seconds.filter(|_| is_right).ok_or(format!("a drag is {drag:?}, not {DRAG}"))?);
        }
    }
    let work = format!(
        "Schäfer-Turek drag, confirmed to {accuracy:e}, against NGSolve of order {order} on a hand-graded mesh"
    );
    session.print(Row::ratio(work, least, "s", Target::AtMost(10.0)));
    Ok(())
}
