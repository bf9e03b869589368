//! A mesh with orders, and the numbering of the skeleton's unknowns.
//!
//! The unknowns come in blocks: one per vertex, then one per edge.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use hpdpg_abi::{BoundaryCondition, Coefficient, Element, Functional};
use hpdpg_linalg::Clique;
use hpdpg_mesh::{Mesh, Tag, Topology, UNTAGGED};

use crate::element::{Layout, Local};
use crate::geometry::Geometry;
use crate::glue::{Glue, turn};
use crate::problem::running_sum;
use crate::reference::dimension;
use crate::{DpgError, MAX_ENRICHMENT, MAX_ORDER, Origin, Problem, Result, Watch, try_map, validate};

/// Beyond this many unknowns, half the memory counts for more than a twentieth of the time.
const MANY_UNKNOWNS: usize = 40_000;

/// A valid mesh with its topology.
pub struct Triangulation {
    /// The mesh.
    pub mesh: Mesh,
    /// Its edges and neighbours.
    pub topology: Topology,
    pub(crate) area: f64,
    /// The tags on the boundary.
    outer_tags: BTreeSet<Tag>,
    /// Whether the boundary touches itself, so that a point on it does not tell which face is meant.
    pub(crate) has_slit: bool,
    pub(crate) glue: Glue,
}

impl Triangulation {
    /// Finds the topology of a valid mesh.
    pub fn new(mesh: Mesh) -> Self {
        let topology = Topology::new(&mesh);
        let outer_tags = topology.boundary().filter_map(|edge| edge.tag).collect();
        Self {
            area: mesh.area(),
            outer_tags,
            has_slit: has_slit(&mesh, &topology),
            glue: Glue::default(),
            mesh,
            topology,
        }
    }

    /// An element's geometry, as plugins see it.
    pub fn element(&self, element: usize) -> Element {
        Geometry::new(self, element).element()
    }

    /// The share of an element below which the rounding of `x` and `y` blurs its points.
    pub fn resolution(&self, element: usize) -> f64 {
        Geometry::new(self, element).resolution()
    }

    /// The tag of an edge, if conditions apply to it: on the boundary, or on a line whose tag the boundary lacks.
    pub fn boundary_tag(&self, edge: usize) -> Option<Tag> {
        let (is_periodic, edge) = (self.twin(edge).is_some(), &self.topology.edges[edge]);
        match edge.right {
            None if is_periodic => None,
            None => Some(edge.tag.unwrap_or(UNTAGGED)),
            Some(_) => edge.tag.filter(|tag| !self.outer_tags.contains(tag)),
        }
    }

    /// A rough mean of a coefficient's magnitude, from a sample of centroids.
    pub(crate) fn typical(&self, origin: Origin, coefficient: &Coefficient) -> Result<f64> {
        Ok(self.magnitudes(origin, coefficient)?[0])
    }

    /// The same for one of a PDE's coefficients on the edges with these tags.
    pub(crate) fn typical_on(&self, tags: &[Tag], coefficient: &Coefficient) -> Result<f64> {
        let has_tag = |edge: &usize| self.boundary_tag(*edge).is_some_and(|tag| tags.contains(&tag));
        let (mut integral, mut length) = (0.0, f64::MIN_POSITIVE);
        for edge in (0..self.topology.edges.len()).filter(has_tag) {
            let side = self.topology.edges[edge].left;
            let geometry = Geometry::new(self, side.triangle);
            let mut batch = geometry.batch(geometry.triangle.normal(side.side), 1);
            batch.push(geometry.triangle.sides()[side.side].point(0.4871));
            let own = geometry.triangle.side_length(side.side);
            integral += own * batch.evaluate(Origin::Pde, coefficient)?[0].abs();
            length += own;
        }
        Ok(integral / length)
    }

    /// A coefficient's typical magnitude, and the largest in the sample.
    pub(crate) fn magnitudes(&self, origin: Origin, coefficient: &Coefficient) -> Result<[f64; 2]> {
        let (count, mut integral, mut area, mut largest) = (self.mesh.triangles.len(), 0.0, 0.0, 0.0);
        for element in (0..count).step_by(1 + count / 256) {
            let geometry = Geometry::new(self, element);
            // Off the centroid, which round numbers in the data would hit.
            let value = geometry.inner_points(&[[0.3141, 0.3673]]).evaluate(origin, coefficient)?[0];
            integral += geometry.determinant * value.abs();
            area += geometry.determinant;
            largest = value.abs().max(largest);
        }
        Ok([integral / area, largest])
    }
}

