//! Layers along walls and interfaces that are too thin for their elements, and so leave almost no residual.
//!
//! A layer is `phi exp(-lambda depth)`, where `lambda` is a root of the [`Symbol`] across the wall. Its height follows
//! from the misfit `m`: what the element's own fields lack to satisfy the wall's conditions, or to meet their
//! neighbour's. Then `A_n phi = m`, and `phi = 2 (s - lambda) P(s)^-1 m` for `s` near `lambda`. For `-eps u'' + u = f` with
//! `u' = g` at the wall, that is the textbook's `lambda = eps^(-1/2)` and a gradient of `g - u'`.
//!
//! The fields may also bend to meet the wall. All their degrees then add alike there, so the bend is about `p / 2` times
//! the highest. That is taken off, times `rho`, for a second misfit, and the larger layer counts.
//!
//! The whole layer counts as error. Where that is most of the bound, the remedy is to cut strips for it.

use hpdpg_abi::{SideOperand, TraceSpace};
use hpdpg_dpg::{Gauss, side_point};
use hpdpg_mesh::{Segment, Side, Vector};
use nalgebra::{DMatrix, DVector};

use crate::goal::Goal;
use crate::outline::{is_line, is_seam};
use crate::pair::{Pair, quotient};
use crate::quantity::Quantity;
use crate::safety::SAFETY;
use crate::strips::{self, Wall};
use crate::symbol::{Symbol, edge_matrix, traces_of, value};
use crate::{Remedy, Result, Term};

/// A layer gets no strips while it is below this share of the mean one.
const FAINT: f64 = 1e-3;

/// In the whole plane half of a misfit would spread to the far side. A wall turns that half back.
const REFLECTION: f64 = 2.0;

/// The misfit of given values shows in the residual, and a scheme then makes a better mesh than strips are. Such a layer
/// gets them only if it is this many times the rest of the bound.
const UNSEEN: f64 = 30.0;

/// `s / lambda`.
const SHIFT: f64 = 1.1;

/// A layer along one side of an element.
struct Layer {
    side: Side,
    width: f64,
    /// The largest size along the side of each field, in its unit, and of each trace.
    fields: Vec<f64>,
    traces: Vec<f64>,
    /// Whether it owes its width to the iterate's error, which strips would make worse.
    is_spurious: bool,
}

/// What the search for layers finds.
pub(crate) struct Layers {
    pub exist: bool,
    /// The strips that are worth cutting: if the layers are most of the bound, or the residual does not fall.
    pub remedy: Option<Remedy>,
}

/// Adds the term.
pub(crate) fn add(
    pair: &Pair,
    goal: Option<&Goal>,
    is_unresolved: bool,
    quantities: &mut [Quantity],
) -> Result<Layers> {
    let layers = pair.fine.space().map_elements(|triangle| {
        let sides = (0..3).map(|side| layers_along(pair, Side { triangle, side }));
        Ok(sides.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect::<Vec<_>>())
    })?;
    let layers: Vec<Layer> = layers.into_iter().flatten().collect();
    let rest =
        quantities.iter().map(|quantity| quotient(quantity.error(), quantity.size)).fold(0.0, f64::max);
    let mut is_cut = layers
        .iter()
        .map(|layer| is_unresolved && goal.is_some() && !layer.has_values(pair))
        .collect::<Vec<_>>();
    for quantity in quantities {
        // The layers' parts add up in a goal, and their squares do in a norm.
        let (parts, power): (Vec<f64>, f64) = match goal {
            Some(goal) => (layers.iter().map(|layer| layer.in_goal(pair, goal)).collect::<Result<_>>()?, 1.0),
            None => (layers.iter().map(|layer| layer.squared_norm(pair, quantity)).collect(), 2.0),
        };
        let sum: f64 = parts.iter().sum();
        quantity.terms[Term::Layers] = SAFETY * sum.powf(power.recip());
        let harmless = (rest * quantity.size / SAFETY).powf(power);
        for ((is_cut, part), layer) in is_cut.iter_mut().zip(&parts).zip(&layers) {
            let is_unseen = match layer.has_values(pair) {
                true => sum > UNSEEN.powf(power) * harmless,
                false => is_unresolved || sum > harmless,
            };
            *is_cut |= is_unseen && part * layers.len() as f64 > FAINT.powf(power) * sum;
            quantity.parts[layer.side.triangle] += part;
        }
    }
    let cut = layers.iter().zip(is_cut).filter(|(layer, is_cut)| *is_cut && !layer.is_spurious);
    let walls: Vec<Wall> =
        cut.map(|(layer, _)| Wall { segment: layer.segment(pair), width: layer.width }).collect();
    let remedy = strips::along(pair.coarse.space(), &walls);
    Ok(Layers { exist: !layers.is_empty(), remedy })
}

