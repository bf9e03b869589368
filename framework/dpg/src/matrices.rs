//! The linear systems behind a solution, in full, for study.

use hpdpg_linalg::Matrix;

use crate::{Result, Solution};

/// The normal equations `A x = b` of the traces that no condition fixes, with the fields eliminated.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TraceSystem {
    /// The row, column and value of the entries of `A`, sorted.
    pub entries: Vec<(usize, usize, f64)>,
    /// `b`.
    pub load: Vec<f64>,
    /// The `x` that was found.
    pub solution: Vec<f64>,
    /// The trace of each unknown.
    pub names: Vec<String>,
}

/// An element's part `(B U - l)^T G^-1 (B U - l)` of the squared energy error.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ElementSystem {
    /// The rows of `B`.
    pub form: Vec<Vec<f64>>,
    /// Those of `G`.
    pub gram: Vec<Vec<f64>>,
    /// `l`.
    pub load: Vec<f64>,
    /// The `U` that was found.
    pub solution: Vec<f64>,
    /// The test variable of each row.
    pub rows: Vec<String>,
    /// The field or trace of each column.
    pub columns: Vec<String>,
    /// Each column's place in the [`TraceSystem`], unless it is a field's or is fixed.
    pub unknowns: Vec<Option<usize>>,
}

impl Solution {
    /// The global system. That of a nonlinear problem is its last step's.
    pub fn trace_system(&self) -> TraceSystem {
        let (space, numbers) = (self.space(), self.free_numbers());
        let count = numbers.iter().flatten().count();
        let (mut entries, mut names) = (Vec::new(), vec![String::new(); count]);
        for element in 0..space.orders.len() {
            let stiffness = self.skeleton.stiffness(element);
            let free =
                space.unknowns_of(element).enumerate().filter_map(|(own, at)| Some((own, numbers[at]?)));
            let (free, own_names): (Vec<_>, _) = (free.collect(), self.trace_names(element));
            for &(own, row) in &free {
                entries.extend(free.iter().map(|&(other, column)| (row, column, stiffness[(own, other)])));
                names[row].clone_from(&own_names[own]);
            }
        }
        entries.sort_by_key(|&(row, column, _)| (row, column));
        entries.dedup_by(|later, earlier| {
            let is_same = (later.0, later.1) == (earlier.0, earlier.1);
            earlier.2 += if is_same { later.2 } else { 0.0 };
            is_same
        });
        let free = |all: &[f64]| {
            all.iter().zip(&numbers).filter_map(|(&value, number)| number.map(|_| value)).collect()
        };
        let traces = &self.coefficients.traces;
        TraceSystem { entries, load: free(&self.skeleton.right_side(traces)), solution: free(traces), names }
    }

    /// The system of one element, before any field is eliminated.
    pub fn element_system(&self, element: usize) -> Result<ElementSystem> {
        let space = self.space().clone().unreduced();
        let (local, system) = (space.local(element), space.problem.system());
        let whole = local.whole(&space.gather(element, &self.coefficients.traces, -1.0))?;
        let rows_of = |matrix: Matrix| -> Vec<Vec<f64>> {
            (0..matrix.rows())
                .map(|row| (0..matrix.columns()).map(|at| matrix[(row, at)]).collect())
                .collect()
        };
        let tests = system.tests.iter().flat_map(|test| vec![test.name.as_str(); test.space.components()]);
        let tests = space.problem.scalar_names(tests);
        let fields = space.problem.scalar_names(system.fields.iter().map(|field| field.name.as_str()));
        let size = local.field_columns() / fields.len();
        let numbers = self.free_numbers();
        Ok(ElementSystem {
            form: rows_of(whole.form),
            gram: rows_of(whole.gram),
            load: whole.load,
            solution: whole.solution,
            rows: whole.components.into_iter().map(|component| tests[component].clone()).collect(),
            columns: fields
                .into_iter()
                .flat_map(|name| vec![name; size])
                .chain(self.trace_names(element))
                .collect(),
            unknowns: vec![None; local.field_columns()]
                .into_iter()
                .chain(space.unknowns_of(element).map(|at| numbers[at]))
                .collect(),
        })
    }

    /// The place of each unknown of the skeleton among those that are not fixed.
    fn free_numbers(&self) -> Vec<Option<usize>> {
        let mut next = 0..;
        self.skeleton
            .prescribed
            .fixed
            .iter()
            .map(|&is_fixed| if is_fixed { None } else { next.next() })
            .collect()
    }

    /// The trace of each of an element's unknowns on the skeleton.
    fn trace_names(&self, element: usize) -> Vec<String> {
        let (local, problem) = (self.space().local(element), self.space().problem());
        let mut names = vec![String::new(); local.skeleton_columns(3)];
        let traces = problem.scalar_names(problem.system().traces.iter().map(|trace| trace.name.as_str()));
        for side in local.sides() {
            for (trace, name) in traces.iter().enumerate() {
                side.unknowns(trace).for_each(|(at, _)| names[at].clone_from(name));
            }
        }
        names
    }
}
