//! `mesh.run`: the earlier run that a run starts from.
//!
//! The new folder gets copies, so that it stands alone: the manifest that states the domain, the delivered cycle's
//! checkpoint, and its fields. `mesh.run` then names that manifest.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hpdpg_adapt::{Method, State};
use hpdpg_curved::MappedMesh;
use hpdpg_dpg::Iterate;
use hpdpg_mesh::{Locator, Point};

use super::symmetry::{Pairs, Symmetry};
use super::{Manifest, Source, source_of};
use crate::document::Document;
use crate::run::files::{self, MANIFEST, ORIGIN_FIELDS, ORIGIN_MANIFEST, ORIGIN_STATE};
use crate::run::{NodalValues, StoredCycle, checkpoint, vtu};
use crate::{Error, FolderFault, Result};

pub(crate) struct EarlierRun {
    /// The run's folder, unless only copies are left.
    folder: Option<PathBuf>,
    /// Where the first of the runs had its mesh from.
    domain: Source,
    pub state: State,
    /// The contents of [`ORIGIN_MANIFEST`], [`ORIGIN_STATE`] and [`ORIGIN_FIELDS`].
    manifest: Vec<u8>,
    checkpoint: Vec<u8>,
    fields: Option<String>,
    /// What replaces those fields, if they had to be solved for again.
    solved_again: OnceLock<String>,
    warnings: Vec<String>,
}

impl EarlierRun {
    /// Reads a run's folder, or the copies beside an [`ORIGIN_MANIFEST`].
    pub fn read(path: &Path) -> Result<Self> {
        let read = |path: &Path| fs::read(path).map_err(Error::reading(path));
        let is_copy = path.ends_with(ORIGIN_MANIFEST) && path.is_file();
        let folder = if is_copy { path.parent().unwrap_or(path) } else { path };
        let (mut manifest, [checkpoint, fields], mut warnings) =
            (folder.join(ORIGIN_MANIFEST), [ORIGIN_STATE, ORIGIN_FIELDS].map(String::from), Vec::new());
        let mut names = [checkpoint, fields];
        if !is_copy {
            let stored = StoredCycle::open(folder, None)?;
            let own = files::vtu(stored.state.cycle);
            let fields = if folder.join(&own).exists() { own } else { files::FINAL_VTU.to_owned() };
            names = [files::checkpoint(stored.state.cycle), fields];
            warnings.extend(stored.warnings.iter().map(|warning| format!("{}: {warning}", folder.display())));
            if !starts_from_run(&Document::read(folder.join(MANIFEST))?) {
                manifest = folder.join(MANIFEST);
            }
        }
        let (document, checkpoint) = (Document::read(&manifest)?, read(&folder.join(&names[0]))?);
        let damaged = |name: &str| FolderFault::damaged(name, "it is not what this program wrote").at(folder);
        if starts_from_run(&document) {
            return Err(damaged(ORIGIN_MANIFEST));
        }
        Ok(Self {
            folder: (!is_copy).then(|| folder.to_owned()),
            domain: source_of(&document)?,
            state: checkpoint::decode(&checkpoint).ok_or_else(|| damaged(&names[0]))?,
            manifest: read(&manifest)?,
            checkpoint,
            fields: fs::read_to_string(folder.join(&names[1])).ok(),
            solved_again: OnceLock::new(),
            warnings,
        })
    }

    pub fn symmetry(&self) -> &Symmetry {
        &self.domain.symmetry
    }

    /// The name and contents of each copy.
    pub fn copies(&self) -> Vec<(&str, &[u8])> {
        let mut copies = self.domain.mesh.copies();
        copies.extend(self.domain.tables.iter().map(|(name, bytes)| (&name[..], &bytes[..])));
        copies.extend([(ORIGIN_MANIFEST, &self.manifest[..]), (ORIGIN_STATE, &self.checkpoint)]);
        let fields = self.solved_again.get().or(self.fields.as_ref());
        copies.extend(fields.map(|text| (ORIGIN_FIELDS, text.as_bytes())));
        copies
    }

    pub fn build(&self, warnings: &mut Vec<String>, pairs: &mut Pairs) -> Result<MappedMesh> {
        let Source { mesh: source, place, .. } = &self.domain;
        let map = source.build(place, warnings, pairs)?.map.on(&self.state.mesh);
        warnings.extend_from_slice(&self.warnings);
        Ok(MappedMesh { map, ..MappedMesh::straight(self.state.mesh.clone()) })
    }

    /// Where a nonlinear iteration starts: at the earlier field of each name, and else at the PDE's own guess.
    pub fn start(
        &self,
        method: &Method,
        first: &State,
        manifest: &Manifest,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let Some(nonlinear) = &method.nonlinear else { return Ok(Vec::new()) };
        let decode = |text: &String| vtu::decode(text, &self.state, &manifest.map);
        let mut nodal = self.fields.as_ref().and_then(decode);
        if let (None, Some(folder)) = (&nodal, &self.folder) {
            let finished = StoredCycle::open(folder, None)?.finish_again(manifest.registry)?;
            nodal = decode(self.solved_again.get_or_init(|| vtu::encode(&finished, &manifest.map)));
        }
        let nodal = nodal.unwrap_or_else(|| NodalValues::empty(&self.state.orders));
        // The column of each field that the earlier run has too.
        let mut columns = Vec::new();
        for (name, components) in method.problem.field_names() {
            let own = nodal.columns_of(&name).filter(|own| own.len() == components.len());
            if own.is_none() {
                warnings.push(format!(
                    "`mesh.run` gives no field `{name}` of this size, so that starts from the PDE's guess"
                ));
            }
            columns.extend(components.zip(own.into_iter().flatten()));
        }
        let start = || {
            let space = method.space(first)?;
            let guess = Iterate::from_functions(&space, &nonlinear.equations.initial_guess())?;
            let locator = Locator::new(&self.state.mesh);
            let values = |element: usize, points: &[Point]| {
                let (mut values, mut row) = (guess.evaluate(element, points), vec![0.0; nodal.columns.len()]);
                for (at, &point) in points.iter().enumerate() {
                    let Some(place) = locator.nearest(first.mesh.triangle(element).point(point)) else {
                        continue;
                    };
                    nodal.interpolate(place, &mut row);
                    columns.iter().for_each(|&(field, column)| values[field][at] = row[column]);
                }
                values
            };
            Ok(Iterate::from_values(&space, values)?.numbers())
        };
        start().map_err(|error| manifest.blame(error))
    }
}

fn starts_from_run(document: &Document) -> bool {
    document.root.get("mesh").is_some_and(|mesh| mesh.get("run").is_some())
}
