//! Functions of position that a plugin evaluates for the host.

use abi_stable::std_types::{RArc, RBox, ROption, RSlice, RSliceMut, RVec};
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

/// A multiple of Dirac's delta.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct PointMass {
    /// Where it lies.
    pub at: [f64; 2],
    /// Its integral.
    pub mass: f64,
}

/// The convex hull of four points of one element, which may coincide: a cell, a triangle or a segment.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Hull {
    /// The points, in any order.
    pub corners: [[f64; 2]; 4],
    /// How far beyond the hull each coordinate may lie, as on the image of a cell under a curved map.
    pub margin: f64,
    /// The element's outward unit normal on a side; zero inside.
    pub normal: [f64; 2],
    /// The element's region tag.
    pub region: i32,
}

/// What a function can do on a [`Hull`], up to round-off. The bounds may be infinite, but not NaN.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq)]
pub struct Enclosure {
    /// No value is below this.
    pub low: f64,
    /// No value is above this.
    pub high: f64,
    /// A bound on the height of peaks and layers that are far narrower than the hull; 0 if there are none.
    pub peak: f64,
    /// A bound on how far jumps and kinks take the function from a smooth one; 0 if it is of one piece.
    pub step: f64,
    /// Whether the pieces are known to meet in kinks only.
    pub continuous: bool,
    /// Whether the borders between the pieces are so nearly straight that no piece is an island.
    pub straight: bool,
}

impl Enclosure {
    /// A function between these bounds that is of one piece, and has no feature narrower than the hull.
    pub fn smooth(low: f64, high: f64) -> Self {
        Self { low, high, peak: 0.0, step: 0.0, continuous: true, straight: true }
    }
}

/// A scalar function of position.
#[sabi_trait]
pub trait Function: Send + Sync {
    /// The value, if it is the same throughout the region. The host then needs no quadrature.
    fn constant_on(&self, region: i32) -> ROption<f64>;

    /// Writes one value per point.
    #[sabi(last_prefix_field)]
    fn evaluate(&self, points: Points<'_>, values: RSliceMut<'_, f64>) -> Outcome<()>;

    /// Bounds on a part of an element, by which the host finds narrow peaks and jumps. Without them it
    /// can only sample.
    fn enclose(&self, _hull: &Hull) -> ROption<Enclosure> {
        ROption::RNone
    }

    /// Writes one number per point, which is the same throughout a smooth piece of the function and
    /// differs between pieces. The labels are zero on entry.
    fn label_pieces(&self, _points: Points<'_>, _labels: RSliceMut<'_, f64>) {}

    /// The point masses that are added to the function. Only the weight of a goal's field may have any.
    fn point_masses(&self) -> RVec<PointMass> {
        RVec::new()
    }

    /// Whether it is a function of the iterate. Such a load gets the quadrature of the coefficients, so that it
    /// cancels their terms exactly.
    fn follows_iterate(&self) -> bool {
        false
    }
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

    /// Bounds on a part of an element, if the function knows any.
    pub fn enclose(&self, hull: &Hull) -> Option<Enclosure> {
        match self.constant_on(hull.region) {
            Some(value) => Some(Enclosure::smooth(value, value)),
            None => self.0.enclose(hull).into(),
        }
    }

    /// For each point, a number that tells the function's smooth pieces apart.
    pub fn label_pieces(&self, points: Points<'_>) -> Vec<f64> {
        let mut labels = vec![0.0; points.x.len()];
        self.0.label_pieces(points, labels.as_mut_slice().into());
        labels
    }

    /// The point masses that are added to the function.
    pub fn point_masses(&self) -> Vec<PointMass> {
        self.0.point_masses().into()
    }

    /// The value at one point inside a region.
    pub fn value_at(&self, [x, y]: [f64; 2], region: i32) -> Result<f64, crate::PluginError> {
        let mut value = [0.0];
        let points = Points { x: RSlice::from_ref(&x), y: RSlice::from_ref(&y), normal: [0.0; 2], region };
        self.evaluate(points, &mut value).map(|()| value[0])
    }
}

impl Coefficient {
    /// A sum of Dirac's deltas.
    pub fn of_point_masses(masses: impl IntoIterator<Item = PointMass>) -> Self {
        Self::new(PointMasses(masses.into_iter().collect()))
    }
}

struct PointMasses(RVec<PointMass>);

impl Function for PointMasses {
    fn constant_on(&self, _: i32) -> ROption<f64> {
        ROption::RSome(0.0)
    }

    fn evaluate(&self, _: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        values.fill(0.0);
        Outcome::ROk(())
    }

    fn point_masses(&self) -> RVec<PointMass> {
        self.0.clone()
    }
}
