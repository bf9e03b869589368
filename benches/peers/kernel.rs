//! The elimination of the gradient fields beside the general path, and varying coefficients beside constant ones.

use std::time::Instant;

use hpdpg_dpg::Solution;
use hpdpg_host::{Document, Experiment, Manifest, Registry};

use crate::Result;
use crate::session::{Session, total};
use crate::table::{Row, Target};

pub fn run(session: &Session) -> Result {
    let (registry, one_thread) =
        (Registry::load(&[])?, rayon::ThreadPoolBuilder::new().num_threads(1).build()?);
    for order in [2, 4, 6, 8, 10] {
        let [manifest, _] = session.write_layer(session.size(8, 2), order)?;
        let document = Document::read(session.path(&manifest))?;
        let experiment = Experiment::new(Manifest::new(&document, &registry)?)?;
        let space = experiment.method().solve(experiment.first_state().clone())?.solution.space().clone();
        let least = session.least([space.clone(), space.unreduced()], |space| {
            let clock = Instant::now();
            one_thread.install(|| Solution::new(space.clone()))?;
            Ok(clock.elapsed().as_secs_f64())
        })?;
        let work = format!("Solve at p = {order}: the gradient fields eliminated, against the general path");
        session.print(Row::speedup(work, least, Target::AtLeast(1.0)));
    }
    for (norm, bound) in [("balanced", 1.3), ("scaled-v", 1.3), ("graph", 2.2)] {
        varying_coefficients(session, norm, bound)?;
    }
    Ok(())
}

fn varying_coefficients(session: &Session, norm: &str, bound: f64) -> Result {
    let [manifest, _] = session.write_layer(session.size(32, 4), 4)?;
    let norm_setting = format!("test_norm.plugin={norm}");
    let constant = [&*norm_setting, "pde.source=1"];
    let varying =
        [&constant[..], &["pde.diffusion='eps * (1 + x * y)'", "pde.velocity=['1 + y', '1 - x']"]].concat();
    let seconds = |sets: &&[&str]| total(&session.run(&manifest, 1, sets)?.1, "seconds_solve");
    let best = session.least([&varying[..], &constant], seconds)?;
    let work = format!("Solve at p = 4 in `{norm}`: varying coefficients against constant ones");
    session.print(Row::ratio(work, best, "s", Target::AtMost(bound)));
    Ok(())
}
