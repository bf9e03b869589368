//! Whether a system's exact solution satisfies its form, point by point and without a solve.
//!
//! Integrating the volume terms by parts leaves, for each component of a test variable, an equation
//! inside the element and a term on its sides, which the edge terms must cancel.

use hpdpg_abi::abi_stable::std_types::RSlice;
use hpdpg_abi::{Coefficient, Derivative, Points, System, TestOperand};
use hpdpg_linalg::dense::{axpy, dot, norm};
use hpdpg_mesh::{Edge, Mesh, Point, Tag, Topology};

use super::{Miss, Verdict};

/// The misfit allowed, relative to the size of the terms.
const TOLERANCE: f64 = 1e-6;

/// Points of the reference triangle and of a side, away from the lines on which data tend to have kinks.
const INSIDE: [Point; 3] = [[0.2137, 0.1719], [0.5923, 0.2341], [0.1877, 0.6113]];
const ALONG: [f64; 2] = [0.2719, 0.6833];

/// The first derivative to fourth order: offsets in steps, and weights.
const STENCIL: [(f64, f64); 4] =
    [(-2.0, 1.0 / 12.0), (-1.0, -2.0 / 3.0), (1.0, 2.0 / 3.0), (2.0, -1.0 / 12.0)];

/// Where coefficients are evaluated. The normal is 0 inside an element.
#[derive(Clone, Copy)]
struct Place {
    point: Point,
    normal: Point,
    region: Tag,
}

impl Place {
    fn value(&self, coefficient: &Coefficient) -> Result<f64, Miss> {
        let ([x, y], mut value) = (self.point, [f64::NAN]);
        let points = Points {
            x: RSlice::from_ref(&x),
            y: RSlice::from_ref(&y),
            normal: self.normal,
            region: self.region,
        };
        coefficient.evaluate(points, &mut value).map_err(|error| Miss::Failed(error.to_string()))?;
        if value[0].is_finite() {
            return Ok(value[0]);
        }
        Err(Miss::Failed(format!("a coefficient is {} at {}", value[0], describe(self.point))))
    }

    /// What a term multiplies its test operand by, for the exact solution.
    fn product(&self, system: &System, term: Term) -> Result<f64, Miss> {
        let inside = Self { normal: [0.0; 2], ..*self };
        let coefficient = inside.value(term.coefficient)?;
        let Some(field) = term.field.map(|field| &system.fields[field]) else { return Ok(-coefficient) };
        let exact = field.exact.as_ref().into_option().ok_or_else(|| without_exact(&field.name))?;
        Ok(coefficient * inside.value(exact)?)
    }
}

/// A volume term, or a load, which has no field.
#[derive(Clone, Copy)]
struct Term<'a> {
    coefficient: &'a Coefficient,
    field: Option<usize>,
    test: TestOperand,
}

fn terms_of(system: &System) -> impl Iterator<Item = Term<'_>> {
    let volume = system.volume_terms.iter().map(|term| (&term.coefficient, Some(term.field), term.test));
    let loads = system.loads.iter().map(|load| (&load.coefficient, None, load.test));
    volume.chain(loads).map(|(coefficient, field, test)| Term { coefficient, field, test })
}

pub(super) fn without_exact(field: &str) -> Miss {
    Miss::NotMade(format!(
        "the field `{field}` has no exact solution; call the form's `exact` for it, and give a solution in the \
         plugin's example or with --manifest"
    ))
}

fn describe([x, y]: Point) -> String {
    format!("x = {x:.4}, y = {y:.4}")
}

fn axis(derivative: Derivative) -> Option<usize> {
    [Derivative::X, Derivative::Y].iter().position(|&along| along == derivative)
}

/// The test variable and the component of each scalar equation.
fn equations(system: &System) -> Vec<(usize, usize)> {
    let tests = system.tests.iter().enumerate();
    tests.flat_map(|(index, test)| (0..test.space.components()).map(move |part| (index, part))).collect()
}

fn equation_of(test: TestOperand) -> (usize, usize) {
    (test.variable, test.component)
}

/// The largest residual met and its place, and the largest size of the terms in a residual.
#[derive(Default)]
struct Misfit {
    residual: f64,
    point: Point,
    size: f64,
}

impl Misfit {
    fn add(&mut self, point: Point, residual: f64, size: f64) {
        self.size = self.size.max(size);
        if residual > self.residual {
            (self.residual, self.point) = (residual, point);
        }
    }

