//! The element's operator `B` and its load `l`, from the system's terms.

use std::borrow::Cow;

use hpdpg_abi::{Coefficient, Derivative, EdgeTerm, TestOperand, TraceSpace, VolumeTerm};
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{add_product, axpy, dot, product};

use super::block::{Bases, Block, Integral};
use super::pivots::Change;
use super::side::Columns;
use super::{Local, LocalSide, Part};
use crate::quadrature::{Projection, Sampler, SideRule};
use crate::reference::{Grid, dimension, legendre};
use crate::{Origin, Result};

/// The terms in a compact shape: what is constant is a multiple of a reference table.
pub(crate) struct Form {
    pub(super) bases: Bases,
    /// In the fields that `change` leads to.
    pub(super) blocks: Vec<Block>,
    pub(super) change: Option<Change>,
    pub(super) sides: Vec<SideBlock>,
    pub(super) load: Vec<f64>,
}

/// The integrals along a side of a trace against a test component.
pub(super) struct SideBlock {
    pub component: usize,
    pub columns: Columns,
    pub scale: f64,
    pub table: Cow<'static, Matrix>,
}

impl Form {
    /// `B [fields; traces] - l`, where `x` is the traces followed by -1.
    pub fn residual(&self, fields: &[f64], x: &[f64]) -> Vec<f64> {
        let mut residual = self.of_traces(x);
        let changed = self.change.as_ref().map(|change| change.forward(self.bases, fields));
        self.bases.add_columns(&self.blocks, 1.0, changed.as_deref().unwrap_or(fields), &mut residual);
        residual
    }

    /// Fields as the system has them, from those of the blocks.
    pub(super) fn given_out(&self, fields: Vec<f64>) -> Vec<f64> {
        self.change.as_ref().map(|change| change.backward(self.bases, &fields)).unwrap_or(fields)
    }

    /// `[B_traces | l] x`.
    pub(super) fn of_traces(&self, x: &[f64]) -> Vec<f64> {
        let mut test: Vec<f64> = self.load.iter().map(|entry| entry * x[x.len() - 1]).collect();
        let mut own = Vec::new();
        for side in &self.sides {
            own.clear();
            own.extend(side.columns.iter().map(|(column, sign)| sign * x[column]));
            side.table.add_times(&mut test[self.bases.component(side.component)], side.scale, &own);
        }
        test
    }

    /// Adds the transpose of that, applied to a test function.
    pub(super) fn add_to_traces(&self, test: &[f64], x: &mut [f64]) {
        x[x.len() - 1] += dot(&self.load, test);
        for side in &self.sides {
            let function = &test[self.bases.component(side.component)];
            for (at, (column, sign)) in side.columns.iter().enumerate() {
                x[column] += sign * side.scale * dot(side.table.column(at), function);
            }
        }
    }
}

