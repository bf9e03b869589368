//! Bounds on a closure of coefficients, from theirs.

use std::array::from_fn;

use hpdpg_abi::Enclosure;

/// Of more inputs than this, the later ones go to the same end of their ranges as an earlier one.
const MAX_INDEPENDENT: usize = 6;

/// A closure can only be sampled: at the corners of the box of its inputs, in the middle, and nearest to zero.
/// That is exact if it is monotone in each input, or in each input's magnitude.
pub(crate) fn enclose_combination<const N: usize>(
    inputs: &[Enclosure; N],
    function: impl Fn([f64; N]) -> f64,
) -> Enclosure {
    let corner = |bits: usize| {
        from_fn(|at| if bits >> (at % MAX_INDEPENDENT) & 1 == 0 { inputs[at].low } else { inputs[at].high })
    };
    let middle = inputs.map(|input| input.low.midpoint(input.high));
    let least = inputs.map(|input| 0.0_f64.max(input.low).min(input.high));
    let mut result = Enclosure {
        continuous: inputs.iter().all(|input| input.continuous),
        straight: inputs.iter().all(|input| input.straight),
        ..Enclosure::smooth(f64::INFINITY, f64::NEG_INFINITY)
    };
    for sample in (0..1 << N.min(MAX_INDEPENDENT)).map(corner).chain([middle, least]) {
        let value = function(sample);
        // The change of the value when each input in turn moves by a height, towards its farther bound.
        let change = |height: fn(&Enclosure) -> f64| -> f64 {
            let of_input = |at: usize| {
                let mut moved = sample;
                moved[at] += height(&inputs[at]).copysign(middle[at] - sample[at]);
                moved[at] = moved[at].max(inputs[at].low).min(inputs[at].high);
                (function(moved) - value).abs().min(f64::INFINITY)
            };
            (0..N).filter(|&at| height(&inputs[at]) > 0.0).map(of_input).sum()
        };
        // These turn NaN into no bound at all.
        result.low = result.low.min(value.max(f64::NEG_INFINITY));
        result.high = result.high.max(value.min(f64::INFINITY));
        result.peak = result.peak.max(change(|input| input.peak));
        result.step = result.step.max(change(|input| input.step));
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_scales_the_peaks_and_jumps_of_its_factors() {
        let peaked = Enclosure { peak: 100.0, ..Enclosure::smooth(1.0, 101.0) };
        let cut = Enclosure { step: 0.5, continuous: false, ..Enclosure::smooth(-3.0, -2.0) };
        let product = enclose_combination(&[peaked, cut], |[a, b]| a * b);
        let expected = Enclosure { low: -303.0, high: -2.0, peak: 300.0, step: 50.5, ..cut };
        assert_eq!(product, expected);
    }

    #[test]
    fn an_even_function_keeps_a_jump_between_opposite_values() {
        let cut = Enclosure { step: 2.0, continuous: false, ..Enclosure::smooth(-1.0, 1.0) };
        let square = enclose_combination(&[cut], |[a]| a * a);
        assert_eq!((square.low, square.high, square.step), (0.0, 1.0, 1.0));
    }
}
