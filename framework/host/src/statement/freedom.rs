//! Solutions of the homogeneous problem that nobody has declared, such as a pressure's constant or a rigid motion.
//!
//! The candidates are affine in the primary fields and constant in the others. Each equation at points inside, and each
//! condition at points of the boundary, removes those that violate it. Terms must cancel, and being small does not
//! count. So a Robin condition with a coefficient of 1e-12 leaves no freedom, and on a curve the true normal decides.
//! Nor does it count that a coefficient is 0 at the points, since it may not be so between them or at another state.

use std::collections::BTreeMap;

use hpdpg_abi::abi_stable::std_types::{ROption, RSliceMut};
use hpdpg_abi::{
    Coefficient, Derivative, FieldRole, FieldWeight, Function, Functional, Outcome, PluginError, Points,
    SideOperand, Structure, System, TestOperand, TraceSpace,
};
use hpdpg_curved::Map;
use hpdpg_dpg::{Freedom, Triangulation};
use hpdpg_mesh::{Point, Tag};
use hpdpg_sdk::coefficient_from_fn;

type Result<T> = std::result::Result<T, PluginError>;

/// A sum has cancelled if it is below this share of its terms.
const CANCELLED: f64 = 1e-9;

/// About this many triangles and edges are looked at, of each tag.
const SAMPLES: usize = 64;

/// A linear function of a candidate's parameters, as its terms. Field `f` has its value at the origin, and its two
/// slopes, from `3 f` on. The unknowns of the traces at one point follow.
type Row = Vec<(usize, f64)>;

/// The freedoms that all these systems have, on each piece of the domain.
pub(super) fn find(
    systems: &[System],
    structure: &Structure,
    domain: &Triangulation,
    map: &Map,
) -> Result<Vec<Freedom>> {
    let mut freedoms = Vec::new();
    for piece in domain.topology.pieces() {
        let inside = domain.mesh.triangle(piece[0]).centroid();
        let origin = map.point(inside, domain.mesh.regions[piece[0]]);
        let sites = sites(domain, &piece);
        let mut candidates = Candidates::new(&systems[0], &sites);
        periodic_rows(&systems[0], structure, domain, &piece, origin)
            .iter()
            .for_each(|row| candidates.restrict(row));
        for (system, site) in sites.iter().flat_map(|site| systems.iter().map(move |system| (system, site))) {
            if !candidates.0.is_empty() {
                Probe { system, structure, map, site, origin, regions: &domain.mesh.regions }
                    .test(&mut candidates)?;
            }
        }
        let found = candidates.0.iter().map(|mode| freedom(&systems[0], mode, origin, inside, map));
        // Where a stretch is free too, conditions are missing, and so is far more than what is affine.
        freedoms.extend(found.collect::<Result<Option<Vec<_>>>>()?.unwrap_or_default());
    }
    Ok(freedoms)
}

/// `U(image) - R U(point)` at the vertices of periodic sides, where `R` turns the vectors.
fn periodic_rows(
    system: &System,
    structure: &Structure,
    domain: &Triangulation,
    piece: &[usize],
    origin: Point,
) -> Vec<Row> {
    let value = |field: usize, [x, y]: Point, factor: f64| {
        [1.0, x - origin[0], y - origin[1]]
            .into_iter()
            .enumerate()
            .map(move |(at, own)| (3 * field + at, factor * own))
    };
    let (vectors, mut rows) = (hpdpg_dpg::vector_fields(system, structure), Vec::new());
    for pairing in domain.pairings() {
        let is_here = |vertex: &usize| piece.iter().any(|&at| domain.mesh.triangles[at].contains(vertex));
        let twins = pairing.twins(&domain.mesh);
        for vertex in twins.iter().take(SAMPLES).flat_map(|twins| twins[0]).filter(is_here) {
            let (point, (sin, cos)) = (domain.mesh.vertices[vertex], pairing.angle.sin_cos());
            for field in
                (0..system.fields.len()).filter(|&field| system.fields[field].role != FieldRole::Gradient)
            {
                let turned = match vectors.iter().map(|own| own.fields).find(|own| own.contains(&field)) {
                    Some([x, y]) if field == x => vec![(x, cos), (y, -sin)],
                    Some([x, y]) => vec![(x, sin), (y, cos)],
                    None => vec![(field, 1.0)],
                };
                let turned = turned.into_iter().flat_map(|(field, factor)| value(field, point, -factor));
                rows.push(value(field, pairing.image(0, point), 1.0).chain(turned).collect());
            }
        }
    }
    rows
}

