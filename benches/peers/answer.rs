//! The time to an answer, against conforming adaptive elements in NGSolve.

use hpdpg_host::History;

use crate::Result;
use crate::ngsolve::Peer;
use crate::session::Session;
use crate::table::{Row, Target};

/// The true H1-seminorm errors that are timed.
const TARGETS: [f64; 3] = [1e-3, 1e-6, 1e-9];

/// The peer's orders, of which the quickest counts for each target.
const ORDERS: [usize; 4] = [10, 8, 6, 4];

/// The seconds after which the peer gives up.
const PEER_LIMIT: f64 = 8.0;

const SQUARE: &str = "mesh.shape = 'rectangle'";

/// A problem of benches/ngsolve_adaptive.py.
struct Problem {
    name: &'static str,
    mesh: &'static str,
    pde: &'static str,
}

const FIRST: [Problem; 4] = [
    Problem {
        name: "layer",
        mesh: "mesh.shape = 'rectangle'\nfunctions.'g(t)' = 't - (exp(200*(t - 1)) - exp(-200)) / (1 - exp(-200))'",
        pde: "plugin = 'convection-diffusion', diffusion = 0.005, velocity = [1, 1], exact = 'g(x) * g(y)'",
    },
    Problem {
        name: "l-shape",
        mesh: "mesh.shape = 'l-shape'",
        pde: "plugin = 'poisson', source = 0, exact = 'hypot(x, y)^(2/3) * sin(2/3 * (atan2(-x - y, y - x) + 3*pi/4))'",
    },
    Problem {
        name: "peak",
        mesh: SQUARE,
        pde: "plugin = 'poisson', exact = 'exp(-1000 * ((x - 0.5)^2 + (y - 0.5)^2))'",
    },
    Problem {
        name: "front",
        mesh: SQUARE,
        pde: "plugin = 'poisson', exact = 'atan(20 * (hypot(x + 0.05, y + 0.05) - 0.7))'",
    },
];

/// NIST's problems 1, 2, 4 and 6.
const OTHERS: [Problem; 4] = [
    Problem {
        name: "analytic",
        mesh: SQUARE,
        pde: "plugin = 'poisson', exact = '(16 * x*(1 - x) * y*(1 - y))^10'",
    },
    Problem {
        name: "corner-315",
        mesh: "mesh = { outline = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [1, -1]], size = 0.8 }",
        pde: "plugin = 'poisson', source = 0, exact = 'hypot(x, y)^(4/7) * sin(4/7 * (mod(atan2(y, x) + pi/8, 2*pi) - pi/8))'",
    },
    Problem {
        name: "peak-sharp",
        mesh: SQUARE,
        pde: "plugin = 'poisson', exact = 'exp(-1e5 * ((x - 0.51)^2 + (y - 0.117)^2))'",
    },
    Problem {
        name: "layer-mild",
        mesh: "mesh = { shape = 'rectangle', x = [-1, 1], y = [-1, 1] }",
        pde: "plugin = 'convection-diffusion', diffusion = 0.1, velocity = [2, 1], \
            exact = '(1 - exp(10*(x - 1))) * (1 - exp(10*(y - 1))) * cos(pi * (x + y))'",
    },
];

