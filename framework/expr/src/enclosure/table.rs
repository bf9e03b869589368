//! Tables of models. Each border between cells that an argument may cross is a kink, or for a derivative a jump.

use std::array::from_fn;

use super::{Affine, Model, Roughness, Variation};
use crate::interval::{Interval, times};
use crate::table::{Lookup, Orders, Output, Table, Window};

/// The secants between evenly spaced samples that stand for what 8 Gauss points see.
const SECANTS: usize = 8;

/// A cell is narrow in a range of this many times its width.
const NARROW: f64 = 16.0;

/// A table with narrow cells hides a peak if its slopes spread this many times wider than those secants. Those of a parabola spread 8/7
/// times wider.
const HIDDEN_SPREAD: f64 = 4.0;

impl Model {
    /// `is_data` tells the arguments that depend on the position from those of the unknowns alone.
    pub(super) fn tabulated(lookup: &Lookup, mut arguments: [Self; 2], mut is_data: [bool; 2]) -> Self {
        let &Lookup { ref table, output: Output::Derivative(orders), is_stand_in: false } = lookup else {
            return Self::new(Interval::ENTIRE, Affine::UNKNOWN, Roughness::NONE);
        };
        if table.arity() == 1 {
            arguments[1] = Self::constant(0.0);
        }
        if !table.is_grid() {
            is_data = [is_data.contains(&true); 2];
        }
        let limits = if orders == [0, 0] { table.extremes() } else { Interval::ENTIRE };
        let hidden = |peak: f64| Roughness { peak, is_local: peak > 0.0, ..Roughness::NONE };
        if arguments.iter().any(|argument| argument.range.width().is_infinite()) {
            return Self::new(limits, Affine::UNKNOWN, hidden(f64::INFINITY));
        }
        let window: Window = from_fn(|axis| arguments[axis].range.within(table.window()[axis]));
        let borders = table.borders(window);
        let varying = || (0..2).filter(|&axis| window[axis].width() > 0.0);
        let crossing = || varying().filter(|&axis| borders.counts[axis] > 0);
        let across = |axis: usize| if table.is_grid() { orders[axis] } else { orders[0] + orders[1] };
        let continuous = crossing().all(|axis| across(axis) <= table.smoothness());

        // The mean value theorem about the middle of the window.
        let mut affine =
            Affine { corners: [table.derivative(orders, window.map(Interval::middle)); 4], remainder: 0.0 };
        let (mut roughness, mut from_plane) = (Roughness::NONE, 0.0);
        for axis in varying() {
            let (argument, range) = (arguments[axis], window[axis]);
            let within_cells = table.bounds(raised(orders, axis), window);
            let slopes = if continuous { within_cells } else { Interval::ENTIRE };
            for (corner, own) in affine.corners.iter_mut().zip(argument.affine.corners) {
                *corner += slopes.middle() * (own - range.middle());
            }
            from_plane += 0.25 * slopes.width() * range.width();
            affine.remainder += slopes.middle().abs() * argument.affine.remainder;
            roughness = roughness.plus(argument.roughness.scaled(slopes.magnitude()));
            if !is_data[axis] && continuous && borders.gaps[axis] * NARROW < range.width() {
                roughness = roughness.plus(hidden(hidden_peak(table, orders, window, axis, slopes)));
            }
        }
        affine.remainder += from_plane;

        let cutting = || crossing().filter(|&axis| is_data[axis]).map(|axis| arguments[axis]);
        if cutting().any(|argument| argument.variation != Variation::Flat) {
            let is_smooth = orders == [0, 0] && table.smoothness() > 0;
            let step = if is_smooth { from_plane.min(from_quadratic(table, window)) } else { from_plane };
            let straight = borders.are_simple
                && cutting().all(|own| own.roughness.straight && own.variation <= Variation::Monotone);
            let border = Roughness { peak: 0.0, step, continuous, straight, is_local: true };
            roughness = roughness.plus(border.scaled(2.0));
        }
        let is_flat = varying().all(|axis| arguments[axis].variation == Variation::Flat);
        Self::new(table.bounds(orders, window).within(limits), affine, roughness).varying(if is_flat {
            Variation::Flat
        } else {
            Variation::Any
        })
    }
}

fn raised(mut orders: Orders, axis: usize) -> Orders {
    orders[axis] += 1;
    orders
}

/// How far a table with a continuous gradient is from a quadratic, by Taylor's theorem about the window's middle.
fn from_quadratic(table: &Table, window: Window) -> f64 {
    let pairs = [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().map(|[i, j]| {
        let area = window[i].width() * window[j].width();
        if area == 0.0 {
            0.0
        } else {
            times(area, table.bounds(raised(raised([0, 0], i), j), window).width())
        }
    });
    pairs.sum::<f64>() / 16.0
}

/// A bound on the height of what lies between samples along an axis, or 0 if they show all its slopes.
fn hidden_peak(table: &Table, orders: Orders, window: Window, axis: usize, slopes: Interval) -> f64 {
    let (range, other) = (window[axis], window[1 - axis]);
    let step = range.width() / SECANTS as f64;
    let secants = [other.low, other.high].into_iter().take(table.arity()).flat_map(|across| {
        let values: [f64; SECANTS + 1] = from_fn(|at| {
            let along = range.low + at as f64 * step;
            table.derivative(orders, if axis == 0 { [along, across] } else { [across, along] })
        });
        (0..SECANTS).map(move |at| (values[at + 1] - values[at]) / step)
    });
    let seen = secants.filter(|secant| secant.is_finite()).map(Interval::point).reduce(Interval::join);
    let is_hidden = slopes.width() > HIDDEN_SPREAD * seen.map_or(0.0, Interval::width);
    if is_hidden { step * slopes.width() } else { 0.0 }
}
