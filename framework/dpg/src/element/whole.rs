//! `B`, `G` and `l` as plain matrices, which no solve needs.

use hpdpg_linalg::Matrix;

use super::Local;
use crate::Result;

/// The element's system, in the test functions that it keeps.
pub(crate) struct Whole {
    pub form: Matrix,
    pub gram: Matrix,
    pub load: Vec<f64>,
    /// The value of each column.
    pub solution: Vec<f64>,
    /// The test component of each row.
    pub components: Vec<usize>,
}

impl Local<'_> {
    /// The space must be unreduced, and `x` is the traces followed by -1. A curved element's gradient fields stay mapped.
    pub fn whole(&self, x: &[f64]) -> Result<Whole> {
        let condensed = self.condensed()?;
        let (reduction, form) = (&condensed.reduction, condensed.form());
        // Each row's component, its place in the form, and its place in the norm's factors.
        let rows = reduction.spans.iter().enumerate().flat_map(|(component, span)| {
            let first = form.bases.component(component).start;
            span.functions
                .clone()
                .zip(span.rows())
                .map(move |(function, row)| (component, first + function, row))
        });
        let rows: Vec<_> = rows.collect();

        let fields = self.field_columns();
        let image = |column: usize| {
            let mut unit = vec![0.0; fields + x.len()];
            unit[column] = 1.0;
            let mut image = form.of_traces(&unit[fields..]);
            form.bases.add_columns(&form.blocks, 1.0, &unit[..fields], &mut image);
            image
        };
        let images: Vec<Vec<f64>> = (0..fields + x.len() - 1).map(image).collect();

        let (mut gram, mut first) = (Matrix::zeros(rows.len(), rows.len()), 0);
        for factor in (0..reduction.groups.len()).map(|group| reduction.factor(group)) {
            let own = first..first + factor.rows();
            gram.part_mut(own.clone(), own.clone()).copy_from(factor.square(own.len()).view());
            first = own.end;
        }
        let best = reduction.fields(form.of_traces(x), &condensed.remaining(x, &[]), false);
        Ok(Whole {
            form: Matrix::from_fn(rows.len(), images.len(), |row, column| images[column][rows[row].1]),
            gram: Matrix::from_fn(rows.len(), rows.len(), |row, column| gram[(rows[row].2, rows[column].2)]),
            load: rows.iter().map(|row| form.load[row.1]).collect(),
            solution: [&best, &x[..x.len() - 1]].concat(),
            components: rows.iter().map(|row| row.0).collect(),
        })
    }
}
