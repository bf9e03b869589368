//! One side of an element: its traces' unknowns, and boundary data along it.

use hpdpg_abi::{BoundaryCondition, Coefficient, Functional, SideOperand, TraceSpace};
use hpdpg_linalg::Matrix;
use hpdpg_mesh::{Point, Tag, UNTAGGED};

use super::Local;
use crate::geometry::Geometry;
use crate::reference::{basis_at, dimension, slope_basis, trace_basis};
use crate::{Origin, Result};

/// A side, parametrised by `t` in `[0, 1]` from its corner to the next.
pub(crate) struct LocalSide<'a> {
    local: &'a Local<'a>,
    pub geometry: &'a Geometry,
    pub index: usize,
    pub edge: usize,
    pub length: f64,
    pub normal: Point,
    /// Whether `t` runs in the edge's own direction; it does on the boundary.
    pub forward: bool,
    /// The tag whose conditions hold here: on the boundary, and on the forward side of a line inside the domain.
    pub boundary: Option<Tag>,
}

/// A summand of a trace on a side. A trace with a [substitution](LocalSide::substitution) is replaced by what
/// that says, which imposes it exactly; its own unknowns then stay zero.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    /// The unknowns of a trace, times a coefficient if there is one.
    Unknowns(usize, Option<&'a Coefficient>),
    /// The derivative along the side of a continuous trace, times a coefficient.
    Slope(usize, &'a Coefficient),
    /// A field of the element, times a coefficient.
    Field(usize, &'a Coefficient),
    /// Given values.
    Data(&'a Coefficient),
}

/// The unknowns of a trace on a side, among the element's skeleton unknowns.
#[derive(Clone, Copy)]
pub(crate) struct Columns {
    /// Those of the vertices, if it is continuous.
    ends: Option<[usize; 2]>,
    own: [usize; 2],
    forward: bool,
}

impl Columns {
    /// For each function of the trace's basis in `t`: its unknown, and the sign that accounts for the edge's direction.
    pub fn iter(self) -> impl Iterator<Item = (usize, f64)> {
        let own = (self.own[0]..self.own[1]).enumerate().map(move |(degree, column)| {
            (column, if self.forward || (degree % 2 == 0) == self.ends.is_some() { 1.0 } else { -1.0 })
        });
        self.ends.into_iter().flatten().map(|column| (column, 1.0)).chain(own)
    }
}

impl Local<'_> {
    pub fn side(&self, index: usize) -> LocalSide<'_> {
        let (domain, triangle) = (&self.space.domain, &self.geometry.triangle);
        let edge = domain.topology.triangle_edges[self.element][index];
        let forward = domain.topology.edges[edge].left.triangle == self.element && !domain.is_copy(edge);
        LocalSide {
            local: self,
            geometry: &self.geometry,
            index,
            edge,
            length: triangle.side_length(index),
            normal: triangle.normal(index),
            forward,
            boundary: domain.boundary_tag(edge).filter(|_| forward),
        }
    }

    pub fn sides(&self) -> [LocalSide<'_>; 3] {
        [0, 1, 2].map(|index| self.side(index))
    }
}

impl<'a> LocalSide<'a> {
    pub fn order(&self) -> usize {
        self.local.layout.edge_orders[self.index]
    }

    /// The tag by which a goal weighs it, also if it is periodic.
    pub fn outer_tag(&self) -> Option<Tag> {
        let edge = &self.local.space.domain.topology.edges[self.edge];
        edge.right.is_none().then(|| edge.tag.unwrap_or(UNTAGGED))
    }

    /// The summands of a goal's terms here, each with its factors.
    pub fn weighed<'g>(&self, goal: &'g Functional) -> Vec<(Part<'g>, Vec<(Origin, &'g Coefficient)>)>
    where
        'a: 'g,
    {
        let mut summands = Vec::new();
        for term in
            goal.traces.iter().filter(|term| self.outer_tag().is_some_and(|tag| term.tags.contains(&tag)))
        {
            let weight = || std::iter::once((Origin::Goal, &term.weight));
            match term.field() {
                Some(field) => summands.push((Part::Field(field, &term.weight), weight().collect())),
                None if !term.is_of_trace() => summands.push((Part::Data(&term.weight), weight().collect())),
                None => summands.extend(
                    self.parts(term.trace).map(|part| (part, weight().chain(part.factor()).collect())),
                ),
            }
        }
        summands
    }

    pub fn keeps_moments(&self) -> bool {
        self.local.space.keeps_moments
    }

    pub fn space_of(&self, trace: usize) -> TraceSpace {
        self.local.problem.system().traces[trace].space
    }

    /// The number of functions in a trace's basis here.
    pub fn basis_size(&self, trace: usize) -> usize {
        let ends = if self.space_of(trace) == TraceSpace::Continuous { 2 } else { 0 };
        ends + self.local.problem.edge_span(trace, self.order()).len()
    }

    /// The condition of a flux, or one that gives a continuous trace in terms of fluxes.
    pub fn substitution(&self, trace: usize) -> Option<&'a BoundaryCondition> {
        let condition = self.local.problem.condition(self.boundary, trace);
        condition
            .filter(|condition| self.space_of(trace) == TraceSpace::Flux || !condition.couplings.is_empty())
    }

    /// The summands of a trace.
    pub fn parts(&self, trace: usize) -> impl Iterator<Item = Part<'a>> + use<'a> {
        let condition = self.substitution(trace);
        let couplings = condition.into_iter().flat_map(|condition| &condition.couplings);
        let first = condition.map_or(Part::Unknowns(trace, None), |condition| Part::Data(&condition.value));
        std::iter::once(first).chain(couplings.map(|coupling| match coupling.operand() {
            SideOperand::Trace(trace) => Part::Unknowns(trace, Some(&coupling.coefficient)),
            SideOperand::Slope(trace) => Part::Slope(trace, &coupling.coefficient),
            SideOperand::Field(field) => Part::Field(field, &coupling.coefficient),
        }))
    }

    /// What a part multiplies each of its [columns](Self::columns) by: a row for each, and a column per parameter.
    pub fn basis(&self, part: Part, parameters: &[f64]) -> Matrix {
        let trace = match part {
            Part::Unknowns(trace, _) | Part::Slope(trace, _) => trace,
            Part::Field(..) => {
                let points: Vec<_> = parameters.iter().map(|&t| crate::side_point(self.index, t)).collect();
                return basis_at(self.local.layout.order, &points).transposed();
            }
            Part::Data(_) => return Matrix::zeros(0, parameters.len()),
        };
        let mut basis = Matrix::zeros(self.basis_size(trace), parameters.len());
        for (at, &t) in parameters.iter().enumerate() {
            match part {
                Part::Slope(..) => slope_basis(t, self.length, basis.column_mut(at)),
                _ => trace_basis(self.space_of(trace), t, basis.column_mut(at)),
            }
        }
        basis
    }

    /// The element's columns that are in a part, each with its sign.
    pub fn columns(&self, part: Part) -> Vec<(usize, f64)> {
        match part {
            Part::Unknowns(trace, _) | Part::Slope(trace, _) => {
                self.unknowns(trace).map(|(at, sign)| (self.local.field_columns() + at, sign)).collect()
            }
            Part::Field(field, _) => {
                let size = dimension(self.local.layout.order);
                (field * size..(field + 1) * size).map(|column| (column, 1.0)).collect()
            }
            Part::Data(_) => Vec::new(),
        }
    }

    /// What a part's factor multiplies at these parameters, given the values of the element's columns.
    pub fn values(&self, part: Part, unknowns: &[f64], parameters: &[f64]) -> Vec<f64> {
        if let Part::Data(_) = part {
            return vec![1.0; parameters.len()];
        }
        let own: Vec<f64> = self.columns(part).into_iter().map(|(at, sign)| sign * unknowns[at]).collect();
        self.basis(part, parameters).transpose_times(&own)
    }

    /// The unknowns of a trace.
    pub fn trace_columns(&self, trace: usize) -> Columns {
        let (problem, continuous) = (self.local.problem, self.space_of(trace) == TraceSpace::Continuous);
        let ends = [self.index, (self.index + 1) % 3]
            .map(|corner| corner * problem.vertex_size() + problem.vertex_offset(trace));
        let (first, own) = (self.local.skeleton_columns(self.index), problem.edge_span(trace, self.order()));
        Columns {
            ends: continuous.then_some(ends),
            own: [first + own.start, first + own.end],
            forward: self.forward,
        }
    }

    /// The same, [one by one](Columns::iter).
    pub fn unknowns(&self, trace: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.trace_columns(trace).iter()
    }

    /// The product of some coefficients at these parameters.
    pub fn evaluate(&self, factors: &[(Origin, &Coefficient)], parameters: &[f64]) -> Result<Vec<f64>> {
        let mut batch = self.geometry.batch(self.normal, parameters.len());
        parameters.iter().for_each(|&t| batch.push(self.point(t)));
        let mut product = vec![1.0; parameters.len()];
        for &(origin, factor) in factors {
            product
                .iter_mut()
                .zip(batch.evaluate(origin, factor)?)
                .for_each(|(product, value)| *product *= value);
        }
        Ok(product)
    }

    /// The point at `t`. In a slit domain it moves a few ulps into the element, so that data tell the faces apart.
    fn point(&self, t: f64) -> Point {
        let (corners, along) = (self.geometry.triangle.0, self.geometry.triangle.side(self.index));
        let (from, offset) = if t <= 0.5 { (self.index, t) } else { ((self.index + 1) % 3, t - 1.0) };
        let point = [0, 1].map(|axis| corners[from][axis] + offset * along[axis]);
        if !self.local.space.domain.has_slit {
            return point;
        }
        let step = 8.0 * f64::EPSILON * point[0].abs().max(point[1].abs());
        let to_middle = (1.0 - 2.0 * t) / self.length;
        [0, 1].map(|axis| point[axis] + step * (to_middle * along[axis] - self.normal[axis]))
    }
}

impl<'a> Part<'a> {
    /// The coefficient in this summand, if any.
    pub fn factor(self) -> Option<(Origin, &'a Coefficient)> {
        match self {
            Self::Unknowns(_, factor) => factor.map(|factor| (Origin::Pde, factor)),
            Self::Slope(_, data) | Self::Field(_, data) | Self::Data(data) => Some((Origin::Pde, data)),
        }
    }
}
