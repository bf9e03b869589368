//! The fields of a stored run.

use std::path::PathBuf;

use hpdpg_mesh::{Location, Mesh, Point};
use pyo3::prelude::*;

use crate::array::Array;
use crate::bridge::{attend, on_threads};
use crate::exception;
use crate::mesh::MeshArrays;
use crate::plugin::Resources;

/// One cycle of a run's folder. Values come with a row for each point and a column for each component.
#[pyclass(frozen, module = "hpdpg._native")]
pub struct Snapshot {
    stored: hpdpg_host::Snapshot,
    threads: usize,
}

#[pymethods]
impl Snapshot {
    #[new]
    fn new(job: &Bound<'_, PyAny>, folder: PathBuf, cycle: Option<usize>) -> PyResult<Self> {
        let resources: Resources = job.extract()?;
        let threads = resources.threads;
        let stored = attend(job, move |caller| {
            let registry = resources.registry(caller)?;
            on_threads(threads, || hpdpg_host::Snapshot::open(&folder, cycle, &registry).map_err(exception))
        })?;
        Ok(Self { stored, threads })
    }

    /// The name of each field, and its number of components.
    fn fields(&self) -> Vec<(String, usize)> {
        self.stored.fields().iter().map(|field| (field.name.clone(), field.components)).collect()
    }

    fn is_complex(&self) -> bool {
        self.stored.is_complex()
    }

    fn warnings(&self) -> Vec<String> {
        self.stored.warnings().to_vec()
    }

    fn orders(&self) -> Array<usize> {
        Array(self.stored.orders().to_vec())
    }

    /// The mesh in the user's coordinates and tags.
    fn mesh(&self) -> MeshArrays {
        let Mesh { mut vertices, triangles, .. } = self.stored.mesh().clone();
        for (element, corners) in triangles.iter().enumerate() {
            for (&vertex, reference) in corners.iter().zip([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]) {
                if self.stored.is_curved(element) {
                    vertices[vertex] = self.stored.position(Location { element, reference });
                }
            }
        }
        let regions = (0..triangles.len()).map(|element| self.stored.region(element)).collect();
        Mesh { vertices, regions, ..self.stored.mesh().clone() }.into()
    }

    fn evaluate(&self, py: Python<'_>, points: Array<Point>) -> PyResult<Array<f64>> {
        py.detach(|| on_threads(self.threads, || Ok(Array(self.stored.evaluate(&points.0)))))
    }

    /// The places and the values of the same points of the reference triangle in each element.
    fn sample(&self, py: Python<'_>, points: Array<Point>) -> PyResult<(Array<Point>, Array<f64>)> {
        let in_element = |element| points.0.iter().map(move |&reference| Location { element, reference });
        py.detach(|| {
            let locations: Vec<_> = (0..self.stored.orders().len()).flat_map(in_element).collect();
            let values = on_threads(self.threads, || Ok(self.stored.evaluate_in_elements(&locations)))?;
            Ok((locations.iter().map(|&at| self.stored.position(at)).collect(), Array(values)))
        })
    }
}
