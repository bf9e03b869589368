//! A plugin's options and domain.

use std::cell::{OnceCell, RefCell};

use hpdpg_abi::{Definition, SetupRef, Structure, Symmetry};
use hpdpg_expr::Scope;

use crate::linearisation::Linearisation;
use crate::{
    Coefficient, Domain, Error, Expr, FromOption, Given, IntoCoefficient, Mesh, Result, Value, convert,
};

/// What a plugin is configured from.
pub struct Setup {
    options: Value,
    mesh: Mesh,
    domain: OnceCell<Domain>,
    pub(crate) scope: Scope,
    /// The expressions read so far, by key, to name the one that turns out not to be finite.
    pub(crate) expressions: RefCell<Vec<(String, Expr)>>,
    pub(crate) linearisation: RefCell<Linearisation>,
    structure: Option<Structure>,
    pub(crate) symmetry: Symmetry,
    pub(crate) derived: Vec<Definition>,
}

impl Setup {
    /// A setup for a plugin's own tests: these options on top of the plugin's defaults.
    pub fn for_test<P: crate::Plugin>(mesh: Mesh, options: &[(&str, Value)]) -> Self {
        let given = options.iter().map(|(key, value)| ((*key).into(), value.clone()));
        let defaults =
            P::options().into_iter().filter_map(|spec| Some((spec.name, spec.default.into_option()?)));
        let entries = given.chain(defaults).map(|(key, value)| hpdpg_abi::Entry { key, value });
        Self::new(Value::Table(entries.collect()), Scope::default(), mesh)
    }

    pub(crate) fn from_host(host: &SetupRef<'_>) -> Result<Self> {
        let pairs = |definitions: &[Definition]| -> Vec<(String, String)> {
            definitions.iter().map(|entry| (entry.name.to_string(), entry.body.to_string())).collect()
        };
        let scope = match host.tabulated().into_option() {
            Some(all) => {
                let tables =
                    all.tables.iter().map(|data| convert::table_from_data(data).map_err(Error::input));
                Scope::with_tables(
                    &pairs(&all.constants),
                    &pairs(&all.functions),
                    &tables.collect::<Result<Vec<_>>>()?,
                )
            }
            None => Scope::new(&pairs(&host.constants()), &pairs(&host.functions())),
        };
        let scope = scope.map_err(Error::input)?;
        let setup = Self::new(host.options().clone(), scope, convert::mesh_from_data(host.mesh()));
        Ok(Self {
            structure: host.structure().into_option().cloned(),
            symmetry: host.symmetry().into_option().cloned().unwrap_or_default(),
            derived: host.derived().to_vec(),
            ..setup
        })
    }

    fn new(options: Value, scope: Scope, mesh: Mesh) -> Self {
        Self {
            options,
            mesh,
            domain: OnceCell::new(),
            scope,
            expressions: RefCell::default(),
            linearisation: RefCell::default(),
            structure: None,
            symmetry: Symmetry::default(),
            derived: Vec::new(),
        }
    }

    /// The plugin's whole table.
    pub fn options(&self) -> Given<'_> {
        Given::root(self, &self.options)
    }

    /// A value that is read as the option of this key would be.
    pub fn given<'a>(&'a self, key: &str, value: &'a Value) -> Given<'a> {
        self.options().child(key, value)
    }

    /// The manifest's constants, functions and tables.
    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    /// An option that is required or has a default.
    pub fn get<'a, T: FromOption<'a>>(&'a self, key: &str) -> Result<T> {
        self.options().get(key)
    }

    /// An option that may be left out.
    pub fn optional<'a, T: FromOption<'a>>(&'a self, key: &str) -> Result<Option<T>> {
        self.options().optional(key)
    }

    /// The starting mesh and its parts.
    pub fn domain(&self) -> &Domain {
        self.domain.get_or_init(|| Domain::new(self.mesh.clone()))
    }

    /// For a test norm or a goal: which equation of its system belongs to which unknown.
    pub fn structure(&self, system: &crate::System) -> Structure {
        self.structure.clone().unwrap_or_else(|| crate::infer_structure(system, &[], &self.mesh))
    }

    /// Whether the text is a name that expressions could use, and that means nothing in them yet.
    pub fn is_free_name(&self, text: &str) -> bool {
        self.scope.is_free_name(text)
    }

    /// A number or an expression as a coefficient that the host can evaluate.
    pub fn coefficient(&self, value: impl IntoCoefficient) -> Coefficient {
        value.into_coefficient(self)
    }
}
