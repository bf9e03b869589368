//! A change of the gradient fields, after which each meets one test component through the identity.
//!
//! Such fields enter as `(K sigma, tau)`. The new ones are `s = K sigma`, point by point. Where `K` is constant they span
//! the same polynomials. On a curved element `K` is the map's Jacobian, so `sigma` is then mapped as a gradient is. What
//! the element gives out is the projection of `K^-1 s` onto its polynomials.

use hpdpg_abi::{FieldRole, Structure, System, TestOperand, TestSpace};
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::axpy;

use super::block::{Bases, Block, Integral, add_products};

/// `K` is inverted only if elimination changes its diagonal by less than this factor, and a pivot varies by less. A nearly incompressible
/// compliance would cost digits.
const CONDITION: f64 = 100.0;

/// A field, and the test component that determines it.
#[derive(Clone, Copy)]
pub(crate) struct Pivot {
    pub field: usize,
    pub component: usize,
}

impl Pivot {
    /// The gradients that a system declares, and each auxiliary field that has an algebraic equation to itself.
    pub fn all(
        system: &System,
        structure: &Structure,
        component: impl Fn(TestOperand) -> usize,
    ) -> Vec<Self> {
        let pivot = |field, variable, at| {
            let derivative = hpdpg_abi::Derivative::None;
            Self { field, component: component(TestOperand { variable, component: at, derivative }) }
        };
        let gradients = structure.unknowns.iter().filter_map(|unknown| unknown.gradient.into_option());
        let of_gradients = gradients.flat_map(|own| [0, 1].map(|at| pivot(own.fields[at], own.test, at)));
        let algebraic = (0..system.tests.len()).filter(|&test| system.tests[test].space == TestSpace::L2);
        let of_auxiliaries = algebraic.filter_map(|test| {
            let mut terms = system.volume_terms.iter().filter(|term| term.test.variable == test);
            let field = terms.next()?.field;
            let is_alone = terms.all(|term| term.field == field);
            (is_alone && system.fields[field].role == FieldRole::Auxiliary).then(|| pivot(field, test, 0))
        });
        let mut pivots: Vec<Self> = Vec::new();
        for own in of_gradients.chain(of_auxiliaries) {
            if pivots.iter().all(|known| known.field != own.field && known.component != own.component) {
                pivots.push(own);
            }
        }
        pivots
    }
}

/// An entry of `K` or of its inverse.
#[derive(Clone)]
enum Entry {
    Constant(f64),
    /// On the Gauss grid.
    Varying(Vec<f64>),
}

impl Entry {
    fn at(&self, point: usize) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(values) => values[point],
        }
    }

    fn is_zero(&self) -> bool {
        matches!(self, Self::Constant(0.0))
    }

    /// A function of some entries, point by point.
    fn of<const N: usize>(entries: [&Self; N], function: impl Fn([f64; N]) -> f64) -> Self {
        let at = |point| function(entries.map(|entry| entry.at(point)));
        match entries.iter().find(|entry| matches!(entry, Self::Varying(_))) {
            Some(Self::Varying(values)) => Self::Varying((0..values.len()).map(at).collect()),
            _ => Self::Constant(at(0)),
        }
    }

    fn all(&self, holds: impl Fn(f64) -> bool) -> bool {
        match self {
            Self::Constant(value) => holds(*value),
            Self::Varying(values) => values.iter().all(|&value| holds(value)),
        }
    }

    /// The integral with this factor under it, unless that would take another quadrature.
    fn times(&self, integral: &Integral) -> Option<Integral> {
        let scaled = |factor: f64, values: &[f64]| values.iter().map(|value| factor * value).collect();
        Some(match (self, integral) {
            (Self::Constant(factor), Integral::Constant(own)) => {
                Integral::Constant(own.map(|own| factor * own))
            }
            (Self::Constant(factor), Integral::Smooth(own)) => {
                Integral::Smooth(own.each_ref().map(|own| scaled(*factor, own)))
            }
            (Self::Constant(factor), Integral::Dense(own)) => {
                Integral::Dense(Matrix::combination(own.rows(), own.columns(), [(own, *factor)]))
            }
            (Self::Varying(values), Integral::Constant(own)) => {
                Integral::Smooth(own.map(|own| if own == 0.0 { Vec::new() } else { scaled(own, values) }))
            }
            (Self::Varying(values), Integral::Smooth(own)) => Integral::Smooth(
                own.each_ref().map(|own| own.iter().zip(values).map(|(own, value)| own * value).collect()),
            ),
            (Self::Varying(_), Integral::Dense(_)) => return None,
        })
    }
}

/// The entries of a matrix between fields that are not 0, each with its row's field and its column's.
type Links = Vec<([usize; 2], Entry)>;

/// `K` and its inverse.
#[derive(Default)]
pub(super) struct Change([Links; 2]);

