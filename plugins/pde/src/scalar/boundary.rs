//! Boundary conditions, in terms of the traces `uhat` and `qhat = (b u - A grad u).n`.

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Domain, Expr, Given, Interior, Result, Setup};

use super::Equation;
use crate::calculus::{gradient, is_zero};

/// The Biot number from which a Robin condition is solved for `uhat`.
const STIFF: f64 = 1e3;

pub enum Condition {
    /// `uhat = value`.
    Essential(Expr),
    /// `qhat = value + factor uhat`.
    Natural { value: Expr, factor: Expr },
    /// On a line inside the domain, `uhat = value`.
    LineValue(Expr),
    /// There, the sum of `qhat` from both sides is `value + factor uhat`.
    LineFlux { value: Expr, factor: Expr },
}

#[derive(Clone, Copy)]
enum Kind {
    Dirichlet,
    Neumann,
    Flux,
    Robin,
    Source,
}

const KINDS: [(&str, Kind); 5] = [
    ("dirichlet", Kind::Dirichlet),
    ("neumann", Kind::Neumann),
    ("flux", Kind::Flux),
    ("robin", Kind::Robin),
    ("source", Kind::Source),
];

/// One condition for each part of the boundary, then those on lines.
pub fn read(setup: &Setup, equation: &Equation) -> Result<Vec<(Vec<Tag>, Condition)>> {
    let [parts, lines] = setup.boundary_and_line_parts(&KINDS)?;
    let parts = parts.into_iter().map(|part| {
        let condition = match part.condition {
            Some((kind, given)) => condition(kind, &given, equation)?,
            None => Condition::Essential(equation.exact.clone().unwrap_or(0.0.into())),
        };
        Ok((part.tags, condition))
    });
    let lines = lines.into_iter().filter_map(|line| {
        let (kind, given) = line.condition?;
        Some(on_line(kind, &given, equation).map(|condition| (line.tags, condition)))
    });
    parts.chain(lines).collect()
}

/// Each flux in a condition is the sum of those from the line's two sides.
fn on_line(kind: Kind, given: &Given, equation: &Equation) -> Result<Condition> {
    // A line has no outward normal.
    let data = |given: &Given| given.read::<Interior>().map(|data| data.0);
    let (value, factor) = match kind {
        Kind::Dirichlet => {
            return Ok(Condition::LineValue(given.read_or_exact(equation.exact.clone().map(Interior))?.0));
        }
        Kind::Source | Kind::Neumann => (-data(given)?, 0.0.into()),
        Kind::Flux => (data(given)?, 0.0.into()),
        Kind::Robin => (-given.optional("g")?.map_or(Ok(0.0.into()), |g| data(&g))?, data(&given.get("c")?)?),
    };
    Ok(Condition::LineFlux { value, factor })
}

fn condition(kind: Kind, given: &Given, equation: &Equation) -> Result<Condition> {
    let outflow = equation.outflow();
    // `A grad u.n + c u` of the exact solution.
    let robin = |c: &Expr| equation.exact.as_ref().map(|u| equation.diffusion.conormal(&gradient(u)) + c * u);
    Ok(match kind {
        Kind::Dirichlet => Condition::Essential(given.read_or_exact(equation.exact.clone())?),
        Kind::Source => {
            return Err(given.error("a `source` lies on a line inside the domain; give a `flux` here"));
        }
        Kind::Neumann => {
            Condition::Natural { value: -given.read_or_exact(robin(&0.0.into()))?, factor: outflow }
        }
        Kind::Flux => {
            let derived = robin(&-outflow).map(|inflow| -inflow);
            Condition::Natural { value: given.read_or_exact(derived)?, factor: 0.0.into() }
        }
        Kind::Robin => {
            let c: Expr = given.get("c")?;
            let g = match given.optional::<Given>("g")? {
                Some(g) => g.read_or_exact(robin(&c))?,
                None => robin(&c).unwrap_or(0.0.into()),
            };
            Condition::Natural { value: -g, factor: outflow + c }
        }
    })
}

/// Whether `qhat = value + factor uhat` all but fixes `uhat`. The flux would then be a large multiple of the
/// error in `uhat`.
pub fn is_stiff(domain: &Domain, equation: &Equation, tags: &[Tag], factor: &Expr) -> bool {
    let conductance = equation.diffusion.across() / domain.mesh.extent() + equation.outflow().abs();
    let biot = factor / conductance;
    let mut samples = domain.pieces.iter().map(|piece| domain.boundary_samples(piece, tags));
    !is_zero(factor) && samples.all(|on| on.check(&biot, |biot| biot.abs() > STIFF).is_ok())
}
