//! A perfect gas and its fluxes, in the units of a free stream whose density, speed and temperature are 1.
//!
//! The free stream's pressure is left out of the flux of momentum, and its total enthalpy out of that of energy. Both
//! grow like `1 / M^2`, and would swamp the rest in a slow flow. The energy is divided by `c_p`.

use hpdpg_sdk::{Expr, Given, Interior, Result, Samples, Setup};

use crate::calculus::{dot, gradient};

/// The equations of mass, of momentum along each axis, and of energy.
pub type Fluxes = [Expr; 4];

pub struct Gas {
    pub gamma: f64,
    pub mach: f64,
    /// The free stream's angle, in radians.
    pub angle: f64,
    /// There is none in Euler's equations.
    pub transport: Option<Transport>,
}

pub struct Transport {
    reynolds: f64,
    prandtl: f64,
    /// Sutherland's temperature, unless the viscosity is constant.
    sutherland: Option<f64>,
}

#[derive(Clone)]
pub struct State {
    pub density: Expr,
    pub velocity: [Expr; 2],
    /// The pressure less the free stream's.
    pub excess: Expr,
    pub temperature: Expr,
}

/// The gradients of the velocity's components and of the temperature.
pub type Gradients = [[Expr; 2]; 3];

pub fn number(given: &Given, what: &str, holds: impl Fn(f64) -> bool) -> Result<f64> {
    let value: f64 = given.read()?;
    if value.is_finite() && holds(value) { Ok(value) } else { Err(given.expected(what)) }
}

/// A value that must be positive at all these samples.
pub fn positive(given: &Given, value: Expr, samples: &[Samples]) -> Result<Expr> {
    let checked = samples.iter().try_for_each(|on| on.check(&value, |own| own > 0.0 && own.is_finite()));
    checked.map_err(|found| given.error(format!("it must be positive, but is {found}"))).map(|()| value)
}

impl Gas {
    pub fn read(setup: &Setup) -> Result<Self> {
        let positive = |given: Given| number(&given, "a positive number", |value| value > 0.0);
        let (prandtl, sutherland) = (positive(setup.get("prandtl")?)?, positive(setup.get("sutherland")?)?);
        let laws = [("constant", None), ("sutherland", Some(sutherland))];
        let sutherland = setup.get::<Given>("viscosity")?.one_of(&laws)?;
        let reynolds = setup.optional("reynolds")?.map(positive).transpose()?;
        if reynolds.is_none() && sutherland.is_some() {
            return Err(setup
                .get::<Given>("viscosity")?
                .error("the flow is inviscid without `reynolds`; give that too"));
        }
        Ok(Self {
            gamma: number(&setup.get("gamma")?, "a number above 1", |gamma| gamma > 1.0)?,
            mach: positive(setup.get("mach")?)?,
            angle: number(&setup.get("angle")?, "an angle in degrees", |_| true)?.to_radians(),
            transport: reynolds.map(|reynolds| Transport { reynolds, prandtl, sutherland }),
        })
    }

    /// The free stream's pressure.
    pub fn pressure(&self) -> f64 {
        (self.gamma * self.mach * self.mach).recip()
    }

    /// `c_p`.
    pub fn heat_capacity(&self) -> f64 {
        ((self.gamma - 1.0) * self.mach * self.mach).recip()
    }

    /// The free stream's total temperature.
    pub fn total_temperature(&self) -> f64 {
        1.0 + 0.5 / self.heat_capacity()
    }

    pub fn free_stream(&self) -> State {
        self.of_pressure(0.0.into(), [self.angle.cos().into(), self.angle.sin().into()], 1.0.into())
    }

    pub fn of_pressure(&self, excess: Expr, velocity: [Expr; 2], temperature: Expr) -> State {
        State { density: (1.0 + &excess / self.pressure()) / &temperature, velocity, excess, temperature }
    }

    pub fn of_density(&self, excess: Expr, velocity: [Expr; 2], density: Expr) -> State {
        State { temperature: (1.0 + &excess / self.pressure()) / &density, velocity, excess, density }
    }

    /// A table of `density`, `velocity` and `temperature`, which must be a gas at the samples. What it leaves out is the
    /// free stream's.
    pub fn read_state(&self, table: &Given, samples: &[Samples]) -> Result<State> {
        let scalar = |key: &str| match table.optional::<Given>(key)? {
            Some(given) => positive(&given, given.read::<Interior>()?.0, samples),
            None => Ok(1.0.into()),
        };
        let (density, temperature) = (scalar("density")?, scalar("temperature")?);
        let velocity = table.optional::<[Interior; 2]>("velocity")?.map(|parts| parts.map(|part| part.0));
        Ok(State {
            excess: self.pressure() * (&density * &temperature - 1.0),
            velocity: velocity.unwrap_or(self.free_stream().velocity),
            density,
            temperature,
        })
    }

    pub fn speed_of_sound(&self, state: &State) -> Expr {
        state.temperature.sqrt() / self.mach
    }

    /// The inviscid fluxes along a direction.
    pub fn carried(&self, state: &State, direction: &[Expr; 2]) -> Fluxes {
        let State { density, velocity, excess, .. } = state;
        let across = dot(velocity, direction);
        let mass = density * &across;
        let [x, y] = [0, 1].map(|axis| &mass * &velocity[axis] + excess * &direction[axis]);
        let kinetic = 0.5 / self.heat_capacity() * dot(velocity, velocity);
        let energy = (1.0 + excess / self.pressure()) * across + &mass * (kinetic - self.total_temperature());
        [mass, x, y, energy]
    }

    /// The viscous ones, which are added to those.
    pub fn diffused(&self, state: &State, gradients: &Gradients, direction: &[Expr; 2]) -> Fluxes {
        let Some(transport) = &self.transport else { return [0.0; 4].map(Expr::constant) };
        let (viscosity, spreading) =
            (transport.viscosity(&state.temperature), &gradients[0][0] + &gradients[1][1]);
        let traction = [0, 1].map(|i| {
            let rates = [0, 1].map(|j| &gradients[i][j] + &gradients[j][i]);
            &viscosity * (dot(&rates, direction) - 2.0 / 3.0 * &spreading * &direction[i])
        });
        let heat = viscosity / transport.prandtl * dot(&gradients[2], direction);
        let energy = dot(&traction, &state.velocity) / self.heat_capacity() + heat;
        [0.0.into(), -&traction[0], -&traction[1], -energy]
    }
}

impl Transport {
    pub fn viscosity(&self, temperature: &Expr) -> Expr {
        let law = |own: f64| temperature.pow(1.5) * (1.0 + own) / (temperature + own);
        self.sutherland.map_or(1.0.into(), law) / self.reynolds
    }

    /// The same as a derived field.
    pub fn viscosity_as_text(&self) -> String {
        let law = |own: f64| format!("temperature^1.5 * {:?} / (temperature + {own:?})", 1.0 + own);
        format!("{} / {:?}", self.sutherland.map_or("1".to_owned(), law), self.reynolds)
    }
}

impl State {
    /// What has a gradient in a viscous flow.
    pub fn diffusing(&self) -> [&Expr; 3] {
        [&self.velocity[0], &self.velocity[1], &self.temperature]
    }

    /// Those of a state that is given in `x` and `y`.
    pub fn gradients(&self) -> Gradients {
        self.diffusing().map(gradient)
    }
}