fn layers_along(pair: &Pair, side: Side) -> Result<Vec<Layer>> {
    let space = pair.fine.space();
    let edge = &space.domain().topology.edges[edge_of(pair, side)];
    if !is_line(space, edge) && !is_seam(space, edge) {
        return Ok(Vec::new());
    }
    let (triangle, order) = (pair.mesh().triangle(side.triangle), space.orders()[side.triangle]);
    let normal = Vector::from(triangle.normal(side.side));
    // Polynomials follow a layer down to about this share of the height. The coefficients are frozen at that depth,
    // since a flow along a wall may vanish on it.
    let share = 2.0 / (order as f64 + 1.0).powi(2);
    let inside =
        Segment([triangle.sides()[side.side].point(0.4871), triangle.0[(side.side + 2) % 3]]).point(share);
    let symbol = Symbol::at(space.problem(), inside, pair.mesh().regions[side.triangle])?;
    // A layer may also owe its width to how the solution varies along the wall.
    let along = Vector::new(-normal.y, normal.x) / pair.system().length;
    let least = (share * height(pair, side)).recip();
    let mut roots = symbol.roots(normal, along, least);
    roots.retain(|root| root.re > -root.im);
    if roots.is_empty() {
        return Ok(Vec::new());
    }
    // An inviscid flow crosses its wall only by the iterate's error, and the root is the inverse of that.
    let is_spurious =
        pair.is_nonlinear_transport() && symbol.roots(normal, Vector::zeros(), least).is_empty();
    let (middle, region) = (triangle.sides()[side.side].point(0.4871), pair.mesh().regions[side.triangle]);
    let edges = edge_matrix(space.problem(), middle, normal.into(), region)?;
    let [bent, unbent] = [false, true].map(|is_unbent| defects(pair, side, Gauss::get(order + 2), is_unbent));
    let (bent, unbent) = (bent?, unbent?);
    let both = bent.column_iter().chain(unbent.column_iter());
    let misfits = REFLECTION * &edges * DMatrix::from_columns(&both.collect::<Vec<_>>());
    let layer = |root: &nalgebra::Complex<f64>| {
        let size = root.norm_sqr().sqrt();
        let fields =
            symbol.solve(SHIFT * size * normal + along, &misfits)? * (root - SHIFT * size).norm_sqr().sqrt();
        let traces = traces_of(&edges, &(symbol.across(normal) * &fields));
        let largest = |values: DMatrix<f64>| values.row_iter().map(|row| row.amax()).collect();
        Some(Layer {
            side,
            width: size.recip(),
            fields: largest(fields),
            traces: largest(traces),
            is_spurious,
        })
    };
    Ok(roots
        .iter()
        .filter_map(layer)
        .filter(|layer| layer.fields.iter().any(|&height| height > 0.0))
        .collect())
}

/// At each node of a rule, what each trace lacks to satisfy its condition.
fn defects(pair: &Pair, side: Side, rule: &Gauss, is_unbent: bool) -> Result<DMatrix<f64>> {
    let (space, index) = (pair.fine.space(), edge_of(pair, side));
    let (triangle, region) = (pair.mesh().triangle(side.triangle), pair.mesh().regions[side.triangle]);
    let (segment, normal) = (triangle.sides()[side.side], triangle.normal(side.side));
    let own = gaps(pair, side, &rule.nodes, is_unbent)?;
    let mut defects = DMatrix::zeros(own.nrows(), own.ncols());
    let edge = &space.domain().topology.edges[index];
    let other = space.domain().opposite(index).map(|right| if right == side { edge.left } else { right });
    let reversed: Vec<f64> = rule.nodes.iter().map(|share| 1.0 - share).collect();
    let other = other.map(|other| gaps(pair, other, &reversed, is_unbent)).transpose()?;
    for (trace, variable) in pair.system().traces.iter().enumerate() {
        let condition = space.condition(index, trace);
        let is_continuous = variable.space == TraceSpace::Continuous;
        for (node, &share) in rule.nodes.iter().enumerate() {
            let mut defect = own[(trace, node)];
            match (&other, condition) {
                (Some(other), _) if !(is_continuous && condition.is_some()) => {
                    defect += if is_continuous { -other[(trace, node)] } else { other[(trace, node)] };
                }
                (_, Some(condition)) => {
                    for coupling in &condition.couplings {
                        if let SideOperand::Trace(coupled) = coupling.operand() {
                            let factor = value(&coupling.coefficient, segment.point(share), normal, region)?;
                            defect -= factor * own[(coupled, node)];
                        }
                    }
                }
                _ => defect = 0.0,
            }
            defects[(trace, node)] = defect;
        }
    }
    Ok(defects)
}

