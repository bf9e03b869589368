//! Test norms.

use abi_stable::std_types::{RBox, ROption, RSlice, RSliceMut, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::{Outcome, WeightedTest};

/// The squared L2 norm, over an element, of a sum of test operands.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct Square {
    /// The sum.
    pub summands: RVec<WeightedTest>,
}

/// The geometry of an element.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Element {
    /// The corners, counter-clockwise.
    pub corners: [[f64; 2]; 3],
    /// The area.
    pub area: f64,
    /// The region tag.
    pub region: i32,
}

impl Element {
    /// The mean of the corners.
    pub fn centroid(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.corners.iter().map(|corner| corner[axis]).sum::<f64>() / 3.0)
    }
}

/// A configured `test-norm` plugin: the squared norm is a weighted sum of squares.
#[sabi_trait]
pub trait TestNorm: Send + Sync {
    /// The squares, which are the same on every element.
    fn squares(&self) -> Outcome<RVec<Square>>;

    /// Writes the non-negative weight of each square on this element.
    #[sabi(last_prefix_field)]
    fn weights(&self, element: &Element, weights: RSliceMut<'_, f64>) -> Outcome<()>;

    /// The weights of all elements of a mesh, one element after another, unless the host should ask for each.
    fn weights_all(&self, _elements: RSlice<'_, Element>) -> Outcome<ROption<RVec<f64>>> {
        Outcome::ROk(ROption::RNone)
    }
}

/// An owned [`TestNorm`].
pub type TestNormBox = TestNorm_TO<'static, RBox<()>>;