/// Whether the boundary turns back on itself at a tip, or two of its vertices coincide.
fn has_slit(mesh: &Mesh, topology: &Topology) -> bool {
    let boundary = topology.edges.iter().filter(|edge| edge.right.is_none());
    let mut leaving: Vec<[usize; 2]> = boundary.map(|edge| edge.vertices).collect();
    leaving.sort_unstable();
    let is_tip = |&[before, at]: &[usize; 2]| {
        let Ok(next) = leaving.binary_search_by_key(&at, |edge| edge[0]) else { return false };
        let [a, b] = [before, leaving[next][1]]
            .map(|end| [0, 1].map(|axis| mesh.vertices[end][axis] - mesh.vertices[at][axis]));
        (a[0] * b[1] - a[1] * b[0]).abs() < 1e-12 * (a[0] * b[0] + a[1] * b[1])
    };
    let mut places: Vec<_> =
        leaving.iter().map(|edge| (mesh.vertices[edge[0]].map(|x| (x + 0.0).to_bits()), edge[0])).collect();
    places.sort_unstable();
    leaving.iter().any(is_tip)
        || places.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
}

/// The trial and test spaces of a problem on a mesh.
#[derive(Clone)]
pub struct Space {
    pub(crate) problem: Arc<Problem>,
    pub(crate) domain: Arc<Triangulation>,
    pub(crate) orders: Vec<usize>,
    /// The larger order beside each edge.
    pub(crate) edge_orders: Vec<usize>,
    pub(crate) enrichment: usize,
    /// The first unknown of each block, then their number.
    starts: Vec<usize>,
    /// The typical size of each load.
    pub(crate) load_sizes: Vec<f64>,
    /// Whether given values keep their moments along each edge, rather than being nearest in L2.
    pub(crate) keeps_moments: bool,
    /// The weights of the norm's squares on each element in turn, if the norm gives them all at once.
    pub(crate) norm_weights: Option<Arc<[f64]>>,
    /// Whether curved elements map their gradient fields as gradients.
    pub(crate) maps_gradients: bool,
    /// Whether elements eliminate their gradient fields where they can.
    pub(crate) is_reduced: bool,
    /// Whether they drop the factors of their norms, which are half their memory, and make them again for each use.
    pub(crate) saves_memory: bool,
    pub(crate) watch: Watch,
}

impl Space {
    /// The spaces with one order per element, whose test degree exceeds the order by `enrichment`.
    pub fn new(
        problem: Arc<Problem>,
        domain: Arc<Triangulation>,
        orders: Vec<usize>,
        enrichment: usize,
    ) -> Result<Self> {
        assert_eq!(orders.len(), domain.mesh.triangles.len(), "one order per element");
        within("enrichment", enrichment, MAX_ENRICHMENT)?;
        orders.iter().try_for_each(|&order| within("order", order, MAX_ORDER))?;
        let space = Self {
            problem: problem.clone(),
            domain,
            orders,
            edge_orders: Vec::new(),
            enrichment,
            starts: Vec::new(),
            load_sizes: Vec::new(),
            keeps_moments: false,
            norm_weights: None,
            maps_gradients: true,
            is_reduced: true,
            saves_memory: false,
            watch: Watch::default(),
        };
        space.numbered().with_problem(problem)
    }

    /// The same spaces, in which given values keep their moments along each edge if asked to. Their error then
    /// reaches a goal only in second order.
    pub fn keeping_moments(self, keeps_moments: bool) -> Self {
        Self { keeps_moments, ..self }
    }

    /// The same spaces, or those in which the gradient fields of a curved element are plain polynomials.
    pub fn mapping_gradients(self, maps_gradients: bool) -> Self {
        Self { maps_gradients, ..self }
    }

    /// The same spaces, in which only one load will be solved for, or not.
    pub fn for_one_load(self, is_alone: bool) -> Self {
        Self { saves_memory: is_alone && self.unknowns() > MANY_UNKNOWNS, ..self }
    }

