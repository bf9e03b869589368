//! What a confirmation finds.

use hpdpg_dpg::{Imbalance, Rough, Space};
use hpdpg_mesh::grade::halve;
use hpdpg_mesh::{Mesh, Point};

use crate::pair::quotient;
use crate::{Stability, Terms};

/// The bound on a solution's error, or why there is none. Places are in the user's coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Confirmation {
    /// The bound on the goal's error. Without a goal, the larger of the energy error, with the data that it does not
    /// see, and the bound on the primary fields' error.
    pub absolute: f64,
    /// The bound on the goal's error over its value, or the largest on a field's L2 error over its norm. It is
    /// infinite if the value may be 0.
    pub relative: f64,
    /// The terms of the bound on the goal, or on that field.
    pub terms: Terms,
    /// The share of the bound that is round-off.
    pub round_off_share: f64,
    /// Whether the goal's terms cancel to about round-off.
    pub vanishes: bool,
    /// Why the numbers above are no bounds, if they are not.
    pub doubt: Option<Doubt>,
    /// The mesh that would settle the doubt or remove most of the bound, where a scheme cannot know of it.
    pub remedy: Option<Remedy>,
    /// The centre of the element with the largest part of the bound.
    pub worst: Point,
    /// Data that the mesh does not follow, if the elements that have them hold much of the bound.
    pub rough: Option<Rough>,
    /// What was taken from the boundary data so that a solution exists.
    pub imbalance: Option<Imbalance>,
    /// How strongly the problem can amplify a residual.
    pub stability: Stability,
    /// The barrier or the freedom that the doubt is about.
    pub subject: String,
}

impl Confirmation {
    /// That of a complex goal of this modulus, from those of its two parts.
    pub(crate) fn with_imaginary(self, imaginary: Self, modulus: f64) -> Self {
        let rank = |own: &Self| (own.doubt.is_some(), own.absolute);
        let [worse, better] =
            if rank(&imaginary) > rank(&self) { [imaginary, self] } else { [self, imaginary] };
        let absolute = worse.absolute.hypot(better.absolute);
        Self {
            absolute,
            relative: quotient(absolute, (modulus - absolute).max(0.0)),
            terms: worse.terms.hypot(better.terms),
            vanishes: worse.vanishes && better.vanishes,
            remedy: worse.remedy.or(better.remedy),
            ..worse
        }
    }
}

/// The assumption that does not hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// The residual does not fall with the order, or the solution changes by about its own size.
    Unresolved,
    /// The residual does not fall, and the solution does not change either.
    Contradiction,
    /// The stability constant still grows with the order.
    Unstable,
    /// The equations have waves here that are too short for the elements.
    ShortWaves(Point),
    /// The goal's elements here are large beside their distance from a corner or from rough data.
    Crowded(Point),
    /// The goal goes on changing, one way, however small the elements at a point become.
    Infinite {
        /// The point.
        at: Point,
        /// The last change.
        change: f64,
        /// The size of the elements then.
        size: f64,
    },
    /// It changes there by no law.
    Erratic(Point),
    /// The solution lies beyond a pole or outside a range here, and no less so one order higher.
    Beyond(Point),
    /// Waves run together here, and the solution is rough.
    Shock {
        /// The place.
        at: Point,
        /// Whether they do so within a small element.
        is_sharp: bool,
    },
    /// The goal depends on a solution of the homogeneous problem.
    Ambiguous,
    /// Another Newton step is not small beside the last.
    NotArrived {
        /// Whether it changes the stability constant, as near a fold of the solutions.
        is_near_fold: bool,
    },
}

/// A refinement of the solution's mesh.
#[derive(Clone, Debug, PartialEq)]
pub struct Remedy {
    /// The mesh.
    pub mesh: Mesh,
    /// An order for each triangle.
    pub orders: Vec<usize>,
}

impl Remedy {
    /// One that changes nothing yet.
    pub(crate) fn of(space: &Space) -> Self {
        Self { mesh: space.domain().mesh.clone(), orders: space.orders().to_vec() }
    }

    /// One that halves each element whose part of an error is above a quarter of the mean.
    pub(crate) fn halving(space: &Space, parts: &[f64]) -> Option<Self> {
        let (mut remedy, mean) = (Self::of(space), parts.iter().sum::<f64>() / parts.len() as f64);
        for element in (0..parts.len()).filter(|&element| parts[element] > 0.25 * mean) {
            halve(&mut remedy.mesh, &mut remedy.orders, element);
        }
        remedy.if_finer(space)
    }

    /// Itself, unless round-off has allowed no cut.
    pub(crate) fn if_finer(self, space: &Space) -> Option<Self> {
        (self.orders.len() > space.orders().len()).then_some(self)
    }
}
