//! A norm whose weights follow the equation's own coefficients.
//!
//! With the diffusion `K`, the velocity `b`, the reaction `c` and `s = sqrt(area) / L`, it is
//!
//! ```text
//! k0 (m |v|^2 + s |max(K, |b| L)^1/2 grad v|^2 + |K^-1/2 tau|^2 + s |div tau|^2 / max(m, K / L^2))
//! ```
//!
//! Here `m = max(K_held / L^2, |b| / L, |c|)` is the least that the operator does to a smooth function, and
//! `k0` is the least `m L^2`, which gives the energy error the unit of the solution.
//!
//! A layer far thinner than its element would leave hardly any residual, so `K` is raised until its layers
//! are about as wide as the element. Beside a wall `tau` then gets more weight: the misfit of the given
//! values stays in the layer's elements, and does not shift the whole solution.
//!
//! The coefficients of a linearised problem follow an iterate, whose stagnation points and outflow sides say
//! little. There `|b|` is at least its root mean square, and no wall is special.
//!
//! [`rotation`] and [`transport`] have the parts for stiff inclusions and for equations of first order. A complex system
//! gets the norm of [`waves`], and a gas that of [`gas`].

mod anchorage;
mod equation;
mod gas;
mod rotation;
#[cfg(test)]
mod tests;
mod transport;
mod walls;
mod waves;

use std::collections::BTreeMap;

use hpdpg_sdk::mesh::{Tag, Triangle};
use hpdpg_sdk::{
    Coefficient, Derivative, Element, Mesh, Plugin, Result, ScalarTest, Setup, Square, System, TestNorm,
    TestOperand, TestSpace, VectorTest, WeightedTest,
};

use crate::squares::{derivatives, square, values};
use equation::{Equation, Medium};
use gas::Gas;
use rotation::Rotation;
use walls::Walls;

/// Below this ratio of its eigenvalues a diffusion counts as a scalar, which keeps the squares constant.
const ANISOTROPIC: f64 = 4.0;

/// An element's balance may outweigh its other equations by the inverse of this. Beyond, the normal
/// equations lose them.
const LEAST_BALANCE: f64 = 1e-11;

/// A region floats if its diffusion is this many times what holds it. Below, the components stay apart, which is faster.
const FLOATING: f64 = 100.0;

/// The share of the domain's area below which the host keeps an element's balance from gaining weight.
const LEAST_AREA: f64 = 1e-8;

/// The least diffusion is this times `|b| h`,
const CONVECTIVE_WIDTH: f64 = 4.0;
/// and this times `|c| h^2`. Both were tuned on layers of width 5e-3 to 1e-6 on the unit square.
const REACTIVE_WIDTH: f64 = 0.01;

/// In place of [`CONVECTIVE_WIDTH`] for convection of the form `b.sigma`. Tuned on Kovasznay's flow and the driven cavity.
const ADVECTIVE_WIDTH: f64 = 0.3;

/// The most by which `tau` gains weight beside a wall. An unresolved layer shifts the solution by about the
/// inverse of this.
const MOST_SLACK: f64 = 1e3;

/// The squares of one [`Part`].
const SQUARES: usize = 6;

pub struct Balanced {
    system: System,
    parts: Vec<Part>,
    rotation: Option<Rotation>,
    /// The test variables that are of no part, and of no equation of first order.
    others: Vec<usize>,
    squares: Vec<Square>,
    /// The value of each volume term's coefficient, in the regions where all are constant.
    constants: BTreeMap<Tag, Vec<f64>>,
    least_area: f64,
    has_waves: bool,
    gas: Option<Gas>,
}

/// The part of the norm that belongs to one equation.
struct Part {
    equation: Equation,
    is_anisotropic: bool,
    /// `K_held` in each region.
    anchorage: BTreeMap<Tag, f64>,
    walls: Option<Walls>,
    least_speed: f64,
    /// `k0`.
    unit: f64,
}

impl Plugin for Balanced {
    const NAME: &str = "balanced";
    const DESCRIPTION: &str = "`scaled-v` with weights that follow the diffusion, convection and reaction, which it \
        reads off the volume terms of any system. It is robust in contrast, anisotropy and thin layers. A complex system \
        gets the graph norm in the units of its waves, and a gas one in the units of each element.";
}

