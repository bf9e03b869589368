//! Norms for convection that dominates diffusion.

use hpdpg_sdk::{
    Coefficient, Element, Error, Plugin, Result, ScalarTest, Setup, Square, System, TestNorm, TestSpace,
    VectorTest, WeightedTest, combine,
};

use crate::squares::{derivatives, square, values};

pub type Robust = Convective<false>;
pub type CoupledRobust = Convective<true>;

/// `COUPLED` puts `|div tau - b.grad v|` in the place of `|div tau|`, and leaves `|v|` unweighted.
pub struct Convective<const COUPLED: bool> {
    /// `v`, two of `grad v`, two of `tau`, `b.grad v` and the one with `div tau`.
    squares: Vec<Square>,
    diffusion: Coefficient,
    /// The equation's unit `k`.
    unit: f64,
    length: f64,
}

impl<const COUPLED: bool> Plugin for Convective<COUPLED> {
    const NAME: &str = if COUPLED { "coupled-robust" } else { "robust" };
    const DESCRIPTION: &str = if COUPLED {
        "Chan's norm for convection-diffusion: |v|^2 + eps |grad v|^2 + |b.grad v|^2 + |div tau - b.grad v|^2 \
        + min(1/eps, 1/area) |tau|^2."
    } else {
        "The norm of Chan, Heuer, Bui-Thanh and Demkowicz for convection-diffusion: min(eps/area, 1) |v|^2 \
        + eps |grad v|^2 + |b.grad v|^2 + |div tau|^2 + min(1/eps, 1/area) |tau|^2."
    };
}

impl<const COUPLED: bool> TestNorm for Convective<COUPLED> {
    fn new(_: &Setup, system: &System) -> Result<Self> {
        let misfit = |lack: String| {
            Error::input(format!(
                "`{}` is a norm for scalar convection-diffusion, and this PDE {lack}; `scaled-v`, `standard` \
                and `graph` fit any PDE",
                Self::NAME
            ))
        };
        let (v, tau) = match system.tests.iter().map(|test| test.space).collect::<Vec<_>>()[..] {
            [TestSpace::H1, TestSpace::HDiv] => (0, 1),
            [TestSpace::HDiv, TestSpace::H1] => (1, 0),
            _ => return Err(misfit("has other test variables than one in H1 and one in H(div)".to_owned())),
        };
        let parameter = |name: &str| {
            system.parameter(name).cloned().ok_or_else(|| misfit(format!("offers no parameter `{name}`")))
        };
        let (velocity, length) = ([parameter("velocity_x")?, parameter("velocity_y")?], system.length);
        let against_stream = velocity.into_iter().zip(ScalarTest(v).grad()).map(|(component, test)| {
            WeightedTest { coefficient: combine([component], move |[b]| -length * b), test }
        });
        let stream = Square { summands: against_stream.collect() };
        let mut divergence = square(system.tests[tau].scale, VectorTest(tau).div());
        if COUPLED {
            divergence.summands.extend(stream.summands.iter().cloned());
        }
        let squares =
            [values(system, v), derivatives(system, v), values(system, tau), vec![stream, divergence]]
                .concat();
        Ok(Self { squares, diffusion: parameter("diffusion")?, unit: system.tests[v].scale, length })
    }

    fn squares(&self) -> Vec<Square> {
        self.squares.clone()
    }

    fn weights(&self, element: &Element, weights: &mut [f64]) -> Result<()> {
        let eps = self.diffusion.value_at(element.centroid(), element.region)? / self.unit;
        let area = element.area / self.length.powi(2);
        let (v, tau) = (if COUPLED { 1.0 } else { (eps / area).min(1.0) }, eps.max(area).recip());
        weights.copy_from_slice(&[v, eps, eps, tau, tau, 1.0, 1.0]);
        Ok(())
    }
}
