//! A goal at a singular point.
//!
//! Where the solution is like `r^a`, the goal's error goes like a power `h^b` of the size of the elements there, and no
//! comparison of orders tells a small `b` from `b <= 0`. So the problem is solved again with ever more rings about the
//! point, each level making the elements `1 / q` times smaller. The changes `d_k` of the goal then have the ratio `q^b`.
//! If they fall, the term is their sum, continued as a geometric series. If they do not, the goal is infinite.

use hpdpg_abi::FieldRole;
use hpdpg_dpg::{DpgError, Nonlinear, Solution, side_point};
use hpdpg_mesh::grade::{RING_RATIO, conform, cut_rings, insert_vertex};
use hpdpg_mesh::{Location, Locator, Point};

use crate::foci::{Clearance, Focus};
use crate::goal::Goal;
use crate::pair::{Pair, position};
use crate::quantity::Quantity;
use crate::safety::{NOISE_MARGIN, SAFETY};
use crate::{Doubt, Remedy, Result, Term};

/// The rings of one level: `q = 0.027`.
pub(crate) const RINGS: usize = 3;

/// Changes that have not begun to fall after this many levels, at 4e-10 of an element, are taken never to.
pub(crate) const LEVELS: usize = 6;

/// They fall if their ratio is below this: `b > 0.06`.
pub(crate) const FALLING: f64 = 0.8;

/// The points are tried apart, so that one cannot hide or cancel another, but in at most this many groups.
const GROUPS: usize = 4;

/// The most Newton steps on a trial mesh, which starts from a solution.
const TRIAL_STEPS: usize = 10;

/// What the changes say.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Law {
    /// This is the sum of the sizes of all changes, also those to come.
    Converges(f64),
    Diverges,
    Erratic,
}

/// Adds the term, or else gives the doubt. The rings are the remedy if they remove most of the bound.
pub(crate) fn add(
    pair: &Pair,
    goal: &Goal,
    foci: &[Focus],
    quantity: &mut Quantity,
) -> Result<std::result::Result<Option<Remedy>, Doubt>> {
    let singular: Vec<&Focus> = foci.iter().filter(|focus| focus.clearance == Clearance::Singular).collect();
    let (rest, mut remedy, mut all) = (quantity.error(), None, 0.0);
    for group in singular.chunks(singular.len().div_ceil(GROUPS).max(1)) {
        let mut trial = Trial::new(pair, group.iter().map(|focus| focus.at));
        let at = position(pair.coarse, group[0].element, group[0].at);
        match trial.run(pair, goal)? {
            Law::Converges(sum) => {
                all += sum;
                if sum > rest {
                    remedy = trial.mesh.if_finer(pair.coarse.space());
                }
            }
            Law::Diverges => {
                let shrunk = RING_RATIO.powi((RINGS * trial.changes.len()) as i32);
                let size = shrunk * pair.mesh().triangle(group[0].element).diameter();
                return Ok(Err(Doubt::Infinite { at, change: trial.changes[trial.changes.len() - 1], size }));
            }
            Law::Erratic => return Ok(Err(Doubt::Erratic(at))),
        }
    }
    // The comparison of orders has counted what the first rings show.
    quantity.terms[Term::Singularity] = (SAFETY * all - rest).max(0.0);
    Ok(Ok(remedy))
}

pub(crate) struct Trial {
    pub mesh: Remedy,
    /// The vertex at each focus.
    pub centres: Vec<(usize, Point)>,
    changes: Vec<f64>,
}

impl Trial {
    pub fn new(pair: &Pair, foci: impl Iterator<Item = Point>) -> Self {
        let mut mesh = Remedy::of(pair.coarse.space());
        let mut centres = Vec::new();
        for focus in foci {
            let place: Option<Location> = Locator::new(&mesh.mesh).nearest(focus);
            centres
                .extend(place.map(|place| (insert_vertex(&mut mesh.mesh, &mut mesh.orders, place), focus)));
        }
        centres.sort_by_key(|centre| centre.0);
        centres.dedup_by_key(|centre| centre.0);
        Self { mesh, centres, changes: Vec::new() }
    }

