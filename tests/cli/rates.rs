//! Uniform refinement, observed orders, effectivity indices and rankings as files.

use crate::support::{SMALL, Sandbox, assert_close, column, last};

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

#[test]
fn uniform_refinement_shows_the_order_p_plus_1() {
    let sandbox = Sandbox::new();
    let history = sandbox.run(
        "small.toml",
        "out",
        &["scheme.plugin=uniform", "test_norm.plugin=standard", "adapt.cycles=3", "adapt.max_dofs=100"],
    );
    assert_eq!(column(&history, "elements"), [8.0, 32.0, 128.0, 512.0]);
    let rates = sandbox.table("out/rates.csv");
    assert_eq!((rates.len(), rates[0]["l2_error_order"].as_str()), (4, ""));
    for error in ["l2_error", "h1_semi_error", "energy_error", "relative_error_u"] {
        assert_close(number(&rates[3][&format!("{error}_order")]), 3.0, 0.03);
    }
    assert_eq!(last(&history, "effectivity"), last(&history, "energy_error") / last(&history, "h1_error"));
    assert!(sandbox.read("out/report.html").contains("l2_error_order"));
}

#[test]
fn uniform_orders_rise_to_their_limit_and_a_huge_mesh_is_refused() {
    let sandbox = Sandbox::new();
    let sets = ["scheme={plugin='uniform', refine='p'}", "adapt.cycles=3", "space.max_order=4"];
    let history = sandbox.run("small.toml", "p", &sets);
    assert_eq!((column(&history, "p_avg"), last(&history, "elements")), (vec![2.0, 3.0, 4.0, 4.0], 8.0));
    assert_eq!(sandbox.table("p/rates.csv")[3]["l2_error_order"], "");
    sandbox
        .hpdpg(&["run", "small.toml", "--out", "h", "--set", "scheme={plugin='uniform', max_ndof=500}"])
        .is_refused(&["cycle 2 would have 768 ndof"]);
    assert_eq!(sandbox.table("h/rates.csv").len(), 2);
}

#[test]
fn the_effectivity_of_a_goal_is_near_1() {
    let goal = "goal={plugin='volume', weight='exp(3*x)', exact='(exp(1) - 1) * (exp(3) * (3*sin(2) - 2*cos(2)) + 2) / 13'}";
    let history = Sandbox::new().run("small.toml", "out", &[goal, "scheme.plugin=uniform", "space.order=1"]);
    assert_close(last(&history, "effectivity"), 1.0, 0.1);
}

#[test]
fn a_sweep_over_the_cells_or_the_order_has_orders_from_case_to_case() {
    let sandbox = Sandbox::new();
    let sweep = |lists: &str, out: &str| {
        sandbox.write("sweep.toml", format!("{SMALL}[sweep]\n'adapt.cycles' = [0]\n{lists}"));
        sandbox.hpdpg(&["sweep", "sweep.toml", "--out", out]).succeeds();
        sandbox.table(&format!("{out}/rates.csv"))
    };
    let rates = sweep("'mesh.cells' = [8, 4]\n'space.order' = [1, 2]", "cells");
    assert_eq!(rates.iter().map(|row| &row["mesh.cells"][..]).collect::<Vec<_>>(), ["4", "8", "4", "8"]);
    for row in [&rates[1], &rates[3]] {
        assert_close(number(&row["l2_error_order"]), number(&row["space.order"]) + 1.0, 0.03);
    }
    let rates = sweep("'space.order' = [1, 2, 3]", "orders");
    assert!(number(&rates[2]["l2_error_order"]) > number(&rates[1]["l2_error_order"]), "{rates:?}");
}

#[test]
fn rankings_go_by_the_measure() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sweep.toml",
        format!("{SMALL}[sweep]\n'scheme.plugin' = ['uniform']\n'space.order' = [1, 2]"),
    );
    let sweep = |measure: &str| {
        sandbox.hpdpg(&["sweep", "sweep.toml", "--out", "out", "--set", &format!("sweep.measure={measure}")])
    };
    sweep("linf_error").succeeds();
    let rows = sandbox.table("out/ranking.csv");
    assert!(rows.iter().all(|row| row["measure"] == "linf_error"));
    assert_eq!([&rows[0]["cost"], &rows[0]["rank"], &rows[0]["label"]], ["ndof", "1", "space.order=2"]);
    assert_eq!(rows.last().map(|row| &row["cost"][..]), Some("seconds"));
    sweep("goal_error").exits(0, &["2 up to date", "no goal_error", "by l2_error"]);
    sweep("l2").is_refused(&["`l2` is no error", "h1_semi_error"]);
}

#[test]
fn a_users_own_tables_are_left_alone() {
    let sandbox = Sandbox::new();
    for name in ["run/rates.csv", "both/ranking.csv"] {
        sandbox.write(name, "mine");
    }
    for _ in 0..2 {
        sandbox.hpdpg(&["run", "small.toml", "--out", "run", "--force"]).succeeds();
        sandbox.hpdpg(&["compare", "run", "--out", "both"]).succeeds();
    }
    assert_eq!([sandbox.read("run/rates.csv"), sandbox.read("both/ranking.csv")], ["mine"; 2]);
    assert!(sandbox.record("run")["warnings"][0].as_str().unwrap().contains("rates.csv"));
    assert_eq!(sandbox.table("both/rates.csv").len(), 3);
}
