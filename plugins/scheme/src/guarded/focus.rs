//! Refining towards the place in an element where its error is.
//!
//! A singularity that is no corner of the domain lies anywhere in some element. The mean at each of that
//! element's vertices is then mostly of smooth neighbours, and keeps a fraction of the refinement it needs.
//! So the vertices nearest to the centre of its error take its own size.

use hpdpg_sdk::mesh::LogMetric;
use hpdpg_sdk::sizing::{Prediction, Target, own_metric};
use hpdpg_sdk::{Mesh, Result, Solved};
use nalgebra::Vector3;

/// The error's density is sampled on a lattice with this many steps along a side.
const DIVISIONS: usize = 8;

/// A singular element that is to shrink.
pub struct Focus {
    element: usize,
    /// How near each corner is to the centre of the error; 1 for the nearest.
    nearness: Vector3<f64>,
}

impl Focus {
    /// The elements that are to shrink, and in which the selection measured a rate below the smooth one.
    pub fn all(solved: &Solved, predictions: &[Prediction], targets: &[Target]) -> Result<Vec<Self>> {
        let is_singular = |at: usize| predictions[at].rate < predictions[at].candidates[0].order as f64 + 1.0;
        let shrinks =
            |at: usize| targets[at].metric.density > own_metric(&solved.mesh().triangle(at)).density;
        let focus = |element| Ok(Self { element, nearness: nearness(&solved.residual(element)?) });
        (0..targets.len()).filter(|&at| is_singular(at) && shrinks(at)).map(focus).collect()
    }
}

/// Moves each vertex's density `strength nearness^2` of the way to that of a denser focus beside it.
pub fn sharpen(metric: &mut [LogMetric], mesh: &Mesh, targets: &[Target], foci: &[Focus], strength: f64) {
    let means = metric.to_vec();
    for Focus { element, nearness } in foci {
        for (&vertex, nearness) in mesh.triangles[*element].iter().zip(nearness) {
            let mean = means[vertex].density;
            let sharpened = mean + strength * nearness.powi(2) * (targets[*element].metric.density - mean);
            metric[vertex].density = metric[vertex].density.max(sharpened);
        }
    }
}

/// The barycentric coordinates, over their largest, of the centre of a sum of squared polynomials.
fn nearness(polynomials: &[Vec<f64>]) -> Vector3<f64> {
    let mut moments = Vector3::repeat(f64::MIN_POSITIVE);
    for i in 0..=DIVISIONS {
        for j in 0..=DIVISIONS - i {
            let weights = Vector3::new(i, j, DIVISIONS - i - j).cast::<f64>() / DIVISIONS as f64;
            let s = 1.5 * weights.x - 0.5;
            let t = 0.75f64.sqrt() * (weights.y - weights.z);
            let density: f64 = polynomials.iter().map(|polynomial| evaluate(polynomial, s, t).powi(2)).sum();
            moments += density * weights;
        }
    }
    moments / moments.max()
}

/// A polynomial in the form of [`hpdpg_sdk::View::residual`].
fn evaluate(polynomial: &[f64], s: f64, t: f64) -> f64 {
    let monomials = (0..).flat_map(|degree| (0..=degree).map(move |j| s.powi(degree - j) * t.powi(j)));
    polynomial.iter().zip(monomials).map(|(coefficient, monomial)| coefficient * monomial).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corner_at_which_the_error_peaks_is_the_nearest() {
        // The square of the last barycentric coordinate, (1 - s - sqrt(3) t) / 3.
        let root = 3f64.sqrt();
        let peaked = nearness(&[vec![1.0, -2.0, -2.0 * root, 1.0, 2.0 * root, 3.0]]);
        assert!(peaked.z == 1.0 && peaked.x < 0.2 && (peaked.x - peaked.y).abs() < 1e-12, "{peaked}");
        for even in [1.0, 0.0] {
            assert!(nearness(&[vec![even]]).min() > 1.0 - 1e-12);
        }
    }
}
