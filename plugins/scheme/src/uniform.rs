//! Refinement without adaptation, for a table of orders.

use hpdpg_sdk::sizing::ndof;
use hpdpg_sdk::{Error, Given, OptionSpec, Plugin, Result, Scheme, Setup, Solved, Step};

pub struct Uniform {
    raises_orders: bool,
    max_ndof: f64,
}

impl Plugin for Uniform {
    const NAME: &str = "uniform";
    const DESCRIPTION: &str = "Splits every triangle in four each cycle, or raises every order by one, whatever the budget. It \
        calls no selection, anisotropy or remesher.";

    fn options() -> Vec<OptionSpec> {
        let refine = "`h` splits the triangles. `p` raises the orders, up to `space.max_order`.";
        let max_ndof = "A mesh with more `ndof` than this is refused, before it takes all memory.";
        vec![
            OptionSpec::new("refine", "\"h\" or \"p\"", refine).with_default("h"),
            OptionSpec::new("max_ndof", "number", max_ndof).with_default(1_000_000),
        ]
    }
}

impl Scheme for Uniform {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            raises_orders: setup.get::<Given>("refine")?.one_of(&[("h", false), ("p", true)])?,
            max_ndof: setup.get::<Given>("max_ndof")?.within(1.0..=f64::INFINITY)?,
        })
    }

    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved> {
        let (rise, children) = if self.raises_orders { (1, 1) } else { (0, 4) };
        let inherit = |&order: &usize| std::iter::repeat_n(step.clamp_order(order + rise), children);
        let orders: Vec<usize> = present.orders().iter().flat_map(inherit).collect();
        if orders == present.orders() {
            return Ok(present);
        }
        if ndof(&orders) > self.max_ndof {
            let (cycle, ndof) = (step.cycle(), ndof(&orders));
            let message = format!(
                "cycle {cycle} would have {ndof} ndof; set `adapt.cycles` below {cycle}, or raise this limit"
            );
            return Err(Error::option("max_ndof", message));
        }
        let mesh = if self.raises_orders { present.mesh().clone() } else { present.mesh().refined() };
        drop(present);
        step.solve(&mesh, &orders)
    }
}