impl Change {
    /// Puts the blocks into the new fields, if `K` is constant or they are to be mapped.
    pub fn make(pivots: &[Pivot], blocks: &mut Vec<Block>, is_mapped: bool) -> Option<Self> {
        let count = pivots.len();
        let column = |block: &Block| pivots.iter().position(|pivot| pivot.field == block.field);
        let row = |block: &Block| pivots.iter().position(|pivot| pivot.component == block.component);
        let mut matrix = vec![Entry::Constant(0.0); count * count];
        for block in blocks.iter() {
            let Some((row, column)) = row(block).zip(column(block)) else { continue };
            let own = match &block.integral {
                Integral::Constant([value, 0.0, 0.0]) => Entry::Constant(*value),
                Integral::Smooth([values, xi, eta]) if is_mapped && xi.is_empty() && eta.is_empty() => {
                    Entry::Varying(values.clone())
                }
                _ => return None,
            };
            matrix[row * count + column] = Entry::of([&matrix[row * count + column], &own], |[a, b]| a + b);
        }
        let inverse = inverted(&matrix, count)?;
        let links = [matrix, inverse].map(|entries| -> Links {
            let entries = entries.into_iter().enumerate().filter(|(_, entry)| !entry.is_zero());
            entries.map(|(at, entry)| ([at / count, at % count].map(|at| pivots[at].field), entry)).collect()
        });

        let mut changed = Vec::with_capacity(blocks.len());
        for block in blocks.iter().filter(|block| row(block).is_none()) {
            for ([_, field], entry) in links[1].iter().filter(|link| link.0[0] == block.field) {
                let integral = entry.times(&block.integral)?;
                Block { component: block.component, field: *field, integral }.add_to(&mut changed);
            }
        }
        blocks.retain(|block| column(block).is_none());
        blocks.append(&mut changed);
        let identity = |&Pivot { field, component }| Block {
            component,
            field,
            integral: Integral::Constant([1.0, 0.0, 0.0]),
        };
        blocks.extend(pivots.iter().map(identity));
        Some(Self(links))
    }

    /// From `sigma` to `s`.
    pub fn forward(&self, bases: Bases, fields: &[f64]) -> Vec<f64> {
        apply(&self.0[0], [0, 1], bases, fields)
    }

    /// From `s` to `sigma`.
    pub fn backward(&self, bases: Bases, fields: &[f64]) -> Vec<f64> {
        apply(&self.0[1], [0, 1], bases, fields)
    }

    /// From a functional of `sigma` to one of `s`.
    pub fn pull_back(&self, bases: Bases, functional: &[f64]) -> Vec<f64> {
        apply(&self.0[1], [1, 0], bases, functional)
    }
}

/// The projection of a matrix, or of its transpose, times the fields. Those that it does not name stay.
fn apply(links: &Links, [to, from]: [usize; 2], bases: Bases, fields: &[f64]) -> Vec<f64> {
    let mut image = fields.to_vec();
    links.iter().for_each(|link| image[bases.field(link.0[to])].fill(0.0));
    let mut on_grid = Vec::new();
    for (ends, entry) in links {
        let source = &fields[bases.field(ends[from])];
        match entry {
            Entry::Constant(factor) => axpy(&mut image[bases.field(ends[to])], *factor, source),
            Entry::Varying(_) if source.iter().all(|&value| value == 0.0) => {}
            Entry::Varying(factors) => {
                on_grid.resize(fields.len() / bases.field_size(), [Vec::new(), Vec::new()]);
                if on_grid[ends[from]][0].is_empty() {
                    on_grid[ends[from]][0] = bases.tables.grid().values(bases.order, source);
                }
                let mut sum = std::mem::take(&mut on_grid[ends[to]][1]);
                add_products(&mut sum, factors, &on_grid[ends[from]][0]);
                on_grid[ends[to]][1] = sum;
            }
        }
    }
    for (field, [_, sum]) in on_grid.into_iter().enumerate().filter(|(_, [_, sum])| !sum.is_empty()) {
        axpy(&mut image[bases.field(field)], 1.0, &bases.tables.grid().moments(bases.order, sum));
    }
    image
}

/// By Gauss-Jordan elimination in place, without exchanges.
fn inverted(matrix: &[Entry], count: usize) -> Option<Vec<Entry>> {
    let mut inverse = matrix.to_vec();
    for step in 0..count {
        let at = step * count + step;
        let is_sound = |ratio: f64| (CONDITION.recip()..CONDITION).contains(&ratio);
        if !Entry::of([&inverse[at], &matrix[at]], |[left, first]| left / first).all(is_sound) {
            return None;
        }
        let first = inverse[at].at(0);
        inverse[at].all(|value| is_sound(value / first)).then_some(())?;
        let pivot = std::mem::replace(&mut inverse[at], Entry::Constant(1.0));
        for entry in inverse[step * count..][..count].iter_mut().filter(|entry| !entry.is_zero()) {
            *entry = Entry::of([entry, &pivot], |[entry, pivot]| entry / pivot);
        }
        for row in (0..count).filter(|&row| row != step) {
            let share = std::mem::replace(&mut inverse[row * count + step], Entry::Constant(0.0));
            for column in (0..count).filter(|_| !share.is_zero()) {
                let [own, above] = [row, step].map(|row| &inverse[row * count + column]);
                if !above.is_zero() {
                    inverse[row * count + column] =
                        Entry::of([own, &share, above], |[own, share, above]| own - share * above);
                }
            }
        }
    }
    Some(inverse)
}
