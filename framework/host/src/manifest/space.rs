//! `[space]`.

use hpdpg_dpg::{MAX_ENRICHMENT, MAX_ORDER, dimension};

use crate::Result;
use crate::document::{Section, Value};

const DEFAULT_ORDER: usize = 2;

/// The default `max_order` and `enrichment` for the least error per unknown, and for the least time.
const FRUGAL: (usize, i64) = (10, 3);
const QUICK: (usize, i64) = (12, 2);

/// The order `auto` is the highest up to this,
const HIGHEST_AUTO_ORDER: usize = 5;
/// but at least [`DEFAULT_ORDER`], that keeps the first mesh within this `ndof`.
const AUTO_NDOF: usize = 6000;

/// Whether the projection of given boundary values keeps their moments.
const BOUNDARY_VALUES: &[(&str, bool)] = &[("moments", true), ("nearest", false)];

/// Whether a curved element maps its gradient fields as gradients.
const GRADIENTS: &[(&str, bool)] = &[("mapped", true), ("plain", false)];

enum Orders {
    Uniform(usize),
    Auto,
    Random {
        seed: u64,
    },
    /// Those of an earlier run.
    Given(Vec<usize>),
}

pub(crate) struct Space {
    orders: Orders,
    pub min_order: usize,
    pub max_order: usize,
    pub enrichment: usize,
    pub keeps_moments: bool,
    pub maps_gradients: bool,
}

impl Space {
    /// Reads the table of a manifest. `is_quick` chooses the defaults that aim at the least time, and `earlier` has
    /// the orders of `mesh.run`.
    pub fn read(root: &mut Section, is_quick: bool, earlier: Option<&[usize]>) -> Result<Self> {
        let mut section = root.section("space")?;
        let (default_max_order, enrichment) = if is_quick { QUICK } else { FRUGAL };
        section.allow(&[
            "order",
            "seed",
            "min_order",
            "max_order",
            "enrichment",
            "boundary_values",
            "gradients",
        ])?;
        let bound = |key| section.get(key).map(|item| item.whole(1..=MAX_ORDER)).transpose();
        let (min_order, max_order) = (bound("min_order")?.unwrap_or(1), bound("max_order")?);
        if earlier.is_some() {
            section.or("order", "run");
        } else if is_quick {
            section.or("order", "auto");
        }
        let order =
            section.or("order", DEFAULT_ORDER.min(max_order.unwrap_or(MAX_ORDER)).max(min_order) as i64);
        let is_random = matches!(&order.node.value, Value::Text(word) if word == "random");
        let earlier = earlier.filter(|_| matches!(&order.node.value, Value::Text(word) if word == "run"));
        let uniform = match &order.node.value {
            Value::Integer(_) => Some(order.whole(1..=MAX_ORDER)?),
            Value::Text(word) if is_random || word == "auto" || earlier.is_some() => None,
            _ => {
                return Err(
                    order.expected("a whole number, \"auto\" or \"random\", or with `mesh.run` \"run\"")
                );
            }
        };
        if uniform.is_some_and(|order| order < min_order) {
            return Err(order.expected(format!("at least `space.min_order`, which is {min_order}")));
        }
        let seed = if is_random { Some(section.or("seed", 0)) } else { section.get("seed") };
        let seed = seed.map_or(Ok(0), |seed| seed.whole(0..=i64::MAX as usize))? as u64;
        section.or("min_order", min_order as i64);
        let (lowest, key) = uniform.map_or((min_order, "min_order"), |order| (order, "order"));
        let needed = earlier.into_iter().flatten().copied().fold(lowest, usize::max);
        let highest = section.or("max_order", default_max_order.max(needed) as i64);
        let max_order = highest.whole(1..=MAX_ORDER)?;
        if max_order < lowest {
            return Err(highest.expected(format!("at least `space.{key}`, which is {lowest}")));
        }
        let enrichment = section.or("enrichment", enrichment).whole(1..=MAX_ENRICHMENT)?;
        Ok(Self {
            orders: match (uniform, earlier) {
                (Some(order), _) => Orders::Uniform(order),
                (_, Some(orders)) => Orders::Given(orders.to_vec()),
                _ if is_random => Orders::Random { seed },
                _ => Orders::Auto,
            },
            min_order,
            max_order,
            enrichment,
            maps_gradients: section.or("gradients", "mapped").choice(GRADIENTS)?,
            keeps_moments: Self::settle_boundary_values(root)?,
        })
    }

    /// Fills in `boundary_values`, whose default depends on `adapt.accuracy`, and tells whether it keeps moments.
    pub fn settle_boundary_values(root: &mut Section) -> Result<bool> {
        let default = if root.section("adapt")?.get("accuracy").is_some() { "moments" } else { "nearest" };
        root.section("space")?.or("boundary_values", default).choice(BOUNDARY_VALUES)
    }

    /// The orders of the first mesh. Random ones are uniform between the least and the highest allowed.
    pub fn first_orders(&self, elements: usize) -> impl Iterator<Item = usize> {
        let choices = (self.max_order - self.min_order + 1) as u64;
        let fits = |&order: &usize| elements.saturating_mul(dimension(order)) <= AUTO_NDOF;
        let auto = (DEFAULT_ORDER..=HIGHEST_AUTO_ORDER).rfind(fits).unwrap_or(DEFAULT_ORDER);
        (1..=elements as u64).map(move |element| match self.orders {
            Orders::Uniform(order) => order,
            Orders::Given(ref orders) => orders[element as usize - 1].clamp(self.min_order, self.max_order),
            Orders::Auto => auto.clamp(self.min_order, self.max_order),
            Orders::Random { seed } => self.min_order + (split_mix(seed, element) % choices) as usize,
        })
    }
}

/// A term of the SplitMix64 sequence, written out so that a seed means the same in every release.
fn split_mix(seed: u64, index: u64) -> u64 {
    let mut bits = seed.wrapping_add(index.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}
