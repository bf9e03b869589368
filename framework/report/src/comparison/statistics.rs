//! What repeated runs say, without assuming a distribution.

use std::cmp::Ordering;

/// The most runs of a case that a test counts. The number of their orderings must fit in an `i128`.
const MAX_SAMPLE: usize = 50;

/// The median and the range of some numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    /// The middle one, or the mean of the middle two.
    pub median: f64,
    /// The least.
    pub least: f64,
    /// The greatest.
    pub greatest: f64,
}

impl Spread {
    /// Of those that are not NaN, if there are any.
    pub(super) fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
        values.sort_by(f64::total_cmp);
        let last = values.len().checked_sub(1)?;
        let median = values[last / 2].midpoint(values[last.div_ceil(2)]);
        Some(Self { median, least: values[0], greatest: values[last] })
    }

    /// The median, and the range in brackets if there are several runs.
    pub fn shown(&self, runs: usize, number: impl Fn(f64) -> String) -> String {
        let [median, least, greatest] = [self.median, self.least, self.greatest].map(number);
        if runs > 1 { format!("{median} [{least}, {greatest}]") } else { median }
    }
}

/// The chance that two samples of one distribution are at least this far apart: the exact two-sided test of
/// Mann and Whitney. A tie counts half for each, which errs towards chance.
pub(super) fn p_value<T: PartialOrd>(first: &[T], second: &[T]) -> f64 {
    let [first, second] = [first, second].map(|sample| &sample[..sample.len().min(MAX_SAMPLE)]);
    let half_wins = |a: &T, b: &T| match a.partial_cmp(b) {
        Some(Ordering::Less) => 2,
        Some(Ordering::Greater) => 0,
        _ => 1,
    };
    let halves: usize = first.iter().flat_map(|a| second.iter().map(move |b| half_wins(a, b))).sum();
    let fewer_wins = halves.min(2 * first.len() * second.len() - halves).div_ceil(2);
    let counts = orderings_by_wins(first.len(), second.len());
    let as_extreme: i128 = counts.iter().take(fewer_wins + 1).sum();
    (2.0 * as_extreme as f64 / counts.iter().sum::<i128>() as f64).min(1.0)
}

/// Entry `u` counts the orderings of `m + n` values in which the first `m` win `u` of the pairs. These are the
/// coefficients of the product of `(1 - q^(n + i)) / (1 - q^i)` for `i` from 1 to `m`.
fn orderings_by_wins(m: usize, n: usize) -> Vec<i128> {
    let mut counts = vec![0; m * n + 1];
    counts[0] = 1;
    for i in 1..=m {
        for u in (n + i..counts.len()).rev() {
            counts[u] -= counts[u - n - i];
        }
        for u in i..counts.len() {
            counts[u] += counts[u - i];
        }
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::p_value;

    /// The values are those of SciPy's `mannwhitneyu` with `method="exact"`.
    #[test]
    fn p_values_are_exact() {
        let near = |found: f64, expected: f64| (found / expected - 1.0).abs() < 1e-9;
        assert!(near(p_value(&[1, 2, 3, 4, 5], &[6, 7, 8, 9, 10]), 2.0 / 252.0));
        assert!(near(p_value(&[19, 22, 16, 29, 24], &[20, 11, 17, 12]), 1.0 / 9.0));
        let [evens, odds] = [0, 21].map(|start| (start..).step_by(2).take(50).collect::<Vec<_>>());
        assert!(near(p_value(&evens, &odds), 1.055016471114e-03));
        assert_eq!([p_value(&[1], &[2]), p_value(&[3; 6], &[3; 6]), p_value(&[], &[1])], [1.0; 3]);
    }
}