    /// The relative misfit, if it is small enough.
    fn judge(&self, claim: impl FnOnce() -> String, advice: &str) -> Result<f64, Miss> {
        let relative = self.residual / self.size.max(f64::MIN_POSITIVE);
        if relative <= TOLERANCE {
            return Ok(relative);
        }
        let place = describe(self.point);
        Err(Miss::Failed(format!("{}, by {relative:.1e} of the terms' size at {place}; {advice}", claim())))
    }
}

/// Checks `sum of c u - sum of d(c u) = load` for each equation, in each triangle.
pub(super) fn volume_terms(system: &System, mesh: &Mesh) -> Verdict {
    let (mut worst, extent) = (0.0_f64, mesh.extent());
    for equation in equations(system) {
        let mut misfit = Misfit::default();
        for (index, &region) in mesh.regions.iter().enumerate() {
            let triangle = mesh.triangle(index);
            let step = 1e-3 * triangle.area() / (0..3).map(|side| triangle.side_length(side)).sum::<f64>();
            for point in INSIDE.map(|point| triangle.point(point)) {
                let place = Place { point, normal: [0.0; 2], region };
                let (residual, size) = strong_residual(system, equation, place, step, extent)?;
                // A steep solution needs a shorter step, while a mistake shows at every step.
                let (closer, _) = strong_residual(system, equation, place, step / 64.0, extent)?;
                misfit.add(point, residual.abs().min(closer.abs()), size);
            }
        }
        let claim = || {
            let test = &system.tests[equation.0];
            let part = if test.space.components() > 1 { ["_x", "_y"][equation.1] } else { "" };
            format!("the exact solution misses the equation tested with `{}{part}`", test.name)
        };
        worst =
            worst.max(misfit.judge(claim, "check the signs and factors of its volume terms and its load")?);
    }
    Ok(format!("the exact solution satisfies each equation to {worst:.0e}"))
}

/// The residual of one equation and the size of its terms.
fn strong_residual(
    system: &System,
    equation: (usize, usize),
    place: Place,
    step: f64,
    extent: f64,
) -> Result<(f64, f64), Miss> {
    let (mut terms, mut size) = (Vec::new(), 0.0);
    for term in terms_of(system).filter(|term| equation_of(term.test) == equation) {
        let value = place.product(system, term)?;
        let Some(axis) = axis(term.test.derivative) else {
            terms.push(value);
            continue;
        };
        let mut derivative = 0.0;
        for (offset, weight) in STENCIL {
            let mut shifted = place;
            shifted.point[axis] += offset * step;
            derivative += weight * shifted.product(system, term)? / step;
        }
        terms.push(-derivative);
        // The derivative of a constant is noise, which must not be all that it is compared with.
        size += value.abs() / extent;
    }
    Ok((terms.iter().sum(), size + terms.iter().map(|term| term.abs()).sum::<f64>()))
}

/// Checks that some traces cancel, on each edge, what the volume terms leave there.
pub(super) fn edge_terms(system: &System, mesh: &Mesh) -> Verdict {
    let misfit = edge_misfit(system, mesh, Topology::new(mesh).edges.iter(), None)?;
    let claim = || "no traces make the edge terms cancel what integration by parts leaves".to_owned();
    let relative = misfit.judge(claim, "an edge term is missing, or has the wrong sign, factor or normal")?;
    Ok(format!("they cancel what integration by parts leaves to {relative:.0e}"))
}

/// Checks that they still do when a trace is what its boundary condition says.
pub(super) fn conditions(system: &System, mesh: &Mesh) -> Verdict {
    let (topology, mut worst) = (Topology::new(mesh), None::<f64>);
    for (index, condition) in system.conditions.iter().enumerate() {
        let trace = &system.traces[condition.trace].name;
        for &tag in &condition.tags {
            // A slope, or the flux from a line's other side, is not known at one point.
            let is_line = topology.edges.iter().any(|edge| edge.tag == Some(tag))
                && topology.boundary().all(|edge| edge.tag != Some(tag));
            if is_line || condition.couplings.iter().any(|coupling| coupling.slope_of().is_some()) {
                continue;
            }
            let mut edges = topology.boundary().filter(|edge| edge.tag == Some(tag)).peekable();
            if edges.peek().is_none() {
                return Err(Miss::Failed(format!(
                    "`{trace}` has a condition on tag {tag}, which no boundary has"
                )));
            }
            let claim = || {
                let group = mesh.boundary_groups.0.iter().find(|group| group.tags.contains(&tag));
                let side = group.map_or(tag.to_string(), |group| group.label());
                format!("the exact solution misses the condition for `{trace}` on `{side}`")
            };
            let advice = "check the sign of its data, and of that trace's edge terms";
            let relative = edge_misfit(system, mesh, edges, Some(index))?.judge(claim, advice)?;
            worst = Some(relative.max(worst.unwrap_or(0.0)));
        }
    }
    Ok(worst.map_or("the problem has none".to_owned(), |worst| {
        format!("the exact solution satisfies each to {worst:.0e}")
    }))
}

