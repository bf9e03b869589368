//! The test norms.

use super::{Case, assert_close, last};

pub const NORMS: [&str; 6] = ["scaled-v", "standard", "graph", "robust", "coupled-robust", "balanced"];

#[test]
fn every_norm_converges() {
    let case = Case::on_square(
        "plugin = 'convection-diffusion'
        diffusion = 0.5
        velocity = [2, 1]
        reaction = 1
        exact = 'exp(x) * sin(2*y + 1)'",
    );
    for norm in NORMS {
        case.set(format!("test_norm.plugin={norm}"))
            .converges(2, &[("l2_error", 2e-4), ("h1_semi_error", 6e-4)]);
    }
}

#[test]
fn every_norm_gives_the_energy_error_that_ngsolve_gives() {
    let case =
        Case::on_square("plugin = 'convection-diffusion'\nvelocity = [1, 0.5]\nreaction = 2\nsource = 1")
            .set("mesh.cells=4")
            .set("space.order=2")
            .set("space.enrichment=2");
    // From the saddle-point form in NGSolve 6.2. The elements' area, 1/32, lies between the two
    // diffusions, so the robust norms take each branch of their minima.
    for (diffusion, energies) in [
        (0.01, [7.0691508685e-2, 2.9832097285e-2, 6.3746066421e-1, 3.2675245499e-2, 4.5474145898e-2]),
        (0.1, [1.2560778896e-2, 5.3754057004e-3, 5.0925701698e-2, 6.5200213912e-3, 8.1291932817e-3]),
    ] {
        for (norm, energy) in NORMS.into_iter().zip(energies) {
            let history =
                case.set(format!("pde.diffusion={diffusion}")).set(format!("test_norm.plugin={norm}")).run();
            assert_close(last(&history, "energy_error"), energy, 1e-9);
        }
    }
}
