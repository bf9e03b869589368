//! The conditions. On an open side the outward fluxes are those of a state on the boundary, which takes from the data what
//! the entering waves carry, and the rest from the flow inside.

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Error, Expr, Given, Piece, Result, Samples, Setup, Value};

use super::gas::{Fluxes, Gas, State, number, positive};
use crate::calculus::{dot, normal, says_exact};

/// A wall may cross itself by this share of its speed, as rounded numbers and the chords of a curve leave.
const LEAK: f64 = 0.03;

/// An inlet's flow must enter at an angle whose sine is above this.
const GRAZING: f64 = 0.01;

/// A far field that is parallel to its side but for this share, which is round-off, counts as leaving.
const PARALLEL: f64 = 1e-12;

/// A flow may turn back by this share of the free stream's speed, as the mesh's error does beside a wall.
const BACKFLOW: f64 = 0.02;

pub enum Condition {
    /// It is adiabatic without a temperature.
    Wall {
        velocity: [Expr; 2],
        temperature: Option<Expr>,
    },
    Slip,
    Open(Opening),
}

pub enum Opening {
    FarField(State),
    /// With the pressure less the free stream's, and the viscous fluxes.
    Outlet(Expr, Fluxes),
    Inlet {
        total_pressure: Expr,
        total_temperature: Expr,
        direction: [Expr; 2],
    },
}

struct Side<'a> {
    gas: &'a Gas,
    initial: &'a State,
    exact: Option<&'a State>,
    samples: Vec<Samples>,
}

type Reader = fn(&Side, &Given) -> Result<Condition>;

const KINDS: [(&str, Reader); 5] = [
    ("wall", wall),
    ("slip", |_, given| given.must_be_true().map(|()| Condition::Slip)),
    ("far_field", far_field),
    ("pressure", outlet),
    ("inlet", inlet),
];

pub fn read(
    setup: &Setup,
    gas: &Gas,
    initial: &State,
    exact: Option<&State>,
) -> Result<Vec<(Vec<Tag>, Condition)>> {
    let (domain, mut conditions) = (setup.domain(), Vec::new());
    for part in setup.boundary_parts(&KINDS)? {
        let samples = domain.pieces.iter().map(|piece| domain.boundary_samples(piece, &part.tags)).collect();
        let condition = match (part.condition, exact) {
            (Some((read, given)), _) => read(&Side { gas, initial, exact, samples }, &given)?,
            (None, Some(exact)) => Condition::Open(Opening::FarField(exact.clone())),
            (None, None) => {
                let (side, kinds) = (setup.boundary_label(part.tags[0]), KINDS.map(|kind| kind.0).join(", "));
                return Err(Error::option(
                    "boundary",
                    format!("`{side}` has no condition; give it one of: {kinds}"),
                ));
            }
        };
        conditions.push((part.tags, condition));
    }
    domain.pieces.iter().try_for_each(|piece| check_piece(setup, gas, piece, &conditions))?;
    Ok(conditions)
}

/// Gas must enter a piece of the domain in a known state, and leave it at a known pressure that lets it.
fn check_piece(setup: &Setup, gas: &Gas, piece: &Piece, conditions: &[(Vec<Tag>, Condition)]) -> Result<()> {
    let (domain, mut highest, mut least) = (setup.domain(), None::<f64>, None::<f64>);
    for (tags, condition) in
        conditions.iter().filter(|own| own.0.iter().any(|tag| piece.boundary_tags.contains(tag)))
    {
        let largest = |value: &Expr| domain.boundary_samples(piece, tags).largest(value);
        match condition {
            Condition::Open(Opening::FarField(_)) => return Ok(()),
            Condition::Open(Opening::Inlet { total_pressure, .. }) => {
                highest = Some(largest(total_pressure).max(highest.unwrap_or(0.0)));
            }
            Condition::Open(Opening::Outlet(excess, _)) => {
                let own = largest(&(1.0 / (excess + gas.pressure()))).recip();
                least = Some(own.min(least.unwrap_or(own)));
            }
            _ => {}
        }
    }
    let piece = domain.describe(piece);
    let message = match (highest, least) {
        (_, None) => {
            format!(
                "nothing fixes how much gas {piece} holds; a closed domain is not supported, so give a side a `far_field`, or two an `inlet` and a `pressure`"
            )
        }
        (None, _) => format!(
            "nothing fixes the state of the gas that enters {piece}; give a side a `far_field` or an `inlet`"
        ),
        (Some(total), Some(outlet)) if total <= outlet => format!(
            "no gas can enter {piece}: the inlet's total pressure, {total:.6}, is not above the outlet's pressure, {outlet:.6}; \
             the free stream's pressure is {:.6}",
            gas.pressure()
        ),
        _ => return Ok(()),
    };
    Err(Error::option("boundary", message))
}

