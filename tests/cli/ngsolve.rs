//! The same discretisation in NGSolve, which shares no code with hpdpg.

use hpdpg_mesh::io;
use hpdpg_mesh::polygon::{Loop, Polygon};

use crate::support::{Outcome, Sandbox, repository};

#[path = "../../benches/peers/layer.rs"]
mod layer;

#[test]
#[ignore = "needs python3 with ngsolve"]
fn errors_on_an_unstructured_mesh_are_those_of_ngsolve() {
    let points = vec![[0.0, 0.0], [0.37, 0.0], [1.0, 0.0], [1.0, 0.71], [1.0, 1.0], [0.0, 1.0]];
    let square = Polygon { outer: Loop { points, sides: vec![] }, size: Some(0.3), ..Polygon::default() };
    let sandbox = Sandbox::new();
    io::write(sandbox.path("square.mesh"), &layer::perturbed(square.triangulate().unwrap())).unwrap();

    for order in [1, 3, 5] {
        sandbox.write("layer.toml", layer::manifest("square.mesh", order));
        let history = sandbox.run("layer.toml", &format!("order-{order}"), &[]);

        let mut peer = sandbox.tool("python3", &[&repository("benches/ngsolve_peer.py")]);
        // The layer is thinner than the elements, so the data need a fine rule.
        peer.args(layer::PEER_ARGUMENTS).args(["--mesh", "square.mesh", "--bonus", "16"]);
        let printed = Outcome::of(peer.args(["--p", &order.to_string()]).spawn().unwrap()).succeeds().stdout;
        let answer: serde_json::Value = serde_json::from_str(&printed).unwrap();

        for (column, key) in layer::ERRORS {
            let (ours, theirs) = (history.last(column).unwrap(), answer[key].as_f64().unwrap());
            assert!(
                (ours / theirs - 1.0).abs() < 1e-8,
                "{column} at order {order}: {ours:e}, not {theirs:e}"
            );
        }
    }
}
