//! The viscosity, the force and the exact solution.

use hpdpg_sdk::{Error, Expr, Given, Interior, Result, Samples, Setup, sum_without_noise};

use crate::calculus::{divergence, dot, gradient, is_derived, normal};

/// The divergence of an exact velocity, relative to its gradient, that rounded constants may leave.
const DIVERGENCE_TOLERANCE: f64 = 1e-6;

pub struct Flow {
    pub viscosity: Expr,
    /// 0 for Stokes flow.
    pub density: Expr,
    pub initial: Option<[Expr; 2]>,
    pub force: [Expr; 2],
    /// About an axis, a force that is derived from `exact` also has this over `x`.
    pub hoop_force: [Expr; 2],
    pub exact: Option<Exact>,
    /// The unit `k` of the momentum equation: the largest viscosity.
    pub unit: f64,
}

impl Flow {
    pub fn read(setup: &Setup) -> Result<Self> {
        let samples = setup.domain().samples();
        let density = setup.optional::<Interior>("density")?.map_or(0.0.into(), |density| density.0);
        samples.check(&density, |value| value >= 0.0 && value.is_finite()).map_err(|found| {
            Error::option("density", format!("the density cannot be negative, but is {found}"))
        })?;
        let initial = setup.optional::<[Interior; 2]>("initial")?.map(|velocity| velocity.map(|part| part.0));
        let given: Given = setup.get("viscosity")?;
        let Interior(viscosity) = given.read()?;
        samples
            .check(&viscosity, |value| value > 0.0 && value.is_finite())
            .map_err(|found| given.error(format!("the viscosity must be positive, but is {found}")))?;
        let exact = setup
            .optional::<Given>("exact")?
            .map(|given| Exact::read(&given, &samples, setup.is_axisymmetric()))
            .transpose()?;
        let derived = exact
            .as_ref()
            .map(|exact| exact.force(&viscosity, &density, setup.is_axisymmetric()).map(Interior));
        let force = match setup.optional::<Given>("force")? {
            Some(given) => Some(given.read_or_exact(derived)?),
            None => derived,
        };
        let force = force.map_or([0.0; 2].map(Expr::constant), |force| force.map(|component| component.0));
        let unit = samples.largest(&viscosity);
        let source = exact.as_ref().filter(|_| is_derived(setup, "force"));
        let hoop_force = source.map_or([0.0; 2].map(Expr::constant), |exact| exact.hoop_force(&viscosity));
        Ok(Self { viscosity, density, initial, force, hoop_force, exact, unit })
    }
}

pub struct Exact {
    pub velocity: [Expr; 2],
    /// Row `i` is the gradient of component `i`.
    pub gradient: [[Expr; 2]; 2],
    pub pressure: Expr,
}

impl Exact {
    fn read(given: &Given, samples: &Samples, is_axisymmetric: bool) -> Result<Self> {
        let option: Given = given.get("velocity")?;
        let velocity = option.read::<[Interior; 2]>()?.map(|component| component.0);
        let gradient = velocity.each_ref().map(gradient);
        let size = samples.largest(&gradient.as_flattened().iter().map(Expr::abs).sum());
        let spreading = if is_axisymmetric { velocity[0].over_x() } else { 0.0.into() };
        // A value that is not finite gets its own message when the solver meets it.
        samples
            .check(&(divergence(&velocity) + spreading), |value| {
                !value.is_finite() || value.abs() <= DIVERGENCE_TOLERANCE * size
            })
            .map_err(|found| option.error(format!("the divergence must be 0, but is {found}")))?;
        Ok(Self { velocity, gradient, pressure: given.get::<Interior>("pressure")?.0 })
    }

    pub fn traction(&self, viscosity: &Expr) -> [Expr; 2] {
        [0, 1].map(|i| {
            let rates = [0, 1].map(|j| &self.gradient[i][j] + &self.gradient[j][i]);
            viscosity * dot(&rates, &normal()) - &self.pressure * &normal()[i]
        })
    }

    /// The hoop stress less the radial one, and minus the shear stress.
    fn hoop_force(&self, viscosity: &Expr) -> [Expr; 2] {
        let [[xx, xy], [yx, yy]] = &self.gradient;
        [-2.0 * viscosity * (2.0 * xx + yy), -(viscosity * (xy + yx))]
    }

    fn force(&self, viscosity: &Expr, density: &Expr, is_axisymmetric: bool) -> [Expr; 2] {
        let second = self.gradient.each_ref().map(|[x, y]| [x.dx(), y.dy(), x.dy()]);
        // Every second derivative sets the size of the round-off, since those in one component may all vanish.
        let sizes: Vec<Expr> = second.as_flattened().iter().map(|value| viscosity * value).collect();
        [0, 1].map(|i| {
            // With `div u = 0`, the transposed gradient acts only through a varying viscosity.
            let mut terms = vec![gradient(&self.pressure)[i].clone()];
            terms.extend(is_axisymmetric.then(|| -(viscosity * &gradient(&divergence(&self.velocity))[i])));
            for (j, slope) in gradient(viscosity).into_iter().enumerate() {
                terms.push(density * &self.velocity[j] * &self.gradient[i][j]);
                terms.push(-(viscosity * &second[i][j]));
                terms.push(-(slope * (&self.gradient[i][j] + &self.gradient[j][i])));
            }
            sum_without_noise(&terms, &sizes)
        })
    }
}
