//! The delivered solution along the sides that `output.along` names.

use hpdpg_curved::Map;
use hpdpg_mesh::{Point, Segment, Side, Topology, between};
use hpdpg_report::{Profile, Station, chains};

use super::finished::Finished;
use crate::manifest::{Along, columns};

/// A chain has at least this many intervals, and each edge twice its element's order.
const INTERVALS: f64 = 200.0;
const CORNERS: [Point; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

pub(super) fn profile(along: &Along, finished: &Finished, map: &Map) -> Option<Profile> {
    let column = columns(&finished.names).into_iter().find(|(name, _)| *name == along.field)?.1;
    let mesh = &finished.state.mesh;
    let (map, topology) = (map.on(mesh), Topology::new(mesh));
    let chains = chains(&map.straightened(mesh), topology.edges.iter().filter(|edge| along.holds(edge)));
    Some(Profile {
        sides: along.label(),
        field: along.field.clone(),
        against: along.against,
        chains: chains.iter().map(|chain| stations(chain, finished, column, &map)).collect(),
    })
}

/// Both ends of every edge are among them, since the fields jump there.
fn stations(
    chain: &[Side],
    Finished { state, fields, .. }: &Finished,
    column: usize,
    map: &Map,
) -> Vec<Station> {
    let length = |side: &Side| state.mesh.triangle(side.triangle).side_length(side.side);
    let total: f64 = chain.iter().map(length).sum();
    let (mut stations, mut arc) = (Vec::new(), 0.0);
    for edge @ &Side { triangle, side } in chain {
        let count = (2 * state.orders[triangle]).max((INTERVALS * length(edge) / total).ceil() as usize);
        let unit = |step: f64| Segment([CORNERS[side], CORNERS[(side + 1) % 3]]).point(step / count as f64);
        let image = |step: f64| map.element_point(&state.mesh, triangle, unit(step));
        let units: Vec<_> = (0..=count).map(|step| unit(step as f64)).collect();
        for (step, &value) in fields.evaluate(triangle, &units)[column].iter().enumerate() {
            let point = image(step as f64);
            if step > 0 {
                // Richardson's extrapolation from one chord and two.
                let [from, middle] = [1.0, 0.5].map(|back| image(step as f64 - back));
                let halves = between(from, middle).norm() + between(middle, point).norm();
                arc += (4.0 * halves - between(from, point).norm()) / 3.0;
            }
            stations.push(Station { arc, point, value });
        }
    }
    stations
}
