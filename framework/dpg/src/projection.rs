//! How well each element, whole or in quarters, could approximate a reference solution.

use hpdpg_abi::{FieldRole, ReferenceErrors};
use hpdpg_linalg::dense::{axpy, dot};

use crate::reference::dimension;
use crate::{Iterate, Result, Solution};

impl Solution {
    /// Solves the same linear problem one order higher, with each triangle split in four, and projects that.
    pub fn reference_errors(&self) -> Result<&[ReferenceErrors]> {
        if let Some(known) = self.reference_errors.get() {
            return Ok(known);
        }
        self.project_reference().map(|errors| &self.reference_errors.get_or_init(|| errors)[..])
    }

    fn project_reference(&self) -> Result<Vec<ReferenceErrors>> {
        let (space, fields) = (self.space(), &self.space().problem.system().fields);
        let raised = space.reordered(|order| order + 1);
        let orders = raised.orders.iter().flat_map(|&order| [order; 4]).collect();
        let reference = Solution::in_space(raised.on_mesh(space.domain.mesh.refined(), orders)?)?;
        let (quarters, whole) = (reference.iterate(), Iterate::merged(&reference, &raised)?);
        let rest = whole.carried_to(reference.space())?;
        let has_gradient = fields.iter().any(|field| field.role == FieldRole::Gradient);
        let counted =
            || fields.iter().enumerate().filter(|(_, own)| !has_gradient || own.role == FieldRole::Gradient);

        space.map_elements(|element| {
            let (order, mass) = (raised.orders[element], 2.0 * space.domain.mesh.triangle(element).area());
            // The square of the degrees from this one on.
            let square = |coefficients: &[f64], degree: usize| -> f64 {
                let tails = counted().map(|(at, field)| {
                    let tail = &coefficients[at * dimension(order)..]
                        [dimension(degree) - degree - 1..dimension(order)];
                    dot(tail, tail) / field.scale.powi(2)
                });
                tails.sum()
            };
            let children = 4 * element..4 * element + 4;
            let unreached = children.clone().map(|child| {
                let mut difference = quarters.on_element(child).to_vec();
                axpy(&mut difference, -1.0, rest.on_element(child));
                0.25 * square(&difference, 0)
            });
            let unreached: f64 = unreached.sum();
            let of_quarters = |degree| {
                children.clone().map(|at| 0.25 * square(quarters.on_element(at), degree)).sum::<f64>()
            };
            let distances = |beyond: &dyn Fn(usize) -> f64| {
                (1..=order + 1).map(|next| (mass * beyond(next)).sqrt()).collect()
            };
            Ok(ReferenceErrors {
                whole: distances(&|degree| unreached + square(whole.on_element(element), degree)),
                quartered: distances(&of_quarters),
            })
        })
    }
}
