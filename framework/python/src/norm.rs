//! Test norms that are Python functions.

use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RSliceMut, RVec};
use hpdpg_abi::{
    Coefficient, Derivative, Element, MeshData, Outcome, PluginError, Square, System, TestNorm, TestOperand,
    TestSpace, WeightedTest,
};
use hpdpg_mesh::Triangle;
use hpdpg_sdk::combine;
use pyo3::prelude::*;

use crate::array::Array;
use crate::mesh::ElementArrays;
use crate::plugin::Instance;
use crate::services::Session;

const DERIVATIVES: [Derivative; 3] = [Derivative::None, Derivative::X, Derivative::Y];

/// A test variable, its component, and an index into [`DERIVATIVES`].
type Operand = (usize, usize, usize);

/// `factor * product of coefficient^power * operand`. The system's parameters and then the coefficients of its
/// volume terms are numbered from 0.
#[derive(FromPyObject)]
struct Term {
    factor: f64,
    powers: Vec<(usize, f64)>,
    operand: Operand,
}

/// What `hpdpg.System` is made from.
#[derive(IntoPyObject)]
struct SystemData {
    length: f64,
    /// The name, space and scale of each.
    tests: Vec<(String, &'static str, f64)>,
    /// The name and scale of each.
    fields: Vec<(String, f64)>,
    parameters: Vec<String>,
    /// The field and operand of each.
    volume_terms: Vec<(usize, Operand)>,
}

impl SystemData {
    fn new(system: &System) -> Self {
        let space = |space| match space {
            TestSpace::H1 => "H1",
            TestSpace::HDiv => "Hdiv",
            TestSpace::L2 => "L2",
        };
        let operand = |test: TestOperand| (test.variable, test.component, test.derivative as usize);
        Self {
            length: system.length,
            tests: system
                .tests
                .iter()
                .map(|test| (test.name.to_string(), space(test.space), test.scale))
                .collect(),
            fields: system.fields.iter().map(|field| (field.name.to_string(), field.scale)).collect(),
            parameters: system.parameters.iter().map(|parameter| parameter.name.to_string()).collect(),
            volume_terms: system.volume_terms.iter().map(|term| (term.field, operand(term.test))).collect(),
        }
    }
}

impl Term {
    fn summand(&self, coefficients: &[&Coefficient]) -> Option<WeightedTest> {
        let factor = self.factor;
        let mut coefficient = combine([], move |[]| factor);
        for &(index, power) in &self.powers {
            let inputs = [coefficient, (*coefficients.get(index)?).clone()];
            coefficient = combine(inputs, move |[product, base]| product * base.powf(power));
        }
        let (variable, component, derivative) = self.operand;
        let test = TestOperand { variable, component, derivative: *DERIVATIVES.get(derivative)? };
        Some(WeightedTest { coefficient, test })
    }
}

pub struct Norm {
    instance: Instance,
    squares: RVec<Square>,
}

impl Norm {
    /// Calls the function on the first mesh, to learn its squares.
    pub fn new(instance: Instance, system: &System, mesh: &MeshData) -> Result<Self, PluginError> {
        let element = |(vertices, &region): (&[usize; 3], &i32)| {
            let corners = vertices.map(|vertex| mesh.vertices[vertex]);
            Element { corners, area: Triangle(corners).area(), region }
        };
        let elements: Vec<Element> = mesh.triangles.iter().zip(&mesh.regions).map(element).collect();
        let arguments = (SystemData::new(system), ElementArrays::new(&elements));
        let sums: Vec<Vec<Term>> = instance
            .call(Session::default(), |object, _| object.call_method1("squares", arguments)?.extract())?;
        let parameters = system.parameters.iter().map(|parameter| &parameter.value);
        let coefficients: Vec<_> =
            parameters.chain(system.volume_terms.iter().map(|term| &term.coefficient)).collect();
        let square = |terms: &Vec<Term>| {
            Some(Square {
                summands: terms.iter().map(|term| term.summand(&coefficients)).collect::<Option<_>>()?,
            })
        };
        let squares = sums.iter().map(square).collect::<Option<_>>();
        let squares =
            squares.ok_or_else(|| PluginError::failed("it uses a coefficient of another system"))?;
        Ok(Self { instance, squares })
    }

    fn rows(&self, elements: &[Element]) -> Result<Vec<f64>, PluginError> {
        let elements = ElementArrays::new(elements);
        self.instance.call(Session::default(), |object, _| {
            Ok(object.call_method1("weights", (elements,))?.extract::<Array<f64>>()?.0)
        })
    }
}

impl TestNorm for Norm {
    fn squares(&self) -> Outcome<RVec<Square>> {
        Outcome::ROk(self.squares.clone())
    }

    fn weights(&self, element: &Element, mut weights: RSliceMut<'_, f64>) -> Outcome<()> {
        let copy = |row: Vec<f64>| weights.iter_mut().zip(row).for_each(|(weight, value)| *weight = value);
        self.rows(&[*element]).map(copy).into()
    }

    fn weights_all(&self, elements: RSlice<'_, Element>) -> Outcome<ROption<RVec<f64>>> {
        self.rows(&elements).map(|rows| ROption::RSome(rows.into())).into()
    }
}