fn is_table(given: &Given) -> bool {
    matches!(given.value, Value::Table(_))
}

impl Side<'_> {
    /// The positive entry of a table, if it has that.
    fn positive(&self, table: &Given, key: &str) -> Result<Option<Expr>> {
        let read = |given: Given| positive(&given, given.read()?, &self.samples);
        table.optional(key)?.map(read).transpose()
    }

    fn check_subsonic(&self, given: &Given) -> Result<()> {
        let mach = dot(&self.initial.velocity, &normal()).abs() / self.gas.speed_of_sound(self.initial);
        self.check(&mach, |mach| mach < 1.0).map_err(|found| {
            given.error(format!("it is for a subsonic flow, but the initial Mach number across the side is {found}; use `far_field`"))
        })
    }

    fn check(&self, value: &Expr, holds: impl Fn(f64) -> bool) -> std::result::Result<(), String> {
        self.samples.iter().try_for_each(|on| on.check(value, &holds))
    }
}

fn wall(side: &Side, given: &Given) -> Result<Condition> {
    if side.gas.transport.is_none() {
        return Err(
            given.error("an inviscid flow cannot stick to a wall; give it `slip = true`, or give `reynolds`")
        );
    }
    let at_rest = [0.0; 2].map(Expr::constant);
    if !is_table(given) {
        return given.must_be_true().map(|()| Condition::Wall { velocity: at_rest, temperature: None });
    }
    let velocity = given.optional("velocity")?.unwrap_or(at_rest);
    let speed =
        side.samples.iter().map(|on| on.largest(&dot(&velocity, &velocity).sqrt())).fold(0.0, f64::max);
    side.check(&dot(&velocity, &normal()), |across| across.abs() <= LEAK * speed).map_err(|found| {
        given.error(format!("a wall can move only along itself, but its normal velocity is {found}"))
    })?;
    Ok(Condition::Wall { velocity, temperature: side.positive(given, "temperature")? })
}

fn far_field(side: &Side, given: &Given) -> Result<Condition> {
    let state = match side.exact {
        Some(exact) if says_exact(given) => exact.clone(),
        _ if is_table(given) => side.gas.read_state(given, &side.samples)?,
        _ => given.must_be_true().map(|()| side.gas.free_stream())?,
    };
    Ok(Condition::Open(Opening::FarField(state)))
}

fn outlet(side: &Side, given: &Given) -> Result<Condition> {
    let pressure = given.read_or_exact(side.exact.map(|exact| &exact.excess + side.gas.pressure()))?;
    let excess = positive(given, pressure, &side.samples)? - side.gas.pressure();
    side.check_subsonic(given)?;
    let state = side.exact.filter(|_| says_exact(given)).cloned().unwrap_or_else(|| side.gas.free_stream());
    Ok(Condition::Open(Opening::Outlet(excess, side.gas.diffused(&state, &state.gradients(), &normal()))))
}

fn inlet(side: &Side, given: &Given) -> Result<Condition> {
    let gas = side.gas;
    if !is_table(given) {
        return Err(given.expected("a table, with any of `total_pressure`, `total_temperature` and `angle`"));
    }
    let degrees = given.optional("angle")?.map(|angle| number(&angle, "an angle in degrees", |_| true));
    let angle = degrees.transpose()?.map_or(gas.angle, f64::to_radians);
    let direction = [angle.cos().into(), angle.sin().into()];
    side.check(&dot(&direction, &normal()), |across| across < -GRAZING).map_err(|found| {
        given.error(format!("a flow at {} degrees does not enter here: its outward part is {found}; give the inlet another `angle`", angle.to_degrees()))
    })?;
    side.check_subsonic(given)?;
    side.check(&dot(&side.initial.velocity, &normal()), |across| across < -PARALLEL)
        .map_err(|_| given.error("the initial flow does not enter here; turn it with the PDE's `angle`, or give an `initial` state"))?;
    let free = gas.pressure() * gas.total_temperature().powf(gas.gamma / (gas.gamma - 1.0));
    Ok(Condition::Open(Opening::Inlet {
        total_pressure: side.positive(given, "total_pressure")?.unwrap_or(free.into()),
        total_temperature: side
            .positive(given, "total_temperature")?
            .unwrap_or(gas.total_temperature().into()),
        direction,
    }))
}

