//! The factorisation and its solves.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::front::{Assembly, Panel, Update};
use super::symbolic::FIXED;
use super::{SparseError, Symbolic};
use crate::Matrix;

/// Shares of the diagonal that are added in turn until the factorisation succeeds; refinement undoes the shift.
const SHIFTS: [f64; 4] = [0.0, 1e-14, 1e-12, 1e-10];

/// The Cholesky factor of a sum of element matrices.
pub struct SparseCholesky {
    symbolic: Symbolic,
    panels: Vec<Panel>,
}

/// One value per front, which one thread puts and another takes.
struct Slots<T>(Vec<Mutex<T>>);

impl<T: Default> Slots<T> {
    fn new(count: usize) -> Self {
        Self((0..count).map(|_| Mutex::default()).collect())
    }

    fn swap(&self, front: usize, value: T) -> T {
        std::mem::replace(&mut self.0[front].lock().unwrap_or_else(PoisonError::into_inner), value)
    }

    fn take(&self, front: usize) -> T {
        self.swap(front, T::default())
    }
}

impl SparseCholesky {
    /// Factorises the sum of `element(index)`, each a symmetric matrix in full with the unknowns of its rows.
    /// It ends early once `is_stopped`.
    pub fn new(
        symbolic: Symbolic,
        element: &(dyn Fn(usize) -> (Matrix, Vec<usize>) + Sync),
        is_stopped: &(dyn Fn() -> bool + Sync),
    ) -> Result<Self, SparseError> {
        let panels = SHIFTS.into_iter().find_map(|shift| factorise(&symbolic, element, shift, is_stopped));
        let failure = || if is_stopped() { SparseError::Stopped } else { SparseError::NotPositiveDefinite };
        Ok(Self { panels: panels.ok_or_else(failure)?, symbolic })
    }

    /// The diagonal of the matrix; 0 at the fixed unknowns.
    pub fn diagonal(&self) -> Vec<f64> {
        self.unpermuted(&self.panels.iter().flat_map(|panel| &panel.diagonal).copied().collect::<Vec<_>>())
    }

    /// The least ratio of a squared pivot to its diagonal entry; it is tiny if the matrix is singular.
    pub fn least_pivot_ratio(&self) -> f64 {
        let of_panel = |panel: &Panel| {
            let ratio = |(at, &entry): (usize, &f64)| {
                if entry > 0.0 { panel.columns.column(at)[0].powi(2) / entry } else { 0.0 }
            };
            panel.diagonal.iter().enumerate().map(ratio).fold(1.0, f64::min)
        };
        self.panels.iter().map(of_panel).fold(1.0, f64::min)
    }

    /// The solution for this right-hand side, zero at the fixed unknowns.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let fronts = &self.symbolic.fronts;
        let mut permuted = vec![0.0; fronts.last().map_or(0, |front| front.pivots.end)];
        for (&column, &value) in
            self.symbolic.columns.iter().zip(right).filter(|&(&column, _)| column != FIXED)
        {
            permuted[column as usize] = value;
        }
        let forward = Slots::<Vec<f64>>::new(fronts.len());
        let Ok(()) = self.symbolic.upwards::<std::convert::Infallible>(|index| {
            let (front, mut values) = (&fronts[index], vec![0.0; fronts[index].size()]);
            values[..front.pivots.len()].copy_from_slice(&permuted[front.pivots.clone()]);
            for &child in &front.children {
                let own = forward.take(child);
                let passed = fronts[child].in_parent.iter().zip(&own[fronts[child].pivots.len()..]);
                passed.for_each(|(&row, value)| values[row as usize] += value);
                forward.swap(child, own);
            }
            self.panels[index].columns.solve(&mut values);
            forward.swap(index, values);
            Ok(())
        });
        let solved: Vec<OnceLock<Vec<f64>>> = fronts.iter().map(|_| OnceLock::new()).collect();
        self.symbolic.downwards(|index| {
            let (front, mut values) = (&fronts[index], forward.take(index));
            if let Some(parent) = front.parent.and_then(|parent| solved[parent].get()) {
                let later = values[front.pivots.len()..].iter_mut().zip(&front.in_parent);
                later.for_each(|(value, &row)| *value = parent[row as usize]);
            }
            self.panels[index].columns.solve_transposed(&mut values);
            solved[index].get_or_init(|| values);
        });
        for (front, values) in fronts.iter().zip(solved.iter().filter_map(OnceLock::get)) {
            permuted[front.pivots.clone()].copy_from_slice(&values[..front.pivots.len()]);
        }
        self.unpermuted(&permuted)
    }

    fn unpermuted(&self, permuted: &[f64]) -> Vec<f64> {
        self.symbolic
            .columns
            .iter()
            .map(|&column| if column == FIXED { 0.0 } else { permuted[column as usize] })
            .collect()
    }
}

