//! Fields that are expressions in those of the solution: the PDE's, and the user's `[fields]`.

use std::ops::Range;

use hpdpg_abi::{Definition, IMAGINARY, Structure, System, component_names, grouped_names};
use hpdpg_expr::{Argument, Composition, Expr, Inputs, Program, Scope};
use hpdpg_mesh::{Point, Tag};
use hpdpg_sdk::Columns;
use serde::{Deserialize, Serialize};

/// Each name of a field, with the indices of its components.
pub(crate) type Names = Vec<(String, Range<usize>)>;

/// A derived field as it is stated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Formula {
    pub name: String,
    /// An expression for each component.
    pub of: Vec<String>,
    /// Whether outputs have it. Another name of a gradient's component serves only in expressions.
    pub is_shown: bool,
}

impl Formula {
    /// `u_x` and `u_y` for each field whose gradient the system has, and what the PDE offers.
    pub fn of_pde(system: &System, structure: &Structure, offered: &[Definition]) -> Vec<Self> {
        let names = hpdpg_abi::scalar_names(
            system.fields.iter().map(|field| field.name.as_str()),
            structure.is_complex,
        );
        let mut formulas = Vec::new();
        for unknown in &structure.unknowns {
            let gradient =
                unknown.gradient.into_option().filter(|own| own.is_of(unknown.field, system) == Some(true));
            for (field, axis) in gradient.iter().flat_map(|own| own.fields.into_iter().zip(["x", "y"])) {
                let name = format!("{}_{axis}", names[unknown.field]);
                formulas.push(Self { name, of: vec![names[field].clone()], is_shown: false });
            }
        }
        let shown = |own: &Definition| Self {
            name: own.name.to_string(),
            of: vec![own.body.to_string()],
            is_shown: true,
        };
        formulas.retain(|formula| !names.contains(&formula.name));
        formulas.into_iter().chain(offered.iter().map(shown)).collect()
    }
}

/// Why a [`Formula`] makes no sense, as the rest of a sentence about it.
pub(crate) struct Flaw {
    pub name: String,
    pub predicate: String,
}

/// All fields that outputs have.
#[derive(Default)]
pub(crate) struct Derived {
    pub formulas: Vec<Formula>,
    /// Those of the solution come first. In a complex one, each has an imaginary part.
    pub names: Names,
    /// Each scalar that the formulas define, for goals.
    pub definitions: Vec<Definition>,
    columns: Vec<Column>,
}

/// A function, with where each of its arguments comes from.
struct Column(Composition, Vec<Source>);

enum Source {
    Field(usize),
    Data(Program),
}

impl Derived {
    pub fn of_system(
        scope: &Scope,
        system: &System,
        is_complex: bool,
        formulas: Vec<Formula>,
    ) -> Result<Self, Flaw> {
        let names = grouped_names(system.fields.iter().map(|field| field.name.as_str()), is_complex);
        Self::new(scope, names, is_complex, formulas)
    }

    /// Each formula may use those before it.
    pub fn new(scope: &Scope, names: Names, is_complex: bool, formulas: Vec<Formula>) -> Result<Self, Flaw> {
        let scalars = names.iter().flat_map(|(name, own)| component_names(name, own.len()));
        let mut known = Columns::new(scope, scalars.collect());
        let mut derived = Self { names, ..Self::default() };
        for Formula { name, of, is_shown } in &formulas {
            let flaw = |predicate: String| Flaw { name: name.clone(), predicate };
            let values = of.iter().map(|text| known.parse(text)).collect::<Result<Vec<_>, _>>();
            let values = values.map_err(|error| flaw(format!("has an error at its {error}")))?;
            if values.iter().any(|value| value.parts().iter().any(|part| part.depends_on_normal())) {
                return Err(flaw("cannot use the normal, which exists only on the boundary".to_owned()));
            } else if !is_complex && values.iter().any(|value| !value.is_real()) {
                return Err(flaw("is complex, but the PDE is real".to_owned()));
            }
            let parts =
                if is_complex && *is_shown { &[("", "re"), (IMAGINARY, "im")][..] } else { &[("", "")] };
            for (part, (ending, function)) in parts.iter().enumerate() {
                let (whole, first) =
                    (format!("{name}{ending}"), derived.names.last().map_or(0, |last| last.1.end));
                for ((scalar, text), value) in component_names(&whole, of.len()).iter().zip(of).zip(&values) {
                    if known.has(scalar) || derived.names.iter().any(|own| own.0 == whole) {
                        return Err(flaw(format!("takes the name `{scalar}`, which another field has")));
                    }
                    known.define(scalar, value.parts()[part].clone());
                    derived.definitions.push(Definition {
                        name: scalar.as_str().into(),
                        body: format!("{function}({text})").into(),
                    });
                    derived.columns.extend(is_shown.then(|| Column::new(value.parts()[part])));
                }
                derived.names.extend(is_shown.then(|| (whole, first..first + of.len())));
            }
        }
        Ok(Self { formulas, ..derived })
    }

    /// How many of the scalars are derived.
    pub fn count(&self) -> usize {
        self.columns.len()
    }

    /// Appends their values to those of the solution's fields at points of the true domain, in one of the user's regions.
    pub fn append(&self, values: &mut Vec<Vec<f64>>, points: &[Point], region: Tag) {
        let [x, y] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<_>>());
        for Column(composition, arguments) in &self.columns {
            let argument = |argument: &Source| match argument {
                Source::Field(field) => values[*field].clone(),
                Source::Data(program) => {
                    let mut data = vec![0.0; points.len()];
                    program.evaluate(&Inputs { x: &x, y: &y, normal: [0.0; 2], region }, &mut data);
                    data
                }
            };
            let mut own = vec![0.0; points.len()];
            composition.evaluate(&arguments.iter().map(argument).collect::<Vec<_>>(), &mut own);
            values.push(own);
        }
    }
}

impl Column {
    fn new(value: &Expr) -> Self {
        let composition = value.compose();
        let source = |argument: &Argument| match argument {
            Argument::Unknown(field) => Source::Field(*field),
            Argument::Known(data) => Source::Data(data.compile()),
        };
        let sources = composition.arguments().iter().map(source).collect();
        Self(composition, sources)
    }
}