    /// The same spaces, whose elements all take the general path. It is slower, and checks the other.
    pub fn unreduced(self) -> Self {
        Self { is_reduced: false, ..self }
    }

    /// The same spaces. All work on them, and on those made from them, follows this watch.
    pub fn watched(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }

    /// The same spaces at other orders, keeping moments.
    pub fn reordered(&self, new_order: impl Fn(usize) -> usize) -> Self {
        let orders = self.orders.iter().copied().map(new_order).collect();
        Self { orders, keeps_moments: true, ..self.clone() }.numbered()
    }

    /// The spaces of the same problem on another mesh.
    pub fn on_mesh(&self, mesh: Mesh, orders: Vec<usize>) -> Result<Self> {
        let domain = Arc::new(Triangulation::glued(mesh, &self.domain.glue.pairings)?);
        let space = Self { domain, orders, ..self.clone() };
        space.numbered().with_problem(self.problem.clone())
    }

    /// The same spaces for another problem in the same variables.
    pub(crate) fn with_problem(self, problem: Arc<Problem>) -> Result<Self> {
        let loads = problem.system().loads.iter();
        let load_sizes =
            loads.map(|load| self.domain.typical(Origin::Pde, &load.coefficient)).collect::<Result<_>>()?;
        Ok(Self { load_sizes, norm_weights: problem.all_weights(&self.domain)?, problem, ..self })
    }

    fn numbered(self) -> Self {
        let Self { problem, domain, orders, .. } = &self;
        let beside = |(index, edge): (usize, &hpdpg_mesh::Edge)| {
            orders[edge.left.triangle].max(domain.opposite(index).map_or(0, |side| orders[side.triangle]))
        };
        let edge_orders: Vec<usize> = domain.topology.edges.iter().enumerate().map(beside).collect();
        let vertex_sizes = std::iter::repeat_n(problem.vertex_size(), domain.mesh.vertices.len());
        let starts =
            running_sum(vertex_sizes.chain(edge_orders.iter().map(|&order| problem.edge_size(order))));
        Self { edge_orders, starts, ..self }
    }

    /// What follows the work on them.
    pub fn watch(&self) -> &Watch {
        &self.watch
    }

    /// Maps the elements in parallel, unless the work is stopped.
    pub fn map_elements<T: Send>(&self, work: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
        try_map(self.orders.len(), |element| self.watch.check().and_then(|()| work(element)))
    }

