//! Values at scattered points, joined by a polynomial on each triangle.
//!
//! A cubic takes the values and fitted gradients at its corners, so it is continuous, with slight kinks along the edges.

use std::array::from_fn;

use super::bezier::Patch;
use super::{
    Borders, Interpolation, Orders, ROUND_OFF, TableError, Window, noise, with_round_off, without_round_off,
};
use crate::interval::Interval;

type Point = [f64; 2];

pub(super) struct Scatter {
    points: Vec<Point>,
    values: Vec<f64>,
    gradients: Vec<Point>,
    /// In the order of a search tree: the middle one of each slice is its root.
    triangles: Vec<[usize; 3]>,
    /// With each root, the window of its slice.
    windows: Vec<Window>,
    pub window: Window,
    pub centre: Point,
    /// The convex hull is where `side . (point - centre) <= 1` for each of these.
    sides: Vec<Point>,
    pub degree: usize,
}

impl Scatter {
    pub fn new(
        points: &[Point],
        triangles: &[[usize; 3]],
        values: &[f64],
        interpolation: Interpolation,
    ) -> Result<Self, TableError> {
        if points.len() != values.len() || triangles.as_flattened().iter().any(|&at| at >= points.len()) {
            return Err(TableError::Shape);
        }
        let window = window_of(points.iter().copied());
        if !points.as_flattened().iter().chain(values).all(|number| number.is_finite()) {
            return Err(TableError::NotFinite);
        }
        // Points along a straight side leave slivers that are only round-off.
        let has_area = |triangle: &[usize; 3]| {
            let [a, b, c] = triangle.map(|at| points[at]);
            let own = window_of([a, b, c]);
            turn(a, b, c).abs() > noise(window[0]) * own[1].width() + noise(window[1]) * own[0].width()
        };
        let triangles: Vec<_> = triangles.iter().copied().filter(has_area).collect();
        if triangles.is_empty() {
            return Err(TableError::Collinear);
        }
        let hull = convex_hull(points.to_vec());
        let centre = from_fn(|axis| hull.iter().map(|point| point[axis]).sum::<f64>() / hull.len() as f64);
        let side =
            |(&a, &b): (&Point, &Point)| [b[1] - a[1], a[0] - b[0]].map(|part| part / turn(centre, a, b));
        let mut scatter = Self {
            points: points.to_vec(),
            values: values.to_vec(),
            gradients: Vec::new(),
            windows: vec![window; triangles.len()],
            triangles,
            window,
            centre,
            sides: hull.iter().zip(hull.iter().cycle().skip(1)).map(side).collect(),
            degree: interpolation.degree(),
        };
        scatter.arrange(0, scatter.triangles.len());
        scatter.gradients = scatter.fitted_gradients();
        Ok(scatter)
    }

    /// The function that is 0 at the centre, 1 on the hull and linear along each ray; and its gradient.
    pub fn gauge(&self, at: Point) -> (f64, Point) {
        let each = self.sides.iter().map(|&side| (dot(side, from(self.centre, at)), side));
        each.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a hull has sides")
    }

    /// The triangle that holds a point.
    pub fn piece(&self, at: Point) -> Option<usize> {
        let near = from_fn(|axis| {
            let margin = 2.0 * (with_round_off(self.window[axis]).high - self.window[axis].high);
            Interval::new(at[axis] - margin, at[axis] + margin)
        });
        let mut best = (f64::NEG_INFINITY, None);
        self.search(0, self.triangles.len(), near, &mut |triangle| {
            let depth = self.barycentric(triangle, at).into_iter().fold(f64::INFINITY, f64::min);
            if depth > best.0 {
                best = (depth, Some(triangle));
            }
        });
        best.1.filter(|_| best.0 >= 0.0 || self.gauge(at).0 <= 1.0 + ROUND_OFF)
    }

