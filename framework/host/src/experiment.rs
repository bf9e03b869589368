//! A manifest with its mesh built and its plugins configured.

use std::sync::Arc;

use hpdpg_abi::{MeshData, PluginError};
use hpdpg_adapt::{AdaptError, Method, State};
use hpdpg_curved::MappedMesh;
use hpdpg_dpg::{Activity, DpgError, Output, dimension};
use hpdpg_loader::{Context, Setup};
use hpdpg_mesh::Mesh;
use hpdpg_mesh::grade::conform;
use hpdpg_sdk::convert::mesh_to_data;

use crate::bounds::Lender;
use crate::derived::{Derived, Flaw};
use crate::goal::Goal;
use crate::limits::MAX_NDOF;
use crate::manifest::{Choice, MeshSource};
use crate::run::{Monitor, Timer};
use crate::statement::{Stated, Statement};
use crate::{Error, Manifest, Result};

/// An experiment that is ready to be run.
pub struct Experiment<'r> {
    pub(crate) manifest: Manifest<'r>,
    pub(crate) method: Method,
    pub(crate) first: State,
    pub(crate) derived: Arc<Derived>,
}

impl<'r> Experiment<'r> {
    /// Builds the first mesh and configures the plugins.
    pub fn new(mut manifest: Manifest<'r>) -> Result<Self> {
        if let Some(triangles) = manifest.mesh.triangles() {
            manifest.first_orders(triangles)?;
        }
        let mut pairs = Vec::new();
        let MappedMesh { mesh, map, notes, .. } =
            manifest.mesh.build(&manifest.mesh_place, &mut manifest.warnings, &mut pairs)?;
        if let Some(note) =
            notes.iter().find(|own| manifest.accuracy().is_some_and(|asked| asked < own.finest_accuracy()))
        {
            let finest = note.finest_accuracy();
            return Err(manifest
                .mesh_place
                .error(format!("{note}, so no `accuracy` below {finest:.1e} can be confirmed")));
        }
        let mut mesh = manifest.jitter.apply(mesh);
        manifest.found = manifest.symmetry.apply(&mut mesh, &map, pairs, &manifest.mesh_place)?;
        manifest.map = map;
        let mut orders = manifest.first_orders(mesh.triangles.len())?;
        conform(&mut mesh, &mut orders, &manifest.found.pairings);
        let (method, derived) = manifest.method(&mesh)?;
        manifest.output.along.iter_mut().try_for_each(|along| along.resolve(&mesh, &derived.names))?;
        let fixed = |name| {
            format!(
                "The problem leaves {name} free. The solution is the one that has none of it in the mean."
            )
        };
        let mut warnings: Vec<_> =
            method.problem.freedoms.iter().map(|freedom| fixed(&freedom.name)).collect();
        warnings.extend(unturned(&method));
        let mut first = State::first(mesh, orders, manifest.adapt.dofs);
        if let MeshSource::Run(origin) = &manifest.mesh {
            first.memory.start = origin.start(&method, &first, &manifest, &mut warnings)?;
        }
        manifest.warnings.append(&mut warnings);
        Ok(Self { first, method, manifest, derived: Arc::new(derived) })
    }

    /// The same, showing progress if it takes some seconds.
    pub fn monitored(manifest: Manifest<'r>, monitor: &dyn Monitor) -> Result<Self> {
        Timer::beside(monitor, |timer| {
            timer.watch.begin(Activity::Meshing);
            Self::new(manifest)
        })
    }

    /// Evaluates every coefficient on the first mesh, without solving.
    pub fn check(&self) -> Result<()> {
        self.method.check(&self.first).map_err(|error| self.manifest.blame(error))
    }

    /// The manifest.
    pub fn manifest(&self) -> &Manifest<'r> {
        &self.manifest
    }

    /// The problem and its plugins, for a program that drives the cycles itself.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The mesh and orders of cycle 0.
    pub fn first_state(&self) -> &State {
        &self.first
    }

    /// What was changed or left out of the input that its user may not expect.
    pub fn warnings(&self) -> &[String] {
        &self.manifest.warnings
    }
}

/// The warning about several unknowns that a periodic rotation takes for scalars.
fn unturned(Method { problem, pairings, .. }: &Method) -> Option<String> {
    let (system, structure) = (problem.system(), problem.structure());
    let vectors = hpdpg_dpg::vector_fields(system, structure);
    let is_scalar = |field: &usize| vectors.iter().all(|own| !own.fields.contains(field));
    let fields =
        structure.unknowns.iter().filter(|own| own.flux.is_some()).map(|own| own.field).filter(is_scalar);
    let mut names: Vec<&str> = fields.map(|field| system.fields[field].name.as_str()).collect();
    names.dedup();
    (names.len() > 1 && pairings.iter().any(|pairing| pairing.angle != 0.0)).then(|| {
        format!(
            "The periodic rotation takes each of {} for a scalar, and does not turn them as a vector.",
            names.join(", ")
        )
    })
}

