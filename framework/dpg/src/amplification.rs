//! The load that a problem amplifies most, by inverse iteration.

use hpdpg_abi::{Field, FieldRole, System};
use hpdpg_linalg::dense::norm;
use rayon::prelude::*;

use crate::reference::dimension;
use crate::skeleton::Skeleton;
use crate::solution::Coefficients;
use crate::{Result, Solution, Space};

/// Each raises the share of the most amplified load by the square of its lead over the next.
const ITERATIONS: usize = 3;

/// A load on the primary fields, and the solution that it causes.
pub struct Mode {
    load: Coefficients,
    /// The length of that solution's residual without the load.
    pub energy: f64,
    /// The L2 norm of its primary fields.
    pub size: f64,
    /// The L2 norm of each of its fields, in that field's unit.
    pub field_sizes: Vec<f64>,
    /// The element in which the primary ones are largest.
    pub peak: usize,
}

impl Solution {
    /// The mode with the largest ratio of size to energy.
    pub fn most_amplified(&self) -> Result<&Mode> {
        if let Some(mode) = self.mode.get() {
            return Ok(mode);
        }
        let space = self.space();
        let mut mode = scattered(space);
        let mut load = Coefficients::zeros(space);
        for _ in 0..ITERATIONS {
            space.watch.check()?;
            load = unit_load(space, &mode);
            mode = roughly_extended(&self.skeleton, response(&self.skeleton, load.clone()));
            self.skeleton.gauges.iter().for_each(|gauge| gauge.normalise(&mut mode));
        }
        let height = |element: &usize| {
            primary(space, *element)
                .map(|(span, unit)| {
                    norm(&mode.fields[*element][span]) / unit * space.attention(*element).sqrt()
                })
                .fold(0.0, f64::hypot)
        };
        let field_size = |(at, field): (usize, &Field)| {
            let on = |(element, &order): (usize, &usize)| {
                let (size, mass) = (dimension(order), 2.0 * space.domain.mesh.triangle(element).area());
                mass.sqrt() * norm(&mode.fields[element][at * size..][..size])
            };
            space.orders.iter().enumerate().map(on).fold(0.0, f64::hypot) / field.scale
        };
        let mode = Mode {
            field_sizes: space.problem.system().fields.iter().enumerate().map(field_size).collect(),
            energy: norm(&self.skeleton.element_energies(&mode.traces)),
            size: unit_load(space, &mode).dot(&mode),
            peak: (0..space.orders.len()).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0),
            load,
        };
        Ok(self.mode.get_or_init(|| mode))
    }

    /// The [`Mode::energy`] that the load of a mode has here. It must be of this mesh, and of no lower orders.
    pub fn energy_under(&self, mode: &Mode) -> f64 {
        norm(&self.skeleton.element_energies(&response(&self.skeleton, truncated(&mode.load, self.space()))))
    }
}

impl Space {
    /// An element's weight in the L2 norms that tell whether a solve is stable and has arrived. It is 1 except far from
    /// the body in a gas, where the norm holds a wake only loosely on purpose.
    pub fn attention(&self, element: usize) -> f64 {
        let (system, mesh) = (self.problem.system(), &self.domain.mesh);
        let Some(importance) = system.parameter(System::IMPORTANCE) else { return 1.0 };
        let triangle = mesh.triangle(element);
        let own = importance.value_at(triangle.centroid(), mesh.regions[element]).unwrap_or(1.0);
        own.min(1.0).powi(3) * (system.length.powi(2) / triangle.area()).min(1.0)
    }
}

/// The coefficients of each primary field on an element, with its unit.
fn primary(space: &Space, element: usize) -> impl Iterator<Item = (std::ops::Range<usize>, f64)> {
    let size = dimension(space.orders[element]);
    let fields = space.problem.system().fields.iter().enumerate();
    fields
        .filter(|(_, field)| field.role == FieldRole::Primary)
        .map(move |(at, field)| (at * size..(at + 1) * size, field.scale))
}

/// Fields with no symmetry, whose means on the elements follow the golden ratio's multiples.
fn scattered(space: &Space) -> Coefficients {
    let mut start = Coefficients::zeros(space);
    let mut values = (0..).map(|index| (f64::from(index) * 0.618_033_988_749_895).fract() - 0.4);
    for (element, fields) in start.fields.iter_mut().enumerate() {
        primary(space, element)
            .zip(&mut values)
            .for_each(|((span, unit), value)| fields[span.start] = unit * value);
    }
    start
}

/// The L2 product with the low degrees of a function's primary fields, over their norm. The highest degrees are held
/// only weakly in an element too coarse for its layer, which says nothing about the problem.
fn unit_load(space: &Space, function: &Coefficients) -> Coefficients {
    let mut load = Coefficients::zeros(space);
    for (element, weights) in load.fields.iter_mut().enumerate() {
        let mass = 2.0 * space.domain.mesh.triangle(element).area() * space.attention(element);
        let low = dimension(space.orders[element].div_ceil(3));
        primary(space, element)
            .flat_map(|(span, unit)| span.take(low).map(move |at| (at, unit)))
            .for_each(|(at, unit)| weights[at] = mass * function.fields[element][at] / unit.powi(2));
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

/// The traces that solve the normal equations for a load on the fields, to a few digits and up to a null vector.
fn response(skeleton: &Skeleton, mut load: Coefficients) -> Vec<f64> {
    skeleton.gauges.iter().for_each(|gauge| gauge.project(&mut load));
    skeleton.correction(&load.condensed(skeleton))
}

/// The traces with their rough fields. A mode matters only where it is large beside its residual.
fn roughly_extended(skeleton: &Skeleton, traces: Vec<f64>) -> Coefficients {
    let elements = skeleton.elements.par_iter().enumerate();
    let fields = elements
        .map(|(element, condensed)| condensed.fields(&skeleton.space.gather(element, &traces, 0.0), true));
    Coefficients { fields: fields.collect(), traces }
}
