//! A manifest whose keys are checked and whose plugins are found.

mod adapt;
mod along;
mod curve;
mod data;
mod definitions;
mod earlier;
mod goals;
mod jitter;
mod mesh;
mod nonlinear;
mod origin;
mod output;
mod plugin;
mod point_file;
mod polygon;
mod samples;
mod scheme;
mod space;
mod symmetry;

use hpdpg_curved::Map;
use hpdpg_loader::{Kind, LoadedPlugin, Registry};
use sha2::{Digest, Sha256};

pub(crate) use adapt::Adapt;
pub(crate) use along::{Along, columns};
pub(crate) use definitions::Definitions;
pub(crate) use goals::Goal;
pub(crate) use jitter::Jitter;
pub(crate) use mesh::MeshSource;
pub(crate) use nonlinear::{Iteration, Ramp};
pub(crate) use output::{Fields, Output};
pub(crate) use plugin::Choice;
pub(crate) use space::Space;
pub(crate) use symmetry::{Found, Symmetry};

use crate::Result;
use crate::derived::Formula;
use crate::document::{Document, Node, Place, Section};

/// The version of the manifest's format, which its optional key `format` states.
pub const MANIFEST_FORMAT: usize = 1;

/// The top-level keys, in the order of a resolved manifest.
pub(crate) const KEYS: [&str; 19] = [
    "format",
    "name",
    "constants",
    "functions",
    "data",
    "mesh",
    "space",
    "pde",
    "nonlinear",
    "test_norm",
    "selection",
    "anisotropy",
    "remesher",
    "scheme",
    "fields",
    "goal",
    "adapt",
    "output",
    "sweep",
];

/// A manifest with every default filled in. Its mesh is not built yet, nor are its plugins configured.
pub struct Manifest<'r> {
    pub(crate) name: String,
    pub(crate) definitions: Definitions,
    pub(crate) mesh: MeshSource,
    pub(crate) mesh_place: Place,
    /// From the first mesh onto the true domain, once that mesh is built.
    pub(crate) map: Map,
    pub(crate) jitter: Jitter,
    pub(crate) symmetry: Symmetry,
    /// What that comes to, once the first mesh is built.
    pub(crate) found: Found,
    pub(crate) space: Space,
    pub(crate) pde: Choice<'r>,
    pub(crate) iteration: Iteration,
    pub(crate) test_norm: Choice<'r>,
    pub(crate) selection: Choice<'r>,
    pub(crate) anisotropy: Choice<'r>,
    pub(crate) remesher: Choice<'r>,
    pub(crate) scheme: Choice<'r>,
    pub(crate) fields: Vec<(Formula, Place)>,
    pub(crate) goals: Vec<Goal<'r>>,
    pub(crate) adapt: Adapt,
    pub(crate) output: Output,
    pub(crate) written: Document,
    pub(crate) registry: &'r Registry,
    pub(crate) resolved: Node,
    pub(crate) warnings: Vec<String>,
}

impl<'r> Manifest<'r> {
    /// Checks a document. A `[sweep]` table is left aside, so this is the base case.
    pub fn new(document: &Document, registry: &'r Registry) -> Result<Self> {
        let written = document.clone().upgraded();
        let mut resolved = written.root.clone();
        resolved.remove("sweep");
        let mut root = Section::new("", &mut resolved)?;
        let name = read_heading(&mut root, document)?;
        if let Some(key) = ["mesh", "pde"].into_iter().find(|key| root.get(key).is_none()) {
            return Err(root.place().error(format!("the manifest needs a [{key}] table")));
        }
        let definitions = Definitions::read(&mut root)?;
        let mesh_place = root.section("mesh")?.place().clone();
        let (jitter, mut mesh) = Jitter::read_with_source(&mut root, &definitions.scope)?;
        let (fields, mut warnings) = (goals::fields(&root, &definitions.scope)?, Vec::new());
        let symmetry = Symmetry::read(&mut root, &mut mesh, &mut warnings)?;
        let goals = goals::read(&mut root, &definitions.scope, registry, &mut warnings)?;
        let is_quick = Adapt::leaves_budget_free(&root.section("adapt")?);
        let space = Space::read(&mut root, is_quick, mesh.orders())?;
        let is_quick = is_quick && root.section("selection")?.entries.is_empty();
        let iteration = Iteration::read(root.section("nonlinear")?, &definitions)?;
        let output = Output::read(root.section("output")?)?;
        let mut choose = |key, kind| Choice::read(root.section(key)?, kind, registry, &mut warnings);
        let pde = choose("pde", Kind::Pde)?;
        let test_norm = choose("test_norm", Kind::TestNorm)?;
        let selection = choose("selection", Kind::Selection)?;
        let remesher = choose("remesher", Kind::Remesher)?;
        let mut adapt = Adapt::read(root.section("adapt")?, &space)?;
        adapt.accuracy = goals.iter().filter_map(|goal| goal.accuracy).reduce(f64::min).or(adapt.accuracy);
        let scheme = scheme::read(&mut root, selection.plugin, is_quick, registry, &mut warnings)?;
        let anisotropy = scheme::read_anisotropy(&mut root, &scheme, registry, &mut warnings)?;
        root.entries.retain(|entry| !entry.node.is_table() || !entry.node.entries().is_empty());
        root.entries.sort_by_key(|entry| KEYS.iter().position(|key| *key == entry.key));
        Ok(Self {
            name,
            definitions,
            mesh,
            mesh_place,
            map: Map::default(),
            jitter,
            symmetry,
            found: Found::default(),
            space,
            pde,
            iteration,
            test_norm,
            selection,
            anisotropy,
            remesher,
            scheme,
            fields,
            goals,
            adapt,
            output,
            written,
            registry,
            resolved,
            warnings,
        })
    }

