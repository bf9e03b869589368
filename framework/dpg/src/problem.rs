//! A system with its test norm, and the layout of their variables.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use hpdpg_abi::{BoundaryCondition, Square, Structure, System, TestNormBox, TestOperand, TraceSpace};
use hpdpg_mesh::Tag;

use crate::element::Pivot;
use crate::geometry::Geometry;
use crate::{DpgError, Freedom, Origin, Result, Triangulation, validate};

/// A boundary value problem and the norm in which its residual is minimised.
pub struct Problem {
    system: System,
    structure: Structure,
    norm: Arc<TestNormBox>,
    pub(crate) squares: Vec<Square>,
    /// The first scalar component of each test variable, then their number.
    first_components: Vec<usize>,
    /// The ranges of test components that the norm couples.
    pub(crate) blocks: Vec<Range<usize>>,
    pub(crate) pivots: Vec<Pivot>,
    /// For each trace, the number of continuous ones before it; then their number.
    continuous_before: Vec<usize>,
    /// The same for the fluxes that are one degree above their edge.
    raised_before: Vec<usize>,
    conditions: BTreeMap<(Tag, usize), usize>,
    /// The solutions of the homogeneous problem to which the solution is orthogonal.
    pub freedoms: Vec<Freedom>,
}

impl Problem {
    /// Checks every index of a system and its structure.
    pub fn validate(system: &System, structure: &Structure) -> Result<()> {
        validate::system(system).and_then(|()| validate::structure(system, structure))
    }

    /// Checks that the system and the norm make sense together.
    pub fn new(system: System, structure: Structure, norm: TestNormBox) -> Result<Self> {
        Self::with_norm(system, structure, Arc::new(norm))
    }

    /// Another system in the same variables, with this problem's norm and units.
    pub fn restated(&self, mut system: System) -> Result<Self> {
        system.fields.iter_mut().zip(&self.system.fields).for_each(|(own, known)| own.scale = known.scale);
        system.traces.iter_mut().zip(&self.system.traces).for_each(|(own, known)| own.scale = known.scale);
        system.tests.iter_mut().zip(&self.system.tests).for_each(|(own, known)| own.scale = known.scale);
        let problem = Self::with_norm(system, self.structure.clone(), self.norm.clone())?;
        Ok(Self { freedoms: self.freedoms.clone(), raised_before: self.raised_before.clone(), ..problem })
    }

    fn with_norm(system: System, structure: Structure, norm: Arc<TestNormBox>) -> Result<Self> {
        Self::validate(&system, &structure)?;
        let squares = norm.squares().into_result().map_err(norm_error)?.into_vec();
        validate::squares(&system, &squares)?;
        let mut conditions = BTreeMap::new();
        for (index, condition) in system.conditions.iter().enumerate() {
            for &tag in &condition.tags {
                if conditions.insert((tag, condition.trace), index).is_some() {
                    let trace = &system.traces[condition.trace].name;
                    return Err(
                        Origin::Pde.fault(format!("`{trace}` has two conditions on boundary tag {tag}"))
                    );
                }
            }
        }
        let first_components = running_sum(system.tests.iter().map(|test| test.space.components()));
        let continuous = system.traces.iter().map(|trace| usize::from(trace.space == TraceSpace::Continuous));
        let continuous_before = running_sum(continuous);
        let mut problem = Self {
            freedoms: Vec::new(),
            system,
            structure,
            norm,
            squares,
            first_components,
            blocks: Vec::new(),
            pivots: Vec::new(),
            raised_before: vec![0; continuous_before.len()],
            continuous_before,
            conditions,
        };
        problem.blocks = problem.coupled_ranges();
        problem.pivots = Pivot::all(&problem.system, &problem.structure, |test| problem.component(test));
        Ok(problem)
    }

    /// The system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// What its variables mean.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The same problem, with solutions that are orthogonal to these solutions of the homogeneous one.
    pub fn without(self, freedoms: Vec<Freedom>) -> Self {
        Self { freedoms, ..self }
    }

    /// The same problem, in which the flux of each transported unknown is one degree above its edge. That flux is the
    /// unknown's only trace, and would otherwise cost it an order. It takes an enrichment of 2.
    pub fn with_raised_fluxes(self) -> Self {
        let transported = || self.structure.unknowns.iter().filter(|unknown| unknown.gradient.is_none());
        let is_raised = |trace| transported().any(|unknown| unknown.flux.into_option() == Some(trace));
        Self {
            raised_before: running_sum((0..self.system.traces.len()).map(|trace| is_raised(trace).into())),
            ..self
        }
    }

