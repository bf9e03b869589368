//! Assembly, solution and estimate on a fixed mesh, against NGSolve.

use crate::Result;
use crate::layer::ERRORS;
use crate::ngsolve::Peer;
use crate::process::Cost;
use crate::session::{Session, THREADS, total};
use crate::table::{Row, Target};

/// Errors are the same if they differ by this share, or by the round-off of a solution of size 1.
const RELATIVE_TOLERANCE: f64 = 1e-8;
const ROUND_OFF: f64 = 1e-12;

/// The best that one side has done.
#[derive(Clone, Copy)]
struct Best {
    solve_seconds: f64,
    process: Cost,
    errors: [f64; ERRORS.len()],
}

impl Best {
    const UNMEASURED: Self =
        Self { solve_seconds: f64::INFINITY, process: Cost::UNMEASURED, errors: [f64::NAN; ERRORS.len()] };

    fn improve(&mut self, solve_seconds: f64, process: Cost, errors: [Result<f64>; ERRORS.len()]) -> Result {
        self.solve_seconds = self.solve_seconds.min(solve_seconds);
        self.process.improve(process);
        self.errors.iter_mut().zip(errors).try_for_each(|(kept, error)| error.map(|error| *kept = error))
    }
}

pub fn run(session: &Session, peer: &Peer) -> Result {
    for (cells, order) in session.size([(128, 2), (64, 4), (16, 8)], [(16, 2), (8, 4), (4, 8)]) {
        let [manifest, mesh] = session.write_layer(cells, order)?;
        let mut ours = Best::UNMEASURED;
        let mut methods: Vec<_> = peer.methods.iter().map(|&method| (method, Best::UNMEASURED)).collect();
        for _ in 0..session.repeats {
            let (cost, history) = session.run(&manifest, THREADS, &[])?;
            let errors = ERRORS.map(|(column, _)| total(&history, column));
            ours.improve(total(&history, "seconds_solve")?, cost, errors)?;
            for (method, best) in &mut methods {
                let (cost, answer) = peer.solve(session, method, &mesh, order)?;
                best.improve(answer.number("total_s")?, cost, ERRORS.map(|(_, key)| answer.number(key)))?;
            }
        }
        methods.sort_by(|(_, a), (_, b)| a.solve_seconds.total_cmp(&b.solve_seconds));
        let (method, theirs) = methods[0];
        compare(
            session,
            &format!("{cells} cells, p = {order}, against `{method}`"),
            [ours, theirs],
            if order == 2 { 6.0 } else { 10.0 },
        );
    }
    Ok(())
}

fn compare(session: &Session, case: &str, sides: [Best; 2], speedup: f64) {
    let work = |what: &str| format!("{case}: {what}");
    let (solve, process) = (sides.map(|side| side.solve_seconds), sides.map(|side| side.process));
    session.print(Row::speedup(work("assemble, solve, estimate"), solve, Target::AtLeast(speedup)));
    session.print(Row::speedup(
        work("whole process"),
        process.map(|cost| cost.seconds),
        Target::AtLeast(3.0),
    ));
    session.print(Row::ratio(
        work("peak memory"),
        process.map(|cost| cost.megabytes),
        "MB",
        Target::AtMost(0.5),
    ));
    for (index, (column, _)) in ERRORS.iter().enumerate() {
        let errors = sides.map(|side| side.errors[index]);
        let (difference, allowed) =
            ((errors[0] - errors[1]).abs(), ROUND_OFF.max(RELATIVE_TOLERANCE * errors[1]));
        session.print(Row::new(
            work(&format!("`{column}`")),
            errors.map(|error| format!("{error:.5e}")),
            format!("{difference:.1e} apart"),
            Some((format!("≤ {allowed:.1e}"), difference <= allowed)),
        ));
    }
}