    fn run(&mut self, pair: &Pair, goal: &Goal) -> Result<Law> {
        // A gradient loses a digit to round-off with each digit of the elements' size.
        let is_derivative = goal.functional.fields.iter().any(|term| {
            pair.system().fields[term.field].role != FieldRole::Primary
                && !term.weight.point_masses().is_empty()
        });
        let noise_growth = if is_derivative { RING_RATIO.powi(-(RINGS as i32)) } else { 1.0 };
        let (mut last, mut noise) = (goal.estimate.value, NOISE_MARGIN * goal.noise(pair));
        while self.changes.len() < LEVELS && self.cut(pair) {
            let measure = |solution: Solution| {
                Ok((solution.goal(goal.functional)?.value, self.spread(&solution, goal)))
            };
            let (value, spread) = match self.solve(pair).and_then(measure) {
                Ok(measured) => measured,
                Err(DpgError::Stopped) => return Err(DpgError::Stopped),
                Err(_) => {
                    return Ok(unfinished(&self.changes)
                        .filter(|&law| law == Law::Diverges)
                        .unwrap_or(Law::Erratic));
                }
            };
            noise *= noise_growth;
            let mut change = value - std::mem::replace(&mut last, value);
            if spread > change.abs() {
                // A value that depends on the direction is infinite if it grows, and otherwise follows no law.
                let before = self.changes.last().copied().unwrap_or(change);
                change = spread.copysign(if FALLING * spread > before.abs() { before } else { -before });
            }
            // The first change is also that of the smooth part, and may vanish by chance.
            if change.abs() <= noise && !self.changes.is_empty() {
                let is_drowned = self.changes[self.changes.len() - 1].abs() < noise;
                let diverges = unfinished(&self.changes).filter(|&law| is_drowned && law == Law::Diverges);
                return Ok(diverges.unwrap_or(Law::Converges(total(&self.changes) + change.abs())));
            }
            self.changes.push(change);
            if let Some(law) = converged(&self.changes) {
                return Ok(law);
            }
        }
        Ok(unfinished(&self.changes).unwrap_or(Law::Erratic))
    }

    /// The most by which the goal depends on which element gives the value at a centre.
    fn spread(&self, solution: &Solution, goal: &Goal) -> f64 {
        let mesh = &self.mesh.mesh;
        let of_point = |field: usize, at: Point| {
            let (centre, _) = self.centres.iter().find(|(_, place)| *place == at)?;
            let star = mesh.triangles.iter().enumerate().filter_map(|(element, corners)| {
                let corner = corners.iter().position(|corner| corner == centre)?;
                Some(solution.evaluate(element, &[side_point(corner, 0.0)])[field][0])
            });
            let values: Vec<f64> = star.collect();
            Some(values.iter().copied().reduce(f64::max)? - values.iter().copied().reduce(f64::min)?)
        };
        let of_terms = goal.functional.fields.iter().flat_map(|term| {
            let masses = term.weight.point_masses().into_iter();
            masses.filter_map(|point| Some(point.mass.abs() * of_point(term.field, point.at)?))
        });
        of_terms.sum()
    }

    /// Cuts one more level, unless round-off forbids it.
    pub fn cut(&mut self, pair: &Pair) -> bool {
        let Remedy { mesh, orders } = &mut self.mesh;
        let is_cut = self.centres.iter().all(|&(centre, _)| {
            let star = (0..orders.len()).filter(|&element| mesh.triangles[element].contains(&centre));
            let order = star.map(|element| orders[element]).max().unwrap_or(1);
            cut_rings(mesh, orders, centre, &[order; RINGS], order) == RINGS
        });
        conform(mesh, orders, pair.coarse.space().domain().pairings());
        is_cut
    }

    /// A linearisation about the coarser mesh's solution would lack the singularity.
    pub fn solve(&self, Pair { coarse, .. }: &Pair) -> Result<Solution> {
        let space = coarse.space().on_mesh(self.mesh.mesh.clone(), self.mesh.orders.clone())?;
        match coarse.nonlinear() {
            Some(problem) => {
                let brief = Nonlinear { max_steps: TRIAL_STEPS, ..problem.clone() };
                brief.solve(&space, Some(coarse.iterate().carried_to(&space)?))
            }
            None => Solution::in_space(space),
        }
    }
}

fn total(changes: &[f64]) -> f64 {
    changes.iter().map(|change| change.abs()).sum()
}

/// The law, once the last change has fallen.
fn converged(changes: &[f64]) -> Option<Law> {
    let [_, .., before, last] = changes else { return None };
    let ratio = (last / before).abs();
    (ratio < FALLING).then(|| Law::Converges(total(changes) + last.abs() * ratio / (1.0 - ratio)))
}

/// The law of changes that have not fallen, if there are enough of them to have one.
fn unfinished(changes: &[f64]) -> Option<Law> {
    let [_, .., before, last] = changes else { return None };
    Some(if before * last > 0.0 { Law::Diverges } else { Law::Erratic })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn falling_changes_add_up_as_a_geometric_series() {
        assert_eq!(converged(&[-3.0, 1.0, 0.5]), Some(Law::Converges(5.0)));
    }

    #[test]
    fn the_first_change_does_not_show_a_fall() {
        assert_eq!(converged(&[1.0, 1e-4]), None);
        assert_eq!(converged(&[1.0, 1e-4, 1e-4]), None);
    }

    #[test]
    fn only_changes_of_one_sign_make_a_goal_infinite() {
        assert_eq!(unfinished(&[-1.0, 1e-4, 1e-4]), Some(Law::Diverges));
        assert_eq!(unfinished(&[1.0, -1e-4, 1e-4]), Some(Law::Erratic));
    }
}
