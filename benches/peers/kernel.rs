//! The element kernel beside faer's large matrix product, and with varying coefficients beside constant ones.

use std::hint::black_box;
use std::time::{Duration, Instant};

use hpdpg_dpg::KernelBenchmark;
use hpdpg_host::{Document, Experiment, Manifest, Registry};
use hpdpg_linalg::{Matrix, dense};

use crate::Result;
use crate::session::{Session, total};
use crate::table::{Row, Target};

pub fn run(session: &Session) -> Result {
    let (size, duration) = session.size((1500, Duration::from_secs(1)), (200, Duration::from_millis(20)));
    let mut random = fastrand::Rng::with_seed(1);
    let [left, right] = [(); 2].map(|()| Matrix::from_fn(size, size, |_, _| random.f64() - 0.5));
    let product = |_| {
        black_box(dense::product(left.view(), right.view()));
        Ok(2.0 * (size as f64).powi(3))
    };

    let registry = Registry::load(&[])?;
    for order in [1, 2, 4, 6, 8, 10] {
        let [manifest, _] = session.write_layer(session.size(8, 2), order)?;
        let document = Document::read(session.path(&manifest))?;
        let experiment = Experiment::new(Manifest::new(&document, &registry)?)?;
        let cycle = experiment.method().solve(experiment.first_state().clone())?;
        let (kernel, elements) = (KernelBenchmark(cycle.solution.space()), cycle.state.orders.len());
        let mut best = [0.0_f64; 2];
        for _ in 0..session.repeats {
            best[0] = best[0].max(gigaflops(duration, |call| Ok(kernel.run(call % elements)?))?);
            best[1] = best[1].max(gigaflops(duration, product)?);
        }
        let work = format!("Element kernel at p = {order}, against a product of size {size}");
        let target = match order {
            1 => Target::AtLeast(0.2),
            2 => Target::AtLeast(0.4),
            _ => Target::None,
        };
        session.print(Row::ratio(work, best, "GFLOP/s", target));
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

/// Repeats `work`, which takes the number of the call and returns its floating-point operations.
fn gigaflops(duration: Duration, work: impl Fn(usize) -> Result<f64>) -> Result<f64> {
    let (started, mut calls, mut operations) = (Instant::now(), 0, 0.0);
    while started.elapsed() < duration {
        operations += work(calls)?;
        calls += 1;
    }
    Ok(operations / started.elapsed().as_secs_f64() / 1e9)
}
