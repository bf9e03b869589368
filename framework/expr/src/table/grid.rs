//! Values on a line or a rectangular grid, joined by products of Hermite's polynomials.

use std::array::from_fn;
use std::ops::RangeInclusive;

use super::bezier::Curve;
use super::{
    Borders, Interpolation, Orders, TableError, Window, noise, slopes, with_round_off, without_round_off,
};
use crate::interval::Interval;

/// With more borders than this across one argument, a window counts as too wide for them to be straight.
const MAX_BORDERS: usize = 4;

/// After this many halvings, derivatives that still spoil a cell's shape are set to 0.
const MAX_HALVINGS: usize = 8;

pub(super) struct Grid {
    /// A line has the single node 0 as its second axis.
    axes: [Vec<f64>; 2],
    /// At each node, the derivative of orders `[i, j]`. The second axis runs fastest.
    jets: Vec<[[f64; 2]; 2]>,
    pub degree: usize,
}

impl Grid {
    pub fn new(axes: &[&[f64]], values: &[f64], interpolation: Interpolation) -> Result<Self, TableError> {
        if !(1..=2).contains(&axes.len())
            || axes.iter().map(|axis| axis.len()).product::<usize>() != values.len()
        {
            return Err(TableError::Shape);
        }
        if !axes.iter().all(|axis| axis.len() > 1 && axis.is_sorted_by(|a, b| a < b)) {
            return Err(TableError::Axis);
        }
        let mut grid = Self {
            axes: from_fn(|at| axes.get(at).map_or(vec![0.0], |axis| axis.to_vec())),
            jets: values.iter().map(|&value| [[value, 0.0], [0.0; 2]]).collect(),
            degree: interpolation.degree(),
        };
        if grid.degree == 3 {
            grid.differentiate(0, [0, 0], slopes::monotone);
        }
        if grid.degree == 3 && axes.len() == 2 {
            grid.differentiate(1, [0, 0], slopes::monotone);
            grid.differentiate(1, [1, 0], slopes::spline);
            grid.keep_shape(Interval::around(values.iter().copied()));
        }
        let (window, slopes) = (grid.window(), [[1, 0], [0, 1]]);
        let sizes = slopes[..axes.len()].iter().map(|&orders| grid.bounds(orders, window)).chain(window);
        let is_finite = sizes.map(Interval::width).chain(values.iter().copied()).all(f64::is_finite);
        if is_finite { Ok(grid) } else { Err(TableError::NotFinite) }
    }

    pub fn window(&self) -> Window {
        self.axes.each_ref().map(|axis| Interval::new(axis[0], axis[axis.len() - 1]))
    }

    /// The number of the cell that holds a point, or that is nearest.
    pub fn piece(&self, at: [f64; 2]) -> usize {
        self.node(from_fn(|axis| self.cell(axis, at[axis])))
    }

    pub fn derivative(&self, orders: Orders, at: [f64; 2]) -> f64 {
        if !self.window().into_iter().zip(at).all(|(range, at)| with_round_off(range).contains(at)) {
            return f64::NAN;
        }
        let cell = from_fn(|axis| self.cell(axis, at[axis]));
        let along = self.rows(cell, orders[0], |row| [row.at(self.share(0, cell[0], at[0]))]);
        along[0].derivative(orders[1], self.length(1, cell[1])).at(self.share(1, cell[1], at[1]))
    }

    pub fn bounds(&self, orders: Orders, window: Window) -> Interval {
        let part = |axis: usize, cell| window[axis].image(|at| self.share(axis, cell, at), &[]);
        let on_cell = |cell: [usize; 2]| {
            let columns = self.rows(cell, orders[0], |row| row.on(part(0, cell[0])).ordinates);
            let bounds = |column: &Curve| {
                column.derivative(orders[1], self.length(1, cell[1])).on(part(1, cell[1])).bounds()
            };
            columns[..=self.degree - orders[0]].iter().map(bounds).reduce(Interval::join)
        };
        self.cells(window).filter_map(on_cell).reduce(Interval::join).unwrap_or(Interval::ENTIRE)
    }

    pub fn borders(&self, window: Window) -> Borders {
        let spans = self.spans(window);
        let counts = spans.each_ref().map(|span| span.end() - span.start());
        let gaps = from_fn(|axis| {
            let inner = spans[axis].start() + 1..*spans[axis].end();
            inner.map(|cell| self.length(axis, cell)).fold(f64::INFINITY, f64::min)
        });
        Borders { counts, gaps, are_simple: counts.iter().all(|&count| count <= MAX_BORDERS) }
    }

