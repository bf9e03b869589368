//! The integrals of one field against one test component, as a matrix or as its action on vectors.

use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::axpy;

use crate::reference::{Integrand, Operator, Tables, dimension};

/// A combination of the identity, `d/dxi` and `d/deta`.
pub(super) type Mixture = [f64; 3];

/// `(c u, D v)` on the reference triangle, summed over those three operators `D`.
#[derive(Clone)]
pub(super) enum Integral {
    Constant(Mixture),
    /// Each `c` on the Gauss grid. No values stand for zeros.
    Smooth([Vec<f64>; 3]),
    /// A row for each test function.
    Dense(Matrix),
}

#[derive(Clone)]
pub(super) struct Block {
    pub component: usize,
    pub field: usize,
    pub integral: Integral,
}

/// A field and a component, with the matrix of their blocks.
pub(super) type Placed = ([usize; 2], Matrix);

impl Block {
    /// Adds it to a list, in which the constant and the smooth terms of each place are one block.
    pub fn add_to(self, blocks: &mut Vec<Self>) {
        for known in blocks.iter_mut().filter(|known| known.place() == self.place()) {
            match (&mut known.integral, &self.integral) {
                (Integral::Constant(sum), Integral::Constant(own)) => return axpy(sum, 1.0, own),
                (Integral::Smooth(sums), Integral::Smooth(own)) => {
                    for (sum, own) in sums.iter_mut().zip(own).filter(|(_, own)| !own.is_empty()) {
                        sum.resize(own.len(), 0.0);
                        axpy(sum, 1.0, own);
                    }
                    return;
                }
                _ => {}
            }
        }
        blocks.push(self);
    }

    pub fn place(&self) -> [usize; 2] {
        [self.field, self.component]
    }
}

/// The bases of an element's test components and fields. A vector has each component, or each field, in turn.
#[derive(Clone, Copy)]
pub(super) struct Bases {
    pub tables: &'static Tables,
    pub order: usize,
}

impl Bases {
    pub fn test_size(self) -> usize {
        self.tables.size()
    }

    pub fn field_size(self) -> usize {
        dimension(self.order)
    }

    pub fn component(self, component: usize) -> std::ops::Range<usize> {
        component * self.test_size()..(component + 1) * self.test_size()
    }

    pub fn field(self, field: usize) -> std::ops::Range<usize> {
        field * self.field_size()..(field + 1) * self.field_size()
    }

    /// The matrix of each place, for blocks that are sorted by it.
    pub fn matrices(self, blocks: &[Block]) -> impl Iterator<Item = Placed> {
        blocks.chunk_by(|a, b| a.place() == b.place()).map(move |own| (own[0].place(), self.matrix(own)))
    }

    fn matrix(self, blocks: &[Block]) -> Matrix {
        let smooth = blocks.iter().find_map(|block| match &block.integral {
            Integral::Smooth(coefficients) => Some(coefficients),
            _ => None,
        });
        let mut sum = match smooth {
            Some(coefficients) => {
                let mut operator = Operator::default();
                for (at, values) in coefficients.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
                    let mixture = std::array::from_fn(|other| f64::from(other == at));
                    self.tables.grid().add_term(&mut operator, values, mixture);
                }
                self.tables.grid().matrix(&Integrand::against_values(operator), self.order)
            }
            None => Matrix::zeros(self.test_size(), self.field_size()),
        };
        for block in blocks {
            match &block.integral {
                Integral::Constant([identity, slopes @ ..]) => {
                    sum.add_combination(self.tables.operators[1..].iter().zip(*slopes));
                    (0..self.field_size()).for_each(|at| sum[(at, at)] += identity);
                }
                Integral::Dense(matrix) => sum.add_combination([(matrix, 1.0)]),
                Integral::Smooth(_) => {}
            }
        }
        sum
    }

    /// `test += factor B fields`.
    pub fn add_columns(self, blocks: &[Block], factor: f64, fields: &[f64], test: &mut [f64]) {
        let (mut sums, operators) = (Vec::<([usize; 2], Vec<f64>)>::new(), &self.tables.operators);
        for of_field in blocks.chunk_by(|a, b| a.field == b.field) {
            let (field, mut values) = (&fields[self.field(of_field[0].field)], None);
            for block in of_field {
                let target = &mut test[self.component(block.component)];
                match &block.integral {
                    Integral::Constant(mixture) => {
                        axpy(target, factor * mixture[0], field);
                        for at in (1..3).filter(|&at| mixture[at] != 0.0) {
                            operators[at].add_times(target, factor * mixture[at], field);
                        }
                    }
                    Integral::Dense(matrix) => matrix.add_times(target, factor, field),
                    Integral::Smooth(coefficients) => {
                        let values =
                            values.get_or_insert_with(|| self.tables.grid().values(self.order, field));
                        for (at, own) in coefficients.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
                            add_products(entry(&mut sums, [block.component, at], Vec::new), own, values);
                        }
                    }
                }
            }
        }
        for ([component, at], sum) in sums {
            let (target, degree) = (&mut test[self.component(component)], self.tables.degree);
            match at {
                0 => axpy(target, factor, &self.tables.grid().moments(degree, sum)),
                _ => operators[at].add_times(target, factor, &self.tables.grid().moments(degree - 1, sum)),
            }
        }
    }

    /// `fields += factor B^T test`.
    pub fn add_rows(self, blocks: &[Block], factor: f64, test: &[f64], fields: &mut [f64]) {
        let (mut images, operators) = (Vec::<([usize; 2], Vec<f64>)>::new(), &self.tables.operators);
        for of_field in blocks.chunk_by(|a, b| a.field == b.field) {
            let (target, mut sum) = (&mut fields[self.field(of_field[0].field)], Vec::new());
            for block in of_field {
                let function = &test[self.component(block.component)];
                match &block.integral {
                    Integral::Constant(mixture) => {
                        axpy(target, factor * mixture[0], function);
                        for at in (1..3).filter(|&at| mixture[at] != 0.0) {
                            operators[at].add_transpose_times(target, factor * mixture[at], function);
                        }
                    }
                    Integral::Dense(matrix) => matrix.add_transpose_times(target, factor, function),
                    Integral::Smooth(coefficients) => {
                        for (at, own) in coefficients.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
                            let (grid, degree) = (self.tables.grid(), self.tables.degree);
                            let image = || match at {
                                0 => grid.values(degree, function),
                                _ => grid.values(degree - 1, &operators[at].transpose_times(function)),
                            };
                            add_products(&mut sum, own, entry(&mut images, [block.component, at], image));
                        }
                    }
                }
            }
            if !sum.is_empty() {
                axpy(target, factor, &self.tables.grid().moments(self.order, sum));
            }
        }
    }
}

/// The value of a key in a short list, which is made if it is not there.
fn entry<K: PartialEq, V>(list: &mut Vec<(K, V)>, key: K, make: impl FnOnce() -> V) -> &mut V {
    let at = list.iter().position(|known| known.0 == key).unwrap_or_else(|| {
        list.push((key, make()));
        list.len() - 1
    });
    &mut list[at].1
}

/// `sum += first second`, point by point.
pub(super) fn add_products(sum: &mut Vec<f64>, first: &[f64], second: &[f64]) {
    sum.resize(first.len(), 0.0);
    sum.iter_mut().zip(first).zip(second).for_each(|((sum, first), second)| *sum += first * second);
}
