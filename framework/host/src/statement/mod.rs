//! A PDE and its test norm, which a nonlinear problem states anew for each iterate and each value of a constant.

mod freedom;
mod steps;

use std::sync::Arc;

use hpdpg_abi::{
    Coefficient, Definition, MeshData, Parameter, PdeBox, PluginError, Structure, Symmetry, System,
    Tabulated, Value,
};
use hpdpg_adapt::Continuation;
use hpdpg_curved::Map;
use hpdpg_dpg::{
    DpgError, Equations, Freedom, Nonlinear, Origin, Problem, Solution, Space, Triangulation, Units,
};
use hpdpg_loader::{LoadedPlugin, Setup};
use hpdpg_mesh::Mesh;
use hpdpg_sdk::convert::mesh_from_data;
use hpdpg_sdk::{coefficient_from_fn, combine, infer_structure};

use crate::Manifest;
use crate::bounds::Lender;
use crate::derived::Formula;
use crate::limits::MAX_FIELDS;
use crate::manifest::{Choice, Iteration, Ramp};

type Result<T> = std::result::Result<T, DpgError>;

/// The first of these solves has only the sizes that the data suggest, and may get a small unknown wrong.
const SIZING_SOLVES: usize = 2;

/// What the two plugins are configured from.
#[derive(Clone)]
pub(crate) struct Statement {
    pde: (LoadedPlugin, Value),
    test_norm: (LoadedPlugin, Value),
    constants: Vec<Definition>,
    functions: Vec<Definition>,
    tabulated: Option<Arc<Tabulated>>,
    mesh: Arc<MeshData>,
    /// The first mesh, on the reference polygon.
    first: Arc<Triangulation>,
    symmetry: Symmetry,
    enrichment: usize,
    map: Map,
    lender: Lender,
}

/// A statement with its PDE configured.
#[derive(Clone)]
pub(crate) struct Stated {
    statement: Arc<Statement>,
    pde: Arc<PdeBox>,
    /// A nonlinear one is linearised about its initial guess.
    pub system: System,
    pub structure: Structure,
    pub freedoms: Vec<Freedom>,
    /// The diffusion that is added for each unknown, if any.
    relaxation: Vec<f64>,
}

impl Statement {
    pub fn new(manifest: &Manifest, mesh: Arc<MeshData>, first: &Mesh) -> Result<Self> {
        let owned = |choice: &Choice| (choice.plugin.clone(), choice.options.clone());
        Ok(Self {
            pde: owned(&manifest.pde),
            test_norm: owned(&manifest.test_norm),
            constants: manifest.definitions.constants.clone(),
            functions: manifest.definitions.functions.clone(),
            tabulated: manifest.definitions.tabulated.clone(),
            lender: Lender::new(&manifest.pde.options, &manifest.definitions.scope, &mesh),
            mesh,
            first: Arc::new(Triangulation::glued(first.clone(), &manifest.found.pairings)?),
            symmetry: manifest.found.for_plugins.clone(),
            enrichment: manifest.adapt.settings.enrichment,
            map: manifest.map.clone(),
        })
    }

    pub fn configure(self) -> Result<Stated> {
        let (plugin, options) = &self.pde;
        let pde = plugin.equations(&self.setup(options), &self.symmetry).map_err(of_pde)?;
        let system = self.lender.system(pde.system().into_result().and_then(within_limit).map_err(of_pde)?);
        let structure =
            pde.structure().unwrap_or_else(|| infer_structure(&system, &[], &mesh_from_data(&self.mesh)));
        if self.symmetry.radius.is_some() && !structure.is_revolved {
            return Err(of_pde(PluginError::input(
                "it has no axisymmetric form, which `mesh.axisymmetric` needs",
            )));
        }
        Problem::validate(&system, &structure)?;
        let (statement, pde) = (Arc::new(self), Arc::new(pde));
        let mut stated =
            Stated { statement, pde, system, structure, freedoms: Vec::new(), relaxation: Vec::new() };
        stated.freedoms = stated.find_freedoms().unwrap_or_default();
        Ok(stated)
    }

    fn with_constant(&self, name: &str, value: f64) -> Self {
        let mut changed = self.clone();
        let tabulated = changed.tabulated.iter_mut().flat_map(|all| &mut Arc::make_mut(all).constants);
        for constant in changed.constants.iter_mut().chain(tabulated).filter(|constant| constant.name == name)
        {
            constant.body = format!("{value:?}").into();
        }
        changed
    }

    fn setup<'a>(&'a self, options: &'a Value) -> Setup<'a> {
        Setup {
            options,
            constants: &self.constants,
            functions: &self.functions,
            tabulated: self.tabulated.as_deref(),
            mesh: &self.mesh,
        }
    }
}

impl Stated {
    /// The fields that the PDE derives from its own.
    pub fn formulas(&self) -> Vec<Formula> {
        Formula::of_pde(&self.system, &self.structure, &self.pde.derived())
    }

