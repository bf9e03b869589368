//! The size of an element's successors at a price of error per unit of cost.
//!
//! If the area of an element is covered by elements `r` times its size, its error term becomes `e r^s` and its
//! cost `N / r`. At a price `lambda` their sum is least where `r^(s+1) = lambda N / (s e)`, and is then
//! `lambda N (1 + 1/s) / r`. Everything is in logarithms, since powers of small areas underflow.

/// An element with the error term `e` and the cost `N`, which may be unknowns or time.
#[derive(Clone, Copy, Debug)]
pub struct Resizing {
    log_error: f64,
    log_cost: f64,
    /// `ln(N / (s e))`.
    offset: f64,
    /// `s` where it shrinks, and where it grows.
    rates: [f64; 2],
}

impl Resizing {
    /// With the rate `s` of a smooth solution.
    pub fn new(log_error: f64, cost: f64, rate: f64) -> Self {
        Self { log_error, log_cost: cost.ln(), offset: cost.ln() - rate.ln() - log_error, rates: [rate; 2] }
    }

    /// The same with a measured rate. A slow one does not hold for coarsening: an element in the tail of a peak has
    /// one, and its error explodes when it grows.
    pub fn measured(self, rate: f64) -> Self {
        Self { rates: [rate, rate.max(self.rates[1])], ..self }
    }

    /// The best `ln r` at the price with this logarithm.
    pub fn log_ratio(&self, log_price: f64) -> f64 {
        let excess = log_price + self.offset;
        excess / (self.rate(excess) + 1.0)
    }

    /// `e r^s`, given `ln r`.
    pub fn error(&self, log_ratio: f64) -> f64 {
        (self.log_error + self.rate(log_ratio) * log_ratio).exp()
    }

    /// `N / r`, given `ln r`.
    pub fn cost(&self, log_ratio: f64) -> f64 {
        (self.log_cost - log_ratio).exp()
    }

    fn rate(&self, log_ratio: f64) -> f64 {
        self.rates[usize::from(log_ratio >= 0.0)]
    }
}
