//! A solve on a disc, where every element is curved, beside one on a square.

use crate::Result;
use crate::session::{Session, total};
use crate::table::{Row, Target};

/// Both have the area pi, and are meshed alike.
const DOMAINS: [&str; 2] =
    ["shape = 'disc'", "outline = [[0, 0], [1.7725, 0], [1.7725, 1.7725], [0, 1.7725]]"];

pub fn run(session: &Session) -> Result {
    for (order, size) in session.size([(2, 0.03), (4, 0.06), (8, 0.15)], [(2, 0.5), (4, 0.5), (8, 1.0)]) {
        let mut best = [f64::INFINITY; 2];
        for _ in 0..session.repeats {
            for (best, domain) in best.iter_mut().zip(DOMAINS) {
                std::fs::write(session.path("domain.toml"), manifest(domain, size, order))?;
                let (_, history) = session.run("domain.toml", 1, &[])?;
                *best = best.min(1e3 * total(&history, "seconds_solve")? / total(&history, "elements")?);
            }
        }
        let work = format!("Solve at p = {order}, per element: a disc against a square");
        session.print(Row::ratio(work, best, "ms", Target::AtMost(2.0)));
    }
    Ok(())
}

fn manifest(domain: &str, size: f64, order: usize) -> String {
    format!(
        r#"mesh = {{ {domain}, size = {size} }}
space.order = {order}
pde = {{ plugin = "poisson", source = 1, boundary = [{{ on = "all", dirichlet = 0 }}] }}
adapt.cycles = 0
output = {{ fields = "none", report = false }}
"#
    )
}
