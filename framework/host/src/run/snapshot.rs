//! The solution of one cycle of a stored run, at any points.

use std::fs;
use std::path::Path;

use hpdpg_abi::component_names;
use hpdpg_adapt::State;
use hpdpg_curved::Map;
use hpdpg_mesh::{Location, Locator, Mesh, Point, Tag};
use rayon::prelude::*;

use super::nodal::{Field, NodalValues};
use super::{StoredCycle, files, vtu};
use crate::derived::Derived;
use crate::{Document, FolderFault, Registry, Result, manifest};

/// The fields of one cycle of a run's folder.
///
/// ```
/// # use hpdpg_host::{Document, Experiment, Manifest, Registry, Snapshot, Start};
/// # let text = "mesh.shape = 'rectangle'\npde = { plugin = 'poisson', exact = 'x * y' }\nadapt.cycles = 0";
/// # let (document, registry) = (Document::parse("m.toml", text.as_bytes())?, Registry::load(&[])?);
/// # let folder = tempfile::tempdir()?;
/// # Experiment::new(Manifest::new(&document, &registry)?)?.run(folder.path(), Start::New, &mut ())?;
/// let snapshot = Snapshot::open(folder.path(), None, &registry)?;
/// assert_eq!(snapshot.columns(), ["u", "sigma_0", "sigma_1"]);
/// let values = snapshot.evaluate(&[[0.3, 0.5], [2.0, 0.0]]);
/// assert!((values[0] - 0.15).abs() < 1e-12 && values[3].is_nan());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Snapshot {
    state: State,
    map: Map,
    locator: Locator,
    nodal: NodalValues,
    derived: Derived,
    warnings: Vec<String>,
}

impl Snapshot {
    /// Opens a cycle, by default the one that the run delivers, and writes nothing.
    ///
    /// The fields come from the cycle's `.vtu`. If it has none, the cycle is solved again from its
    /// checkpoint, and only then does the registry need the run's plugins.
    pub fn open(folder: &Path, cycle: Option<usize>, registry: &Registry) -> Result<Self> {
        let mut cycle = StoredCycle::open(folder, cycle)?;
        let state = cycle.state.clone();
        let texts =
            [&files::vtu(state.cycle), files::FINAL_VTU].map(|name| fs::read_to_string(folder.join(name)));
        let stored = |map: &Map| texts.iter().flatten().find_map(|text| vtu::decode(text, &state, map));
        let mut map = Map::default();
        let mut nodal = stored(&map);
        if nodal.is_none() {
            map = manifest::map_of(&Document::read(folder.join(files::MANIFEST))?)?.on(&state.mesh);
            nodal = stored(&map);
        }
        let nodal = match nodal {
            Some(nodal) => nodal,
            None => NodalValues::of(&cycle.finish_again(registry)?, &cycle.state.orders),
        };
        let derived = match nodal.formulas.is_empty() {
            true => Derived::default(),
            false => (nodal.derived(&manifest::scope_of(&Document::read(folder.join(files::MANIFEST))?)?))
                .ok_or_else(|| {
                    FolderFault::damaged(files::MANIFEST, "the derived fields make no sense with it")
                        .at(folder)
                })?,
        };
        Ok(Self { locator: Locator::new(&state.mesh), state, map, nodal, derived, warnings: cycle.warnings })
    }

    /// The cycle's number.
    pub fn cycle(&self) -> usize {
        self.state.cycle
    }

    /// Its mesh. That of a curved domain covers the reference polygon and has region tags of its own:
    /// [`Self::position`] and [`Self::region`] give the user's.
    pub fn mesh(&self) -> &Mesh {
        &self.state.mesh
    }

    /// A point of an element in the user's coordinates.
    pub fn position(&self, at: Location) -> Point {
        self.map.element_point(self.mesh(), at.element, at.reference)
    }

    /// The user's tag of an element.
    pub fn region(&self, element: usize) -> Tag {
        self.map.region(self.mesh().regions[element])
    }

    /// Whether an element is curved.
    pub fn is_curved(&self, element: usize) -> bool {
        self.map.bends(self.mesh().regions[element])
    }

    /// The order of each triangle.
    pub fn orders(&self) -> &[usize] {
        &self.state.orders
    }

    /// The fields, in the order of the columns.
    pub fn fields(&self) -> &[Field] {
        &self.nodal.fields
    }

    /// A name for each component of each field: `u`, `sigma_0`, `sigma_1`.
    pub fn columns(&self) -> Vec<String> {
        self.fields().iter().flat_map(|field| component_names(&field.name, field.components)).collect()
    }

    /// Whether the fields come in pairs, such as `u` and `u_imag`, which are the parts of complex ones.
    pub fn is_complex(&self) -> bool {
        self.nodal.is_complex
    }

    /// Why the values may not be what the user expects.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The element that holds a point of the user's coordinates, unless the point is outside the domain.
    pub fn locate(&self, point: Point) -> Option<Location> {
        self.locator.locate(self.map.preimage(point)?)
    }

    /// For each point in turn the value of each column, on rayon's threads. Outside the domain they are NaN.
    pub fn evaluate(&self, points: &[Point]) -> Vec<f64> {
        self.rows(points, |&point| self.locate(point))
    }

    /// Likewise at points of given elements, which tells apart the two sides of an edge.
    pub fn evaluate_in_elements(&self, locations: &[Location]) -> Vec<f64> {
        self.rows(locations, |&location| (location.element < self.orders().len()).then_some(location))
    }

    fn rows<T: Sync>(&self, places: &[T], locate: impl Fn(&T) -> Option<Location> + Sync) -> Vec<f64> {
        let width = self.nodal.columns.len();
        let mut values = vec![f64::NAN; places.len() * width];
        values.par_chunks_mut(width).zip(places).for_each(|(row, place)| {
            if let Some(location) = locate(place) {
                self.nodal.interpolate(location, row);
                self.derive(location, row);
            }
        });
        values
    }

    /// Computes the derived fields at the point itself, where the file has them only at its nodes.
    fn derive(&self, at: Location, row: &mut [f64]) {
        if self.derived.count() > 0 {
            let mut values =
                row[..row.len() - self.derived.count()].iter().map(|&value| vec![value]).collect();
            self.derived.append(&mut values, &[self.position(at)], self.region(at.element));
            row.copy_from_slice(&values.concat());
        }
    }
}
