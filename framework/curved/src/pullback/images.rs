//! The map at a batch of points, and the way back for functions that live on the reference polygon.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::thread::LocalKey;

use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RSliceMut};
use hpdpg_abi::{Coefficient, Function, Outcome, PluginError, Points};
use hpdpg_mesh::{Point, Tag};

use crate::patch::Patch;
use crate::{Map, Matrix, Vector};

/// The points that are mapped at once.
const LANES: usize = 4;

type Latest = RefCell<Option<Rc<Images>>>;

thread_local! {
    /// All terms of an element ask for the same batch in turn,
    static LATEST: Latest = const { RefCell::new(None) };
    /// and between those for bounds on the same hull.
    static LATEST_PROBES: Latest = const { RefCell::new(None) };
    /// A test norm asks all terms for their values at one point.
    static LATEST_PREIMAGE: RefCell<Option<Preimage>> = const { RefCell::new(None) };
    /// The abscissae of the batch that is being evaluated, if it is its own image.
    static UNMOVED: Cell<*const f64> = const { Cell::new(std::ptr::null()) };
}

/// The map at a batch of points in one patch.
pub(super) struct Images {
    map: Map,
    tag: i32,
    reference: [Vec<f64>; 2],
    normal: [f64; 2],
    x: Vec<f64>,
    y: Vec<f64>,
    pub jacobians: Vec<Matrix>,
}

impl Images {
    pub fn of(map: &Map, patch: &Patch, points: Points<'_>) -> Rc<Self> {
        Self::kept_in(&LATEST, map, patch, points)
    }

    /// The same for points at which no coefficient is evaluated.
    pub fn of_probes(map: &Map, patch: &Patch, points: Points<'_>) -> Rc<Self> {
        Self::kept_in(&LATEST_PROBES, map, patch, points)
    }

    fn kept_in(latest: &'static LocalKey<Latest>, map: &Map, patch: &Patch, points: Points<'_>) -> Rc<Self> {
        let reference = [points.x.as_slice(), points.y.as_slice()];
        let is_same = |latest: &Rc<Self>| {
            latest.map.is_clone_of(map)
                && (latest.tag, latest.normal) == (points.region, points.normal)
                && latest.reference == reference
        };
        latest.with_borrow_mut(|latest| {
            latest.take_if(|latest| !is_same(latest));
            latest.get_or_insert_with(|| Rc::new(Self::new(map, patch, points))).clone()
        })
    }

    fn new(map: &Map, patch: &Patch, points: Points<'_>) -> Self {
        let count = points.x.len();
        let (mut x, mut y, mut jacobians) =
            (Vec::with_capacity(count), Vec::with_capacity(count), Vec::with_capacity(count));
        for (xs, ys) in points.x.chunks(LANES).zip(points.y.chunks(LANES)) {
            let padded = |lane: usize| lane.min(xs.len() - 1);
            let lanes = std::array::from_fn(|lane| Vector::new(xs[padded(lane)], ys[padded(lane)]));
            for (image, jacobian) in &patch.at_each::<LANES>(lanes)[..xs.len()] {
                x.push(image.x);
                y.push(image.y);
                jacobians.push(*jacobian);
            }
        }
        let reference = [points.x.to_vec(), points.y.to_vec()];
        Self { map: map.clone(), tag: points.region, reference, normal: points.normal, x, y, jacobians }
    }

    /// The image of one of the points.
    pub fn point(&self, index: usize) -> Vector {
        Vector::new(self.x[index], self.y[index])
    }

    /// The true points in batches of one normal each: all at once inside an element, and singly on a side.
    pub fn batches(&self) -> impl Iterator<Item = (Range<usize>, Points<'_>)> {
        let is_inside = self.normal == [0.0; 2];
        let length = if is_inside { self.x.len().max(1) } else { 1 };
        (0..self.x.len()).step_by(length).map(move |first| {
            let range = first..first + length;
            let points = Points {
                x: self.x[range.clone()].into(),
                y: self.y[range.clone()].into(),
                normal: true_normal(&self.jacobians[first], self.normal),
                region: self.map.region(self.tag),
            };
            (range, points)
        })
    }

    /// The reference points of one of [`Self::batches`].
    fn origin(&self, points: Points<'_>) -> Option<Points<'_>> {
        let first = self.x.element_offset(points.x.first()?)?;
        let [x, y] = self.reference.each_ref().map(|all| all[first..][..points.x.len()].into());
        Some(Points { x, y, normal: self.normal, region: self.tag })
    }
}

/// The image of the unit tangent of a side with this normal.
pub(super) fn tangent(jacobian: &Matrix, [x, y]: [f64; 2]) -> Vector {
    jacobian * Vector::new(-y, x)
}

/// The unit normal of the image of a side; zero for zero.
pub(super) fn true_normal(jacobian: &Matrix, normal: [f64; 2]) -> [f64; 2] {
    tangent(jacobian, normal).try_normalize(0.0).map_or([0.0; 2], |unit| [unit.y, -unit.x])
}

/// Does some work with points that are their own images.
pub(super) fn unmoved<T>(points: Points<'_>, work: impl FnOnce() -> T) -> T {
    let outer = UNMOVED.replace(points.x.as_ptr());
    let result = work();
    UNMOVED.set(outer);
    result
}

impl Map {
    /// A function on the reference polygon, such as a solution, as a coefficient of the true domain.
    ///
    /// It is given reference points with their internal region tag. Points that come
    /// from a pulled-back coefficient are looked up, and others are found by Newton's method.
    pub fn push_forward(&self, reference: Coefficient) -> Coefficient {
        if self.is_identity() {
            return reference;
        }
        Coefficient::new(PushedForward { map: self.clone(), reference })
    }
}

/// A result of [`Map::in_patch`].
struct Preimage {
    map: Map,
    image: Point,
    found: Option<(Point, Tag)>,
}

impl Preimage {
    fn of(map: &Map, image: Point) -> Option<(Point, Tag)> {
        LATEST_PREIMAGE.with_borrow_mut(|latest| {
            latest.take_if(|latest| latest.image != image || !latest.map.is_clone_of(map));
            latest.get_or_insert_with(|| Self { map: map.clone(), image, found: map.in_patch(image) }).found
        })
    }
}

struct PushedForward {
    map: Map,
    reference: Coefficient,
}

impl PushedForward {
    fn values(&self, points: Points<'_>, values: &mut [f64]) -> Result<(), PluginError> {
        if UNMOVED.get() == points.x.as_ptr() {
            return self.reference.evaluate(points, values);
        }
        let latest = LATEST.with_borrow(Option::clone);
        if let Some(origin) = latest.as_ref().and_then(|images| images.origin(points)) {
            return self.reference.evaluate(origin, values);
        }
        for (at, value) in values.chunks_mut(1).enumerate() {
            let image = [points.x[at], points.y[at]];
            let ([x, y], region) = Preimage::of(&self.map, image).unwrap_or((image, points.region));
            let point = Points { x: RSlice::from_ref(&x), y: RSlice::from_ref(&y), region, ..points };
            self.reference.evaluate(point, value)?;
        }
        Ok(())
    }
}

impl Function for PushedForward {
    fn constant_on(&self, region: i32) -> ROption<f64> {
        let patches = self.map.tagged_patches().filter(|(_, patch)| patch.region == region);
        let mut tags = patches.map(|(tag, _)| tag);
        let constant = self.reference.constant_on(region);
        constant.filter(|_| tags.all(|tag| self.reference.constant_on(tag) == constant)).into()
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        self.values(points, &mut values).into()
    }
}