fn edge_misfit<'e>(
    system: &System,
    mesh: &Mesh,
    edges: impl Iterator<Item = &'e Edge>,
    condition: Option<usize>,
) -> Result<Misfit, Miss> {
    let mut misfit = Misfit::default();
    for edge in edges {
        let (triangle, region) = (mesh.triangle(edge.left.triangle), mesh.regions[edge.left.triangle]);
        let ([from, to], centre) = (mesh.ends(edge.vertices), triangle.centroid());
        let normal = triangle.normal(edge.left.side);
        // The solution may vanish on a whole side, so its size inside counts too.
        let inside = SideEquations::new(system, Place { point: centre, normal, region })?.size;
        for share in ALONG {
            // Slightly inside, since data may jump across the edge.
            let on_edge = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
            let point = [0, 1].map(|axis| on_edge[axis] + 1e-11 * (centre[axis] - on_edge[axis]));
            let place = Place { point, normal, region };
            let mut equations = SideEquations::new(system, place)?;
            if let Some(condition) = condition {
                equations.impose(system, &system.conditions[condition], place)?;
            }
            let size = equations.size.max(inside);
            misfit.add(point, equations.least_residual(), size);
        }
    }
    Ok(misfit)
}

/// `known + sum of trace * column = 0` at a point of a side, with a dimensionless row for each equation.
struct SideEquations {
    known: Vec<f64>,
    columns: Vec<Vec<f64>>,
    size: f64,
}

impl SideEquations {
    fn new(system: &System, place: Place) -> Result<Self, Miss> {
        let rows = equations(system);
        let row = |test| rows.partition_point(|&equation| equation < equation_of(test));
        let scale = |test: TestOperand| system.tests[test.variable].scale;
        let (mut known, mut size) = (vec![0.0; rows.len()], 0.0);
        let mut columns = vec![known.clone(); system.traces.len()];
        for term in terms_of(system) {
            if let Some(axis) = axis(term.test.derivative) {
                let value = place.product(system, term)? / scale(term.test);
                known[row(term.test)] += value * place.normal[axis];
                size += value.abs();
            }
        }
        // A balance holds only as an integral around an element.
        let has_volume_terms =
            |test: TestOperand| system.volume_terms.iter().any(|term| term.test.variable == test.variable);
        for term in system.edge_terms.iter().filter(|term| has_volume_terms(term.test)) {
            let value = place.value(&term.coefficient)? * term.normal.of(place.normal);
            columns[term.trace][row(term.test)] += value / scale(term.test);
        }
        Ok(Self { known, columns, size })
    }

    /// Substitutes `trace = value + sum of couplings`.
    fn impose(
        &mut self,
        system: &System,
        condition: &hpdpg_abi::BoundaryCondition,
        place: Place,
    ) -> Result<(), Miss> {
        let column = std::mem::replace(&mut self.columns[condition.trace], vec![0.0; self.known.len()]);
        axpy(&mut self.known, place.value(&condition.value)?, &column);
        for coupling in &condition.couplings {
            let factor = place.value(&coupling.coefficient)?;
            if let hpdpg_abi::SideOperand::Field(field) = coupling.operand() {
                let exact = system.fields[field].exact.as_ref().into_option();
                axpy(&mut self.known, factor * exact.map_or(Ok(0.0), |exact| place.value(exact))?, &column);
            } else {
                axpy(&mut self.columns[coupling.trace], factor, &column);
            }
        }
        Ok(())
    }

    /// The distance of `known` from the span of the columns, by Gram-Schmidt.
    fn least_residual(mut self) -> f64 {
        let mut basis: Vec<Vec<f64>> = Vec::new();
        let remove = |vector: &mut [f64], basis: &[Vec<f64>]| {
            for direction in basis {
                axpy(vector, -dot(vector, direction) / dot(direction, direction), direction);
            }
        };
        for mut column in self.columns {
            let length = norm(&column);
            remove(&mut column, &basis);
            if norm(&column) > 1e-10 * length {
                basis.push(column);
            }
        }
        remove(&mut self.known, &basis);
        norm(&self.known)
    }
}
