//! Hooke's law: `2 mu strain = stress - kappa tr(stress) I`. About an axis the trace has the hoop stress too.

use hpdpg_sdk::{Expr, Given, Interior, Result, Setup};

#[derive(Clone, Copy, PartialEq)]
pub enum Plane {
    Strain,
    Stress,
    Meridian,
}

/// The constants are expressions, so they may vary in space or by region at no cost in code.
pub struct Material {
    /// `2 mu`, twice the shear modulus.
    pub shear: Expr,
    /// Poisson's ratio `nu` in plane strain, and else `nu / (1 + nu)`.
    pub kappa: Expr,
    pub plane: Plane,
    /// The stress across the plane, as a part of a derived field.
    pub across: String,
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
        let given: Given = setup.get("plane")?;
        let plane = match given.one_of(&[("strain", Plane::Strain), ("stress", Plane::Stress)])? {
            Plane::Stress if setup.is_axisymmetric() => {
                return Err(given.error("an axisymmetric body has no plane stress"));
            }
            _ if setup.is_axisymmetric() => Plane::Meridian,
            plane => plane,
        };
        let kappa = if plane == Plane::Strain { nu.clone() } else { &nu / (1.0 + &nu) };
        let across = match plane {
            Plane::Strain => {
                format!("({} * (stress_0 + stress_3))", setup.get::<Given>("poisson")?.as_text()?)
            }
            Plane::Stress => "0".to_owned(),
            Plane::Meridian => "hoop_stress".to_owned(),
        };
        let unit = samples.largest(&young);
        Ok(Self { shear: young / (1.0 + nu), kappa, plane, across, unit })
    }

    /// Lamé's first parameter, in `stress = 2 mu strain + lambda tr(strain) I`.
    pub fn lambda(&self) -> Expr {
        let dimensions = if self.plane == Plane::Meridian { 3.0 } else { 2.0 };
        &self.shear * &self.kappa / (1.0 - dimensions * &self.kappa)
    }
}