    /// The problem, or that of a step from the initial guess. A linear system of unlike unknowns is solved coarsely
    /// for their sizes.
    pub fn first_problem(&self) -> Result<Problem> {
        if self.pde.initial_guess().is_some() || !Units::matter(&self.system, &self.structure) {
            return self.problem(self.system.clone(), &Units::default());
        }
        let (system, first) = (self.statement.map.system(&self.system), &self.statement.first);
        // The run itself reports what is wrong.
        let mut units = Units::of(&system, &self.structure, first, None).unwrap_or_default();
        for _ in 0..SIZING_SOLVES {
            let problem = Arc::new(self.problem(self.system.clone(), &units)?);
            let space = Space::new(problem, first.clone(), vec![1; first.mesh.triangles.len()], 2)?;
            let Ok(solution) = Solution::new(space) else { break };
            units = Units::of(&system, &self.structure, first, Some(&solution.iterate()))?;
        }
        self.problem(self.system.clone(), &units)
    }

    /// A system on the reference polygon, with its test norm.
    fn problem(&self, mut system: System, units: &Units) -> Result<Problem> {
        units.apply(&mut system, &self.structure);
        let ((plugin, options), map) = (&self.statement.test_norm, &self.statement.map);
        let norm = (plugin.test_norm_with(&self.statement.setup(options), &system, &self.structure))
            .map_err(|error| DpgError::Plugin { origin: Origin::TestNorm, error })?;
        let mut mapped = map.system(&system);
        if let Some(radius) = self.statement.symmetry.radius.into_option() {
            let ratio = mapped.parameter("map_determinant").cloned().unwrap_or_else(|| combine([], |[]| 1.0));
            let factors = [ratio, map.coefficient(&coefficient_from_fn(|[x, _]| x))];
            let value = combine(factors, move |[ratio, x]| ratio * x / radius);
            mapped.parameters.push(Parameter { name: Problem::REVOLVED_MEASURE.into(), value });
            let value = combine([], move |[]| std::f64::consts::TAU * radius);
            mapped.parameters.push(Parameter { name: Problem::CIRCUMFERENCE.into(), value });
        }
        let problem = Problem::new(mapped, self.structure.clone(), map.norm(&system, norm))?;
        let problem = if self.statement.enrichment > 1 { problem.with_raised_fluxes() } else { problem };
        Ok(problem.without(self.freedoms.clone()))
    }

    /// Those of a nonlinear problem must hold whatever it is linearised about, so two unrelated states are tried.
    fn find_freedoms(&self) -> std::result::Result<Vec<Freedom>, PluginError> {
        let moved = |initial: &[Coefficient], seed: f64| {
            let fields = initial.iter().enumerate().map(|(index, field)| {
                // It must not pass for a constant, of which every function would be one too.
                let share = coefficient_from_fn(move |_| 0.02 + 0.01 * (seed * (index + 1) as f64).sin());
                combine([field.clone(), share], |[value, share]| {
                    value + share * if value == 0.0 { 1.0 } else { value }
                })
            });
            self.pde.linearised(fields.collect::<Vec<_>>().as_slice().into()).into_result()
        };
        let systems = match self.pde.initial_guess().into_option() {
            Some(initial) => vec![moved(&initial, 1.0)?, moved(&initial, 2.3)?],
            None => vec![self.system.clone()],
        };
        freedom::find(&systems, &self.structure, &self.statement.first, &self.statement.map)
    }

    /// The problem and the way to it, unless it is linear.
    pub fn into_nonlinear(self, iteration: &Iteration) -> (Option<Nonlinear>, Option<Continuation>) {
        if self.pde.initial_guess().is_none() {
            return (None, None);
        }
        let continuation = iteration.continuation.clone().map(|Ramp { constant, from, to }| {
            let (statement, name) = (self.statement.clone(), constant.clone());
            let equations = move |value| -> Result<Arc<dyn Equations>> {
                Ok(Arc::new(statement.with_constant(&name, value).configure()?))
            };
            Continuation { constant: Some(constant), from, to, equations: Box::new(equations) }
        });
        (Some(Nonlinear { equations: Arc::new(self), max_steps: iteration.max_steps }), continuation)
    }
}

fn within_limit(system: System) -> std::result::Result<System, PluginError> {
    let counts = [
        (system.fields.len(), "scalar fields"),
        (system.traces.len(), "traces"),
        (system.tests.len(), "test variables"),
    ];
    match counts.into_iter().find(|&(count, _)| count > MAX_FIELDS) {
        Some((count, what)) => Err(PluginError::input(format!(
            "the system has {count} {what}, more than the limit of {MAX_FIELDS}"
        ))),
        None => Ok(system),
    }
}

fn of_pde(error: PluginError) -> DpgError {
    DpgError::Plugin { origin: Origin::Pde, error }
}
