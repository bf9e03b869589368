//! Test norms on the reference polygon.
//!
//! Any equivalent norm serves. A part of the norm that favours no direction, such as `|grad v|^2`, is within
//! the map's distortion of the same part on the reference element, so it stays as it is and needs no
//! quadrature. Every other square, such as `|b.grad v|^2`, is mapped like a volume term.

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RSliceMut, RVec};
use hpdpg_abi::{
    Derivative, Element, Outcome, Square, System, TestNorm, TestNormBox, TestOperand, TestSpace, WeightedTest,
};

use super::operands::Operands;
use crate::{Map, Vector};

/// The squares of the `x` and the `y` part of a vector favour no direction if their sizes differ by less.
const ISOTROPY: f64 = 4.0;

/// The most patches on which those sizes are compared.
const SAMPLES: usize = 64;

struct MappedNorm {
    map: Map,
    inner: TestNormBox,
    squares: Outcome<RVec<Square>>,
}

impl TestNorm for MappedNorm {
    fn squares(&self) -> Outcome<RVec<Square>> {
        self.squares.clone()
    }

    fn weights(&self, element: &Element, weights: RSliceMut<'_, f64>) -> Outcome<()> {
        self.inner.weights(&self.map.element(element), weights)
    }

    fn weights_all(&self, elements: RSlice<'_, Element>) -> Outcome<ROption<RVec<f64>>> {
        let mapped: Vec<Element> = elements.iter().map(|element| self.map.element(element)).collect();
        self.inner.weights_all(mapped[..].into())
    }
}

impl Map {
    /// An equivalent norm on the reference polygon; `system` is that of the true domain.
    pub fn norm(&self, system: &System, inner: TestNormBox) -> TestNormBox {
        if self.is_identity() {
            return inner;
        }
        let operands = Operands::new(self, system);
        let squares = inner.squares().map(|squares| {
            let lone: Vec<_> = squares.iter().map(|square| self.lone_summand(square)).collect();
            let sizes = self.sizes(&inner, &lone);
            let is_isotropic = |index: usize, summand: &WeightedTest| {
                let Some(partner) = partner(system, summand.test) else { return true };
                let is_alike = |other: usize| {
                    let ratios = sizes.iter().map(|sizes| sizes[index] / sizes[other]);
                    ratios.into_iter().all(|ratio| (ISOTROPY.recip()..=ISOTROPY).contains(&ratio))
                };
                (0..lone.len())
                    .any(|other| lone[other].is_some_and(|own| own.test == partner) && is_alike(other))
            };
            let mapped = squares.iter().enumerate().map(|(index, square)| match lone[index] {
                Some(summand) if is_isotropic(index, summand) => {
                    let coefficient = self.coefficient(&summand.coefficient);
                    Square { summands: vec![WeightedTest { coefficient, test: summand.test }].into() }
                }
                _ => Square { summands: self.weighted_tests(&operands, &square.summands) },
            });
            mapped.collect()
        });
        TestNormBox::from_value(MappedNorm { map: self.clone(), inner, squares }, TD_Opaque)
    }

    /// The straight triangle that agrees with an element's image to first order at its centroid.
    fn element(&self, element: &Element) -> Element {
        let Some(patch) = self.patch(element.region) else { return *element };
        let centroid = Vector::from(element.centroid());
        let (image, jacobian) = patch.at(centroid);
        Element {
            corners: element
                .corners
                .map(|corner| (image + jacobian * (Vector::from(corner) - centroid)).into()),
            area: element.area * jacobian.determinant(),
            region: patch.region,
        }
    }

    /// The only summand of a square that is not 0 everywhere.
    fn lone_summand<'a>(&self, square: &'a Square) -> Option<&'a WeightedTest> {
        let counts = |summand: &&WeightedTest| {
            self.regions.iter().any(|&region| summand.coefficient.constant_on(region) != Some(0.0))
        };
        let mut summands = square.summands.iter().filter(counts);
        summands.next().filter(|_| summands.next().is_none())
    }

    /// On some patches, the weight times the squared coefficient of each lone summand; NaN where it is unknown.
    fn sizes(&self, norm: &TestNormBox, lone: &[Option<&WeightedTest>]) -> Vec<Vec<f64>> {
        let patches = self.tagged_patches().step_by(1 + self.patches.len() / SAMPLES);
        let element = |(region, patch): (i32, &crate::patch::Patch)| {
            self.element(&Element { corners: patch.triangle.0, area: patch.triangle.area(), region })
        };
        let elements: Vec<Element> = patches.map(element).collect();
        // A failure recurs in the solve, which reports it.
        let all = norm.weights_all(elements[..].into()).into_result().ok().and_then(ROption::into_option);
        let on_patch = |(index, element): (usize, &Element)| {
            let mut weights = vec![f64::NAN; lone.len()];
            let is_known = match all.as_ref().and_then(|all| all.chunks_exact(lone.len()).nth(index)) {
                Some(row) => {
                    weights.copy_from_slice(row);
                    true
                }
                None => norm.weights(element, weights.as_mut_slice().into()).is_ok(),
            };
            let size = |(weight, summand): (f64, &Option<&WeightedTest>)| {
                let value =
                    summand.and_then(|own| own.coefficient.value_at(element.centroid(), element.region).ok());
                value.filter(|_| is_known).map_or(f64::NAN, |value| weight * value * value)
            };
            weights.into_iter().zip(lone).map(size).collect()
        };
        elements.iter().enumerate().map(on_patch).collect()
    }
}

/// The operand that makes a gradient or a vector together with this one.
fn partner(system: &System, test: TestOperand) -> Option<TestOperand> {
    match test.derivative {
        Derivative::X => Some(TestOperand { derivative: Derivative::Y, ..test }),
        Derivative::Y => Some(TestOperand { derivative: Derivative::X, ..test }),
        Derivative::None => {
            let is_vector = system.tests.get(test.variable)?.space == TestSpace::HDiv;
            is_vector.then_some(TestOperand { component: test.component ^ 1, ..test })
        }
    }
}