    pub fn derivative(&self, orders: Orders, at: Point) -> f64 {
        let Some(triangle) = self.piece(at).filter(|_| !(at[0] + at[1]).is_nan()) else { return f64::NAN };
        let shares = self.barycentric(triangle, at).map(|share| share.max(0.0));
        self.patch(triangle, orders).at(shares.map(|share| share / shares.iter().sum::<f64>()))
    }

    pub fn bounds(&self, orders: Orders, window: Window) -> Interval {
        let [x, y] = window;
        let cover = [[x.low, y.low], [x.high + x.width(), y.low], [x.low, y.high + y.width()]];
        let each = self.meeting(window).into_iter().map(|triangle| {
            let patch = self.patch(triangle, orders);
            patch.bounds_on(cover.map(|at| self.barycentric(triangle, at))).within(patch.bounds())
        });
        each.reduce(Interval::join).unwrap_or(Interval::ENTIRE)
    }

    pub fn borders(&self, window: Window) -> Borders {
        let met = self.meeting(window);
        let is_shared = |corner| met.iter().all(|&triangle| self.triangles[triangle].contains(corner));
        let are_simple = met.first().is_none_or(|&first| self.triangles[first].iter().any(is_shared));
        Borders {
            counts: [met.len().saturating_sub(1); 2],
            gaps: window.map(|range| range.width() / met.len() as f64),
            are_simple,
        }
    }

    /// The triangles that reach into a window.
    fn meeting(&self, window: Window) -> Vec<usize> {
        let [x, y] = from_fn(|axis| without_round_off(window[axis], self.window[axis]));
        let mut met = Vec::new();
        self.search(0, self.triangles.len(), [x, y], &mut |triangle| {
            let corners = [[x.low, y.low], [x.high, y.low], [x.low, y.high], [x.high, y.high]];
            let shares = corners.map(|at| self.barycentric(triangle, at));
            if (0..3).all(|edge| shares.iter().any(|share| share[edge] >= 0.0)) {
                met.push(triangle);
            }
        });
        met
    }

    fn corners(&self, triangle: usize) -> [Point; 3] {
        self.triangles[triangle].map(|at| self.points[at])
    }

    fn barycentric(&self, triangle: usize, at: Point) -> [f64; 3] {
        let [a, b, c] = self.corners(triangle);
        [turn(at, b, c), turn(at, c, a), turn(at, a, b)].map(|area| area / turn(a, b, c))
    }

    /// The slopes of the barycentric coordinates along each axis.
    fn slopes(&self, triangle: usize) -> [[f64; 3]; 2] {
        let [a, b, c] = self.corners(triangle);
        let edges = [from(b, c), from(c, a), from(a, b)].map(|edge| edge.map(|part| part / turn(a, b, c)));
        [edges.map(|edge| -edge[1]), edges.map(|edge| edge[0])]
    }

