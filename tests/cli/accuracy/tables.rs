//! Laws from tables.

use super::{assert_gives_up, assert_reaches, assert_reaches_rounded};
use crate::support::repository;

/// A slab between 300 K and 500 K with `k = T / 100`, so `T^2` is linear in `x` but for the source.
fn slab(source: f64, table: [f64; 2], accuracy: f64) -> String {
    format!(
        "mesh.shape = 'rectangle'\ndata.k = {{ x = {table:?}, values = {:?} }}\nadapt.accuracy = {accuracy:e}\n\
         goal = {{ plugin = 'point', at = [0.5, 0.4] }}\n[pde]\nplugin = 'conservation-law'\nunknowns = ['T']\n\
         flux.T = ['-k(T) * T_x', '-k(T) * T_y']\nsource.T = {source}\n\
         boundary = [{{ on = 'left', value.T = 300 }}, {{ on = 'right', value.T = 500 }}, {{ on = 'all', flux.T = 0 }}]\n",
        table.map(|end| end / 100.0)
    )
}

#[test]
fn an_iteration_may_start_outside_a_table_and_end_at_its_very_ends() {
    assert_reaches(&(slab(0.0, [300.0, 500.0], 1e-8) + "initial.T = -100"), 170_000f64.sqrt(), 1e-8);
}

/// The largest temperature is 519.6 K.
#[test]
fn a_solution_that_leaves_its_table_is_not_confirmed_even_coarsely() {
    for (end, accuracy) in [(500.0, 1e-6), (519.0, 1e-1)] {
        let range = format!("table `k`, whose argument runs from 300.0 to {end:?}");
        assert_gives_up(&slab(3200.0, [300.0, end], accuracy), &[], &[&range]);
    }
    assert_reaches(&slab(3200.0, [300.0, 520.0], 1e-6), 500.0, 1e-6);
}

#[test]
#[ignore = "slow"]
fn a_b_h_curve_from_a_table_matches_its_closed_form() {
    let manifest =
        std::fs::read_to_string(repository("experiments/engineering/tabulated-iron.toml")).unwrap();
    let manifest = manifest.replace("iron-b-h.csv", &repository("experiments/engineering/iron-b-h.csv"));
    let flux = 0.0366243934647541;
    assert_reaches_rounded(&manifest, flux, 1e-5 * flux, 1e-5);
}
