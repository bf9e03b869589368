//! From the reduced problem back to the whole one, by products with vectors. `elimination` has the symbols.

use hpdpg_linalg::dense::{axpy, dot};

use super::block::Block;
use super::elimination::Elimination;
use super::reduction::Reduction;

/// A test function and the fields that go with it.
pub(crate) struct Interior {
    pub function: Vec<f64>,
    pub fields: Vec<f64>,
    /// The function's squared test norm.
    pub energy: f64,
}

impl Reduction {
    /// The entries of the remaining fields.
    pub fn remaining(&self, fields: &[f64]) -> impl Iterator<Item = f64> {
        self.fields.iter().flat_map(|&field| &fields[self.form.bases.field(field)]).copied()
    }

    fn field_count(&self) -> usize {
        self.fields.len() + self.elimination.pivots.len()
    }

    /// All fields, of which the remaining ones are given and the others are 0.
    pub fn spread(&self, remaining: &[f64]) -> Vec<f64> {
        let (bases, size) = (self.form.bases, self.form.bases.field_size());
        let mut fields = vec![0.0; self.field_count() * size];
        for (&field, own) in self.fields.iter().zip(remaining.chunks(size)) {
            fields[bases.field(field)].copy_from_slice(own);
        }
        fields
    }

    /// `B^T function`, for the remaining fields.
    pub fn against_remaining(&self, function: &[f64]) -> Vec<f64> {
        let mut moments = self.spread(&[]);
        self.form.bases.add_rows(&self.form.blocks[..self.couplings.start], 1.0, function, &mut moments);
        moments
    }

    /// Whether a functional has a part in the right-hand side of the reduced problem, besides its own rows.
    pub fn is_shifted_by(&self, functional: &[f64]) -> bool {
        let is_met =
            |field: usize| functional[self.form.bases.field(field)].iter().any(|&entry| entry != 0.0);
        self.elimination.pivots.iter().any(|pivot| is_met(pivot.field))
            || self
                .elimination
                .divergences
                .iter()
                .any(|&(field, _)| is_met(field) && self.blocks_of_n(field).next().is_some())
    }

    /// The blocks of `N^T`.
    fn blocks_of_n(&self, field: usize) -> impl Iterator<Item = &[Block]> {
        let is_own = move |block: &Block| block.field == field && !self.elimination.has(block.component);
        let runs = self.form.blocks[..self.couplings.start].chunk_by(move |a, b| is_own(a) == is_own(b));
        runs.filter(move |run| is_own(&run[0]))
    }

    /// `W` times polynomials that stand in the places of the fields `s`.
    fn weighted(&self, polynomials: &[f64]) -> Vec<f64> {
        let (pivots, mut image) = (&self.elimination.pivots, vec![0.0; polynomials.len()]);
        let place = |component| {
            let pivot = pivots.iter().find(|pivot| pivot.component == component);
            self.form.bases.field(pivot.expect("`W` has only eliminated components").field)
        };
        for square in &self.elimination.values {
            for (row, column) in square.iter().flat_map(|row| square.iter().map(move |column| (row, column)))
            {
                axpy(&mut image[place(row.0)], row.1[0] * column.1[0], &polynomials[place(column.0)]);
            }
        }
        image
    }

    /// The fields of [`Self::interior`] alone, which need only the rows of `y`. Rough ones take `y = 0`.
    pub fn fields(&self, right: Vec<f64>, remaining: &[f64], are_rough: bool) -> Vec<f64> {
        match self.elimination.pivots.is_empty() {
            true => self.spread(remaining),
            false => {
                self.solve_rows(right, None, remaining, |component| {
                    !are_rough && !self.elimination.has(component)
                })
                .fields
            }
        }
    }

    /// Solves all rows but those of the remaining fields, given `r`, `j` and `u'`.
    pub fn interior(&self, right: Vec<f64>, functional: Option<&[f64]>, remaining: &[f64]) -> Interior {
        self.solve_rows(right, functional, remaining, |_| true)
    }

    fn solve_rows(
        &self,
        mut right: Vec<f64>,
        functional: Option<&[f64]>,
        remaining: &[f64],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Interior {
        let (bases, Elimination { pivots, divergences, .. }) = (self.form.bases, &self.elimination);
        let (couplings, mut fields) = (&self.form.blocks[self.couplings.clone()], self.spread(remaining));
        if !remaining.is_empty() {
            bases.add_columns(&self.form.blocks[..self.couplings.start], 1.0, &fields, &mut right);
        }
        // `s = W j_s - P r_tau - W M y`, of which the last part follows.
        let shift = functional.map(|functional| self.weighted(functional));
        for pivot in pivots {
            let own = &mut fields[bases.field(pivot.field)];
            axpy(own, -1.0, &right[bases.component(pivot.component)]);
            shift.iter().for_each(|shift| axpy(own, 1.0, &shift[bases.field(pivot.field)]));
        }
        if !self.groups.iter().any(|group| is_wanted(group[0])) {
            return Interior { function: Vec::new(), fields, energy: 0.0 };
        }
        bases.add_columns(couplings, 1.0, &fields, &mut right);
        for (&(field, weight), functional) in
            divergences.iter().zip(std::iter::repeat(functional).map_while(|own| own))
        {
            self.blocks_of_n(field)
                .for_each(|blocks| bases.add_columns(blocks, weight, functional, &mut right));
        }

        let (mut function, mut energy) = self.solve(&right, is_wanted);

        let mut images = self.spread(&[]);
        bases.add_rows(couplings, -1.0, &function, &mut images);
        axpy(&mut fields, 1.0, &self.weighted(&images));
        for &(field, weight) in divergences {
            let mut image = self.spread(&[]);
            self.blocks_of_n(field).for_each(|blocks| bases.add_rows(blocks, -1.0, &function, &mut image));
            let (own, image) = (&mut fields[bases.field(field)], &image[bases.field(field)]);
            axpy(own, weight, image);
            if let Some(given) = functional.map(|functional| &functional[bases.field(field)]) {
                axpy(own, weight, given);
                energy += weight * (dot(given, given) + 2.0 * dot(given, image));
            }
        }
        if let Some((given, shift)) = functional.zip(shift) {
            energy += dot(&shift, given) + 2.0 * dot(&shift, &images);
            axpy(&mut images, 1.0, given);
        }
        for pivot in pivots {
            axpy(&mut function[bases.component(pivot.component)], 1.0, &images[bases.field(pivot.field)]);
        }
        Interior { function, fields, energy: energy.max(0.0) }
    }

    /// The kept functions that the reduced norm gives a right-hand side, and their squared norm.
    fn solve(&self, right: &[f64], is_wanted: impl Fn(usize) -> bool) -> (Vec<f64>, f64) {
        let (mut function, mut energy, mut own) = (vec![0.0; right.len()], 0.0, Vec::new());
        let place = |&component: &usize| {
            let (first, functions) =
                (self.form.bases.component(component).start, &self.spans[component].functions);
            first + functions.start..first + functions.end
        };
        for (at, group) in self.groups.iter().enumerate().filter(|(_, group)| is_wanted(group[0])) {
            own.clear();
            group.iter().for_each(|component| own.extend_from_slice(&right[place(component)]));
            if own.iter().all(|&entry| entry == 0.0) {
                continue;
            }
            let factor = self.factor(at);
            factor.solve(&mut own);
            energy += dot(&own, &own);
            factor.solve_transposed(&mut own);
            let mut rest = &own[..];
            for place in group.iter().map(place) {
                let (first, later) = rest.split_at(place.len());
                function[place].copy_from_slice(first);
                rest = later;
            }
        }
        (function, energy)
    }
}