/// A point of the reference polygon.
#[derive(Clone, Copy)]
struct Site {
    at: Point,
    region: Tag,
    /// On a tagged edge, its tag and normal, and whether it lies inside the domain.
    edge: Option<(Tag, Point, bool)>,
}

/// Points on the edges first, since conditions remove the most.
fn sites(domain: &Triangulation, piece: &[usize]) -> Vec<Site> {
    let mut groups = BTreeMap::<_, Vec<Site>>::new();
    for &element in piece {
        let (triangle, region) = (domain.mesh.triangle(element), domain.mesh.regions[element]);
        let site = |at, edge| Site { at, region, edge };
        groups.entry((true, region)).or_default().push(site(triangle.point([0.3141, 0.3673]), None));
        for (side, index) in domain.topology.triangle_edges[element].into_iter().enumerate() {
            let Some(tag) = domain.boundary_tag(index) else { continue };
            let edge = Some((tag, triangle.normal(side), domain.topology.edges[index].right.is_some()));
            let points = [0.2371, 0.6829].map(|share| site(triangle.sides()[side].point(share), edge));
            groups.entry((false, tag)).or_default().extend(points);
        }
    }
    let thinned = |sites: Vec<Site>| {
        let stride = 1 + sites.len() / SAMPLES;
        sites.into_iter().step_by(stride)
    };
    groups.into_values().flat_map(thinned).collect()
}

/// A basis of the candidates that are left.
struct Candidates(Vec<Vec<f64>>);

impl Candidates {
    /// The constants that the system declares are no candidates.
    fn new(system: &System, sites: &[Site]) -> Self {
        let touches =
            |tags: &[Tag]| sites.iter().filter_map(|site| site.edge).any(|edge| tags.contains(&edge.0));
        let is_declared =
            |field| system.gauges.iter().any(|gauge| gauge.field == field && !touches(&gauge.fixed_by));
        let is_free = |&index: &usize| match index % 3 {
            0 => !is_declared(index / 3),
            _ => system.fields[index / 3].role == FieldRole::Primary,
        };
        Self((0..3 * system.fields.len()).filter(is_free).map(|index| unit(system, index)).collect())
    }

    /// Keeps the combinations on which a row vanishes. The last candidate that it does not vanish on is given up.
    fn restrict(&mut self, row: &Row) {
        let value = |candidate: &Vec<f64>| sum(row.iter().map(|&(index, factor)| factor * candidate[index]));
        let mut values: Vec<f64> = self.0.iter().map(value).collect();
        let Some(last) = values.iter().rposition(|&value| value != 0.0) else { return };
        let (pivot, divisor) = (self.0.remove(last), values.remove(last));
        for (candidate, value) in self.0.iter_mut().zip(values).filter(|pair| pair.1 != 0.0) {
            candidate
                .iter_mut()
                .zip(&pivot)
                .for_each(|(own, other)| *own = sum([*own, -value / divisor * other]));
        }
    }
}

fn unit(system: &System, index: usize) -> Vec<f64> {
    (0..3 * system.fields.len() + system.traces.len()).map(|at| f64::from(at == index)).collect()
}

/// The sum, which is exactly 0 if the terms cancel.
fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, size) = terms.into_iter().fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    if sum.abs() <= CANCELLED * size { 0.0 } else { sum }
}

/// A system at one site.
struct Probe<'a> {
    system: &'a System,
    structure: &'a Structure,
    map: &'a Map,
    site: &'a Site,
    origin: Point,
    regions: &'a [Tag],
}

