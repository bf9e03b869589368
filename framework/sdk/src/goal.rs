//! Stating a goal as expressions in a system's variables. It may be complex, and nonlinear in the fields.

use std::collections::BTreeMap;

use hpdpg_abi::{Extremum, GoalPart, SideOffset, WeightedTrace};
use hpdpg_mesh::{Locator, Point, Tag};

use crate::nonlinear::Tangent;
use crate::traces::trace_factors;
use crate::{
    Columns, Complex, Error, Expr, FieldId, FieldWeight, Functional, Given, Result, Setup, System, TraceId,
    TraceWeight, combine, point_masses,
};

/// Builds a goal: the sum of integrals, and of values at points.
pub struct GoalForm<'a> {
    setup: &'a Setup,
    /// The problem.
    pub system: &'a System,
    is_complex: bool,
    parts: [GoalPart; 2],
    /// For each part and field, its points with their weights.
    masses: BTreeMap<[usize; 2], Vec<(Point, f64)>>,
    pub(crate) extremum: Option<Extremum>,
}

/// Where an extremum is sought.
#[derive(Clone, Debug, Default)]
pub struct Place {
    /// The tags of the regions; by default all.
    pub regions: Option<Vec<Tag>>,
    /// Those of the sides, if only they are searched.
    pub sides: Option<Vec<Tag>>,
}

impl<'a> GoalForm<'a> {
    pub(crate) fn new(setup: &'a Setup, system: &'a System) -> Self {
        let is_complex = setup.structure(system).is_complex;
        Self { setup, system, is_complex, parts: Default::default(), masses: BTreeMap::new(), extremum: None }
    }

    /// Reads an expression in the position, the names of the fields' components and the derived fields.
    pub fn expression(&self, given: &Given) -> Result<Complex> {
        let names = self.system.fields.iter().map(|field| field.name.as_str());
        let mut columns = Columns::new(self.setup.scope(), hpdpg_abi::scalar_names(names, self.is_complex));
        for definition in &self.setup.derived {
            let value = columns.parse(&definition.body).map_err(Error::input)?;
            columns.define(&definition.name, value.re);
        }
        let value = match given.value {
            crate::Value::Text(text) => columns.parse(text).map_err(|error| given.error(error))?,
            _ => given.read::<f64>().map_err(|_| given.expected("an expression"))?.into(),
        };
        let entries = value.parts().map(|part| (given.key.clone(), part.clone()));
        self.setup.linearisation.borrow_mut().options.extend(entries);
        Ok(value)
    }

