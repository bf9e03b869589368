//! The coefficients and the source.

use hpdpg_sdk::{
    Domain, Expr, Given, Interior, Result, Samples, Setup, Value, nearest_unit, sum_without_noise,
};

use crate::calculus::{divergence, dot, gradient, is_derived, normal};

pub struct Equation {
    pub diffusion: Diffusion,
    pub velocity: [Expr; 2],
    pub reaction: Expr,
    pub source: Expr,
    /// About an axis, a source that is derived from `exact` also has this over `x`.
    pub hoop_source: Expr,
    pub exact: Option<Expr>,
    /// The unit `k` of the equation.
    pub unit: f64,
}

impl Equation {
    pub fn read(setup: &Setup, velocity: [Expr; 2]) -> Result<Self> {
        let domain = setup.domain();
        let samples = domain.samples();
        let diffusion = Diffusion::read(&setup.get("diffusion")?, &samples)?;
        let speed = samples.largest(&dot(&velocity, &velocity).sqrt());
        let unit = unit(domain, samples.largest(&diffusion.size()), speed);
        let reaction = setup.get::<Interior>("reaction")?.0;
        let exact = setup.optional::<Interior>("exact")?.map(|exact| exact.0);
        let mut equation =
            Self { diffusion, velocity, reaction, source: 0.0.into(), hoop_source: 0.0.into(), exact, unit };
        let derived = equation.exact.as_ref().map(|u| Interior(equation.apply(u)));
        let source = match setup.optional::<Given>("source")? {
            Some(given) => Some(given.read_or_exact(derived)?),
            None => derived,
        };
        if let Some(Interior(source)) = source {
            equation.source = source;
        }
        if let Some(u) = equation.exact.as_ref().filter(|_| is_derived(setup, "source")) {
            equation.hoop_source =
                &equation.velocity[0] * u - dot(&equation.diffusion.tensor()[0], &gradient(u));
        }
        Ok(equation)
    }

    /// `div(b u - A grad u) + c u`.
    fn apply(&self, u: &Expr) -> Expr {
        let ([ux, uy], [bx, by]) = (gradient(u), &self.velocity);
        let [[axx, axy], [ayx, ayy]] = self.diffusion.tensor();
        let uxy = ux.dy();
        let terms = [
            bx * &ux,
            by * &uy,
            divergence(&self.velocity) * u,
            &self.reaction * u,
            -(&axx * ux.dx()),
            -(&ayy * uy.dy()),
            -((&axy + &ayx) * &uxy),
            -((axx.dx() + ayx.dy()) * ux),
            -((axy.dx() + ayy.dy()) * uy),
        ];
        sum_without_noise(&terms, &[self.diffusion.size() * uxy])
    }

    /// `b.n`.
    pub fn outflow(&self) -> Expr {
        dot(&self.velocity, &normal())
    }
}

/// The unit of an equation whose diffusion and speed are at most these.
pub fn unit(domain: &Domain, diffusion: f64, speed: f64) -> f64 {
    let size = diffusion.max(speed * domain.length());
    // Ordinary problems keep the norms of the literature, so that their energy errors compare.
    // They fade out as the unit of length leaves 1.
    let oddness = if (1e-3..=1e3).contains(&size) { domain.length().log(1000.0).abs().min(1.0) } else { 1.0 };
    if size > 0.0 { nearest_unit(size).powf(oddness) } else { 1.0 }
}

pub enum Diffusion {
    Scalar(Expr),
    Tensor([[Expr; 2]; 2]),
}

impl Diffusion {
    pub fn read(given: &Given, samples: &Samples) -> Result<Self> {
        let positive = |value: &Expr, rule: &str| {
            let verdict = samples.check(value, |value| value > 0.0 && value.is_finite());
            verdict.map_err(|found| given.error(format!("{rule} is {found}")))
        };
        if !matches!(given.value, Value::List(_)) {
            let Interior(scalar) = given.read()?;
            positive(&scalar, "the diffusion must be positive, but")?;
            return Ok(Self::Scalar(scalar));
        }
        let tensor = given.read::<[[Interior; 2]; 2]>()?.map(|row| row.map(|entry| entry.0));
        let [[xx, xy], [yx, yy]] = &tensor;
        let rule = "the diffusion must be positive definite, but";
        positive(xx, &format!("{rule} its first entry"))?;
        positive(
            &(xx * yy - (0.5 * (xy + yx)).pow(2.0)),
            &format!("{rule} its symmetric part's determinant"),
        )?;
        Ok(Self::Tensor(tensor))
    }

    pub fn tensor(&self) -> [[Expr; 2]; 2] {
        match self {
            Self::Scalar(value) => [[value.clone(), 0.0.into()], [0.0.into(), value.clone()]],
            Self::Tensor(tensor) => tensor.clone(),
        }
    }

    /// The mean of the eigenvalues.
    pub fn size(&self) -> Expr {
        match self {
            Self::Scalar(value) => value.clone(),
            Self::Tensor([[xx, _], [_, yy]]) => 0.5 * (xx + yy),
        }
    }

    /// `A vector . n`.
    pub fn conormal(&self, vector: &[Expr; 2]) -> Expr {
        dot(&self.tensor().map(|row| dot(&row, vector)), &normal())
    }

    /// `A n . n`.
    pub fn across(&self) -> Expr {
        match self {
            Self::Scalar(value) => value.clone(),
            Self::Tensor(_) => self.conormal(&normal()),
        }
    }
}
