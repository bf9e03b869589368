//! Ellipses in the frame where an element is equilateral. In the physical frame, a thin element's
//! directions would be lost between the samples.

use hpdpg_sdk::mesh::LogMetric;
use hpdpg_sdk::{Element, Metric, Shape};

/// The trace-free logarithm of an ellipse's metric in the frame; zero is the element's own shape.
pub type Stretch = [f64; 2];

/// The metric of determinant 1 with this logarithm.
pub fn metric(stretch: Stretch) -> Metric {
    LogMetric { density: 0.0, stretch }.exp()
}

/// The rows of the linear map from the frame.
pub fn from_frame(element: &Element) -> [[f64; 2]; 2] {
    let [a, b, c] = element.corners;
    [0, 1].map(|axis| [((a[axis] - b[axis]) + (a[axis] - c[axis])) / 3.0, (b[axis] - c[axis]) / 3f64.sqrt()])
}

/// The physical shape of an ellipse of the frame.
pub fn shape(element: &Element, stretch: Stretch, gain: f64) -> Shape {
    // The map from the frame, times the ellipse's own square root, maps the unit circle to it.
    let map = from_frame(element);
    let root = metric(stretch.map(|part| -0.5 * part));
    let [x, y] = map.map(|[s, t]| [s * root.xx + t * root.xy, s * root.xy + t * root.yy]);
    let (xx, xy, yy) = (x[0] * x[0] + x[1] * x[1], x[0] * y[0] + x[1] * y[1], y[0] * y[0] + y[1] * y[1]);
    let longest_squared = 0.5 * (xx + yy) + (0.5 * (xx - yy)).hypot(xy);
    let axes_product = element.area * 4.0 / 27f64.sqrt();
    Shape {
        aspect_ratio: (longest_squared / axes_product).max(1.0),
        angle: 0.5 * (2.0 * xy).atan2(xx - yy),
        gain,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_stretch_is_the_elements_own_shape() {
        let (sin, cos) = 0.4f64.sin_cos();
        let squeezed =
            [[1.0, 0.0], [-0.5, 0.75f64.sqrt()], [-0.5, -(0.75f64.sqrt())]].map(|[x, y]| [x, 1e-5 * y]);
        let corners = squeezed.map(|[x, y]| [cos * x - sin * y, sin * x + cos * y]);
        let element = Element { corners, area: 1e-5 * 27f64.sqrt() / 4.0, region: 0 };
        let own = shape(&element, [0.0; 2], 1.0);
        assert!((own.aspect_ratio / 1e5 - 1.0).abs() < 1e-9 && (own.angle - 0.4).abs() < 1e-9);
        assert!((shape(&element, [10f64.ln(), 0.0], 1.0).aspect_ratio / 1e4 - 1.0).abs() < 1e-9);
    }
}