impl Opening {
    /// The named functions that must stay positive for it to be what its name says. `normal` is that of a straight side.
    pub fn limits(&self, gas: &Gas, inside: &State, normal: Option<[Expr; 2]>) -> Vec<(String, Expr)> {
        let (name, direction) = match (self, normal) {
            (Self::Inlet { direction, .. }, _) => ("an inlet", direction.clone()),
            (Self::Outlet(..), Some(normal)) => ("an outlet", normal),
            _ => return Vec::new(),
        };
        let speed = dot(&inside.velocity, &direction);
        vec![
            (
                format!("the speed of sound at {name}"),
                &inside.temperature - gas.mach.powi(2) * &speed * &speed,
            ),
            (format!("a reversal of the flow at {name}"), speed + BACKFLOW),
        ]
    }

    /// The outward fluxes, given the state inside.
    pub fn fluxes(&self, gas: &Gas, inside: &State) -> Fluxes {
        match self {
            Self::FarField(outside) => far_fluxes(gas, inside, outside),
            Self::Outlet(excess, viscous) => {
                let carried = leaving(gas, inside, excess);
                std::array::from_fn(|at| &carried[at] + &viscous[at])
            }
            Self::Inlet { total_pressure, total_temperature, direction } => {
                let speed = dot(&inside.velocity, &normal()) / dot(direction, &normal());
                let temperature = total_temperature - 0.5 / gas.heat_capacity() * &speed * &speed;
                let pressure =
                    total_pressure * (&temperature / total_temperature).pow(gas.gamma / (gas.gamma - 1.0));
                let velocity = direction.each_ref().map(|part| part * &speed);
                gas.carried(&gas.of_pressure(pressure - gas.pressure(), velocity, temperature), &normal())
            }
        }
    }
}

/// The fluxes from inside, with another pressure and its work. The flux of mass stays free, and no heat is conducted.
fn leaving(gas: &Gas, inside: &State, excess: &Expr) -> Fluxes {
    let ([mass, x, y, energy], normal) = (gas.carried(inside, &normal()), normal());
    let rise = excess - &inside.excess;
    let work = &rise * dot(&inside.velocity, &normal) / gas.heat_capacity();
    [mass, x + &rise * &normal[0], y + &rise * &normal[1], energy + work]
}

/// The sound wave that enters has `p - p_out = Z (u_n - u_n,out)`. Where a subsonic flow leaves, `Z = 0`: a wake has the
/// pressure around it at any speed. Where it enters, `Z = rho |u_n|` keeps the total pressure, and the entropy and the
/// tangential velocity come from outside. Beside a supersonic flow `Z = rho c`, which lets its waves out. Where that
/// leaves, only the subsonic part of a layer feels the pressure outside.
fn far_fluxes(gas: &Gas, inside: &State, outside: &State) -> Fluxes {
    let normal = normal();
    let (own, given) = (dot(&inside.velocity, &normal), dot(&outside.velocity, &normal));
    let (sound, speed) = (gas.speed_of_sound(outside), dot(&outside.velocity, &outside.velocity).sqrt());
    let (is_slow, enters) = (speed.less_than(&sound), given.less_than(-PARALLEL * &speed));
    let rise = &outside.density * Expr::select(&is_slow, (-&given).max(0.0), &sound) * (&own - &given);
    let excess = &outside.excess + &rise;
    let velocity = [0, 1].map(|axis| &outside.velocity[axis] + (&own - &given) * &normal[axis]);
    let entering = gas.of_density(excess.clone(), velocity, &outside.density + rise / (&sound * &sound));
    let slowness = (1.0 - (&own / gas.speed_of_sound(inside)).pow(2.0)).max(0.0);
    let all_out = leaving(gas, inside, &(&inside.excess + slowness * (&outside.excess - &inside.excess)));
    let leaving = leaving(gas, inside, &excess);
    let [entering, all_in] = [&entering, outside].map(|state| gas.carried(state, &normal));
    let is_subsonic = Expr::select(is_slow, 1.0, given.abs().less_than(&sound));
    let viscous = gas.diffused(outside, &outside.gradients(), &normal);
    std::array::from_fn(|at| {
        let subsonic = Expr::select(&enters, &entering[at], &leaving[at]);
        Expr::select(&is_subsonic, subsonic, Expr::select(&enters, &all_in[at], &all_out[at])) + &viscous[at]
    })
}
