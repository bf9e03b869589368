//! A manifest with its mesh built and its plugins configured.

use std::sync::Arc;

use hpdpg_abi::MeshData;
use hpdpg_adapt::{AdaptError, Method, State};
use hpdpg_curved::MappedMesh;
use hpdpg_dpg::{Activity, DpgError, dimension};
use hpdpg_loader::Setup;
use hpdpg_mesh::Mesh;
use hpdpg_sdk::convert::mesh_to_data;

use crate::bounds::Lender;
use crate::goal::Goal;
use crate::limits::MAX_NDOF;
use crate::manifest::{Choice, MeshSource};
use crate::run::{Monitor, Timer};
use crate::statement::Statement;
use crate::{Error, Manifest, Result};

/// An experiment that is ready to be run.
pub struct Experiment<'r> {
    pub(crate) manifest: Manifest<'r>,
    pub(crate) method: Method,
    pub(crate) first: State,
}

impl<'r> Experiment<'r> {
    /// Builds the first mesh and configures the plugins.
    pub fn new(mut manifest: Manifest<'r>) -> Result<Self> {
        if let Some(triangles) = manifest.mesh.triangles() {
            manifest.first_orders(triangles)?;
        }
        let MappedMesh { mesh, map, .. } =
            manifest.mesh.build(&manifest.mesh_place, &mut manifest.warnings)?;
        manifest.map = map;
        let mesh = manifest.jitter.apply(mesh);
        let orders = manifest.first_orders(mesh.triangles.len())?;
        let method = manifest.method(&mesh)?;
        let fixed = |name| {
            format!(
                "The problem leaves {name} free. The solution is the one that has none of it in the mean."
            )
        };
        let mut warnings: Vec<_> =
            method.problem.freedoms.iter().map(|freedom| fixed(&freedom.name)).collect();
        let mut first = State::first(mesh, orders, manifest.adapt.dofs);
        if let MeshSource::Run(origin) = &manifest.mesh {
            first.memory.start = origin.start(&method, &first, &manifest, &mut warnings)?;
        }
        manifest.warnings.append(&mut warnings);
        Ok(Self { first, method, manifest })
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

impl Manifest<'_> {
    fn first_orders(&self, triangles: usize) -> Result<Vec<usize>> {
        let orders: Vec<usize> = self.space.first_orders(triangles).collect();
        match orders.iter().map(|&order| dimension(order)).sum() {
            ..=MAX_NDOF => Ok(orders),
            ndof => Err(self.mesh_place.error(format!(
                "{triangles} triangles of this order have {ndof} ndof, more than the limit of {MAX_NDOF}"
            ))),
        }
    }

    fn method(&self, first: &Mesh) -> Result<Method> {
        let Self { selection, anisotropy, remesher, scheme, goal, .. } = self;
        let blame = |error: DpgError| self.blame(error.into());
        // The plugins that state the problem sample their data, so they are shown the true domain.
        let domain = Arc::new(mesh_to_data(&self.map.inscribed(first)));
        let mesh = &mesh_to_data(first);
        let stated = Statement::new(self, domain.clone(), first).configure().map_err(blame)?;
        let problem = stated.first_problem().map_err(blame)?;
        let output = |goal: &Choice| {
            let plugin = goal.plugin.output(&self.setup(goal, &domain), &stated.system, &stated.structure);
            let lender = Lender::new(&goal.options, &self.definitions.scope, &domain);
            plugin
                .and_then(|plugin| Goal::new(plugin, lender, self.map.clone(), stated.system.clone()))
                .map_err(|error| goal.blame(error))
        };
        let output = goal.as_ref().map(output).transpose()?;
        let (nonlinear, continuation) = stated.into_nonlinear(&self.iteration);
        Ok(Method {
            goal: output.as_ref().map(|goal| goal.first[0].functional.clone()),
            output: output.map(|goal| Box::new(goal) as _),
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
        })
    }

    fn setup<'a>(&'a self, choice: &'a Choice, mesh: &'a MeshData) -> Setup<'a> {
        let (constants, functions) = (&self.definitions.constants, &self.definitions.functions);
        Setup { options: &choice.options, constants, functions, mesh }
    }

    /// Traces a failure to the place in the manifest, or the library, that caused it.
    pub(crate) fn blame(&self, error: AdaptError) -> Error {
        match error {
            AdaptError::Plugin { kind, error } => {
                self.choices().find(|choice| choice.plugin.kind() == kind).unwrap_or(&self.pde).blame(error)
            }
            AdaptError::Solve(
                error @ (DpgError::NotUnique { .. }
                | DpgError::SmallTestSpace { .. }
                | DpgError::Unbalanced { .. }),
            ) => self.pde.refuse("", error),
            AdaptError::Solve(error) => Error::Solve(error),
        }
    }
}
