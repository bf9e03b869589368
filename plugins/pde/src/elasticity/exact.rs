//! What follows from an exact displacement. Derivatives of an [`Expr`] are symbolic.

use hpdpg_sdk::{Expr, sum_without_noise};

use super::material::{Material, Plane};

pub struct Exact {
    pub displacement: [Expr; 2],
    pub stress: [[Expr; 2]; 2],
    pub rotation: Expr,
    pub hoop_stress: Expr,
    /// The stiffness times each second derivative: the sizes of what cancels in the force.
    curvatures: Vec<Expr>,
}

impl Exact {
    pub fn new(displacement: [Expr; 2], material: &Material) -> Self {
        let gradient = displacement.each_ref().map(|component| [component.dx(), component.dy()]);
        let ([[ux, uy], [vx, vy]], lambda) = (&gradient, material.lambda());
        let hoop = if material.plane == Plane::Meridian { displacement[0].over_x() } else { 0.0.into() };
        let swelling = &lambda * (ux + vy + &hoop);
        let hoop_stress = &material.shear * hoop + &swelling;
        let xy = 0.5 * &material.shear * (uy + vx);
        let stress = [[&material.shear * ux + &swelling, xy.clone()], [xy, &material.shear * vy + swelling]];
        let stiffness = &material.shear + lambda.abs();
        let second = gradient.iter().flat_map(|[x, y]| [x.dx(), x.dy(), y.dy()]);
        let curvatures = second.map(|value| &stiffness * value).collect();
        Self { displacement, stress, rotation: 0.5 * (vx - uy), hoop_stress, curvatures }
    }

    /// `-div stress`, and exactly 0 for a body in equilibrium without force.
    pub fn force(&self) -> [Expr; 2] {
        self.stress.each_ref().map(|[x, y]| sum_without_noise(&[-x.dx(), -y.dy()], &self.curvatures))
    }

    /// What that gains about an axis, times `x`.
    pub fn hoop_force(&self) -> [Expr; 2] {
        [&self.hoop_stress - &self.stress[0][0], -&self.stress[1][0]]
    }

    /// `stress n`.
    pub fn traction(&self) -> [Expr; 2] {
        self.stress.each_ref().map(|[x, y]| x * Expr::nx() + y * Expr::ny())
    }
}