impl Local<'_> {
    /// The Gauss points in each direction for a coefficient that varies.
    pub fn coefficient_points(&self) -> usize {
        Grid::points(self.layout.test_degree)
    }

    /// The integrals of each load against the test functions; those of a lower degree come first.
    pub fn loads(&self) -> Result<Vec<Projection>> {
        let loads = self.problem.system().loads.iter().zip(&self.space.load_sizes);
        loads
            .map(|(load, &size)| {
                let (summands, degree) = ([&load.coefficient], self.layout.test_degree);
                let sampler = self.sampler(Origin::Pde, &summands);
                match load.coefficient.0.follows_iterate() {
                    true => sampler.project_like_coefficient(self.coefficient_points(), degree, size),
                    false => sampler.project(degree, size),
                }
            })
            .collect()
    }

    /// The form, given [`Local::loads`] of this test degree or a higher one.
    pub fn form(&self, loads: &[Projection]) -> Result<Form> {
        let system = self.problem.system();
        let mut form = Form {
            bases: Bases { tables: self.tables, order: self.layout.order },
            blocks: Vec::with_capacity(system.volume_terms.len()),
            change: None,
            sides: Vec::with_capacity(3 * system.edge_terms.len()),
            load: vec![0.0; self.problem.components() * self.test_size()],
        };
        for term in &system.volume_terms {
            if let Some(integral) = self.integral(term)? {
                let component = self.problem.component(term.test);
                Block { component, field: term.field, integral }.add_to(&mut form.blocks);
            }
        }
        for side in self.sides() {
            for term in &system.edge_terms {
                self.add_edge_term(term, &side, &mut form)?;
            }
        }
        for (load, projection) in system.loads.iter().zip(loads) {
            let (rows, moments) =
                (self.rows(&mut form.load, load.test), &projection.moments[..self.test_size()]);
            match load.test.derivative {
                Derivative::None => axpy(rows, 1.0, moments),
                derivative => {
                    let operators = self.tables.operators.iter().zip(self.geometry.operator(derivative));
                    operators.skip(1).for_each(|(table, factor)| table.add_times(rows, factor, moments));
                }
            }
        }
        let is_mapped = self.space.maps_gradients && self.problem.area_ratio(self.geometry.region).is_some();
        if is_mapped || self.space.is_reduced {
            form.change = Change::make(&self.problem.pivots, &mut form.blocks, is_mapped);
        }
        form.blocks.sort_by_key(Block::place);
        Ok(form)
    }

    /// The rows of one test component.
    fn rows<'v>(&self, column: &'v mut [f64], test: TestOperand) -> &'v mut [f64] {
        &mut column[self.problem.component(test) * self.test_size()..][..self.test_size()]
    }

    /// There is none if the term is 0 here.
    fn integral(&self, term: &VolumeTerm) -> Result<Option<Integral>> {
        let mixture =
            self.geometry.operator(term.test.derivative).map(|factor| self.geometry.determinant * factor);
        if let Some(constant) = self.geometry.constant(&term.coefficient) {
            return Ok((constant != 0.0).then(|| Integral::Constant(mixture.map(|factor| constant * factor))));
        }
        let summands = [&term.coefficient];
        let sampler = self.sampler(Origin::Pde, &summands);
        if sampler.is_rough() {
            let mass = self.weighted_mass(&sampler)?;
            return Ok(Some(Integral::Dense(product(self.tables.operator(mixture).view(), mass.view()))));
        }
        let values = sampler.grid(self.coefficient_points())?.values;
        let scaled = |factor: f64| match factor {
            0.0 => Vec::new(),
            _ => values.iter().map(|value| factor * value).collect(),
        };
        Ok(Some(Integral::Smooth(mixture.map(scaled))))
    }

    /// The projection of a PDE's coefficient times a test function onto the test functions.
    pub fn projected_product(&self, coefficient: &Coefficient, function: &[f64]) -> Result<Vec<f64>> {
        let (summands, degree) = ([coefficient], self.layout.test_degree);
        let mut moments = vec![0.0; self.test_size()];
        for cell in self.sampler(Origin::Pde, &summands).coefficient_cover(self.coefficient_points())?.cells {
            let (basis, mut values) = (cell.basis(degree), vec![0.0; cell.values.len()]);
            basis.add_values(degree, 1.0, function, &mut values);
            let factors = cell
                .weights()
                .iter()
                .zip(&cell.values)
                .map(|(weight, value)| weight * value)
                .collect::<Vec<_>>();
            values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
            basis.add_moments(degree, &values, &mut moments);
        }
        Ok(moments)
    }

    /// The reference integrals of a rough coefficient times each test function (rows) and each function of a field.
    fn weighted_mass(&self, sampler: &Sampler) -> Result<Matrix> {
        let degree = self.layout.order;
        let mut mass = Matrix::zeros(self.test_size(), dimension(degree));
        for cell in sampler.coefficient_cover(self.coefficient_points())?.cells {
            let test = cell.basis(self.layout.test_degree).vandermonde(self.layout.test_degree);
            let mut trial = test.copy_columns(0..dimension(degree)).transposed();
            for (at, (weight, value)) in cell.weights().iter().zip(&cell.values).enumerate() {
                trial.column_mut(at).iter_mut().for_each(|entry| *entry *= weight * value);
            }
            add_product(mass.view_mut(), 1.0, test.transposed().view(), trial.view().transpose());
        }
        Ok(mass)
    }

    fn add_edge_term(&self, term: &EdgeTerm, side: &LocalSide, form: &mut Form) -> Result<()> {
        let scale = side.length * term.normal.of(side.normal);
        if scale == 0.0 {
            return Ok(());
        }
        let (degree, own) = (self.layout.test_degree, (Origin::Pde, &term.coefficient));
        let legendre_table = self.tables.side(side.index, TraceSpace::Flux);
        for part in side.parts(term.trace) {
            if let Part::Data(data) = part {
                let rule = SideRule::new(side, &[own, (Origin::Pde, data)], degree)?;
                let moments = rule.moments(TraceSpace::Flux, degree + 1, |_| 1.0);
                legendre_table.add_times(self.rows(&mut form.load, term.test), -scale, &moments);
                continue;
            }
            let constant = (std::iter::once(own).chain(part.factor()))
                .map(|(_, factor)| self.geometry.constant(factor))
                .product::<Option<f64>>();
            let (table, scale) = match (part, constant) {
                (Part::Unknowns(trace, _), Some(constant)) => {
                    (Cow::Borrowed(self.tables.side(side.index, side.space_of(trace))), scale * constant)
                }
                _ => {
                    let factors: Vec<_> = std::iter::once(own).chain(part.factor()).collect();
                    let rule = SideRule::new(side, &factors, degree)?;
                    (Cow::Owned(self.varying_side_table(side, part, &rule)), scale)
                }
            };
            let component = self.problem.component(term.test);
            match part {
                Part::Unknowns(trace, _) | Part::Slope(trace, _) if scale != 0.0 => {
                    form.sides.push(SideBlock {
                        component,
                        columns: side.trace_columns(trace),
                        scale,
                        table,
                    });
                }
                Part::Field(field, _) => {
                    let matrix = Matrix::combination(table.rows(), table.columns(), [(&*table, scale)]);
                    form.blocks.push(Block { component, field, integral: Integral::Dense(matrix) });
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The integrals along a side of the rule's values times each test function and each function of a trace.
    fn varying_side_table(&self, side: &LocalSide, part: Part, rule: &SideRule) -> Matrix {
        let mut weighted = Matrix::zeros(self.layout.test_degree + 1, rule.nodes.len());
        for (at, &t) in rule.nodes.iter().enumerate() {
            legendre(t, weighted.column_mut(at));
            weighted.column_mut(at).iter_mut().for_each(|entry| *entry *= rule.weights[at] * rule.values[at]);
        }
        let moments = product(weighted.view(), side.basis(part, &rule.nodes).view().transpose());
        product(self.tables.side(side.index, TraceSpace::Flux).view(), moments.view())
    }
}
