//! Hooke's law in the plane: `2 mu strain = stress - kappa tr(stress) I`.

use hpdpg_sdk::{Expr, Given, Interior, Result, Setup};

#[derive(Clone, Copy)]
enum Plane {
    Strain,
    Stress,
}

/// The constants are expressions, so they may vary in space or by region at no cost in code.
pub struct Material {
    /// `2 mu`, twice the shear modulus.
    pub shear: Expr,
    /// Poisson's ratio `nu` in plane strain, and `nu / (1 + nu)` in plane stress.
    pub kappa: Expr,
    /// The unit of stiffness: the largest Young's modulus.
    pub unit: f64,
}

impl Material {
    pub fn read(setup: &Setup) -> Result<Self> {
        let samples = setup.domain().samples();
        // An error made by `Given::error` names the key, and the host adds its place in the manifest.
        let read = |key: &str, rule: &str, allowed: fn(f64) -> bool| -> Result<Expr> {
            let given: Given = setup.get(key)?;
            let Interior(value) = given.read()?;
            samples.check(&value, allowed).map_err(|found| given.error(format!("{rule}, but is {found}")))?;
            Ok(value)
        };
        let young = read("young", "Young's modulus must be positive", |e| e > 0.0 && e.is_finite())?;
        let nu =
            read("poisson", "Poisson's ratio must be above -1 and below 0.5", |nu| -1.0 < nu && nu < 0.5)?;
        let plane =
            setup.get::<Given>("plane")?.one_of(&[("strain", Plane::Strain), ("stress", Plane::Stress)])?;
        let kappa = match plane {
            Plane::Strain => nu.clone(),
            Plane::Stress => &nu / (1.0 + &nu),
        };
        let unit = samples.largest(&young);
        Ok(Self { shear: young / (1.0 + nu), kappa, unit })
    }

    /// Lamé's first parameter, in `stress = 2 mu strain + lambda tr(strain) I`.
    pub fn lambda(&self) -> Expr {
        &self.shear * &self.kappa / (1.0 - 2.0 * &self.kappa)
    }
}