    fn coupled_ranges(&self) -> Vec<Range<usize>> {
        let mut joined_to_next = vec![false; self.components()];
        for square in &self.squares {
            let components = square.summands.iter().map(|summand| self.component(summand.test));
            if let (Some(first), Some(last)) = (components.clone().min(), components.max()) {
                joined_to_next[first..last].fill(true);
            }
        }
        let bounds = running_sum(joined_to_next.split_inclusive(|joined| !joined).map(<[bool]>::len));
        bounds.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// Whether a test variable is constant on each element.
    pub fn is_balance(&self, variable: usize) -> bool {
        self.structure.balances.contains(&variable)
    }

    pub(crate) fn has_balances(&self) -> bool {
        !self.structure.balances.is_empty()
    }

    /// The number of scalar test components.
    pub fn components(&self) -> usize {
        self.first_components[self.system.tests.len()]
    }

    pub(crate) fn first_component(&self, variable: usize) -> usize {
        self.first_components[variable]
    }

    /// The index of an operand's component among them.
    pub fn component(&self, operand: TestOperand) -> usize {
        self.first_components[operand.variable] + operand.component
    }

    /// The number of unknowns at a vertex: one per continuous trace.
    pub(crate) fn vertex_size(&self) -> usize {
        self.continuous_before[self.system.traces.len()]
    }

    /// A continuous trace's place among a vertex's unknowns.
    pub(crate) fn vertex_offset(&self, trace: usize) -> usize {
        self.continuous_before[trace]
    }

    /// The number of unknowns of an edge: `order` bubbles per continuous trace and `order + 1` per flux,
    /// or one more.
    pub(crate) fn edge_size(&self, order: usize) -> usize {
        self.edge_offset(self.system.traces.len(), order)
    }

    fn edge_offset(&self, trace: usize, order: usize) -> usize {
        trace * (order + 1) + self.raised_before[trace] - self.continuous_before[trace]
    }

    /// A trace's place among an edge's unknowns.
    pub(crate) fn edge_span(&self, trace: usize, order: usize) -> Range<usize> {
        self.edge_offset(trace, order)..self.edge_offset(trace + 1, order)
    }

    /// Copies an edge's unknowns to another order, padded or truncated.
    pub(crate) fn resize_edge(
        &self,
        (from, from_order): (&[f64], usize),
        (to, to_order): (&mut [f64], usize),
    ) {
        for trace in 0..self.system.traces.len() {
            let source = &from[self.edge_span(trace, from_order)];
            to[self.edge_span(trace, to_order)].iter_mut().zip(source).for_each(|(to, from)| *to = *from);
        }
    }

    pub(crate) fn condition(&self, boundary: Option<Tag>, trace: usize) -> Option<&BoundaryCondition> {
        self.conditions.get(&(boundary?, trace)).map(|&index| &self.system.conditions[index])
    }

    /// The weight of each of the norm's squares on an element.
    pub(crate) fn weights(&self, geometry: &Geometry) -> Result<Vec<f64>> {
        let mut weights = vec![f64::NAN; self.squares.len()];
        self.norm
            .weights(&geometry.element(), weights.as_mut_slice().into())
            .into_result()
            .map_err(norm_error)?;
        self.check_weights(&weights).map(|()| weights)
    }

    /// The same for each element in turn, unless the norm is to be asked for each.
    pub(crate) fn all_weights(&self, domain: &Triangulation) -> Result<Option<Arc<[f64]>>> {
        let elements: Vec<_> =
            (0..domain.mesh.triangles.len()).map(|element| domain.element(element)).collect();
        let all = self.norm.weights_all(elements[..].into()).into_result().map_err(norm_error)?;
        let Some(weights) = all.into_option() else { return Ok(None) };
        let expected = elements.len() * self.squares.len();
        if weights.len() != expected {
            return Err(Origin::TestNorm.fault(format!("it gave {} weights, not {expected}", weights.len())));
        }
        self.check_weights(&weights).map(|()| Some(weights[..].into()))
    }

    fn check_weights(&self, weights: &[f64]) -> Result<()> {
        let Some(at) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) else {
            return Ok(());
        };
        Err(Origin::TestNorm.fault(format!(
            "square {} has the weight {}",
            at % self.squares.len(),
            weights[at]
        )))
    }
}

fn norm_error(error: hpdpg_abi::PluginError) -> DpgError {
    DpgError::Plugin { origin: Origin::TestNorm, error }
}

/// 0, then each partial sum.
pub(crate) fn running_sum(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let sums = sizes.scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    });
    std::iter::once(0).chain(sums).collect()
}