pub fn run(session: &Session, peer: &Peer) -> Result {
    let targets = session.size(&TARGETS[..], &TARGETS[..1]);
    let mut coarse = [0.0; 2];
    for (group, problems) in [("the four problems", &FIRST), ("NIST's four", &OTHERS)] {
        let problems = session.size(&problems[..], &problems[3..]);
        let mut logs = vec![[0.0; 2]; targets.len()];
        let mut whole_runs = Vec::new();
        for problem in problems {
            let theirs = best_of_peer(session, peer, problem, targets)?;
            for ((&target, (their_seconds, order)), logs) in targets.iter().zip(theirs).zip(&mut logs) {
                let [ours, whole] = ours(session, problem, target)?;
                let peer = order.map_or("which gave up".to_owned(), |order| format!("of order {order}"));
                let is_judged = target == 1e-6 && problems[0].name == FIRST[0].name;
                let work = format!("`{}` to {target:e}, against NGSolve {peer}", problem.name);
                let least = if is_judged { Target::AtLeast(1.5) } else { Target::None };
                session.print(Row::speedup(work, [ours, their_seconds], least));
                logs[0] += ours.ln() / problems.len() as f64;
                logs[1] += their_seconds.ln() / problems.len() as f64;
                whole_runs.push([whole, ours]);
            }
        }
        coarse = [0, 1].map(|side| coarse[side] + 0.5 * logs[0][side]);
        for (&target, logs) in targets.iter().zip(logs) {
            let is_first = problems[0].name == FIRST[0].name;
            let least =
                if target == 1e-6 { Target::AtLeast(if is_first { 5.0 } else { 2.0 }) } else { Target::None };
            let work = format!("**Geometric mean of {group}, to {target:e}**");
            session.print(Row::speedup(work, logs.map(f64::exp), least));
        }
        whole_runs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
        for (which, at) in [("median", whole_runs.len() / 2), ("worst", whole_runs.len() - 1)] {
            let work = format!("The confirmed run against its first good cycle: the {which} of {group}");
            session.print(Row::ratio(work, whole_runs[at], "s", Target::AtMost(2.0)));
        }
    }
    let work = format!("**Geometric mean of all eight, to {:e}**", targets[0]);
    session.print(Row::speedup(work, coarse.map(f64::exp), Target::AtLeast(1.0)));
    Ok(())
}

/// For each target, the peer's least seconds and their order. One that it never meets counts as its limit.
fn best_of_peer(
    session: &Session,
    peer: &Peer,
    problem: &Problem,
    targets: &[f64],
) -> Result<Vec<(f64, Option<usize>)>> {
    let mut best = vec![(PEER_LIMIT, None); targets.len()];
    for &order in session.size(&ORDERS[..], &ORDERS[2..3]) {
        let limit = best.iter().map(|best| best.0).fold(0.0, f64::max);
        for (best, seconds) in
            best.iter_mut().zip(peer.adapt(session, problem.name, order, targets, limit)?)
        {
            if let Some(seconds) = seconds.filter(|&seconds| seconds < best.0) {
                *best = (seconds, Some(order));
            }
        }
    }
    Ok(best)
}

/// The seconds until the true error is below the target, and those of the whole run. The `accuracy` is the target
/// over the gradient's norm.
fn ours(session: &Session, problem: &Problem, target: f64) -> Result<[f64; 2]> {
    let manifest = format!(
        "{}\npde = {{ {} }}\noutput = {{ report = false, fields = 'none' }}",
        problem.mesh, problem.pde
    );
    std::fs::write(session.path("answer.toml"), manifest)?;
    let run = |accuracy: f64| {
        Ok::<_, Box<dyn std::error::Error>>(
            session.run("answer.toml", 1, &[&format!("adapt.accuracy={accuracy:e}")])?.1,
        )
    };
    let rough = run(0.1)?;
    let norm = rough
        .last("h1_semi_error")
        .zip(rough.last("relative_error_sigma"))
        .ok_or("the run has no true error")?;
    let mut least = [f64::INFINITY; 2];
    for _ in 0..session.repeats {
        let history = run(target * norm.1 / norm.0)?;
        let is_good = |&row: &usize| history.get(row, "h1_semi_error").is_some_and(|error| error <= target);
        let first_good =
            (0..history.len()).find(is_good).ok_or(format!("`{}` misses {target:e}", problem.name))?;
        least[0] = least[0].min(seconds(&history, first_good));
        least[1] = least[1].min(seconds(&history, history.len() - 1));
    }
    Ok(least)
}

/// The wall time of every phase, up to and with a row.
fn seconds(history: &History, last: usize) -> f64 {
    let is_whole = |name: &str| ["seconds_total", "seconds_processor"].contains(&name);
    let columns = history.columns().iter().filter(|name| name.starts_with("seconds_") && !is_whole(name));
    columns.flat_map(|name| (0..=last).filter_map(|row| history.get(row, name))).sum()
}