    /// The condition of a trace on an edge.
    pub fn condition(&self, edge: usize, trace: usize) -> Option<&BoundaryCondition> {
        self.problem.condition(self.domain.boundary_tag(edge), trace)
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The mesh and its topology.
    pub fn domain(&self) -> &Triangulation {
        &self.domain
    }

    /// The order of each element.
    pub fn orders(&self) -> &[usize] {
        &self.orders
    }

    /// The number of unknowns of one scalar field.
    pub fn ndof(&self) -> usize {
        self.orders.iter().map(|&order| dimension(order)).sum()
    }

    /// The number of unknowns of every field and trace, prescribed ones included.
    pub fn unknowns(&self) -> usize {
        self.problem.system().fields.len() * self.ndof() + self.skeleton_size()
    }

    /// About the bytes of the matrices of a solve and of its confirmation.
    pub(crate) fn bytes_to_confirm(&self, is_reduced: impl Fn(usize) -> bool) -> f64 {
        let entries = (0..self.orders.len()).map(|element| self.local(element)).map(|local| {
            let of_fields = if is_reduced(local.element) { 0.4 } else { 1.0 };
            let (rows, fields) =
                ((self.problem.components() * local.test_size()) as f64, local.field_columns() as f64);
            let traces = local.skeleton_columns(3) as f64;
            // Its two triangles, and its share of the global factor.
            0.5 * (of_fields * fields + traces).powi(2)
                + 0.25 * (of_fields * rows).powi(2)
                + 2.0 * traces * traces
        });
        // The finer solve holds about half as much again as the coarser.
        2.5 * size_of::<f64>() as f64 * entries.sum::<f64>()
    }

    /// Evaluates every coefficient where a solve would, coarsely and without solving.
    pub fn check_data(&self, goal: Option<&Functional>) -> Result<()> {
        goal.map_or(Ok(()), |goal| validate::functional(self.problem.system(), goal))?;
        let mut points =
            goal.iter().flat_map(|goal| &goal.fields).flat_map(|term| term.weight.point_masses());
        points.try_for_each(|point| crate::goal::locate(&self.domain, point.at).map(drop))?;
        self.map_elements(|element| self.local(element).check_data(goal))?;
        crate::dirichlet::Prescribed::new(self).map(drop)
    }

    pub(crate) fn skeleton_size(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// The sizes of the blocks, and each element's clique. A block that only copies another is in no clique, so its
    /// unknowns, which are fixed, count with those of a block beside it.
    pub(crate) fn pattern(&self) -> (Vec<usize>, Vec<Clique>) {
        let blocks = 0..self.starts.len() - 1;
        let used: Vec<usize> =
            blocks.clone().filter(|&block| self.domain.glue.original(block) == block).collect();
        let (mut sizes, mut numbers) = (vec![0; used.len()], Vec::with_capacity(blocks.len()));
        for block in blocks {
            let number =
                numbers.last().map_or(0, |&last| last + usize::from(used.get(last + 1) == Some(&block)));
            sizes[number] += self.block(block).len();
            numbers.push(number);
        }
        (
            sizes,
            (0..self.orders.len()).map(|element| self.clique(element).map(|block| numbers[block])).collect(),
        )
    }

    /// The unknowns of a block; a vertex's block has the vertex's index.
    pub(crate) fn block(&self, block: usize) -> Range<usize> {
        self.starts[block]..self.starts[block + 1]
    }

    pub(crate) fn edge_block(&self, edge: usize) -> Range<usize> {
        self.block(self.domain.mesh.vertices.len() + edge)
    }

    /// The blocks whose unknowns an element uses.
    pub(crate) fn clique(&self, element: usize) -> Clique {
        self.own_blocks(element).map(|block| self.domain.glue.original(block))
    }

    /// An element's blocks: its vertices, then its edges.
    pub(crate) fn own_blocks(&self, element: usize) -> Clique {
        let [a, b, c] = self.domain.mesh.triangles[element];
        let [d, e, f] =
            self.domain.topology.triangle_edges[element].map(|edge| self.domain.mesh.vertices.len() + edge);
        [a, b, c, d, e, f]
    }

    /// The skeleton unknowns of an element, in its own order.
    pub(crate) fn unknowns_of(&self, element: usize) -> impl Iterator<Item = usize> {
        self.clique(element).into_iter().flat_map(|block| self.block(block))
    }

    /// An element's part of a skeleton vector, followed by the factor of the load's column.
    pub(crate) fn gather(&self, element: usize, vector: &[f64], load: f64) -> Vec<f64> {
        let blocks = self.clique(element).map(|block| self.block(block));
        let mut local = Vec::with_capacity(blocks.iter().map(Range::len).sum::<usize>() + 1);
        blocks.into_iter().for_each(|block| local.extend_from_slice(&vector[block]));
        turn(&self.turns(element), 1.0, &mut local);
        local.push(load);
        local
    }

    /// Adds a multiple of an element's vector to a skeleton vector.
    pub(crate) fn scatter(&self, element: usize, factor: f64, local: &[f64], vector: &mut [f64]) {
        let (turns, mut local) = (self.turns(element), Cow::from(local));
        if !turns.is_empty() {
            turn(&turns, -1.0, local.to_mut());
        }
        self.unknowns_of(element).zip(&*local).for_each(|(unknown, value)| vector[unknown] += factor * value);
    }

    /// An element as it is in the global problem.
    pub(crate) fn local(&self, element: usize) -> Local<'_> {
        let edge_orders = self.domain.topology.triangle_edges[element].map(|edge| self.edge_orders[edge]);
        Local::new(self, element, Layout::new(self.orders[element], edge_orders, self.enrichment))
    }
}

pub(crate) fn within(what: &'static str, value: usize, limit: usize) -> Result<()> {
    if (1..=limit).contains(&value) { Ok(()) } else { Err(DpgError::OutOfRange { what, value, limit }) }
}
