//! The element matrices that patches share, and how long they are kept.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hpdpg_linalg::Matrix;
use hpdpg_mesh::Point;

use super::Patches;
use crate::element::Residual;
use crate::quadrature::Projection;
use crate::{Result, try_map};

/// An element at a uniform order, which serves up to four patches.
pub(super) struct Member {
    pub residual: Residual,
    pub stiffness: Matrix,
}

/// A value that the first thread to want it makes, and that outlives its eviction while it is in use.
type Shared<T> = Arc<OnceLock<Result<Arc<T>>>>;

/// What is kept of one element.
#[derive(Default)]
pub(super) struct Kept {
    /// Its loads at [`Patches::usual_order`], which serve every lower order.
    loads: Option<Shared<Vec<Projection>>>,
    members: Vec<(usize, Shared<Member>)>,
}

impl Patches<'_> {
    /// Maps these elements in parallel, where `work(at)` solves patches of `elements[at]`. Neighbours are
    /// visited together and an element's matrices are dropped after its last patch, so few are ever alive.
    pub fn sweep<T: Send, E: Send>(
        &self,
        elements: &[usize],
        work: impl Fn(usize) -> std::result::Result<T, E> + Sync,
    ) -> std::result::Result<Vec<T>, E> {
        let mesh = &self.solution.space().domain.mesh;
        let mut waiting: Vec<AtomicU8> = self.kept.iter().map(|_| AtomicU8::new(0)).collect();
        for member in elements.iter().flat_map(|&element| self.elements(element)) {
            *waiting[member].get_mut() = waiting[member].get_mut().wrapping_add(1);
        }
        let mut route: Vec<_> =
            elements.iter().map(|&element| mesh.triangle(element).centroid()).zip(0..).collect();
        sort_by_bisection(&mut route, 0);
        let mut results = try_map(route.len(), |step| {
            let at = route[step].1;
            let result = work(at);
            for member in self.elements(elements[at]) {
                if waiting[member].fetch_sub(1, Ordering::Relaxed) == 1 {
                    self.with_kept(member, std::mem::take);
                }
            }
            result.map(|result| (at, result))
        })?;
        results.sort_unstable_by_key(|result| result.0);
        Ok(results.into_iter().map(|result| result.1).collect())
    }

    pub(super) fn member(&self, element: usize, order: usize) -> Result<Arc<Member>> {
        let slot = self.with_kept(element, |kept| {
            let known = kept.members.iter().position(|member| member.0 == order);
            let at = known.unwrap_or_else(|| {
                kept.members.push((order, Shared::default()));
                kept.members.len() - 1
            });
            kept.members[at].1.clone()
        });
        let build = || {
            let residual = self.residual(element, order)?;
            Ok(Arc::new(Member { stiffness: residual.stiffness(), residual }))
        };
        slot.get_or_init(build).clone()
    }

    fn residual(&self, element: usize, order: usize) -> Result<Residual> {
        let local = self.local(element, order);
        let own = self.solution.space().local(element).layout;
        if own.order == order && own.edge_orders == [order; 3] && !local.problem.has_balances() {
            return Ok(self.solution.skeleton.elements[element].residual.clone());
        }
        let usual = self.usual_order(element);
        if order > usual {
            return Ok(local.condensed()?.residual);
        }
        let slot = self.with_kept(element, |kept| kept.loads.get_or_insert_default().clone());
        let loads = slot.get_or_init(|| self.local(element, usual).loads().map(Arc::new)).clone()?;
        Ok(local.condensed_with(&loads)?.residual)
    }

    /// The highest order at which an element is needed if every patch goes one order up.
    fn usual_order(&self, element: usize) -> usize {
        1 + self.solution.space().local(element).layout.edge_orders.into_iter().fold(0, usize::max)
    }

    fn with_kept<T>(&self, element: usize, work: impl FnOnce(&mut Kept) -> T) -> T {
        let kept: &Mutex<Kept> = &self.kept[element];
        work(&mut kept.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Halves the points at their median along each axis in turn, so that any run of them is a compact cluster.
fn sort_by_bisection(points: &mut [(Point, usize)], axis: usize) {
    if points.len() > 8 {
        let half = points.len() / 2;
        points.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (first, second) = points.split_at_mut(half);
        sort_by_bisection(first, 1 - axis);
        sort_by_bisection(second, 1 - axis);
    }
}
