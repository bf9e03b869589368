//! Periodic sides. A vertex or an edge on the second side of a pair uses the unknowns of its original on the first, and its
//! own stay fixed and unused. The two share an edge as neighbours do, and a rotation turns the vectors among the traces.

use std::sync::Arc;

use hpdpg_abi::{FieldRole, Structure, System, grouped_names};
use hpdpg_linalg::Matrix;
use hpdpg_mesh::grade::{Pairing, originals};
use hpdpg_mesh::{Mesh, Side, Topology};

use crate::dirichlet::Prescribed;
use crate::{DpgError, Origin, Result, Space, Triangulation};

/// Given values at a vertex and at its image are the same to within this share of the largest.
const SAME: f64 = 1e-9;

/// How the blocks of a mesh stand for each other.
#[derive(Default)]
pub(crate) struct Glue {
    pub pairings: Arc<[Pairing]>,
    /// For each block of a vertex and then of an edge: its original, and the angle by which it is turned from that. The
    /// centre of a rotation has none.
    originals: Vec<(usize, Option<f64>)>,
    /// For each periodic edge, the one that it is joined to.
    twins: Vec<Option<usize>>,
}

impl Glue {
    fn new(mesh: &Mesh, topology: &Topology, pairings: Arc<[Pairing]>) -> Result<Self> {
        let (mut originals, first) = (originals(mesh, &pairings), mesh.vertices.len());
        originals.extend((first..first + topology.edges.len()).map(|block| (block, Some(0.0))));
        let mut twins = vec![None; topology.edges.len()];
        for pairing in &*pairings {
            for ends in pairing.twins(mesh) {
                let [own, twin] = ends.map(|ends| topology.find(ends).expect("it is an edge of the mesh"));
                originals[first + twin] = (first + own, Some(pairing.angle));
                if twins[own].replace(twin).or(twins[twin].replace(own)).is_some() {
                    return Err(DpgError::Unmatched(mesh.vertices[ends[0][0]]));
                }
            }
        }
        let is_listed = |tag| pairings.iter().any(|pairing| pairing.tags[1].contains(&tag));
        let mut edges = topology.edges.iter().zip(&twins);
        match edges
            .find(|(edge, twin)| twin.is_none() && edge.right.is_none() && edge.tag.is_some_and(is_listed))
        {
            Some((edge, _)) => Err(DpgError::Unmatched(mesh.vertices[edge.vertices[0]])),
            None => Ok(Self { pairings, originals, twins }),
        }
    }

    pub fn original(&self, block: usize) -> usize {
        self.originals.get(block).map_or(block, |own| own.0)
    }
}

impl Triangulation {
    /// That of a mesh which [conforms](hpdpg_mesh::grade::conform) to these pairs of periodic sides.
    pub fn glued(mesh: Mesh, pairings: &Arc<[Pairing]>) -> Result<Self> {
        let mut domain = Self::new(mesh);
        if !pairings.is_empty() {
            domain.glue = Glue::new(&domain.mesh, &domain.topology, pairings.clone())?;
        }
        Ok(domain)
    }

    /// Those pairs.
    pub fn pairings(&self) -> &[Pairing] {
        &self.glue.pairings
    }

    /// The edge that a periodic one is joined to.
    pub fn twin(&self, edge: usize) -> Option<usize> {
        *self.glue.twins.get(edge)?
    }

    /// Whether an edge uses the unknowns of its twin.
    pub(crate) fn is_copy(&self, edge: usize) -> bool {
        let block = self.mesh.vertices.len() + edge;
        self.glue.original(block) != block
    }

    /// The side that an edge's left one shares its traces with.
    pub fn opposite(&self, edge: usize) -> Option<Side> {
        self.topology.edges[edge].right.or_else(|| Some(self.topology.edges[self.twin(edge)?].left))
    }
}

/// Two primary fields that are the components of a vector.
pub struct VectorField {
    /// The fields.
    pub fields: [usize; 2],
    /// Their continuous traces, and their fluxes.
    traces: Vec<[usize; 2]>,
}

/// The primary fields that have two components of one name, or whose flow through the edges is balanced.
pub fn vector_fields(system: &System, structure: &Structure) -> Vec<VectorField> {
    let trace_of = |own: &hpdpg_abi::Unknown| own.gradient.into_option().map(|gradient| gradient.trace);
    let groups = grouped_names(system.fields.iter().map(|field| field.name.as_str()), structure.is_complex);
    let named =
        groups.into_iter().filter(|(_, own)| own.len() == 2).map(|(_, own)| [own.start, own.start + 1]);
    let balanced = structure.balances.iter().filter_map(|&test| {
        let terms = system.edge_terms.iter().filter(|term| term.test.variable == test);
        let unknowns =
            terms.filter_map(|term| structure.unknowns.iter().find(|own| trace_of(own) == Some(term.trace)));
        let mut fields = unknowns.map(|own| own.field);
        // On a curved domain each has a term with both components of the normal.
        let first = fields.next()?;
        Some([first, fields.find(|&field| field != first)?])
    });
    let mut pairs: Vec<_> =
        named.chain(balanced).filter(|own| system.fields[own[0]].role == FieldRole::Primary).collect();
    pairs.sort_unstable();
    pairs.dedup();
    let vector = |fields: [usize; 2]| {
        let [x, y] = fields.map(|field| structure.unknowns.iter().find(|own| own.field == field));
        let both = |of: &dyn Fn(&hpdpg_abi::Unknown) -> Option<usize>| Some([of(x?)?, of(y?)?]);
        let traces = [both(&trace_of), both(&|own| own.flux.into_option())].into_iter().flatten().collect();
        VectorField { fields, traces }
    };
    pairs.into_iter().map(vector).collect()
}

