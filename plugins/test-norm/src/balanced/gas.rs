//! The norm of a gas, in each element's own scales.
//!
//! With the least height `h`, the viscosity `mu` and the mass flux `m`, let `K = mu + m h` and `k = mu + m h / 10`. It is
//!
//! ```text
//! k (|v|^2 / (10 d)^2 + |grad v|^2)  +  h^2 / K |A* v|^2  +  (|tau|^2 + h^2 |div tau|^2) / k
//! ```
//!
//! for the diameter `d`, over the PDE's `importance`. `A* v` is what multiplies a primary field in the conservation laws.
//! The mass has `h^2 / K^2` times that weight on `v`, and its unknown, the pressure, has `4 K` on `A* v`. So where
//! viscosity rules, this is the energy norm of Stokes's equations.

use hpdpg_sdk::abi::Unknown;
use hpdpg_sdk::mesh::Triangle;
use hpdpg_sdk::{Coefficient, Element, Result, ScalarTest, Square, System, TestSpace, VectorTest};

use crate::squares::{adjoint, square};

/// What a stagnant gas counts as, in the free stream's mass flux.
const LEAST_FLUX: f64 = 0.3;

/// The share of the convection that counts in all directions.
const ACROSS: f64 = 0.1;

/// The weight of `|v / d|^2` beside `|grad v|^2`. The less it is, the better each element conserves.
const VALUE: f64 = 0.01;

pub struct Gas {
    /// In the order of their equations, of which the mass's is the first.
    unknowns: Vec<Unknown>,
    parameters: [Coefficient; 4],
    /// The factor that leaves the energy error without a unit.
    length: f64,
}

impl Gas {
    /// There is none unless the PDE offers the parameters.
    pub fn find(system: &System, unknowns: &[Unknown]) -> Option<Self> {
        let [x, y, viscosity, importance] = ["mass_flux_x", "mass_flux_y", "viscosity", System::IMPORTANCE]
            .map(|name| system.parameter(name).cloned());
        let (parameters, mut unknowns) = ([x?, y?, viscosity?, importance?], unknowns.to_vec());
        unknowns.sort_by_key(|own| own.test);
        Some(Self { unknowns, parameters, length: system.length })
    }

    pub fn squares(&self, system: &System) -> Vec<Square> {
        let mut squares = Vec::new();
        for unknown in &self.unknowns {
            let (v, mut in_laws) = (ScalarTest(unknown.test), adjoint(system, unknown.field));
            in_laws.summands.retain(|own| system.tests[own.test.variable].space == TestSpace::H1);
            squares.extend([v.value()].into_iter().chain(v.grad()).map(|operand| square(1.0, [operand])));
            squares.push(in_laws);
            if let Some(tau) = unknown.gradient.into_option().map(|gradient| VectorTest(gradient.test)) {
                squares.extend(tau.value().map(|operand| square(1.0, [operand])));
                squares.push(square(1.0, tau.div()));
            }
        }
        squares
    }

    /// Below `least_area` the host raises the weight of a constant `v`, which is undone here: it would make each tiny
    /// element a large load of the dual problem.
    pub fn weights(&self, element: &Element, least_area: f64) -> Result<Vec<f64>> {
        let [x, y, viscosity, importance] =
            self.parameters.each_ref().map(|own| own.value_at(element.centroid(), element.region));
        let (triangle, viscosity, importance) = (Triangle(element.corners), viscosity?, importance?);
        let height = triangle.least_height();
        let convection = x?.hypot(y?).hypot(LEAST_FLUX) * height;
        let (along, across) = (viscosity + convection, viscosity + ACROSS * convection);
        let value = VALUE / triangle.diameter().powi(2) * (element.area / least_area).min(1.0);
        let mut weights = Vec::new();
        for (at, unknown) in self.unknowns.iter().enumerate() {
            let (gradient, in_laws) = match at {
                0 => (across * (height / along).powi(2), 4.0 * along),
                _ => (across, height * height / along),
            };
            weights.extend([value * gradient, gradient, gradient, in_laws]);
            if unknown.gradient.is_some() {
                weights.extend([1.0, 1.0, height * height].map(|weight| weight / across));
            }
        }
        Ok(weights.into_iter().map(|weight| weight * self.length / importance).collect())
    }
}
