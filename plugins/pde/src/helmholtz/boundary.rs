//! The conditions of a wave.

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Complex, Given, Result, Setup, Value};

use super::Medium;

pub enum Condition {
    /// `u = value`.
    Value(Complex),
    /// `A grad u.n = factor u + data`.
    Flux { factor: Complex, data: Complex },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Dirichlet,
    Neumann,
    Impedance,
    Absorbing,
}

const KINDS: [(&str, Kind); 4] = [
    ("dirichlet", Kind::Dirichlet),
    ("neumann", Kind::Neumann),
    ("impedance", Kind::Impedance),
    ("absorbing", Kind::Absorbing),
];

/// One condition for each part of the boundary.
pub(super) fn read(
    setup: &Setup,
    medium: &Medium,
    exact: Option<&Complex>,
) -> Result<Vec<(Vec<Tag>, Condition)>> {
    let (parts, incident) = (setup.boundary_parts(&KINDS)?, setup.optional::<Given>("incident")?);
    let absorbs = parts.iter().any(|part| matches!(part.condition, Some((Kind::Absorbing, _))));
    if let Some(unused) = incident.as_ref().filter(|_| !absorbs) {
        return Err(unused.error("no side is `absorbing`, so the incident wave cannot come in"));
    }
    let incident = incident.map_or(Ok(0.0.into()), |wave| wave.interior())?;
    let data_of = |u: &Complex, factor: &Complex| medium.conormal(u) - factor * u;
    let condition = |kind, given: Given| match kind {
        Kind::Dirichlet => given.read_or_exact(exact.cloned()).map(Condition::Value),
        Kind::Neumann => Ok(Condition::Flux {
            factor: 0.0.into(),
            data: given.read_or_exact(exact.map(|u| medium.conormal(u)))?,
        }),
        Kind::Impedance => {
            let factor = medium.admittance() / impedance(&given)?;
            let derived = exact.map(|u| data_of(u, &factor));
            let data = match given.optional::<Given>("g")? {
                Some(data) => data.read_or_exact(derived)?,
                None => derived.unwrap_or(0.0.into()),
            };
            Ok(Condition::Flux { factor, data })
        }
        Kind::Absorbing if !given.read()? => {
            Err(given.error("this can only be `true`; give another condition"))
        }
        Kind::Absorbing => Ok(Condition::Flux {
            data: data_of(&incident, &medium.admittance()),
            factor: medium.admittance(),
        }),
    };
    let unnamed = || Ok(Condition::Value(exact.cloned().unwrap_or(0.0.into())));
    let with_tags = parts.into_iter().map(|part| {
        Ok((part.tags, part.condition.map_or_else(unnamed, |(kind, given)| condition(kind, given))?))
    });
    with_tags.collect()
}

/// `z`. A bare value could mean either that or `g`.
fn impedance(given: &Given) -> Result<Complex> {
    if !matches!(given.value, Value::Table(_)) {
        return Err(given.expected("a table: `{ z = 2 }` for a wall's impedance, or `{ g = ... }` for data"));
    }
    let Some(given) = given.optional::<Given>("z")? else { return Ok(1.0.into()) };
    let impedance: Complex = given.read()?;
    if impedance.is_zero() {
        Err(given.error("a wall of impedance 0 is `dirichlet = 0`"))
    } else {
        Ok(impedance)
    }
}
