//! The changes of all elements at one price, and the search for that price.

use hpdpg_sdk::sizing::bisect;

use super::model::{Change, Present};

/// The logarithms of the highest and the lowest price, for error terms that add up to 1.
pub const PRICES: [f64; 2] = [10.0, -120.0];

/// A change for each element, all at one price.
pub struct Plan {
    pub changes: Vec<Change>,
    pub log_price: f64,
}

impl Plan {
    fn at(elements: &[Present], log_price: f64, change: fn(&Present, f64) -> Change) -> Self {
        Self { changes: elements.iter().map(|element| change(element, log_price)).collect(), log_price }
    }

    pub fn least_error(elements: &[Present]) -> f64 {
        Self::at(elements, PRICES[1], Present::change).error()
    }

    /// The quickest plan, at most at the highest price, that has this error or else nearly the least.
    pub fn reaching(
        elements: &[Present],
        error: f64,
        highest: f64,
        change: fn(&Present, f64) -> Change,
    ) -> Self {
        let at = |log_price| Self::at(elements, log_price, change);
        let enough = error.max(1.001 * at(PRICES[1]).error());
        at(bisect([PRICES[1], highest], 0.05, |log_price| at(log_price).error() <= enough))
    }

    /// The affordable plan with the least error, at least at the lowest price.
    pub fn within(elements: &[Present], lowest: f64, is_affordable: impl Fn(&Self) -> bool) -> Self {
        let at = |log_price| Self::at(elements, log_price, Present::change);
        at(bisect([PRICES[0], lowest], 0.05, |log_price| is_affordable(&at(log_price))))
    }

    pub fn error(&self) -> f64 {
        self.changes.iter().map(|change| change.error).sum()
    }

    pub fn time(&self) -> f64 {
        self.changes.iter().map(|change| change.time).sum()
    }

    pub fn ndof(&self) -> f64 {
        self.changes.iter().map(|change| change.ndof).sum()
    }
}
