//! The lines and corners of the user's problem, where its solution may not be smooth.

use hpdpg_abi::{Coefficient, Points, System};
use hpdpg_dpg::Space;
use hpdpg_mesh::{Edge, Point, Segment, Side, Tag, Vector, between};

/// Limits at a vertex are taken this share of an edge away from it.
const INSET: f64 = 1e-7;

/// Two directions are opposite if their sum is shorter than this. A curve turns far less within the inset.
const STRAIGHT: f64 = 1e-4;

/// Whether an edge parts two of the user's regions, or is not periodic and is on the boundary or has a tag.
pub(crate) fn is_line(space: &Space, edge: &Edge) -> bool {
    let region = |side: Side| space.problem().region(space.domain().mesh.regions[side.triangle]);
    let domain = space.domain();
    match domain
        .topology
        .find(edge.vertices)
        .filter(|_| edge.right.is_none())
        .and_then(|at| domain.opposite(at))
    {
        Some(twin) => region(twin) != region(edge.left),
        None => edge.tag.is_some() || edge.right.is_none_or(|right| region(right) != region(edge.left)),
    }
}

/// Whether the data are of different pieces on the two sides of an edge.
pub(crate) fn is_seam(space: &Space, edge: &Edge) -> bool {
    let (mesh, Some(right)) = (&space.domain().mesh, edge.right) else { return jumps_to_twin(space, edge) };
    let on_edge = mesh.segment(edge.vertices).point(0.4871);
    let labels = |coefficient: &Coefficient| {
        [edge.left, right].map(|Side { triangle, .. }| {
            let inside = Segment([on_edge, mesh.triangle(triangle).centroid()]).point(1e-4);
            label(coefficient, inside, [0.0; 2], mesh.regions[triangle])
        })
    };
    inner_data(space.problem().system()).map(labels).any(|[left, right]| left != right)
}

/// Whether the data differ on the two sides of a periodic edge. Vectors that a rotation turns are not compared.
fn jumps_to_twin(space: &Space, edge: &Edge) -> bool {
    let (domain, problem) = (space.domain(), space.problem());
    let Some(twin) = domain.topology.find(edge.vertices).and_then(|at| domain.opposite(at)) else {
        return false;
    };
    let is_turned = domain.pairings().iter().any(|pairing| pairing.angle != 0.0)
        && !hpdpg_dpg::vector_fields(problem.system(), problem.structure()).is_empty();
    let jumps = |datum: &Coefficient| {
        let value = |Side { triangle, side }: Side, share: f64, depth: f64| {
            let shape = domain.mesh.triangle(triangle);
            let point = Segment([shape.sides()[side].point(share), shape.centroid()]).point(depth);
            datum.value_at(point, domain.mesh.regions[triangle]).unwrap_or(0.0)
        };
        let [own, other] = [value(edge.left, 0.4871, INSET), value(twin, 1.0 - 0.4871, INSET)];
        (own - other).abs() > STRAIGHT * (own.abs() + value(edge.left, 0.4871, 1.0).abs())
    };
    !is_turned && inner_data(problem.system()).filter(|datum| !datum.0.follows_iterate()).any(jumps)
}

/// The coefficients and loads.
pub(crate) fn inner_data(system: &System) -> impl Iterator<Item = &Coefficient> {
    let coefficients = system.volume_terms.iter().map(|term| &term.coefficient);
    coefficients.chain(system.loads.iter().map(|load| &load.coefficient))
}

/// The values and factors of the conditions on an edge.
pub(crate) fn edge_data(space: &Space, edge: usize) -> impl Iterator<Item = &Coefficient> {
    let conditions =
        (0..space.problem().system().traces.len()).filter_map(move |trace| space.condition(edge, trace));
    conditions.flat_map(|own| own.couplings.iter().map(|coupling| &coupling.coefficient).chain([&own.value]))
}

/// The lines that meet at each vertex.
pub(crate) struct Outline<'a> {
    space: &'a Space,
    spokes: Vec<Vec<Spoke>>,
}

/// An edge on a line, seen from one of its ends.
#[derive(Clone, Copy)]
pub(crate) struct Spoke {
    pub edge: usize,
    pub segment: Segment,
    pub normal: Point,
    pub region: Tag,
}

impl<'a> Outline<'a> {
    pub fn new(space: &'a Space) -> Self {
        let (mesh, edges) = (&space.domain().mesh, &space.domain().topology.edges);
        let mut spokes: Vec<Vec<Spoke>> = mesh.vertices.iter().map(|_| Vec::new()).collect();
        for (index, edge) in edges.iter().enumerate().filter(|(_, edge)| is_line(space, edge)) {
            let ([from, to], Side { triangle, side }) = (edge.vertices, edge.left);
            let (normal, region) = (mesh.triangle(triangle).normal(side), mesh.regions[triangle]);
            for ends in [[from, to], [to, from]] {
                spokes[ends[0]].push(Spoke { edge: index, segment: mesh.segment(ends), normal, region });
            }
        }
        Self { space, spokes }
    }

    pub fn spokes(&self, vertex: usize) -> &[Spoke] {
        &self.spokes[vertex]
    }

    /// Whether lines end, meet or bend at a vertex, or change their conditions.
    pub fn is_corner(&self, vertex: usize) -> bool {
        let direction = |spoke: &Spoke| -> Vector {
            let [from, to] = [0.0, 10.0 * INSET].map(|share| spoke.segment.point(share));
            let image = |point| self.space.problem().position(point, spoke.region);
            match self.space.problem().area_ratio(spoke.region) {
                Some(_) => between(image(from), image(to)).normalize(),
                None => spoke.segment.direction().normalize(),
            }
        };
        match self.spokes(vertex) {
            [] => false,
            // A wall that meets the axis squarely is smooth on the body.
            [first, second] if self.is_on_axis(first) != self.is_on_axis(second) => {
                direction(first).dot(&direction(second)).abs() > STRAIGHT
            }
            [first, second] => {
                self.changes_condition(vertex) || (direction(first) + direction(second)).norm() > STRAIGHT
            }
            _ => true,
        }
    }

    fn is_on_axis(&self, Spoke { segment, region, .. }: &Spoke) -> bool {
        let problem = self.space.problem();
        problem.structure().is_revolved
            && problem.position(segment.point(0.5), *region)[0].abs() < INSET * segment.length()
    }

    /// Whether the lines at a vertex differ in their tags, or in the piece of their data.
    pub fn changes_condition(&self, vertex: usize) -> bool {
        let signature = |spoke: &Spoke| {
            let label = |datum| label(datum, spoke.segment.point(INSET), spoke.normal, spoke.region);
            (
                self.space.domain().topology.edges[spoke.edge].tag,
                edge_data(self.space, spoke.edge).map(label).collect::<Vec<_>>(),
            )
        };
        self.spokes(vertex).windows(2).any(|pair| signature(&pair[0]) != signature(&pair[1]))
    }
}

fn label(coefficient: &Coefficient, [x, y]: Point, normal: Point, region: Tag) -> f64 {
    match coefficient.constant_on(region) {
        Some(_) => 0.0,
        None => coefficient.label_pieces(Points { x: [x][..].into(), y: [y][..].into(), normal, region })[0],
    }
}