impl Manifest<'_> {
    /// The PDE's derived fields, unless the user has given one's name a meaning, and then the user's.
    fn derived(&self, stated: &Stated) -> Result<Derived> {
        let (scope, mut formulas) = (&self.definitions.scope, stated.formulas());
        let place_of = |name: &str| self.fields.iter().find(|own| own.0.name == name).map(|own| &own.1);
        formulas.retain(|formula| scope.is_free_name(&formula.name) && place_of(&formula.name).is_none());
        formulas.extend(self.fields.iter().map(|own| own.0.clone()));
        Derived::of_system(scope, &stated.system, stated.structure.is_complex, formulas).map_err(
            |Flaw { name, predicate }| match place_of(&name) {
                Some(place) => place.error(format!("`fields.{name}` {predicate}")),
                None => {
                    self.pde.blame(PluginError::failed(format!("its derived field `{name}` {predicate}")))
                }
            },
        )
    }

    fn first_orders(&self, triangles: usize) -> Result<Vec<usize>> {
        let orders: Vec<usize> = self.space.first_orders(triangles).collect();
        match orders.iter().map(|&order| dimension(order)).sum() {
            ..=MAX_NDOF => Ok(orders),
            ndof => Err(self.mesh_place.error(format!(
                "{triangles} triangles of this order have {ndof} ndof, more than the limit of {MAX_NDOF}"
            ))),
        }
    }

    fn method(&self, first: &Mesh) -> Result<(Method, Derived)> {
        let Self { selection, anisotropy, remesher, scheme, .. } = self;
        let blame = |error: DpgError| self.blame(error.into());
        // The plugins that state the problem sample their data, so they are shown the true domain.
        let domain = Arc::new(mesh_to_data(&self.map.inscribed(first)));
        let mesh = &mesh_to_data(first);
        let stated =
            Statement::new(self, domain.clone(), first).and_then(Statement::configure).map_err(blame)?;
        let problem = stated.first_problem().map_err(blame)?;
        let (derived, symmetry) = (self.derived(&stated)?, &self.found.for_plugins);
        let context = Context {
            structure: Some(&stated.structure),
            symmetry: Some(symmetry),
            derived: &derived.definitions,
        };
        let output = |choice: &Choice| -> Result<(Arc<dyn Output>, _)> {
            let plugin = choice.plugin.output(&self.setup(choice, &domain), &stated.system, context);
            let lender = Lender::new(&choice.options, &self.definitions.scope, &domain);
            let (map, radius) = (self.map.clone(), symmetry.radius.into_option());
            let goal =
                plugin.and_then(|plugin| Goal::new(plugin, lender, map, stated.system.clone(), radius));
            let goal = goal.map_err(|error| choice.blame(error))?;
            let terms = goal.first[0].functional.clone();
            Ok((Arc::new(goal), terms))
        };
        let goals = self.goals.iter().map(|goal| output(&goal.choice)).collect::<Result<Vec<_>>>()?;
        let (nonlinear, continuation) = stated.into_nonlinear(&self.iteration);
        let method = Method {
            goal: goals.first().map(|goal| goal.1.clone()),
            goals,
            pairings: self.found.pairings.clone(),
            selection: (selection.plugin.selection(&self.setup(selection, mesh)))
                .map_err(|error| selection.blame(error))?,
            anisotropy: (anisotropy.plugin.anisotropy(&self.setup(anisotropy, mesh)))
                .map_err(|error| anisotropy.blame(error))?,
            remesher: (remesher.plugin.remesher(&self.setup(remesher, mesh)).map(Arc::new))
                .map_err(|error| remesher.blame(error))?,
            scheme: scheme.plugin.scheme(&self.setup(scheme, mesh)).map_err(|error| scheme.blame(error))?,
            problem: Arc::new(problem),
            nonlinear,
            continuation,
            settings: self.adapt.settings.clone(),
        };
        Ok((method, derived))
    }

    fn setup<'a>(&'a self, choice: &'a Choice, mesh: &'a MeshData) -> Setup<'a> {
        let (constants, functions) = (&self.definitions.constants, &self.definitions.functions);
        Setup {
            options: &choice.options,
            constants,
            functions,
            tabulated: self.definitions.tabulated.as_deref(),
            mesh,
        }
    }

    /// Traces a failure to the place in the manifest, or the library, that caused it.
    pub(crate) fn blame(&self, error: AdaptError) -> Error {
        match error {
            AdaptError::Plugin { kind, error } => {
                self.choices().find(|choice| choice.plugin.kind() == kind).unwrap_or(&self.pde).blame(error)
            }
            AdaptError::Goal(index, error) => self.goals[index].choice.blame(error),
            AdaptError::Solve(
                error @ (DpgError::NotUnique { .. }
                | DpgError::SmallTestSpace { .. }
                | DpgError::Unbalanced { .. }),
            ) => self.pde.refuse("", error),
            AdaptError::Solve(error) => Error::Solve(error),
        }
    }
}