    fn patch(&self, triangle: usize, orders: Orders) -> Patch {
        let (nodes, mut ordinates) = (self.triangles[triangle], [[0.0; 4]; 4]);
        let [a, b, c] = nodes.map(|at| self.values[at]);
        [ordinates[0][0], ordinates[self.degree][0], ordinates[0][self.degree]] = [a, b, c];
        if self.degree == 3 {
            let pairs = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)];
            let edges = pairs.map(|(near, far)| {
                let [near, far] = [nodes[near], nodes[far]];
                self.values[near] + dot(self.gradients[near], from(self.points[near], self.points[far])) / 3.0
            });
            for ([i, j], ordinate) in [[1, 0], [2, 0], [0, 1], [0, 2], [2, 1], [1, 2]].into_iter().zip(edges)
            {
                ordinates[i][j] = ordinate;
            }
            // This reproduces a quadratic whose gradients are given.
            let middle = Interval::point(edges.iter().sum::<f64>() / 4.0 - (a + b + c) / 6.0);
            ordinates[1][1] = middle.within(Interval::around(edges.into_iter().chain([a, b, c]))).low;
        }
        let directions = self.slopes(triangle).into_iter().zip(orders);
        (directions.flat_map(|(slopes, order)| std::iter::repeat_n(slopes, order)))
            .fold(Patch { ordinates, degree: self.degree }, Patch::derivative)
    }

    /// At each point the mean gradient of the planes around it, by area. It is shortened until no ordinate beside the
    /// point passes the values of the point and its neighbours.
    fn fitted_gradients(&self) -> Vec<Point> {
        let mut sums = vec![([0.0; 2], 0.0); self.points.len()];
        let mut ranges: Vec<_> = self.values.iter().map(|&value| Interval::point(value)).collect();
        for (triangle, nodes) in self.triangles.iter().enumerate() {
            let ([a, b, c], values) = (self.corners(triangle), nodes.map(|at| self.values[at]));
            let rises = [values[1] - values[0], values[2] - values[0]];
            let (plane, area) =
                (self.slopes(triangle).map(|own| dot([own[1], own[2]], rises)), turn(a, b, c).abs());
            for &node in nodes {
                sums[node] = (from_fn(|axis| sums[node].0[axis] + area * plane[axis]), sums[node].1 + area);
                ranges[node] = ranges[node].join(Interval::around(values));
            }
        }
        let mut gradients: Vec<Point> =
            sums.into_iter().map(|(sum, area)| sum.map(|part| part / area)).collect();
        for nodes in &self.triangles {
            for (near, far) in nodes.iter().flat_map(|&near| nodes.map(|far| (near, far))) {
                let rise = dot(gradients[near], from(self.points[near], self.points[far])) / 3.0;
                let room = if rise > 0.0 { ranges[near].high } else { ranges[near].low } - self.values[near];
                if rise.abs() > room.abs() + noise(ranges[near]) {
                    gradients[near] = gradients[near].map(|part| part * room / rise);
                }
            }
        }
        gradients
    }

    /// Makes a search tree of a slice of the triangles, by halving it across its longer side.
    fn arrange(&mut self, start: usize, end: usize) {
        if start == end {
            return;
        }
        let (root, points) = (start.midpoint(end), &self.points);
        let window = window_of((start..end).flat_map(|triangle| self.corners(triangle)));
        let [wide, high] = from_fn(|axis| window[axis].width() / self.window[axis].width());
        let place =
            |nodes: &[usize; 3]| nodes.iter().map(|&at| points[at][usize::from(high > wide)]).sum::<f64>();
        self.triangles[start..end].select_nth_unstable_by(root - start, |a, b| place(a).total_cmp(&place(b)));
        self.windows[root] = window;
        self.arrange(start, root);
        self.arrange(root + 1, end);
    }

    /// Visits each triangle of a slice whose own window meets this one.
    fn search(&self, start: usize, end: usize, window: Window, visit: &mut impl FnMut(usize)) {
        let meets = |own: Window| own.iter().zip(window).all(|(a, b)| a.low <= b.high && b.low <= a.high);
        let root = start.midpoint(end);
        if start < end && meets(self.windows[root]) {
            if meets(window_of(self.corners(root))) {
                visit(root);
            }
            self.search(start, root, window, visit);
            self.search(root + 1, end, window, visit);
        }
    }
}

/// Its corners counter-clockwise, by Andrew's monotone chain.
fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a.partial_cmp(b).expect("the points are finite"));
    let mut hull = Vec::new();
    for _ in 0..2 {
        let mut chain: Vec<Point> = Vec::new();
        for &point in &points {
            while matches!(chain[..], [.., a, b] if turn(a, b, point) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        hull.extend(&chain[1..]);
        points.reverse();
    }
    hull
}

fn window_of(points: impl IntoIterator<Item = Point, IntoIter: Clone>) -> Window {
    let points = points.into_iter();
    from_fn(|axis| Interval::around(points.clone().map(|point| point[axis])))
}

fn from(start: Point, end: Point) -> Point {
    [end[0] - start[0], end[1] - start[1]]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Twice the signed area.
fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}
