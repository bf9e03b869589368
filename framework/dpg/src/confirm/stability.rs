//! The stability constant: the largest ratio of a solution's size to its residual.
//!
//! Inverse iteration in the finer space finds the load that is amplified most. Near a singular problem the
//! discretisation is all that limits the amplification, and so the coarser space amplifies that load less.

use hpdpg_abi::FieldRole;
use hpdpg_linalg::dense::norm;

use super::{largest, quotient};
use crate::reference::dimension;
use crate::skeleton::Skeleton;
use crate::solution::Coefficients;
use crate::{Result, Space};

/// Each raises the share of the most amplified load by the square of its lead over the next.
const ITERATIONS: usize = 3;

/// A constant below this does no harm however it moves.
const HARMLESS: f64 = 1.0;
/// A larger one may grow with an order by this over itself,
const GROWTH_TIMES_CONSTANT: f64 = 30.0;
/// within these shares. A resonance that the mesh does not resolve yet grows by a half or more.
const GROWTH: [f64; 2] = [0.02, 0.25];

/// Orders below this may be all that the solution needs, and still too low for the most amplified one.
const AMPLE_ORDER: usize = 5;
/// They are raised for a second look if the `ndof` grow by at most this factor.
const AFFORDABLE: usize = 2;

/// How strongly a problem can amplify a residual.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stability {
    /// The L2 norm of the most amplified solution's primary fields, in the unit of length, over its residual.
    pub constant: f64,
    /// The factor by which the amplification grew with the order.
    pub growth: f64,
    /// The element in which that solution is largest.
    pub peak: usize,
}

impl Stability {
    pub(super) fn new(coarse: &Skeleton, fine: &Skeleton) -> Self {
        let mut mode = scattered(&fine.space);
        let mut load = Coefficients::zeros(&fine.space);
        for _ in 0..ITERATIONS {
            load = unit_load(&fine.space, &mode);
            mode = response(fine, load.clone());
        }
        let coarse_mode = response(coarse, truncated(&load, &coarse.space));
        let energy = fine.energy(&mode.traces);
        let size = unit_load(&fine.space, &mode).dot(&mode);
        let peak = largest(mode.fields.iter().enumerate().map(|(element, fields)| {
            primary(&fine.space, element).map(|span| norm(&fields[span])).fold(0.0, f64::hypot)
        }));
        Self {
            constant: quotient(size, energy * fine.space.problem.system().length),
            growth: quotient(energy, coarse.energy(&coarse_mode.traces)),
            peak,
        }
    }

    /// Where low orders alone keep the constant from settling: its value without them, and the factor by which the
    /// two solves may then understate the error. A load's response goes with the square of the constant, and they see
    /// only the difference of theirs.
    pub(super) fn at_ample_orders(&self, coarse: &Skeleton) -> Result<Option<(Self, f64)>> {
        let (space, ndof) = (coarse.space.reordered(|order| order.max(AMPLE_ORDER)), coarse.space.ndof());
        if self.growth <= 1.0 || space.ndof() == ndof || space.ndof() > AFFORDABLE * ndof {
            return Ok(None);
        }
        let fine = Skeleton::new(space.raised(), coarse.accuracy)?;
        let ample = Self::new(&Skeleton::new(space, coarse.accuracy)?, &fine);
        let seen = self.constant.powi(2) * (1.0 - self.growth.powi(-2));
        Ok(ample.is_settled().then(|| (ample, (ample.constant.powi(2) / seen).max(1.0))))
    }

    /// Whether the constant has stopped moving.
    pub fn is_settled(&self) -> bool {
        let most = (GROWTH_TIMES_CONSTANT / self.constant).clamp(GROWTH[0], GROWTH[1]);
        // A finer space amplifies much less only if round-off has spoilt its solve.
        self.constant < HARMLESS || (0.5..=1.0 + most).contains(&self.growth)
    }
}

/// The coefficients of each primary field on an element.
fn primary(space: &Space, element: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let size = dimension(space.orders[element]);
    let fields = space.problem.system().fields.iter().enumerate();
    fields
        .filter(|(_, field)| field.role == FieldRole::Primary)
        .map(move |(at, _)| at * size..(at + 1) * size)
}

/// Fields with no symmetry, whose means on the elements follow the golden ratio's multiples.
fn scattered(space: &Space) -> Coefficients {
    let mut start = Coefficients::zeros(space);
    let mut values = (0..).map(|index| (f64::from(index) * 0.618_033_988_749_895).fract() - 0.4);
    for (element, fields) in start.fields.iter_mut().enumerate() {
        primary(space, element).zip(&mut values).for_each(|(span, value)| fields[span.start] = value);
    }
    start
}

/// The L2 product with the low degrees of a function's primary fields, over their norm. The highest degrees are held
/// only weakly in an element too coarse for its layer, which says nothing about the problem.
fn unit_load(space: &Space, function: &Coefficients) -> Coefficients {
    let mut load = Coefficients::zeros(space);
    for (element, weights) in load.fields.iter_mut().enumerate() {
        let mass = 2.0 * space.domain.mesh.triangle(element).area();
        let low = dimension(space.orders[element].div_ceil(3));
        primary(space, element)
            .flat_map(|span| span.take(low))
            .for_each(|at| weights[at] = mass * function.fields[element][at]);
    }
    let size = load.dot(function).sqrt().max(f64::MIN_POSITIVE);
    load.fields.iter_mut().flatten().for_each(|weight| *weight /= size);
    load
}

/// The same load on a space of lower orders.
fn truncated(load: &Coefficients, space: &Space) -> Coefficients {
    let count = space.problem.system().fields.len();
    let mut lower = Coefficients::zeros(space);
    for (to, from) in lower.fields.iter_mut().zip(&load.fields) {
        let size = to.len() / count;
        let fields = to.chunks_mut(size).zip(from.chunks(from.len() / count));
        fields.for_each(|(to, from)| to.copy_from_slice(&from[..size]));
    }
    lower
}

/// The solution of the normal equations for a load on the fields, to a few digits.
fn response(skeleton: &Skeleton, mut load: Coefficients) -> Coefficients {
    skeleton.gauges.iter().for_each(|gauge| gauge.project(&mut load));
    let mut response = Coefficients::extend(skeleton, skeleton.correction(&load.condensed(skeleton)), 0.0);
    skeleton.gauges.iter().for_each(|gauge| gauge.normalise(&mut response));
    response
}
