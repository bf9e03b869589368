//! The continuous mesh model: the sizes that minimise the predicted error at a given cost.
//!
//! If the area of an element is covered by elements `r` times its size, its error summand becomes
//! `e r^s` and its cost `N / r`. At the optimum `s e r^(s+1) / N` is one constant for all elements.
//! Everything is in logarithms, since powers of small areas underflow.

use hpdpg_dpg::dimension;

use crate::plan::Wish;

/// The logarithm of each element's new area, at most `largest`, such that the cost is the budget.
pub(crate) fn log_areas(areas: &[f64], wishes: &[Wish], largest: f64, budget: f64) -> Vec<f64> {
    let terms: Vec<_> = areas
        .iter()
        .zip(wishes)
        .map(|(area, wish)| {
            let cost = dimension(wish.order) as f64;
            (cost, (cost / wish.rate).ln() - wish.log_error, (wish.rate + 1.0).recip(), (largest / area).ln())
        })
        .collect();
    let log_ratio =
        |&(_, offset, power, limit): &(f64, f64, f64, f64), level: f64| ((level + offset) * power).min(limit);
    let cost = |level: f64| terms.iter().map(|term| term.0 * (-log_ratio(term, level)).exp()).sum::<f64>();
    let (mut low, mut high) = (-3000.0, 3000.0);
    while high - low > 1e-6 {
        let middle = f64::midpoint(low, high);
        if cost(middle) > budget { low = middle } else { high = middle }
    }
    terms.iter().zip(areas).map(|(term, area)| area.ln() + log_ratio(term, high)).collect()
}

#[cfg(test)]
mod tests {
    use hpdpg_abi::Shape;

    use super::*;

    #[test]
    fn sizes_spend_the_budget_and_equalise_errors_at_one_order() {
        let shape = Shape { aspect_ratio: 1.0, angle: 0.0, gain: 1.0 };
        let wishes = [-700.0, -690.0].map(|log_error| Wish { order: 3, log_error, rate: 4.0, shape });
        let areas = [1e-20, 0.5];
        let new = log_areas(&areas, &wishes, 1.0, 1000.0);
        let ratios = [0, 1].map(|at| new[at] - areas[at].ln());
        assert!((ratios.iter().map(|ratio| 10.0 * (-ratio).exp()).sum::<f64>() - 1000.0).abs() < 1e-2);
        let per_element = [0, 1].map(|at| wishes[at].log_error + 5.0 * ratios[at]);
        assert!((per_element[0] - per_element[1]).abs() < 1e-9);
    }
}