impl TestNorm for Balanced {
    fn new(setup: &Setup, system: &System) -> Result<Self> {
        let (domain, structure) = (setup.domain(), setup.structure(system));
        let constants = domain.region_tags.iter().filter_map(|&region| {
            let terms = system.volume_terms.iter().map(|term| term.coefficient.constant_on(region));
            Some((region, terms.collect::<Option<_>>()?))
        });
        let mut norm = Self {
            system: system.clone(),
            parts: Vec::new(),
            rotation: None,
            others: (0..system.tests.len()).collect(),
            squares: Vec::new(),
            constants: constants.collect(),
            least_area: LEAST_AREA * domain.mesh.area(),
            has_waves: structure.is_complex,
            gas: Gas::find(system, &structure.unknowns),
        };
        if let Some(gas) = &norm.gas {
            return Ok(Self { squares: gas.squares(system), ..norm });
        }
        if norm.has_waves {
            return Ok(Self { squares: waves::squares(system), ..norm });
        }
        let mesh = &domain.mesh;
        let sample = |at: usize| norm.terms_on(&mesh.triangle(at), mesh.regions[at]);
        let samples = (0..mesh.triangles.len()).map(sample).collect::<Result<Vec<_>>>()?;
        let is_linearised = system.parameter(System::LINEARISED).is_some();
        let mut floating = None;
        for equation in structure.unknowns.iter().filter_map(|own| Equation::new(system, own)) {
            let media: Vec<Medium> = samples.iter().map(|terms| equation.medium(terms)).collect();
            let weakest: Vec<f64> = media.iter().map(|medium| medium.diffusion[1]).collect();
            let mut part = Part {
                is_anisotropic: media.iter().any(|at| at.diffusion[0] > ANISOTROPIC * at.diffusion[1]),
                anchorage: anchorage::by_region(mesh, system, &weakest),
                walls: (!is_linearised).then(|| Walls::new(mesh, system, &media)),
                least_speed: if is_linearised { typical_speed(mesh, &media) } else { 0.0 },
                unit: 0.0,
                equation,
            };
            let holds =
                media.iter().zip(&mesh.regions).map(|(at, &region)| part.hold(at, region, system.length));
            part.unit = holds.fold(f64::INFINITY, f64::min)
                * (system.length * system.fields[part.equation.u].scale).powi(2);
            let floats = |&at: &usize| {
                weakest[at]
                    > FLOATING
                        * part.hold(&media[at], mesh.regions[at], system.length)
                        * system.length.powi(2)
            };
            floating = floating.or((0..media.len()).find(floats));
            // Without diffusion, convection or reaction somewhere, there is nothing to weigh by.
            if part.unit.is_normal() {
                norm.others.retain(|&variable| variable != part.equation.v && variable != part.equation.tau);
                norm.squares.extend(part.squares(system));
                norm.parts.push(part);
            }
        }
        if let Some(at) = floating.filter(|_| norm.parts.iter().all(|part| !part.is_anisotropic)) {
            let variables: Vec<usize> = norm.parts.iter().map(|part| part.equation.v).collect();
            norm.rotation = Rotation::find(system, &variables, &samples[at]);
            norm.squares.extend(norm.rotation.as_ref().map(Rotation::shear));
        }
        let transported: Vec<usize> =
            norm.others.extract_if(.., |variable| transport::is_transport(system, *variable)).collect();
        for &variable in &norm.others {
            norm.squares.extend(values(system, variable));
            norm.squares.extend(derivatives(system, variable));
        }
        norm.squares.extend(transported.iter().flat_map(|&variable| values(system, variable)));
        norm.squares.extend(transport::adjoint(system, &transported));
        Ok(norm)
    }

    fn squares(&self) -> Vec<Square> {
        self.squares.clone()
    }

    fn weights(&self, element: &Element, weights: &mut [f64]) -> Result<()> {
        if let Some(gas) = &self.gas {
            weights.copy_from_slice(&gas.weights(element, self.least_area)?);
            return Ok(());
        }
        let terms = self.terms_on(&Triangle(element.corners), element.region)?;
        if self.has_waves {
            weights.copy_from_slice(&waves::weights(&self.system, &terms));
            return Ok(());
        }
        let size = element.area.sqrt() / self.system.length;
        let mut all = Vec::with_capacity(weights.len());
        // The weight of `|grad v|^2 / s` or of `|tau|^2`, for each variable of an equation.
        let mut gradient_weights = vec![None; self.system.tests.len()];
        for part in &self.parts {
            let own =
                part.weights(&part.equation.medium(&terms), element, self.system.length, self.least_area);
            gradient_weights[part.equation.v] = Some(own[2] / size);
            gradient_weights[part.equation.tau] = Some(own[4]);
            all.extend(own);
        }
        // The share of its weight that a rotation keeps.
        let mut share = 1.0;
        if let Some(rotation) = &self.rotation {
            let [first, second] = rotation.parts.map(|part| SQUARES * part);
            let (own, held) = (all[first + 2], all[first] * size * self.system.length.powi(2));
            if rotation.is_free(&self.system, &terms) {
                share = (held / own).min(1.0);
            }
            all[first + 2] *= share;
            all[second + 1] *= share;
            all.push(0.5 * (1.0 - share) * own);
        }
        for &variable in &self.others {
            match self.system.tests[variable].space {
                TestSpace::H1 => all.extend([1.0, size, size]),
                TestSpace::HDiv => all.extend([1.0, 1.0, size]),
                TestSpace::L2 => all.push(self.algebraic_weight(variable, &terms, &gradient_weights, share)),
            }
        }
        all.resize(weights.len(), 1.0);
        weights.copy_from_slice(&all);
        Ok(())
    }
}

