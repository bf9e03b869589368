//! The element's `[B | l]` from the system's terms.

use hpdpg_abi::{Coefficient, EdgeTerm, TestOperand, TraceSpace, VolumeTerm};
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{add_product, axpy};

use super::{Local, Part, Side};
use crate::quadrature::{Projection, SideRule};
use crate::reference::dimension;
use crate::{Origin, Result};

/// Gauss points per direction beyond the test degree, for a coefficient that varies.
const EXTRA_POINTS: usize = 4;

impl Local<'_> {
    /// The Gauss points in each direction for a coefficient that varies.
    pub fn coefficient_points(&self) -> usize {
        self.layout.test_degree + EXTRA_POINTS
    }

    /// The integrals of each load against the test functions; those of a lower degree come first.
    pub fn loads(&self) -> Result<Vec<Projection>> {
        let loads = self.problem.system().loads.iter().zip(&self.space.load_sizes);
        loads
            .map(|(load, &size)| {
                self.sampler(Origin::Pde, &[&load.coefficient]).project(self.layout.test_degree, size)
            })
            .collect()
    }

    pub(super) fn form(&self, loads: &[Projection]) -> Result<Matrix> {
        let system = self.problem.system();
        let load_column = self.field_columns() + self.skeleton_columns(3);
        let mut matrix = Matrix::zeros(self.problem.components() * self.test_size(), load_column + 1);
        for term in &system.volume_terms {
            self.add_volume_term(term, &mut matrix)?;
        }
        for side in self.sides() {
            for term in &system.edge_terms {
                self.add_edge_term(term, &side, &mut matrix)?;
            }
        }
        for (load, projection) in system.loads.iter().zip(loads) {
            let rows = self.rows(&mut matrix, load.test, load_column);
            for (table, factor) in
                self.tables.operators.iter().zip(self.geometry.operator(load.test.derivative))
            {
                if factor != 0.0 {
                    axpy(rows, factor, &table.times(&projection.moments[..self.test_size()]));
                }
            }
        }
        let balances = (0..system.tests.len()).filter(|&variable| self.problem.is_balance(variable));
        for variable in balances {
            let first = self.problem.first_component(variable) * self.test_size();
            let dropped = first + usize::from(self.layout.has_balances)..first + self.test_size();
            (0..=load_column).for_each(|column| matrix.column_mut(column)[dropped.clone()].fill(0.0));
        }
        Ok(matrix)
    }

    /// The rows of one test component in one column.
    fn rows<'m>(&self, matrix: &'m mut Matrix, test: TestOperand, column: usize) -> &'m mut [f64] {
        &mut matrix.column_mut(column)[self.problem.component(test) * self.test_size()..][..self.test_size()]
    }

    fn add_volume_term(&self, term: &VolumeTerm, matrix: &mut Matrix) -> Result<()> {
        let (size, operator) = (dimension(self.layout.order), self.geometry.operator(term.test.derivative));
        let Some(constant) = self.geometry.constant(&term.coefficient) else {
            let mass = self.weighted_mass(&term.coefficient, self.layout.order)?;
            let first_row = self.problem.component(term.test) * self.test_size();
            let block = matrix.view_mut().submatrix_mut(first_row, term.field * size, self.test_size(), size);
            add_product(block, self.geometry.determinant, self.tables.operator(operator).view(), mass.view());
            return Ok(());
        };
        for (table, factor) in self.tables.operators.iter().zip(operator) {
            let factor = constant * self.geometry.determinant * factor;
            if factor != 0.0 {
                for function in 0..size {
                    axpy(
                        self.rows(matrix, term.test, term.field * size + function),
                        factor,
                        table.column(function),
                    );
                }
            }
        }
        Ok(())
    }

    /// The reference integrals of a PDE's coefficient times each test function (rows) and each
    /// function up to `degree` (columns).
    pub fn weighted_mass(&self, coefficient: &Coefficient, degree: usize) -> Result<Matrix> {
        let test_degree = self.layout.test_degree;
        let mut mass = Matrix::zeros(self.test_size(), dimension(degree));
        for cell in
            self.sampler(Origin::Pde, &[coefficient]).coefficient_cover(self.coefficient_points())?.cells
        {
            let (basis, weights) = (cell.basis(test_degree), cell.weights());
            let mut trial = basis.vandermonde(degree);
            for function in 0..trial.columns() {
                let scaled = trial.column_mut(function).iter_mut().zip(&*weights).zip(&cell.values);
                scaled.for_each(|((entry, weight), value)| *entry *= weight * value);
            }
            add_product(
                mass.view_mut(),
                1.0,
                basis.vandermonde(test_degree).view().transpose(),
                trial.view(),
            );
        }
        Ok(mass)
    }

    fn add_edge_term(&self, term: &EdgeTerm, side: &Side, matrix: &mut Matrix) -> Result<()> {
        let scale = side.length * term.normal.of(side.normal);
        if scale == 0.0 {
            return Ok(());
        }
        let (degree, own) = (self.layout.test_degree, (Origin::Pde, &term.coefficient));
        let legendre_table = self.tables.side(side.index, TraceSpace::Flux);
        for part in side.parts(term.trace) {
            let (trace, factor) = match part {
                Part::Unknowns(trace, factor) => (trace, factor),
                Part::Slope(trace, factor) => (trace, Some(factor)),
                Part::Data(data) => {
                    let rule = SideRule::new(side, &[own, (Origin::Pde, data)], degree)?;
                    let moments = legendre_table.times(&rule.moments(TraceSpace::Flux, degree + 1, |_| 1.0));
                    axpy(self.rows(matrix, term.test, matrix.columns() - 1), -scale, &moments);
                    continue;
                }
            };
            let constant = [Some(own.1), factor]
                .into_iter()
                .flatten()
                .map(|c| self.geometry.constant(c))
                .product::<Option<f64>>();
            let varying;
            let (table, scale) = match constant.filter(|_| matches!(part, Part::Unknowns(..))) {
                Some(constant) => (self.tables.side(side.index, side.space_of(trace)), scale * constant),
                None => {
                    let factors: Vec<_> = std::iter::once(own).chain(part.factor()).collect();
                    varying = self.varying_side_table(side, part, &SideRule::new(side, &factors, degree)?);
                    (&varying, scale)
                }
            };
            for (function, (unknown, sign)) in side.unknowns(trace).enumerate() {
                axpy(
                    self.rows(matrix, term.test, self.field_columns() + unknown),
                    sign * scale,
                    table.column(function),
                );
            }
        }
        Ok(())
    }

    /// The integrals along a side of the rule's values times each test function and each function of a trace.
    fn varying_side_table(&self, side: &Side, part: Part, rule: &SideRule) -> Matrix {
        let basis = side.basis(part, &rule.nodes);
        let (size, degree) = (basis.rows(), self.layout.test_degree);
        let mut table = Matrix::zeros(self.test_size(), size);
        for function in 0..size {
            let moments = rule.moments(TraceSpace::Flux, degree + 1, |at| basis[(function, at)]);
            table
                .column_mut(function)
                .copy_from_slice(&self.tables.side(side.index, TraceSpace::Flux).times(&moments));
        }
        table
    }
}
