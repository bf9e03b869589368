//! Steady flow of a perfect gas, by the equations of Navier and Stokes or of Euler.

mod body;
mod boundary;
mod form;
mod gas;

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Given, OptionSpec, Pde, Plugin, Result, Setup, System};

use body::Body;
use boundary::Condition;
use gas::{Gas, State};

pub struct CompressibleFlow;

/// Everything that the manifest says.
struct Flow {
    gas: Gas,
    initial: State,
    exact: Option<State>,
    is_manufactured: bool,
    conditions: Vec<(Vec<Tag>, Condition)>,
    body: Body,
}

impl Plugin for CompressibleFlow {
    const NAME: &str = "compressible-flow";
    const DESCRIPTION: &str = "The steady Navier-Stokes or Euler equations of a perfect gas, whose free stream has the \
        density, speed and temperature 1. The fields are `velocity`, `temperature`, `pressure_coefficient`, `pressure`, \
        `density`, `mach` and `entropy`, and with viscosity `gradient`, `temperature_gradient` and `friction_coefficient`.";
    const EXAMPLE: &str = r#"
        mach = 0.5
        reynolds = 10
        viscosity = "sutherland"
        exact.density = "1 + 0.1 * sin(2*x + y)"
        exact.velocity = ["1 + 0.2 * cos(x + 2*y)", "0.5 + 0.1 * sin(3*x - y)"]
        exact.temperature = "1 + 0.1 * cos(2*x - y)"
    "#;

    fn options() -> Vec<OptionSpec> {
        const STATE: &str = "table of `density`, `velocity` and `temperature`";
        let number = |name, meaning| OptionSpec::new(name, "number", meaning);
        let mut options = vec![
            number("mach", "The free stream's Mach number M. The pressure is rho T / (gamma M^2). Required."),
            number("reynolds", "Its Reynolds number per unit of length. Without it, the flow is inviscid."),
            number("angle", "Its angle to the x axis, in degrees.").with_default(0),
            number("gamma", "The ratio of the specific heats.").with_default(1.4),
            number("prandtl", "The Prandtl number.").with_default(0.72),
            OptionSpec::new(
                "viscosity",
                "\"constant\" or \"sutherland\"",
                "How the viscosity depends on the temperature.",
            )
            .with_default("constant"),
            number(
                "sutherland",
                "Sutherland's temperature over the free stream's; the default is for air at 288.15 K.",
            )
            .with_default(0.38313),
            OptionSpec::new("initial", STATE, "Where the iteration starts; by default the free stream."),
            OptionSpec::new(
                "exact",
                STATE,
                "The exact solution. It gives the true errors, and the far field of sides that no entry names.",
            ),
            OptionSpec::new(
                "manufactured",
                "boolean",
                "Whether the equations get the sources that make `exact` their solution.",
            )
            .with_default(true),
            OptionSpec::new(
                "boundary",
                "list of tables",
                "The boundary conditions, one to an entry. Every side needs one.",
            ),
            OptionSpec::new(
                "boundary.on",
                "boundaries",
                "A name, a tag or a list of them; \"all\" is whatever no other entry names.",
            ),
            OptionSpec::new(
                "boundary.wall",
                "true or table",
                "A wall without slip, by default adiabatic and at rest.",
            ),
            OptionSpec::new("boundary.wall.temperature", "coefficient", "Makes it isothermal."),
            OptionSpec::new("boundary.wall.velocity", "[coefficient, coefficient]", "Moves it along itself."),
            OptionSpec::new(
                "boundary.slip",
                "true",
                "An adiabatic wall without friction, or a line of symmetry.",
            ),
            OptionSpec::new(
                "boundary.far_field",
                "true, \"exact\" or state",
                "A side through which waves enter from the free stream, or from this state.",
            ),
            OptionSpec::new(
                "boundary.pressure",
                "coefficient or \"exact\"",
                "A subsonic outlet at this pressure.",
            ),
            OptionSpec::new(
                "boundary.inlet",
                "table",
                "A subsonic inlet. What it leaves out is the free stream's.",
            ),
            OptionSpec::new("boundary.inlet.total_pressure", "coefficient", "The total pressure."),
            OptionSpec::new("boundary.inlet.total_temperature", "coefficient", "The total temperature."),
            number("boundary.inlet.angle", "The flow's angle to the x axis, in degrees."),
        ];
        for table in ["initial", "exact", "boundary.far_field"] {
            for (key, kind) in [
                ("density", "coefficient"),
                ("velocity", "[coefficient, coefficient]"),
                ("temperature", "coefficient"),
            ] {
                options.push(OptionSpec::new(
                    &format!("{table}.{key}"),
                    kind,
                    "By default the free stream's.",
                ));
            }
        }
        options
    }
}

impl Pde for CompressibleFlow {
    fn system(setup: &Setup) -> Result<System> {
        let (gas, samples) = (Gas::read(setup)?, [setup.domain().samples()]);
        let state =
            |key| setup.optional::<Given>(key)?.map(|table| gas.read_state(&table, &samples)).transpose();
        let (initial, exact) = (state("initial")?.unwrap_or_else(|| gas.free_stream()), state("exact")?);
        let conditions = boundary::read(setup, &gas, &initial, exact.as_ref())?;
        let (is_manufactured, body) = (setup.get("manufactured")?, Body::new(setup, &conditions, gas.angle));
        Ok(form::state(setup, &Flow { gas, initial, exact, is_manufactured, conditions, body }))
    }
}