/// Two unknowns that are the components of a vector, with the sine and cosine of the angle by which it is turned.
pub(crate) type Turn = ([usize; 2], (f64, f64));

pub(crate) fn turn(turns: &[Turn], sign: f64, values: &mut [f64]) {
    for &([x, y], (sin, cos)) in turns {
        (values[x], values[y]) =
            (cos * values[x] - sign * sin * values[y], sign * sin * values[x] + cos * values[y]);
    }
}

impl Space {
    /// What takes the original unknowns of an element to its own.
    pub(crate) fn turns(&self, element: usize) -> Vec<Turn> {
        if self.domain.pairings().iter().all(|pairing| pairing.angle == 0.0) {
            return Vec::new();
        }
        let (mut turns, mut first) = (Vec::new(), 0);
        for block in self.own_blocks(element) {
            turns.extend(
                self.turns_of(block).into_iter().map(|(own, angle)| (own.map(|at| first + at), angle)),
            );
            first += self.block(block).len();
        }
        turns
    }

    fn turns_of(&self, block: usize) -> Vec<Turn> {
        let angle = self.domain.glue.originals[block].1.filter(|&angle| angle != 0.0);
        let turned =
            |angle: f64| self.vectors_in(block).into_iter().map(|own| (own, angle.sin_cos())).collect();
        angle.map_or_else(Vec::new, turned)
    }

    /// The unknowns of a block that are the components of vectors.
    fn vectors_in(&self, block: usize) -> Vec<[usize; 2]> {
        let (problem, edge) = (&self.problem, block.checked_sub(self.domain.mesh.vertices.len()));
        let span = |trace: usize| match edge {
            Some(edge) => problem.edge_span(trace, self.edge_orders[edge]),
            None if problem.system().traces[trace].space == hpdpg_abi::TraceSpace::Flux => 0..0,
            None => problem.vertex_offset(trace)..problem.vertex_offset(trace) + 1,
        };
        let traces =
            vector_fields(problem.system(), problem.structure()).into_iter().flat_map(|own| own.traces);
        traces.flat_map(|[x, y]| span(x).zip(span(y)).map(<[usize; 2]>::from)).collect()
    }

    /// Turns values on an edge, with a column for each trace, as the motion onto its twin does.
    pub(crate) fn turn_traces_to_twin(&self, edge: usize, values: &mut Matrix) {
        let Some(twin) = self.domain.twin(edge) else { return };
        let angle =
            |edge: usize| self.domain.glue.originals[self.domain.mesh.vertices.len() + edge].1.unwrap_or(0.0);
        let (sin, cos) = (angle(twin) - angle(edge)).sin_cos();
        for [x, y] in vector_fields(self.problem.system(), self.problem.structure())
            .into_iter()
            .flat_map(|own| own.traces)
        {
            for row in 0..values.rows() {
                let [a, b] = [values[(row, x)], values[(row, y)]];
                (values[(row, x)], values[(row, y)]) = (cos * a - sin * b, sin * a + cos * b);
            }
        }
    }

    /// Takes an element's symmetric matrix to the original unknowns.
    pub(crate) fn turn_back(&self, element: usize, mut matrix: Matrix) -> Matrix {
        let turns = self.turns(element);
        for _ in (0..2).filter(|_| !turns.is_empty()) {
            (0..matrix.columns()).for_each(|column| turn(&turns, -1.0, matrix.column_mut(column)));
            matrix = matrix.transposed();
        }
        matrix
    }
}

impl Prescribed {
    /// Hands the given values of the copies to their originals, and fixes the copies. A vector at the centre of a rotation is 0.
    pub fn glue(&mut self, space: &Space) -> Result<()> {
        let largest = self.values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        for (block, &(original, angle)) in space.domain.glue.originals.iter().enumerate() {
            let (own, first) = (space.block(block), space.block(original).start);
            if block != original {
                let turns = space.turns_of(block);
                turn(&turns, -1.0, &mut self.values[own.clone()]);
                // A component of the original is given if all that turn into it are.
                for (pair, (sin, cos)) in turns {
                    let [x, y] = pair.map(|at| self.fixed[own.start + at]);
                    let is_given =
                        |same: bool, other: bool| (same || cos.abs() < SAME) && (other || sin.abs() < SAME);
                    (self.fixed[own.start + pair[0]], self.fixed[own.start + pair[1]]) =
                        (is_given(x, y), is_given(y, x));
                }
                for (from, to) in own.zip(first..) {
                    if self.fixed[from] && !std::mem::replace(&mut self.fixed[to], true) {
                        self.values[to] = self.values[from];
                    } else if self.fixed[from] && (self.values[from] - self.values[to]).abs() > SAME * largest
                    {
                        let [[x, y], [a, b]] =
                            [original, block].map(|vertex| space.domain.mesh.vertices[vertex]);
                        let message = format!(
                            "the boundary values at ({x}, {y}) and ({a}, {b}) differ, but periodic sides make those one point"
                        );
                        return Err(DpgError::Plugin {
                            origin: Origin::Pde,
                            error: hpdpg_abi::PluginError::input(message),
                        });
                    }
                    (self.fixed[from], self.values[from]) = (true, 0.0);
                }
            } else if angle.is_none() {
                space.vectors_in(block).into_iter().flatten().for_each(|at| self.fixed[first + at] = true);
            }
        }
        Ok(())
    }
}
