//! Selection from the decay of the solution's coefficients.

use hpdpg_sdk::{OrderChoice, Plugin, Result, Selection, Setup, View};

use crate::criterion::cheapest_geometric;

/// How many of the highest degrees are fitted. Four see through a function's even or odd symmetry.
const FITTED_DEGREES: usize = 4;

pub struct Decay;

impl Plugin for Decay {
    const NAME: &str = "decay";
    const DESCRIPTION: &str = "Predicts the error at neighbouring orders from how fast the solution's coefficients \
        fall by degree, and then chooses as `patch` does. It needs no patch solves.";
}

impl Selection for Decay {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        cheapest_geometric(view, element, decay_ratio(&spectrum(view, element)))
    }
}

/// The squared size of each degree in the fields that show smoothness.
fn spectrum(view: &View, element: usize) -> Vec<f64> {
    let mut spectrum = vec![0.0; view.orders()[element] + 1];
    for (index, unit) in view.smoothness_fields() {
        let coefficients = view.field_coefficients(element, index);
        for (degree, size) in spectrum.iter_mut().enumerate() {
            let part = &coefficients[degree * (degree + 1) / 2..][..=degree];
            *size += part.iter().map(|value| (value / unit).powi(2)).sum::<f64>();
        }
    }
    spectrum
}

/// The factor per degree, at most 1, from a least-squares line through the logarithms.
fn decay_ratio(spectrum: &[f64]) -> f64 {
    let noise = (1e-30 * spectrum.iter().sum::<f64>()).max(f64::MIN_POSITIVE);
    let tail = &spectrum[spectrum.len().saturating_sub(FITTED_DEGREES)..];
    let offsets = || (0..tail.len()).map(|at| at as f64 - 0.5 * (tail.len() - 1) as f64);
    let moment: f64 = offsets().zip(tail).map(|(offset, size)| offset * 0.5 * size.max(noise).ln()).sum();
    (moment / offsets().map(|offset| offset * offset).sum::<f64>()).exp().min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_geometric_spectrum_gives_its_ratio() {
        let spectrum: Vec<f64> = (0..7).map(|degree| 9.0 * 0.2f64.powi(2 * degree)).collect();
        assert!((decay_ratio(&spectrum) - 0.2).abs() < 1e-12);
        assert!((decay_ratio(&spectrum[..2]) - 0.2).abs() < 1e-12);
        assert!((decay_ratio(&[0.0; 3]) - 1.0).abs() < 1e-12);
    }
}
