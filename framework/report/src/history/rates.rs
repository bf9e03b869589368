//! Observed orders of convergence.

use super::History;
use crate::column::*;
use crate::measure::Measure;

impl History {
    /// For each row its size, each error with its observed order, and the effectivity index.
    ///
    /// The order is `log(e' / e) / log(h' / h)`, where `h = ndof^(-1/2)` and the primes are of the row before.
    pub fn rates(&self) -> Self {
        let measures = Measure::found_in(&[self]);
        let size = |row: usize| self.get(row, NDOF).map(|ndof| ndof.sqrt().recip());
        let mut rates = Self::without_columns();
        for row in 0..self.len() {
            rates.push([CYCLE, ELEMENTS, NDOF, P_AVG].map(|name| (name, self.get(row, name))));
            rates.set(row, H, size(row));
            for Measure { column, .. } in &measures {
                let error = |row: usize| self.get(row, column).map(f64::abs);
                let fall =
                    |of: &dyn Fn(usize) -> Option<f64>| Some((of(row.checked_sub(1)?)? / of(row)?).ln());
                let order = fall(&error).zip(fall(&size)).map(|(error, size)| error / size);
                rates.set(row, column, error(row));
                rates.set(row, &format!("{column}{ORDER_SUFFIX}"), order.filter(|order| order.is_finite()));
            }
            rates.set(row, EFFECTIVITY, self.get(row, EFFECTIVITY));
        }
        rates
    }

    pub(crate) fn without_columns() -> Self {
        Self { columns: Vec::new(), rows: Vec::new() }
    }

    /// The last row of each.
    pub(crate) fn of_last_rows<'a>(histories: impl Iterator<Item = &'a Self>) -> Self {
        let mut rows = Self::without_columns();
        histories.for_each(|own| rows.push(own.columns.iter().map(|name| (name, own.last(name)))));
        rows
    }
}
