//! The elements as they are, and what those that are rough can be graded towards.

use hpdpg_sdk::mesh::{Freedom, Outline, Topology};
use hpdpg_sdk::sizing::{FITTED_DEGREES, Source, Spectrum};
use hpdpg_sdk::{Result, Solved, Step, System};

use super::model::{Element, Grading, RATIOS};
use super::walls;

/// An element is graded towards the source of its roughness if its exponent is below this.
const SINGULAR_EXPONENT: f64 = 2.0;

/// How far an order may fall and rise in a step.
const ORDER_STEPS: [usize; 2] = [3, 2];

/// The most rings that a step cuts at a corner, and where the singularity may only be near or be a layer.
const MOST_RINGS: [usize; 2] = [14, 2];

/// The error terms of the elements add up to 1. Also gives the logarithm of their unit.
pub fn survey(step: &Step, present: &Solved) -> Result<(Vec<Element>, f64)> {
    let oscillations = present.data_oscillations()?;
    let element = |(at, &order): (usize, &usize)| {
        let (residual, spectrum) =
            (present.errors()[at].max(present.round_off(at)), Spectrum::new(present, at));
        // What a linearised problem misses of its loads and of its coefficients cancels, unless it is rough. In a gas
        // it is the flow that is rough, which the spectrum tells better.
        let cancels = present.system().parameter(System::LINEARISED).is_some()
            && (spectrum.ratio < RATIOS[2] || present.has_rough_gradients());
        let (error, is_blind) = (residual.hypot(oscillations[at]), oscillations[at] > residual && !cancels);
        // The bound counts a term about as the cube of its ratio, which in a wake stays near 1 long after the rest is resolved.
        let weight =
            if present.has_rough_gradients() { spectrum.ratio.clamp(RATIOS[1], 1.0).powi(3) } else { 1.0 };
        let lowest = step.clamp_order(order.saturating_sub(ORDER_STEPS[0]).max(FITTED_DEGREES - 1));
        Element {
            order,
            orders: lowest..=step.clamp_order(order + ORDER_STEPS[1]).max(lowest),
            allowed: step.clamp_order(FITTED_DEGREES - 1)..=step.clamp_order(usize::MAX),
            error: (weight * error * present.dual_errors().map_or(error, |dual| dual[at]))
                .clamp(f64::MIN_POSITIVE, 1e300),
            spectrum: if is_blind { Spectrum { ratio: 1.0, exponent: 0.0, source: None } } else { spectrum },
            is_blind,
            grading: None,
            thinning: walls::thinning(present, at, spectrum.ratio),
        }
    };
    let mut elements: Vec<Element> = present.orders().iter().enumerate().map(element).collect();
    let total: f64 = elements.iter().map(|element| element.error).sum();
    elements.iter_mut().for_each(|element| element.error = (element.error / total).max(f64::MIN_POSITIVE));
    grade(present, &mut elements);
    Ok((elements, total.ln()))
}

/// A side on a line has a layer if its element points at it. Any other vertex is singular if most of its elements do,
/// or one at a corner of the domain.
fn grade(present: &Solved, elements: &mut [Element]) {
    let mesh = present.with_users_regions(present.mesh());
    let topology = Topology::new(&mesh);
    let outline = Outline::new(&mesh, &topology);
    let is_rough = |at: usize, own: &Element| {
        own.spectrum.exponent < SINGULAR_EXPONENT && present.errors()[at] > present.round_off(at)
    };
    let (mut in_layer, mut votes) = (vec![false; mesh.vertices.len()], vec![0; mesh.vertices.len()]);
    for (at, (element, corners)) in elements.iter_mut().zip(&mesh.triangles).enumerate() {
        match element.spectrum.source.filter(|_| is_rough(at, element)) {
            Some(Source::Side(side))
                if element.thinning > 1.0
                    && outline.edge_lines[topology.triangle_edges[at][side]].is_some() =>
            {
                element.grading = Some(Grading::Layer(Some(side)));
                [side, (side + 1) % 3].iter().for_each(|&end| in_layer[corners[end]] = true);
            }
            Some(Source::Corner(corner)) => votes[corners[corner]] += 1,
            _ => {}
        }
    }
    let joints = if present.has_rough_gradients() { walls::joints(present) } else { Default::default() };
    for (at, element) in elements.iter_mut().enumerate().filter(|(at, own)| is_rough(*at, own)) {
        let singular = |&vertex: &usize| {
            let is_corner = outline.freedoms[vertex] == Freedom::Corner && !joints.contains(&vertex);
            let needed = if is_corner { 1 } else { (2 * present.elements_around(vertex).len()).div_ceil(3) };
            let most = MOST_RINGS[usize::from(!is_corner || element.spectrum.exponent <= 0.0)];
            (!in_layer[vertex] && votes[vertex] >= needed).then_some(Grading::Vertex(vertex, most))
        };
        element.grading = match element.spectrum.source {
            Some(Source::Side(_)) => element.grading,
            Some(Source::Corner(corner)) if in_layer[mesh.triangles[at][corner]] => {
                Some(Grading::Layer(None))
            }
            Some(Source::Corner(corner)) => singular(&mesh.triangles[at][corner]),
            None => mesh.triangles[at].iter().find_map(singular),
        };
    }
}
