//! Shocks in a system of first order, whose least residual need not obey the entropy condition.
//!
//! The PDE offers the speed `lambda(n)` of the waves that make them. By Lax's condition those waves run into a shock with
//! the normal `n` from both sides: `lambda` falls through 0 along `n`. In a fan it rises, and at a slip line it stays. A
//! smooth flow may be compressed too, but there an order gains much.

use std::f64::consts::TAU;

use hpdpg_abi::{Coefficient, Points, System};
use hpdpg_dpg::{DpgError, Origin};
use hpdpg_mesh::{Point, Vector, between};
use nalgebra::Matrix2;

use crate::pair::{Pair, largest};
use crate::{Doubt, Remedy, Result};

/// The least fall of `lambda` across an element. In air it goes with a rise of the pressure by about 2.5%.
const WEAKEST: f64 = 0.02;

/// An element is rough if an order leaves more than this share of its residual.
const ROUGH: f64 = 0.5;

/// The least cosine between `n` and the direction in which `lambda` falls.
const ALIGNED: f64 = 0.9;

/// A fall within this share of the unit of length is sharp.
const SHARP: f64 = 0.05;

/// How many normals are tried, and the steps of the lattice of samples.
const DIRECTIONS: usize = 24;
const STEPS: usize = 5;

/// A fall of `lambda` across an element.
#[derive(Clone, Copy, Default)]
struct Fall {
    height: f64,
    width: f64,
}

/// The doubt, if any element seems to hold a shock, and a mesh that halves those.
pub(crate) fn check(pair: &Pair) -> Result<Option<(Doubt, Option<Remedy>)>> {
    let Some(speed) = pair.system().parameter(System::WAVE_SPEED) else { return Ok(None) };
    let of_element = |element| match pair.ratio(element) > ROUGH {
        true => steepest_fall(pair, speed, element),
        false => Ok(Fall::default()),
    };
    let falls = pair.elements().map(of_element).collect::<Result<Vec<_>>>()?;
    let is_sharp = |fall: &Fall| fall.height > 0.0 && fall.width < SHARP * pair.system().length;
    let has_sharp = falls.iter().any(is_sharp);
    let heights: Vec<f64> = falls.iter().map(|fall| fall.height).collect();
    let worst = largest(falls.iter().map(|fall| if is_sharp(fall) == has_sharp { fall.height } else { 0.0 }));
    let doubt = Doubt::Shock { at: pair.centre(worst), is_sharp: has_sharp };
    Ok((heights[worst] > 0.0).then(|| (doubt, Remedy::halving(pair.coarse.space(), &heights))))
}

/// A shock's normal is one for which the mean of `lambda` is 0, or else largest.
fn steepest_fall(pair: &Pair, speed: &Coefficient, element: usize) -> Result<Fall> {
    let (triangle, region) = (pair.mesh().triangle(element), pair.mesh().regions[element]);
    let share = |step: usize| (step as f64 + 1.0 / 3.0) / (STEPS + 1) as f64;
    let lattice = (0..=STEPS).flat_map(|i| (0..=STEPS - i).map(move |j| [share(i), share(j)]));
    let points: Vec<Point> = lattice.map(|at| triangle.point(at)).collect();
    let [x, y] = [0, 1].map(|axis| points.iter().map(|at| at[axis]).collect::<Vec<_>>());
    let speeds = |angle: f64| {
        let mut values = vec![0.0; points.len()];
        let at = Points { x: x[..].into(), y: y[..].into(), normal: [angle.cos(), angle.sin()], region };
        speed
            .evaluate(at, &mut values)
            .map(|()| values)
            .map_err(|error| DpgError::Plugin { origin: Origin::Pde, error })
    };
    let step = TAU / DIRECTIONS as f64;
    let sums =
        (0..DIRECTIONS).map(|at| Ok(speeds(step * at as f64)?.iter().sum())).collect::<Result<Vec<f64>>>()?;
    let zeros = (0..DIRECTIONS).filter_map(|at| {
        let (own, next) = (sums[at], sums[(at + 1) % DIRECTIONS]);
        (own * next < 0.0).then(|| at as f64 + own / (own - next))
    });
    let offsets: Vec<Vector> = points.iter().map(|&at| between(triangle.centroid(), at)).collect();
    let moments: Matrix2<f64> = offsets.iter().map(|offset| offset * offset.transpose()).sum();
    let mut steepest = Fall::default();
    for angle in zeros.chain([largest(sums.iter().copied()) as f64]).map(|at| step * at) {
        let (values, normal) = (speeds(angle)?, Vector::new(angle.cos(), angle.sin()));
        let moment: Vector = offsets.iter().zip(&values).map(|(offset, value)| offset * *value).sum();
        let slope = moments.lu().solve(&moment).unwrap_or_default();
        let depths = || offsets.iter().map(|offset| offset.dot(&normal));
        let width = depths().fold(0.0, f64::max) - depths().fold(0.0, f64::min);
        let height = -slope.dot(&normal) * width;
        let crosses = values.iter().any(|&own| own > 0.0) && values.iter().any(|&own| own < 0.0);
        if crosses && height > (ALIGNED * slope.norm() * width).max(WEAKEST).max(steepest.height) {
            steepest = Fall { height, width };
        }
    }
    Ok(steepest)
}
