//! `helmholtz`, and complex results.

use crate::support::{Sandbox, assert_close, last, repository};

const DUCT: &str = "mesh.shape = 'rectangle'\nadapt.accuracy = 1e-7
pde = { plugin = 'helmholtz', wavenumber = 7, incident = 'exp(7j*x)', boundary = [
    { on = 'left', absorbing = true }, { on = 'right', impedance = { z = 3 } }, { on = 'all', neumann = 0 }] }";

fn scattered(wavenumber: u32, [real, imaginary]: [f64; 2]) {
    let sandbox = Sandbox::new();
    let sets = [&format!("constants.k={wavenumber}"), "output={report=false, fields='none'}"];
    sandbox.run(&repository("experiments/waves/scattering.toml"), "out", &sets);
    let part = |key: &str| sandbox.record("out")["result"][key].as_f64().unwrap();
    let error = (part("value") - real).hypot(part("value_imag") - imaginary) / real.hypot(imaginary);
    assert!(error <= part("relative_error") && part("relative_error") <= 1e-6, "{error:e}");
}

#[test]
fn a_scattered_wave_is_that_of_its_series() {
    scattered(5, [0.1538911069149, -0.08509272341305]);
}

#[test]
#[ignore = "takes half a minute"]
fn and_so_it_is_over_twenty_wavelengths() {
    scattered(20, [-0.02425648317637, 0.02001834876602]);
}

#[test]
fn a_wall_reflects_by_its_impedance_and_outputs_have_both_parts() {
    let sandbox = Sandbox::new();
    sandbox.write("duct.toml", DUCT);
    sandbox.run("duct.toml", "out", &[]);
    let text = sandbox.hpdpg(&["eval", "out", "--at", "0.3,0.4"]).succeeds().stdout;
    let (header, row) = text.trim().split_once('\n').unwrap();
    assert_eq!(header, "x,y,u,u_imag,sigma_0,sigma_1,sigma_imag_0,sigma_imag_1");
    let values: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
    // `exp(i k x) + (z - 1) / (z + 1) exp(i k (2 - x))`.
    assert_close(values[2], 2.1f64.cos() + 0.5 * 11.9f64.cos(), 1e-5);
    assert_close(values[3], 2.1f64.sin() + 0.5 * 11.9f64.sin(), 1e-5);
    for view in ["modulus", "phase", "real", "imaginary"] {
        assert!(sandbox.has(&format!("out/plots/solution-u-{view}.svg")), "{view}");
    }
}

#[test]
fn the_default_norm_does_not_damp_a_short_wave() {
    let sandbox = Sandbox::new();
    let pde = "pde={plugin='helmholtz', wavenumber=60, exact='exp(60j * (0.6*x + 0.8*y))', boundary=[{on='all', impedance={}}]}";
    let error = |norm: &str| {
        let sets = [
            pde,
            "mesh.cells=12",
            "space.order=5",
            "adapt.cycles=0",
            "output.report=false",
            &format!("test_norm.plugin={norm}"),
        ];
        last(&sandbox.run("small.toml", norm, &sets), "relative_error_u")
    };
    let (balanced, plain) = (error("balanced"), error("scaled-v"));
    assert!(balanced < 0.02 && plain > 10.0 * balanced, "{balanced} against {plain}");
}

#[test]
fn mistakes_in_a_wave_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("duct.toml", DUCT);
    for (set, words) in [
        ("pde.boundary[1].impedance=3", "`{ z = 2 }`"),
        ("pde.boundary[1].impedance.z=0", "dirichlet = 0"),
        ("pde.boundary=[]", "no side is `absorbing`"),
        ("pde.diffusion=1j", "real"),
        ("pde={plugin='poisson', source='1j'}", "real"),
    ] {
        sandbox.hpdpg(&["check", "duct.toml", "--set", set]).is_refused(&[words]);
    }
}