    /// The name, if it is that of a derived scalar.
    pub fn derived_name(&self, name: &str) -> Option<&'a str> {
        self.setup.derived.iter().map(|own| own.name.as_str()).find(|own| *own == name)
    }

    /// Each name of a field, with its components as unknowns.
    pub fn fields(&self) -> Vec<(&'a str, Vec<Complex>)> {
        self.named(self.system.fields.iter().map(|field| field.name.as_str()), 0)
    }

    /// The same of the traces.
    pub fn traces(&self) -> Vec<(&'a str, Vec<Complex>)> {
        self.named(self.system.traces.iter().map(|trace| trace.name.as_str()), TraceId::FIRST)
    }

    /// The same of the boundary quantities that the PDE offers, which count as further traces.
    pub fn quantities(&self) -> Vec<(&'a str, Vec<Complex>)> {
        let names = self.system.boundary_quantities.iter().map(|quantity| quantity.name.as_str());
        self.named(names, TraceId::FIRST + self.system.traces.len())
    }

    fn named(&self, names: impl Iterator<Item = &'a str>, mut first: usize) -> Vec<(&'a str, Vec<Complex>)> {
        let names: Vec<&str> = names.collect();
        let groups = names.chunk_by(|a, b| a == b).map(|group| {
            let count = if self.is_complex { group.len() / 2 } else { group.len() };
            let imaginary = |at: usize| if self.is_complex { Expr::unknown(at + count) } else { 0.0.into() };
            let components =
                (first..first + count).map(|at| Complex::new(Expr::unknown(at), imaginary(at))).collect();
            first += group.len();
            (group[0], components)
        });
        groups.collect()
    }

    /// Adds a real functional.
    pub fn add(&mut self, functional: Functional) {
        self.parts[0].functional.fields.extend(functional.fields);
        self.parts[0].functional.traces.extend(functional.traces);
    }

    /// Adds the integral over the domain of a function of the fields.
    pub fn volume(&mut self, function: &Complex) {
        for (part, function) in self.parts.iter_mut().zip(function.parts()) {
            let (slopes, offset) = tangent(function);
            for (slope, FieldId(field)) in slopes {
                part.functional.fields.push(FieldWeight { weight: self.setup.coefficient(slope), field });
            }
            part.offsets.extend(offset.map(|offset| self.setup.coefficient(offset)));
        }
    }

    /// Adds the value of a function of the fields at a point.
    pub fn point(&mut self, at: Point, function: &Complex) -> Result<()> {
        let mesh = &self.setup.domain().mesh;
        let region = mesh.regions[Locator::new(mesh).nearest(at).map_or(0, |place| place.element)];
        let has_fields = !self.setup.linearisation.borrow().about.is_empty();
        let value = |of: Expr| match has_fields || !of.has_unknowns() {
            true => self.setup.coefficient(of).value_at(at, region),
            false => Ok(1.0),
        };
        for (part, function) in function.parts().into_iter().enumerate() {
            let (slopes, offset) = tangent(function);
            for (slope, FieldId(field)) in slopes {
                self.masses.entry([part, field]).or_default().push((at, value(slope)?));
            }
            self.parts[part]
                .offsets
                .extend(offset.map(value).transpose()?.map(|mass| point_masses([(at, mass)])));
        }
        Ok(())
    }

    /// Adds the integral, over the boundary edges with these tags, of a function that is linear in the traces and quantities.
    pub fn boundary(&mut self, tags: &[Tag], function: &Complex) -> Result<()> {
        for (part, function) in self.parts.iter_mut().zip(function.parts()) {
            for (factor, TraceId(index)) in trace_factors(function)? {
                let weight = self.setup.coefficient(factor);
                let mut add = |weight, trace| {
                    part.functional.traces.push(TraceWeight { weight, trace, tags: tags.into() })
                };
                let Some(quantity) = index.checked_sub(self.system.traces.len()) else {
                    add(weight, index);
                    continue;
                };
                for term in &self.system.boundary_quantities[quantity].terms {
                    add(combine([weight.clone(), term.coefficient.clone()], |[a, b]| a * b), term.trace);
                }
            }
        }
        Ok(())
    }

    /// Adds the integral, over the boundary edges with these tags, of any function of the fields and the normal. An unknown
    /// that has a continuous trace is read from that, which is more accurate.
    pub fn along(&mut self, tags: &[Tag], function: &Complex) {
        let unknowns = self.setup.structure(self.system).unknowns;
        let on_side = |FieldId(field): FieldId| {
            let own =
                unknowns.iter().find(|own| own.field == field).and_then(|own| own.gradient.into_option());
            let is_value = |own: &hpdpg_abi::Gradient| own.is_of(field, self.system).is_some();
            own.filter(is_value).map_or(WeightedTrace::FIELD + field, |own| own.trace)
        };
        for (part, function) in self.parts.iter_mut().zip(function.parts()) {
            let (slopes, offset) = tangent(function);
            for (slope, field) in slopes {
                let weight = self.setup.coefficient(slope);
                part.functional.traces.push(TraceWeight { weight, trace: on_side(field), tags: tags.into() });
            }
            let offset = offset.map(|offset| self.setup.coefficient(offset));
            part.side_offsets.extend(offset.map(|value| SideOffset { value, tags: tags.into() }));
        }
    }

    /// Makes the goal the largest value of a function of the fields, or with the sign -1 the least. It can have no other term.
    pub fn extremum(&mut self, function: &Expr, sign: f64, Place { regions, sides }: Place) {
        self.volume(&function.into());
        self.extremum = Some(Extremum {
            value: self.setup.searched(function),
            sign,
            regions: regions
                .unwrap_or_else(|| self.setup.domain().region_tags.iter().copied().collect())
                .into(),
            sides: sides.unwrap_or_default().into(),
        });
    }

    /// The real part, and the imaginary one unless that has no term.
    pub(crate) fn finish(mut self) -> Vec<GoalPart> {
        for ([part, field], masses) in self.masses {
            self.parts[part].functional.fields.push(FieldWeight { weight: point_masses(masses), field });
        }
        let [real, imaginary] = self.parts;
        let Functional { fields, traces } = &imaginary.functional;
        if fields.is_empty() && traces.is_empty() && imaginary.is_linear() {
            vec![real]
        } else {
            vec![real, imaginary]
        }
    }
}

/// The slope by each field, and the offset unless the function is linear.
fn tangent(function: &Expr) -> (Vec<(Expr, FieldId)>, Option<Expr>) {
    let Tangent { slopes, offset } = Tangent::new(function);
    let is_linear =
        offset.as_constant() == Some(0.0) && slopes.iter().all(|(slope, _)| !slope.has_unknowns());
    (slopes, (!is_linear).then_some(offset))
}