    /// Takes numbers from a cell's polynomials in the first argument, and gives each as a polynomial in the second.
    fn rows<const N: usize>(
        &self,
        cell: [usize; 2],
        order: usize,
        read: impl Fn(Curve) -> [f64; N],
    ) -> [Curve; N] {
        let [width, height] = from_fn(|axis| self.length(axis, cell[axis]));
        let row = |side: usize, across: usize| {
            let [start, end] = [0, 1].map(|step| self.jets[self.node([cell[0] + step, cell[1] + side])]);
            let values = [start[0][across], end[0][across]];
            // A derivative loses fewer digits without the constant part.
            let values = if order > 0 { [0.0, values[1] - values[0]] } else { values };
            let slopes = [start[1][across] * width, end[1][across] * width];
            read(Curve::hermite(self.degree, values, slopes).derivative(order, width))
        };
        if self.axes[1].len() == 1 {
            return row(0, 0).map(|value| Curve { ordinates: [value; 4], degree: 0 });
        }
        let [values, slopes] = [0, 1].map(|across| [row(0, across), row(1, across)]);
        from_fn(|at| {
            Curve::hermite(self.degree, values.map(|row| row[at]), slopes.map(|row| row[at] * height))
        })
    }

    fn node(&self, [i, j]: [usize; 2]) -> usize {
        i * self.axes[1].len() + j
    }

    fn cell(&self, axis: usize, at: f64) -> usize {
        let nodes = &self.axes[axis];
        nodes[..nodes.len() - 1].partition_point(|&node| node <= at).saturating_sub(1)
    }

    fn spans(&self, window: Window) -> [RangeInclusive<usize>; 2] {
        from_fn(|axis| {
            let Interval { low, high } = without_round_off(window[axis], self.window()[axis]);
            self.cell(axis, low)..=self.cell(axis, high)
        })
    }

    fn cells(&self, window: Window) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [first, second] = self.spans(window);
        first.flat_map(move |i| second.clone().map(move |j| [i, j]))
    }

    fn length(&self, axis: usize, cell: usize) -> f64 {
        self.axes[axis].get(cell + 1).map_or(1.0, |end| end - self.axes[axis][cell])
    }

    fn share(&self, axis: usize, cell: usize, at: f64) -> f64 {
        ((at - self.axes[axis][cell]) / self.length(axis, cell)).clamp(0.0, 1.0)
    }

    /// The nodes of each line along an axis.
    fn lines(&self, axis: usize) -> Vec<Vec<usize>> {
        let node = |along, across| self.node(if axis == 0 { [along, across] } else { [across, along] });
        let line = |across| (0..self.axes[axis].len()).map(|along| node(along, across)).collect();
        (0..self.axes[1 - axis].len()).map(line).collect()
    }

    /// Fills in the derivative along an axis of the one of these orders.
    fn differentiate(&mut self, axis: usize, [i, j]: Orders, slopes: fn(&[f64], &[f64]) -> Vec<f64>) {
        for line in self.lines(axis) {
            let values: Vec<f64> = line.iter().map(|&node| self.jets[node][i][j]).collect();
            for (node, slope) in line.into_iter().zip(slopes(&self.axes[axis], &values)) {
                self.jets[node][i + 1 - axis][j + axis] = slope;
            }
        }
    }

    /// The grid's lines are monotone piece by piece, but a cell's inside need not be. This shrinks the derivatives at
    /// the corners of each cell that may pass the extremes, or go against a trend that all the data have. A cell
    /// without derivatives does neither, so it ends.
    fn keep_shape(&mut self, extremes: Interval) {
        let mut trends = Vec::new();
        for (axis, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            let rises = |line: &Vec<usize>| line.iter().map(|&node| sign * self.jets[node][0][0]).is_sorted();
            trends.extend(self.lines(axis).iter().all(rises).then_some((axis, sign)));
        }
        for sweep in 0.. {
            let is_spoilt = |&cell: &[usize; 2]| {
                let columns = self.rows(cell, 0, |row| row.ordinates);
                let rows =
                    from_fn(|j| Curve { ordinates: columns.map(|column| column.ordinates[j]), degree: 3 });
                let bounds = columns.into_iter().map(Curve::bounds).fold(rows[0].bounds(), Interval::join);
                let keeps = |&(axis, sign): &(usize, f64)| {
                    [rows, columns][axis].iter().all(|curve| curve.rises(sign, noise(bounds)))
                };
                (extremes.low - bounds.low).max(bounds.high - extremes.high) > noise(bounds)
                    || !trends.iter().all(keeps)
            };
            let corners = |[i, j]: [usize; 2]| [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]];
            let spoilt = self.cells(self.window()).filter(is_spoilt).flat_map(corners);
            let mut nodes: Vec<usize> = spoilt.map(|corner| self.node(corner)).collect();
            nodes.retain(|&node| self.jets[node].as_flattened()[1..] != [0.0; 3]);
            nodes.sort_unstable();
            nodes.dedup();
            if nodes.is_empty() {
                break;
            }
            for node in nodes {
                for derivative in &mut self.jets[node].as_flattened_mut()[1..] {
                    *derivative = if sweep < MAX_HALVINGS { 0.5 * *derivative } else { 0.0 };
                }
            }
        }
    }
}