impl Balanced {
    /// The value of each volume term's coefficient on a triangle.
    fn terms_on(&self, triangle: &Triangle, region: Tag) -> Result<Vec<f64>> {
        if let Some(constants) = self.constants.get(&region) {
            return Ok(constants.clone());
        }
        // Off the centroid, which round numbers in the data would hit.
        let point = triangle.point([0.3313, 0.3347]);
        let value = |of: &Coefficient| of.constant_on(region).map_or_else(|| of.value_at(point, region), Ok);
        self.system.volume_terms.iter().map(|term| value(&term.coefficient)).collect()
    }

    /// The weight that measures an equation without derivatives as the other equations measure its fields.
    fn algebraic_weight(
        &self,
        variable: usize,
        terms: &[f64],
        gradient_weights: &[Option<f64>],
        rotation_share: f64,
    ) -> f64 {
        let all = || self.system.volume_terms.iter().zip(terms);
        let field_weight = |field: usize| {
            let weighted = all().filter(|(term, _)| term.field == field).filter_map(|(term, value)| {
                let is_h1 = self.system.tests[term.test.variable].space == TestSpace::H1;
                let is_like_gradient = is_h1 == (term.test.derivative != Derivative::None);
                Some(value * value / gradient_weights[term.test.variable].filter(|_| is_like_gradient)?)
            });
            let turns =
                self.rotation.as_ref().is_some_and(|rotation| rotation.moves(field, &self.system, terms));
            weighted.fold(0.0, f64::max) / if turns { rotation_share } else { 1.0 }
        };
        let own = all().filter(|(term, _)| term.test.variable == variable);
        let weights = own.map(|(term, value)| value * value / field_weight(term.field));
        let scale = self.system.tests[variable].scale / self.system.length;
        weights
            .filter(|weight| weight.is_normal())
            .reduce(f64::max)
            .map_or(1.0, |weight| weight / scale.powi(2))
    }
}

impl Part {
    fn speed(&self, medium: &Medium) -> f64 {
        medium.velocity.norm().max(self.least_speed)
    }

    /// `m`.
    fn hold(&self, medium: &Medium, region: Tag, length: f64) -> f64 {
        let held =
            self.anchorage.get(&region).map_or(medium.diffusion[1], |held| held.min(medium.diffusion[1]));
        (held / length.powi(2)).max(self.speed(medium) / length).max(medium.reaction)
    }

    /// The weights of [`Part::squares`].
    fn weights(&self, medium: &Medium, element: &Element, length: f64, least_area: f64) -> [f64; SQUARES] {
        let height = Triangle(element.corners).least_height();
        let size = element.area.sqrt() / length;
        let speed = self.speed(medium);
        // Convection that meets `v`, and not its gradient, asks for no weight on that.
        let (width, reach) =
            if self.equation.is_advective() { (ADVECTIVE_WIDTH, 0.0) } else { (CONVECTIVE_WIDTH, length) };
        let least = (width * speed * height).max(REACTIVE_WIDTH * medium.reaction * height * height);
        let given = if self.is_anisotropic { medium.diffusion } else { [medium.diffusion[1]; 2] };
        let [strong, weak] = given.map(|value| value.max(least).max(f64::EPSILON * medium.diffusion[0]));
        let has_layer =
            given[1] < least && self.walls.as_ref().is_some_and(|walls| walls.touch(element, height));
        let slack = if has_layer { (least / given[1]).min(MOST_SLACK) } else { 1.0 };
        let hold = self.hold(medium, element.region, length);
        let hold = hold.max(LEAST_BALANCE * strong / element.area.max(least_area));
        let gradient = [strong, weak].map(|diffusion| size * diffusion.max(speed * reach));
        let divergence = size / hold.max(weak / length.powi(2));
        [hold, gradient[0], gradient[1], slack / strong, slack / weak, slack * divergence]
            .map(|weight| self.unit * weight)
    }

    /// `v`, two of `grad v`, two of `tau` and `div tau`.
    fn squares(&self, system: &System) -> Vec<Square> {
        let (v, tau) = (ScalarTest(self.equation.v), VectorTest(self.equation.tau));
        let by_axes = |vector: [TestOperand; 2]| match self.is_anisotropic {
            true => self.equation.axes(system).map(|axis| along(axis, vector)),
            false => vector.map(|component| square(1.0, [component])),
        };
        let mut squares = vec![square(1.0, [v.value()])];
        squares.extend(by_axes(v.grad()));
        squares.extend(by_axes(tau.value()));
        squares.push(square(1.0, tau.div()));
        squares
    }
}

/// The root mean square of the speed, given the coefficients of each triangle.
fn typical_speed(mesh: &Mesh, media: &[Medium]) -> f64 {
    let squares = media
        .iter()
        .enumerate()
        .map(|(at, medium)| mesh.triangle(at).area() * medium.velocity.norm_squared());
    (squares.sum::<f64>() / mesh.area()).sqrt()
}

/// `|direction . vector|^2`.
fn along(direction: [Coefficient; 2], vector: [TestOperand; 2]) -> Square {
    let summands =
        direction.into_iter().zip(vector).map(|(coefficient, test)| WeightedTest { coefficient, test });
    Square { summands: summands.collect() }
}
