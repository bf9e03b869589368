//! Walls along which a vector slides.

use hpdpg_mesh::Tag;

use crate::{Expr, Form, TraceId};

/// A component of the normal below this is round-off.
const ALIGNED: f64 = 1e-13;

/// A condition is solved for one component of a vector only if the normal keeps this much of that component.
const LEAST_PIVOT: f64 = 0.3;

impl Form<'_> {
    /// Sets `u.n = 0` and `traction.t = 0` on the boundary edges with these tags, which may be slanted or curved.
    ///
    /// `u` is a vector of continuous traces, and `traction` one of fluxes.
    pub fn slip(&mut self, tags: &[Tag], u: [TraceId; 2], traction: [TraceId; 2]) {
        let domain = self.setup.domain();
        let normal = [Expr::nx(), Expr::ny()];
        for &tag in tags {
            let samples: Vec<_> =
                domain.pieces.iter().map(|piece| domain.boundary_samples(piece, &[tag])).collect();
            let everywhere = |axis: usize, holds: fn(f64) -> bool| {
                samples.iter().all(|on| on.check(&normal[axis].abs(), holds).is_ok())
            };
            let axes = [(0, 1), (1, 0)];
            if let Some((i, j)) = axes.into_iter().find(|&(_, j)| everywhere(j, |size| size < ALIGNED)) {
                self.prescribe(&[tag], u[i], 0.0);
                self.prescribe(&[tag], traction[j], 0.0);
            } else if let Some((i, j)) =
                axes.into_iter().find(|&(i, _)| everywhere(i, |size| size > LEAST_PIVOT))
            {
                let slope = &normal[j] / &normal[i];
                self.couple(&[tag], u[i], 0.0, [(-&slope, u[j])]);
                self.couple(&[tag], traction[j], 0.0, [(slope, traction[i])]);
            } else {
                self.slip_around(tag, u, traction);
            }
        }
    }

    /// Where the normal turns too far for that, the traction's unknowns `Q` serve both vectors: the traction is
    /// `(Q.n) n`, and `u` a multiple of `(Q.t) t`.
    fn slip_around(&mut self, tag: Tag, u: [TraceId; 2], traction: [TraceId; 2]) {
        let normal = [Expr::nx(), Expr::ny()];
        let tangent = [-Expr::ny(), Expr::nx()];
        let unit = self.system.traces[u[0].0].scale / self.system.traces[traction[0].0].scale;
        for i in 0..2 {
            self.couple(&[tag], u[i], 0.0, [0, 1].map(|j| (unit * &tangent[i] * &tangent[j], traction[j])));
            self.couple(&[tag], traction[i], 0.0, [0, 1].map(|j| (&normal[i] * &normal[j], traction[j])));
        }
    }
}
