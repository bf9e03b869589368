//! The paper's adaptive boundary layer: what selection costs, and what a second thread gains.

use crate::Result;
use crate::session::{REPOSITORY, Session, THREADS, total};
use crate::table::{Row, Target};

pub fn run(session: &Session) -> Result {
    let manifest = format!("{REPOSITORY}/experiments/paper/boundary-layer.toml");
    let cycles = session.size(14, 3);
    let sets = [&*format!("adapt.cycles={cycles}")];
    let [mut serial, mut parallel, mut select, mut solve] = [f64::INFINITY; 4];
    for _ in 0..session.repeats {
        serial = serial.min(session.run(&manifest, 1, &sets)?.0.seconds);
        let (cost, history) = session.run(&manifest, THREADS, &sets)?;
        parallel = parallel.min(cost.seconds);
        select = select.min(total(&history, "seconds_select")?);
        solve = solve.min(total(&history, "seconds_solve")?);
    }
    let work = |what: &str| format!("Boundary layer, {cycles} cycles: {what}");
    session.print(Row::ratio(
        work("selection against the solves"),
        [select, solve],
        "s",
        Target::AtMost(6.0),
    ));
    let threads = work(&format!("{THREADS} threads against 1"));
    session.print(Row::speedup(threads, [parallel, serial], Target::AtLeast(1.7)));
    Ok(())
}
