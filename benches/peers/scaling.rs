//! What ten times the elements cost, in a solve and in a remeshing.

use hpdpg_mesh::io;

use crate::Result;
use crate::fields::{Field, Pattern};
use crate::process::Cost;
use crate::session::{Session, THREADS, total, unit_square};
use crate::table::{Row, Target};

/// The metric area of the unscaled linear field, `1600 ln(100) / 0.99`, over `sqrt(3) / 4`.
const LINEAR_TRIANGLES: f64 = 17_188.0;

/// The timed remeshing adds elements as a cycle of a run does.
const GROWTH: f64 = 1.3;

/// Rounds on a small mesh, in which its vertices find the field's valley.
const FIRST_ROUNDS: usize = 4;

pub fn run(session: &Session) -> Result {
    let small: f64 = session.size(50_000.0, 500.0);
    let sizes = [10.0 * small, small];

    let [large, small] =
        sizes.map(|elements| session.write_layer((elements / 2.0).sqrt().round() as usize, 2));
    compare(session, "Solve at p = 2", [large?, small?], |[manifest, _]| {
        let (process, history) = session.run(manifest, THREADS, &[])?;
        Ok((
            Cost { seconds: total(&history, "seconds_solve")?, ..process },
            total(&history, "elements")? as usize,
        ))
    })?;

    let [large, small] = sizes.map(|elements| prepare_remeshing(session, elements));
    compare(session, "Remesh", [large?, small?], |[mesh, metric]| {
        let cost = session.remesh(mesh, metric, "result.mesh")?;
        Ok((cost, io::read(session.path("result.mesh"))?.mesh.triangles.len()))
    })
}

/// Writes an adapted mesh and a metric that asks for `elements`, and returns their names.
fn prepare_remeshing(session: &Session, elements: f64) -> Result<[String; 2]> {
    let field =
        |elements: f64| Field { pattern: Pattern::Linear, scale: (LINEAR_TRIANGLES / elements).sqrt() };
    let name = |round: usize| format!("for-{elements}-round-{round}.mesh");
    io::write(session.path(&name(0)), &unit_square(8)?)?;
    for round in 0..=FIRST_ROUNDS {
        let wanted = if round < FIRST_ROUNDS { elements / 10.0 } else { elements / GROWTH };
        let metric = field(wanted).write_at(session, &name(round))?;
        session.remesh(&name(round), &metric, &name(round + 1))?;
    }
    let mesh = name(FIRST_ROUNDS + 1);
    let metric = field(elements).write_at(session, &mesh)?;
    Ok([mesh, metric])
}

/// Measures the large input and the small one in turn. `measure` also returns the number of elements.
fn compare<T>(
    session: &Session,
    name: &str,
    inputs: [T; 2],
    measure: impl Fn(&T) -> Result<(Cost, usize)>,
) -> Result {
    let (mut best, mut elements) = ([Cost::UNMEASURED; 2], [0; 2]);
    for _ in 0..session.repeats {
        for (side, input) in inputs.iter().enumerate() {
            let (cost, count) = measure(input)?;
            best[side].improve(cost);
            elements[side] = count;
        }
    }
    let work = |what: &str| format!("{name}, {} elements against {}: {what}", elements[0], elements[1]);
    session.print(Row::ratio(work("time"), best.map(|cost| cost.seconds), "s", Target::AtMost(16.0)));
    session.print(Row::ratio(
        work("peak memory"),
        best.map(|cost| cost.megabytes),
        "MB",
        Target::AtMost(13.0),
    ));
    Ok(())
}