    /// The experiment's name; by default that of the manifest's file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of remeshings asked for.
    pub fn cycles(&self) -> usize {
        self.adapt.cycles
    }

    /// The relative accuracy asked for; of several goals, the strictest.
    pub fn accuracy(&self) -> Option<f64> {
        self.adapt.accuracy
    }

    /// The plugins in use.
    pub fn plugins(&self) -> impl Iterator<Item = &'r LoadedPlugin> {
        self.choices().map(|choice| choice.plugin)
    }

    /// The text of a run's `manifest.toml`.
    pub fn to_toml(&self) -> String {
        self.resolved.to_file()
    }

    /// A hash of all that decides a run: the program, the manifest, the mesh file and the plugins.
    pub fn fingerprint(&self) -> String {
        let mut parts = vec![crate::VERSION.to_owned(), self.to_toml()];
        parts.extend(self.mesh.sha256());
        parts.extend(self.plugins().map(|plugin| plugin.sha256().to_owned()));
        sha256(parts.join("\n").as_bytes())
    }

    /// The name and contents of each file that a run's folder gets a copy of.
    pub(crate) fn copies(&self) -> Vec<(&str, &[u8])> {
        let tables = self.definitions.copies.iter().map(|(name, bytes)| (&name[..], &bytes[..]));
        self.mesh.copies().into_iter().chain(tables).collect()
    }

    pub(crate) fn choices(&self) -> impl Iterator<Item = &Choice<'r>> {
        [&self.pde, &self.test_norm, &self.selection, &self.anisotropy, &self.remesher]
            .into_iter()
            .chain(self.goals.iter().map(|goal| &goal.choice))
            .chain([&self.scheme])
    }
}

/// The map of a document's domain, which needs none of its plugins.
pub(crate) fn map_of(document: &Document) -> Result<Map> {
    let Source { mesh, place, .. } = source_of(document)?;
    Ok(mesh.build(&place, &mut Vec::new(), &mut Vec::new())?.map)
}

/// Its constants, functions and tables.
pub(crate) fn scope_of(document: &Document) -> Result<hpdpg_expr::Scope> {
    Ok(Definitions::read(&mut Section::new("", &mut document.root.clone())?)?.scope)
}

/// What a stored run's first mesh is made from.
struct Source {
    mesh: MeshSource,
    symmetry: Symmetry,
    /// That of its `[mesh]`.
    place: Place,
    /// The files of its tables.
    tables: Vec<data::FileCopy>,
}

fn source_of(document: &Document) -> Result<Source> {
    let mut root = document.clone().with_plain_layout().root;
    let mut root = Section::new("", &mut root)?;
    let definitions = Definitions::read(&mut root)?;
    let place = root.section("mesh")?.place().clone();
    let mut mesh = Jitter::read_with_source(&mut root, &definitions.scope)?.1;
    let symmetry = Symmetry::read(&mut root, &mut mesh, &mut Vec::new())?;
    Ok(Source { mesh, symmetry, place, tables: definitions.copies })
}

/// Checks the format and the top-level keys, and returns the name.
pub(crate) fn read_heading(root: &mut Section, document: &Document) -> Result<String> {
    let format = root.or("format", MANIFEST_FORMAT as i64);
    if format.whole(1..=u32::MAX as usize)? > MANIFEST_FORMAT {
        return Err(
            format.error(format!("is newer than {MANIFEST_FORMAT}, which this hpdpg reads; update hpdpg"))
        );
    }
    root.allow(&KEYS)?;
    let stem = document.path().file_stem().unwrap_or_default().to_string_lossy();
    Ok(root.or("name", &*stem).text()?.to_owned())
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