impl Probe<'_> {
    fn test(&self, candidates: &mut Candidates) -> Result<()> {
        let system = self.system;
        let Some((tag, _, is_inside)) = self.site.edge else {
            self.equations()?.iter().for_each(|row| candidates.restrict(row));
            return Ok(());
        };
        if is_inside {
            // Anything but a source on a line holds the unknowns that it has.
            for condition in system.conditions.iter().filter(|condition| condition.tags.contains(&tag)) {
                let traces =
                    condition.couplings.iter().map(|coupling| coupling.trace).chain([condition.trace]);
                traces
                    .filter_map(|trace| self.field_of(trace))
                    .for_each(|field| candidates.restrict(&self.field(field, 1.0)));
            }
            return Ok(());
        }
        let first = 3 * system.fields.len();
        candidates.0.extend((0..system.traces.len()).map(|trace| unit(system, first + trace)));
        self.side_equations(tag)?.iter().for_each(|row| candidates.restrict(row));
        candidates.0.retain(|candidate| candidate[..first].iter().any(|&value| value != 0.0));
        candidates.0.iter_mut().for_each(|candidate| candidate[first..].fill(0.0));
        Ok(())
    }

    /// `A_0 U - A_x U_x - A_y U_y` for each test component. The part of a flux whose coefficients vary must vanish itself.
    fn equations(&self) -> Result<Vec<Row>> {
        let (mut rows, mut alone) = (BTreeMap::<_, Row>::new(), Vec::new());
        for term in &self.system.volume_terms {
            if self.may_hide(&term.coefficient)? {
                alone.push(self.field(term.field, 1.0));
            }
            let (value, TestOperand { variable, component, derivative }) =
                (self.value(&term.coefficient)?, term.test);
            let is_constant = || {
                self.regions
                    .iter()
                    .all(|&region| term.coefficient.constant_on(self.map.region(region)) == Some(value))
            };
            let (part, terms) = match derivative {
                Derivative::None => (0, self.field(term.field, value)),
                _ if is_constant() => (0, vec![(3 * term.field + derivative as usize, -value)]),
                _ => (derivative as usize, self.field(term.field, value)),
            };
            rows.entry([variable, component, part]).or_default().extend(terms);
        }
        Ok(rows.into_values().chain(alone).collect())
    }

    /// `A_n U + E traces` for each test component, with each trace as its condition has it.
    fn side_equations(&self, tag: Tag) -> Result<Vec<Row>> {
        let mut alone = Vec::new();
        let (system, normal, mut rows) = (self.system, self.normal()?, BTreeMap::<_, Row>::new());
        for term in system.volume_terms.iter().filter(|term| term.test.derivative != Derivative::None) {
            let factor = self.value(&term.coefficient)? * normal[term.test.derivative as usize - 1];
            rows.entry([term.test.variable, term.test.component])
                .or_default()
                .extend(self.field(term.field, factor));
        }
        let condition =
            |trace: usize| system.conditions.iter().find(|own| own.trace == trace && own.tags.contains(&tag));
        let is_fixed = |trace: usize| {
            condition(trace).is_some_and(|own| own.couplings.iter().all(|own| own.trace != trace))
        };
        for term in
            system.edge_terms.iter().filter(|term| !self.structure.balances.contains(&term.test.variable))
        {
            let factor = self.value(&term.coefficient)? * term.normal.of(normal);
            let row = rows.entry([term.test.variable, term.test.component]).or_default();
            let unknown = |trace: usize, factor: f64| {
                (!is_fixed(trace)).then_some((3 * system.fields.len() + trace, factor))
            };
            let Some(condition) = condition(term.trace) else {
                row.extend(unknown(term.trace, factor));
                continue;
            };
            for coupling in &condition.couplings {
                let times = |factor: f64| -> Row {
                    match coupling.operand() {
                        SideOperand::Trace(trace) => unknown(trace, factor).into_iter().collect(),
                        SideOperand::Field(field) => self.field(field, factor),
                        SideOperand::Slope(trace) => self.field_of(trace).map_or(Vec::new(), |field| {
                            vec![(3 * field + 1, -normal[1] * factor), (3 * field + 2, normal[0] * factor)]
                        }),
                    }
                };
                row.extend(times(factor * self.value(&coupling.coefficient)?));
                if self.may_hide(&coupling.coefficient)? {
                    alone.push(times(1.0));
                }
            }
        }
        Ok(rows.into_values().chain(alone).collect())
    }

    /// Whether a coefficient is 0 here, though it varies, and not because of the normal.
    fn may_hide(&self, coefficient: &Coefficient) -> Result<bool> {
        let turned =
            Site { edge: self.site.edge.map(|(tag, _, inside)| (tag, [0.6, 0.8], inside)), ..*self.site };
        Ok(coefficient.constant_on(self.map.region(self.site.region)).is_none()
            && self.value(coefficient)? == 0.0
            && Probe { site: &turned, ..*self }.value(coefficient)? == 0.0)
    }

    /// A multiple of a field's value.
    fn field(&self, field: usize, factor: f64) -> Row {
        let [x, y] = self.map.point(self.site.at, self.site.region);
        (3 * field..).zip([1.0, x - self.origin[0], y - self.origin[1]].map(|value| factor * value)).collect()
    }

    /// The unknown whose values a trace has, if it is continuous.
    fn field_of(&self, trace: usize) -> Option<usize> {
        let is_continuous = self.system.traces.get(trace)?.space == TraceSpace::Continuous;
        let has =
            |unknown: &&hpdpg_abi::Unknown| unknown.gradient.map(|own| own.trace) == ROption::RSome(trace);
        self.structure.unknowns.iter().find(has).filter(|_| is_continuous).map(|unknown| unknown.field)
    }

    fn normal(&self) -> Result<Point> {
        let [x, y] = [0, 1].map(|axis| self.value(&Coefficient::new(Normal(axis))));
        Ok([x?, y?].map(|part| if part.abs() < CANCELLED { 0.0 } else { part }))
    }

    fn value(&self, coefficient: &Coefficient) -> Result<f64> {
        let (Site { at: [x, y], region, edge }, mut value) = (*self.site, [0.0]);
        let (x, y, normal) = ([x], [y], edge.map_or([0.0; 2], |edge| edge.1));
        let points = Points { x: x[..].into(), y: y[..].into(), normal, region };
        self.map.coefficient(coefficient).evaluate(points, &mut value).map(|()| value[0])
    }
}

