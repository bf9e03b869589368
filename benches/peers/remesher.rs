//! `hpdpg remesh` against `ffbamg`, each adapting its own meshes to a field.

use hpdpg_mesh::io;

use crate::Result;
use crate::fields::{Field, Fit, Pattern};
use crate::process::{self, Cost};
use crate::session::{Session, unit_square};
use crate::table::{Row, Target};

/// Takes the names of a mesh, its metric and the result.
type Remesher = fn(&Session, &str, &str, &str) -> Result<Cost>;

fn bamg(session: &Session, mesh: &str, metric: &str, out: &str) -> Result<Cost> {
    let mut command = session.command("ffbamg");
    // No gradation and no least size, so that both sides are given the same metric.
    command.args(["-b", mesh, "-M", metric, "-o", out, "-ratio", "0", "-hmin", "1e-12"]);
    Ok(process::finish(&mut command)?.0)
}

pub fn run(session: &Session) -> Result {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    if !std::env::split_paths(&folders).any(|folder| folder.join("ffbamg").is_file()) {
        return Err("`ffbamg` is missing: `apt-get install freefem++`".into());
    }
    let rounds = session.size(8, 2);
    for pattern in [Pattern::Linear, Pattern::Polar, Pattern::Layer] {
        let field = Field { pattern, scale: 1.0 };
        let (mut last, mut all, mut fits) = ([f64::INFINITY; 2], [f64::INFINITY; 2], Vec::new());
        for _ in 0..session.repeats {
            fits.clear();
            for (side, remesher) in [Session::remesh, bamg].into_iter().enumerate() {
                let (seconds, fit) = adapt(session, remesher, field, rounds)?;
                last[side] = last[side].min(seconds[rounds - 1]);
                all[side] = all[side].min(seconds.iter().sum());
                fits.push(fit);
            }
        }
        let work = |what: &str| format!("{pattern:?} metric, against BAMG: {what}");
        session.print(Row::speedup(work("last round"), last, Target::AtLeast(2.0)));
        session.print(Row::speedup(work(&format!("all {rounds} rounds")), all, Target::AtLeast(2.0)));
        compare_fits(session, work, [fits[0], fits[1]]);
    }
    Ok(())
}

/// The seconds of each round, and the last mesh's fit.
fn adapt(session: &Session, remesher: Remesher, field: Field, rounds: usize) -> Result<(Vec<f64>, Fit)> {
    let name = |round: usize| format!("round-{round}.mesh");
    io::write(session.path(&name(0)), &unit_square(8)?)?;
    let mut seconds = vec![0.0; rounds];
    for (round, seconds) in seconds.iter_mut().enumerate() {
        let metric = field.write_at(session, &name(round))?;
        *seconds = remesher(session, &name(round), &metric, &name(round + 1))?.seconds;
    }
    Ok((seconds, field.fit(&io::read(session.path(&name(rounds)))?.mesh)))
}

fn compare_fits(session: &Session, work: impl Fn(&str) -> String, fits: [Fit; 2]) {
    session.print(Row::ratio(work("triangles"), fits.map(|fit| fit.triangles as f64), "", Target::None));
    let unit = fits.map(|fit| fit.unit_percent);
    session.print(Row::judged(
        work("unit edges"),
        unit,
        "%",
        unit[0] - unit[1],
        "points more",
        Target::AtLeast(-0.5),
    ));
    let mean = fits.map(|fit| fit.mean_quality);
    session.print(Row::judged(
        work("mean quality"),
        mean,
        "",
        mean[0] - mean[1],
        "more",
        Target::AtLeast(-0.01),
    ));
    let least = fits.map(|fit| fit.least_quality);
    session.print(Row::judged(work("least quality"), least, "", least[0], "", Target::AtLeast(0.35)));
}
