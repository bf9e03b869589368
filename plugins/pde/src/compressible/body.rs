//! The walls that a flow passes, which give it its unit of length and tell upstream from downstream.

use hpdpg_sdk::mesh::{Point, Tag};
use hpdpg_sdk::{Expr, Setup, nearest_unit};

use super::boundary::Condition;

/// The powers of the distance by which a residual counts more ahead of the body, and less behind it.
const AHEAD: f64 = 2.0;
const BEHIND: f64 = 1.5;

pub struct Body {
    /// The domain's unit, unless the body is small beside that.
    pub unit: f64,
    /// The weight of a squared residual. The least residual knows no direction of the flow: with equal weights it would
    /// cancel a wake that the mesh cannot follow by a jet from upstream.
    pub importance: Expr,
}

impl Body {
    /// The walls without slip, or else those with it. `angle` is the free stream's.
    pub fn new(setup: &Setup, conditions: &[(Vec<Tag>, Condition)], angle: f64) -> Self {
        let (mesh, unit) = (&setup.domain().mesh, setup.domain().length());
        let points = |is_of_kind: fn(&Condition) -> bool| -> Vec<Point> {
            let has = |tag| conditions.iter().any(|(tags, own)| tags.contains(&tag) && is_of_kind(own));
            let edges = mesh.tagged_edges.iter().filter(|edge| has(edge.tag));
            edges.flat_map(|edge| mesh.segment(edge.vertices).0).collect()
        };
        let kinds = [
            points(|own| matches!(own, Condition::Wall { .. })),
            points(|own| matches!(own, Condition::Slip)),
        ];
        let Some(points) = kinds.into_iter().find(|own| !own.is_empty()) else {
            return Self { unit, importance: 1.0.into() };
        };
        let (sin, cos) = angle.sin_cos();
        let span = |[a, b]: [f64; 2]| {
            let along = points.iter().map(|[x, y]| a * x + b * y);
            along.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], own| [low.min(own), high.max(own)])
        };
        let ([front, back], [low, high]) = (span([cos, sin]), span([-sin, cos]));
        let (size, along) = ((back - front).max(high - low), cos * Expr::x() + sin * Expr::y());
        let growth = |distance: Expr, power: f64| (1.0 + distance.max(0.0) / size).pow(power);
        Self {
            unit: unit.min(nearest_unit(size)),
            importance: growth(front - &along, AHEAD) / growth(along - back, BEHIND),
        }
    }
}