/// A component of the true normal.
struct Normal(usize);

impl Function for Normal {
    fn constant_on(&self, _: i32) -> ROption<f64> {
        ROption::RNone
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        values.fill(points.normal[self.0]);
        Outcome::ROk(())
    }
}

/// A mode with its name and weights, if it is a constant or a rigid motion.
fn freedom(
    system: &System,
    mode: &[f64],
    origin: Point,
    inside: Point,
    map: &Map,
) -> Result<Option<Freedom>> {
    let parts = mode.as_chunks().0.iter().copied().zip(&system.fields).enumerate();
    let mut parts: Vec<_> = parts.filter(|(_, (own, _))| *own != [0.0; 3]).collect();
    if parts.iter().any(|(_, (_, field))| field.role == FieldRole::Primary) {
        parts.retain(|(_, (_, field))| field.role == FieldRole::Primary);
    }
    let mut names: Vec<String> = parts.iter().map(|(_, (_, field))| format!("`{}`", field.name)).collect();
    names.dedup();
    let slopes: Vec<Point> =
        parts.iter().map(|(_, ([_, x, y], _))| [*x, *y]).filter(|slope| *slope != [0.0; 2]).collect();
    let kind = match slopes[..] {
        [] => "a constant in",
        [[0.0, a], [b, 0.0]] if sum([a, b]) == 0.0 => "a rigid rotation of",
        _ => return Ok(None),
    };
    let weight = |&(field, ([value, slope_x, slope_y], _)): &(usize, ([f64; 3], _))| FieldWeight {
        weight: coefficient_from_fn(move |[x, y]| {
            value + slope_x * (x - origin[0]) + slope_y * (y - origin[1])
        }),
        field,
    };
    let moment = map.functional(
        system,
        Functional { fields: parts.iter().map(weight).collect(), ..Functional::default() },
    )?;
    if let [(index, (_, field))] = parts[..] {
        let group = || (0..system.fields.len()).filter(|&other| system.fields[other].name == field.name);
        if group().count() > 1 {
            names = vec![format!(
                "component {} of `{}`",
                group().filter(|&other| other < index).count(),
                field.name
            )];
        }
    }
    let name = format!("{kind} {}", names.join(" and "));
    Ok((!parts.is_empty()).then(|| Freedom { name, inside, weights: moment.fields.into_vec() }))
}
