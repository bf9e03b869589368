//! The problem that hpdpg and NGSolve both solve. The tests share this file.

use hpdpg_mesh::Mesh;

/// The arguments that state the problem of [`manifest`] to an NGSolve script.
pub const PEER_ARGUMENTS: [&str; 6] = ["--problem", "layer", "--eps", "0.1", "--dp", "2"];

/// Each error's column in the history, and its key in a script's output.
pub const ERRORS: [(&str, &str); 3] =
    [("l2_error", "l2_error_u"), ("h1_semi_error", "l2_error_sigma"), ("energy_error", "energy_error")];

/// One solve on a mesh of the unit square, with errors measured and output off.
pub fn manifest(mesh_file: &str, order: usize) -> String {
    format!(
        r#"constants.eps = 0.1
functions."g(t)" = "t - (exp((t-1)/eps) - exp(-1/eps)) / (1 - exp(-1/eps))"
mesh.file = "{mesh_file}"
space = {{ order = {order}, enrichment = 2 }}
pde = {{ plugin = "convection-diffusion", diffusion = "eps", velocity = [1, 1], exact = "g(x) * g(y)" }}
test_norm.plugin = "scaled-v"
adapt.cycles = 0
output = {{ fields = "none", report = false }}
"#
    )
}

/// Makes all elements of a mesh of the unit square differ. Each coordinate but 0 and 1 moves by up to a
/// fifth of the least height around its vertex, which inverts no triangle.
pub fn perturbed(mut mesh: Mesh) -> Mesh {
    let mut heights = vec![f64::INFINITY; mesh.vertices.len()];
    for (index, corners) in mesh.triangles.iter().enumerate() {
        for &corner in corners {
            heights[corner] = heights[corner].min(mesh.triangle(index).least_height());
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    for (vertex, height) in mesh.vertices.iter_mut().zip(heights) {
        for coordinate in vertex.iter_mut().filter(|coordinate| ![0.0, 1.0].contains(&**coordinate)) {
            *coordinate += 0.2 * height * (2.0 * random.f64() - 1.0);
        }
    }
    mesh
}
