//! The linear systems of a stored run.

use std::path::PathBuf;

use hpdpg_host::{ElementSystem, TraceSystem};
use pyo3::prelude::*;

use crate::array::Array;
use crate::bridge::{attend, on_threads};
use crate::plugin::Resources;
use crate::{InputError, exception};

/// One cycle of a run's folder, solved again.
#[pyclass(frozen, module = "hpdpg._native")]
pub struct Matrices {
    solved: hpdpg_host::Matrices,
    threads: usize,
}

/// What `hpdpg.TraceSystem` is made from.
#[derive(IntoPyObject)]
struct SystemData {
    places: Array<[usize; 2]>,
    values: Array<f64>,
    load: Array<f64>,
    solution: Array<f64>,
    names: Vec<String>,
}

/// What `hpdpg.ElementSystem` is made from.
#[derive(IntoPyObject)]
struct ElementData {
    form: Array<f64>,
    gram: Array<f64>,
    load: Array<f64>,
    solution: Array<f64>,
    rows: Vec<String>,
    columns: Vec<String>,
    unknowns: Array<usize>,
}

#[pymethods]
impl Matrices {
    #[new]
    fn new(job: &Bound<'_, PyAny>, folder: PathBuf, cycle: Option<usize>) -> PyResult<Self> {
        let resources: Resources = job.extract()?;
        let threads = resources.threads;
        let solved = attend(job, move |caller| {
            let registry = resources.registry(caller)?;
            on_threads(threads, || hpdpg_host::Matrices::open(&folder, cycle, &registry).map_err(exception))
        })?;
        Ok(Self { solved, threads })
    }

    fn warnings(&self) -> Vec<String> {
        self.solved.warnings().to_vec()
    }

    fn system(&self, py: Python<'_>) -> PyResult<SystemData> {
        let TraceSystem { entries, load, solution, names, .. } =
            py.detach(|| on_threads(self.threads, || Ok(self.solved.system())))?;
        Ok(SystemData {
            places: entries.iter().map(|&(row, column, _)| [row, column]).collect(),
            values: entries.iter().map(|entry| entry.2).collect(),
            load: Array(load),
            solution: Array(solution),
            names,
        })
    }

    fn element(&self, element: usize) -> PyResult<ElementData> {
        let ElementSystem { form, gram, load, solution, rows, columns, unknowns, .. } = self
            .solved
            .element(element)
            .map_err(exception)?
            .ok_or_else(|| InputError::new_err("there is no such element"))?;
        Ok(ElementData {
            form: Array(form.concat()),
            gram: Array(gram.concat()),
            load: Array(load),
            solution: Array(solution),
            rows,
            columns,
            unknowns: unknowns.into_iter().map(|place| place.unwrap_or(usize::MAX)).collect(),
        })
    }

    fn stability_constant(&self, py: Python<'_>) -> PyResult<f64> {
        py.detach(|| on_threads(self.threads, || self.solved.stability_constant().map_err(exception)))
    }
}
