//! A solve on a disc, where every element is curved, beside one on a square.

use crate::Result;
use crate::session::Session;
use crate::table::{Row, Target};

pub fn run(session: &Session) -> Result {
    for order in [2, 4, 8] {
        let best = session.least(["disc", "rectangle"], |shape| {
            std::fs::write(session.path("shape.toml"), manifest(shape, order, session.size(30_000, 500)))?;
            let (_, history) = session.run("shape.toml", 1, &[])?;
            let last = |name| history.last(name).ok_or(format!("no `{name}`"));
            Ok(1e3 * last("seconds_solve")? / last("elements")?)
        })?;
        let work = format!("Solve at p = {order}, per element: a disc against a square");
        session.print(Row::ratio(work, best, "ms", Target::AtMost(2.0)));
    }
    Ok(())
}

/// The four triangles of a disc are all patches, and so is what adaptation makes of them. A `mesh.size` would leave
/// the inside straight.
fn manifest(shape: &str, order: usize, dofs: usize) -> String {
    format!(
        r#"mesh.shape = "{shape}"
space.order = {order}
pde = {{ plugin = "poisson", source = 1, boundary = [{{ on = "all", dirichlet = 0 }}] }}
selection.plugin = "fixed"
adapt = {{ cycles = 4, dofs = {dofs}, growth = 1 }}
output = {{ fields = "none", report = false }}
"#
    )
}