fn factorise(
    symbolic: &Symbolic,
    element: &(dyn Fn(usize) -> (Matrix, Vec<usize>) + Sync),
    shift: f64,
    is_stopped: &(dyn Fn() -> bool + Sync),
) -> Option<Vec<Panel>> {
    let fronts = &symbolic.fronts;
    let (updates, panels) = (Slots::<Update>::new(fronts.len()), Slots::<Panel>::new(fronts.len()));
    let workspaces = Mutex::new(Vec::new());
    let spare = || workspaces.lock().unwrap_or_else(PoisonError::into_inner);
    let eliminate = |index: usize| {
        if is_stopped() {
            return Err(());
        }
        let (front, mut workspace) = (&fronts[index], spare().pop().unwrap_or_default());
        let mut assembly = Assembly::new(front, &mut workspace);
        for (matrix, unknowns) in front.elements.iter().map(|&index| element(index)) {
            let columns = unknowns.iter().map(|&unknown| symbolic.columns[unknown]).enumerate();
            let rows = columns
                .filter(|&(_, column)| column != FIXED)
                .map(|(from, column)| (from, front.row(column)));
            assembly.add_element(&matrix, rows.collect(), shift);
        }
        for &child in &front.children {
            assembly.add_update(&updates.take(child), &fronts[child].in_parent);
        }
        let (panel, update) = assembly.eliminate().ok_or(())?;
        spare().push(workspace);
        panels.swap(index, panel);
        updates.swap(index, update);
        Ok(())
    };
    symbolic.upwards::<()>(eliminate).ok()?;
    Some((0..fronts.len()).map(|index| panels.take(index)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Elements on a grid that couple blocks of 0 to 6 unknowns, every seventh unknown fixed.
    fn assert_solves(side: usize, centre: impl Fn(usize) -> [f64; 2]) {
        let count = side * side;
        let sizes: Vec<usize> = (0..count).map(|block| block * 5 % 7).collect();
        let mut starts = vec![0];
        sizes.iter().for_each(|size| starts.push(starts[starts.len() - 1] + size));
        let firsts = 0..count - side - 2;
        let cliques: Vec<_> =
            firsts.clone().map(|at| [0, 1, 2, side, side + 1, side + 2].map(|step| at + step)).collect();
        let centres: Vec<_> = firsts.map(centre).collect();
        let fixed: Vec<bool> = (0..starts[count]).map(|unknown| unknown % 7 == 3).collect();
        let element = |index: usize| {
            let unknowns: Vec<usize> =
                cliques[index].iter().flat_map(|&block| starts[block]..starts[block + 1]).collect();
            let root = Matrix::from_fn(unknowns.len(), unknowns.len(), |i, j| {
                ((index + 3 * i * i + 7 * i * j + j) as f64).sin()
            });
            (crate::dense::product(root.view().transpose(), root.view()), unknowns)
        };
        let right: Vec<f64> = (0..fixed.len()).map(|unknown| (unknown as f64).cos()).collect();
        let solution = SparseCholesky::new(
            Symbolic::new(&sizes, &fixed, &cliques, &centres).unwrap(),
            &element,
            &|| false,
        )
        .unwrap()
        .solve(&right);
        let mut defect = right;
        for (matrix, unknowns) in (0..cliques.len()).map(element) {
            let product =
                matrix.times(&unknowns.iter().map(|&unknown| solution[unknown]).collect::<Vec<_>>());
            unknowns.iter().zip(product).for_each(|(&unknown, value)| defect[unknown] -= value);
        }
        for unknown in 0..fixed.len() {
            assert!(
                if fixed[unknown] { solution[unknown] == 0.0 } else { defect[unknown].abs() < 1e-9 },
                "{unknown}"
            );
        }
    }

    #[test]
    fn minimum_degree_satisfies_every_free_row() {
        assert_solves(20, |_| [0.0; 2]);
    }

    #[test]
    fn nested_dissection_satisfies_every_free_row() {
        assert_solves(66, |at| [(at % 66) as f64, (at / 66) as f64]);
    }

    #[test]
    fn places_that_allow_no_short_cut_fall_back_on_minimum_degree() {
        assert_solves(66, |at| [(at as f64).sin(), (at as f64 * 0.7).cos()]);
    }
}
