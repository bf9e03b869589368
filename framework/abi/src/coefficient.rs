//! Functions of position that a plugin evaluates for the host.

use abi_stable::std_types::{RArc, RBox, ROption, RSlice, RSliceMut};
use abi_stable::{StableAbi, sabi_trait};

use crate::Outcome;

/// A batch of points in one element or on one of its sides.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Points<'a> {
    /// The abscissae.
    pub x: RSlice<'a, f64>,
    /// The ordinates.
    pub y: RSlice<'a, f64>,
    /// The element's outward unit normal on a side; zero inside.
    pub normal: [f64; 2],
    /// The element's region tag.
    pub region: i32,
}

/// A scalar function of position.
#[sabi_trait]
pub trait Function: Send + Sync {
    /// The value, if it is the same throughout the region. The host then needs no quadrature.
    fn constant_on(&self, region: i32) -> ROption<f64>;

    /// Writes one value per point.
    #[sabi(last_prefix_field)]
    fn evaluate(&self, points: Points<'_>, values: RSliceMut<'_, f64>) -> Outcome<()>;
}

/// A shared [`Function`].
#[repr(transparent)]
#[derive(StableAbi, Clone)]
pub struct Coefficient(pub RArc<Function_TO<'static, RBox<()>>>);

impl Coefficient {
    /// Shares a function.
    pub fn new(function: impl Function + 'static) -> Self {
        Self(RArc::new(Function_TO::from_value(function, sabi_trait::TD_Opaque)))
    }

    /// The value, if it is the same throughout the region.
    pub fn constant_on(&self, region: i32) -> Option<f64> {
        self.0.constant_on(region).into()
    }

    /// Writes one value per point.
    pub fn evaluate(&self, points: Points<'_>, values: &mut [f64]) -> Result<(), crate::PluginError> {
        self.0.evaluate(points, values.into()).into()
    }

    /// The value at one point inside a region.
    pub fn value_at(&self, [x, y]: [f64; 2], region: i32) -> Result<f64, crate::PluginError> {
        let mut value = [0.0];
        let points = Points { x: RSlice::from_ref(&x), y: RSlice::from_ref(&y), normal: [0.0; 2], region };
        self.evaluate(points, &mut value).map(|()| value[0])
    }
}