/// At shares of a side, each trace less the value that the element's fields would give it.
fn gaps(
    pair: &Pair,
    Side { triangle: element, side }: Side,
    shares: &[f64],
    is_unbent: bool,
) -> Result<DMatrix<f64>> {
    let (triangle, region) = (pair.mesh().triangle(element), pair.mesh().regions[element]);
    let (problem, normal) = (pair.fine.space().problem(), triangle.normal(side));
    let points: Vec<_> = shares.iter().map(|&share| side_point(side, share)).collect();
    let bend =
        if is_unbent { 0.5 * pair.ratio(element) * pair.fine.space().orders()[element] as f64 } else { 0.0 };
    let fields = pair.fine.evaluate_weighted(element, &points, 1.0 - bend);
    let traces = pair.fine.trace_values(element, side, shares)?;
    let mut gaps = DMatrix::zeros(traces.len(), shares.len());
    for (node, &reference) in points.iter().enumerate() {
        // Just inside, since coefficients may jump across the side.
        let inside = Segment([triangle.point(reference), triangle.centroid()]).point(1e-9);
        let state = DMatrix::from_fn(fields.len(), 1, |field, _| {
            fields[field][node] / pair.system().fields[field].scale
        });
        let edges = edge_matrix(problem, inside, normal, region)?;
        let actual = DVector::from_fn(traces.len(), |trace, _| traces[trace][node]);
        let imbalance = Symbol::at(problem, inside, region)?.across(normal.into()) * state + &edges * actual;
        let imbalance = DMatrix::from_column_slice(imbalance.nrows(), 1, imbalance.as_slice());
        gaps.set_column(node, &traces_of(&edges, &imbalance).column(0));
    }
    Ok(gaps)
}

impl Layer {
    /// The integral of `height^2 exp(-2 depth / width)`.
    fn squared_norm(&self, pair: &Pair, quantity: &Quantity) -> f64 {
        let squares: f64 = self.fields[quantity.fields.clone()].iter().map(|height| height * height).sum();
        0.5 * squares * self.width * self.segment(pair).length()
    }

    /// The goal of the layer, with nothing cancelling.
    fn in_goal(&self, pair: &Pair, goal: &Goal) -> Result<f64> {
        let (segment, region) = (self.segment(pair), pair.mesh().regions[self.side.triangle]);
        let (space, index) = (pair.fine.space(), edge_of(pair, self.side));
        let integral = |weight, normal| -> Result<f64> {
            let rule = Gauss::get(8);
            let sizes = rule.nodes.iter().map(|&share| value(weight, segment.point(share), normal, region));
            Ok(segment.length()
                * sizes
                    .zip(&rule.weights)
                    .map(|(size, share)| Ok(share * size?.abs()))
                    .sum::<Result<f64>>()?)
        };
        let mut sum = 0.0;
        for term in &goal.functional.fields {
            let masses = term.weight.point_masses().into_iter();
            let at_points: f64 =
                masses.map(|point| point.mass.abs() * (-segment.distance(point.at) / self.width).exp()).sum();
            let height = self.fields[term.field] * pair.system().fields[term.field].scale;
            sum += height * (at_points + self.width * integral(&term.weight, [0.0; 2])?);
        }
        let edge = &space.domain().topology.edges[index];
        let normal = pair.mesh().triangle(self.side.triangle).normal(self.side.side);
        for term in
            goal.functional.traces.iter().filter(|term| edge.tag.is_some_and(|tag| term.tags.contains(&tag)))
        {
            if let Some(field) = term.field() {
                sum +=
                    self.fields[field] * pair.system().fields[field].scale * integral(&term.weight, normal)?;
            } else if term.is_of_trace()
                && space.condition(index, term.trace).is_none_or(|condition| !condition.couplings.is_empty())
            {
                sum += self.traces[term.trace] * integral(&term.weight, normal)?;
            }
        }
        Ok(sum)
    }

    /// Whether its wall has given values.
    fn has_values(&self, pair: &Pair) -> bool {
        let (space, edge) = (pair.coarse.space(), edge_of(pair, self.side));
        let mut traces = pair.system().traces.iter().enumerate();
        traces.any(|(index, trace)| {
            trace.space == TraceSpace::Continuous && space.condition(edge, index).is_some()
        })
    }

    fn segment(&self, pair: &Pair) -> Segment {
        pair.mesh().triangle(self.side.triangle).sides()[self.side.side]
    }
}

fn edge_of(pair: &Pair, side: Side) -> usize {
    pair.coarse.space().domain().topology.triangle_edges[side.triangle][side.side]
}

fn height(pair: &Pair, side: Side) -> f64 {
    let triangle = pair.mesh().triangle(side.triangle);
    2.0 * triangle.area() / triangle.side_length(side.side)
}
