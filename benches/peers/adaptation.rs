//! What adaptation costs beside solving, and what a second thread gains.

use crate::Result;
use crate::process::Cost;
use crate::session::{REPOSITORY, Session, THREADS, total};
use crate::table::{Row, Target};

pub fn run(session: &Session) -> Result {
    boundary_layer(session)?;
    session.size([100, 316], [8, 16]).into_iter().try_for_each(|cells| one_cycle(session, cells))
}

fn boundary_layer(session: &Session) -> Result {
    let manifest = format!("{REPOSITORY}/experiments/paper/boundary-layer.toml");
    let cycles = session.size(20, 3);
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

/// Solving on a large mesh and making the next one by the default scheme, against that solve alone.
fn one_cycle(session: &Session, cells: usize) -> Result {
    let [manifest, _] = session.write_layer(cells, 2)?;
    let sets = ["adapt.cycles=1", "adapt.growth=1", "adapt.retries=0", "adapt.refit=false"];
    let [mut cycle, mut solve] = [Cost::UNMEASURED; 2];
    for _ in 0..session.repeats {
        let (process, history) = session.run(&manifest, THREADS, &[])?;
        solve.improve(Cost { seconds: total(&history, "seconds_solve")?, ..process });
        let (process, history) = session.run(&manifest, THREADS, &sets)?;
        let first_solve = history.column("seconds_solve")[0].ok_or("the first cycle has no time")?;
        let seconds = first_solve + total(&history, "seconds_select")? + total(&history, "seconds_remesh")?;
        cycle.improve(Cost { seconds, ..process });
    }
    let work = |what: &str| format!("A cycle on {} elements against its solve: {what}", 2 * cells * cells);
    let costs = [cycle, solve];
    session.print(Row::ratio(work("time"), costs.map(|cost| cost.seconds), "s", Target::AtMost(5.0)));
    session.print(Row::ratio(
        work("peak memory"),
        costs.map(|cost| cost.megabytes),
        "MB",
        Target::AtMost(1.5),
    ));
    Ok(())
}
