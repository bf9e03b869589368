use hpdpg_mesh::shapes;
use hpdpg_report::*;

use crate::samples::*;

fn files_of(history: History) -> Vec<TextFile> {
    RunReport { history, ..RunReport::default() }.files()
}

/// The fitted rate of the L2 error and its cycles.
fn fit(history: History) -> Vec<String> {
    table_after(&files_of(history)[0].text, "id=\"convergence\"")[1][4..].to_vec()
}

#[test]
fn an_exponential_rate_is_recovered() {
    assert_eq!(fit(history(15, 1.3, exponential(0.8))), ["exp(−0.800 ndof^(1/3))", "0 to 14"]);
}

#[test]
fn the_round_off_floor_is_not_fitted() {
    for seed in 0..20 {
        let floor = |ndof: f64| 1e-10 * (1.0 + 0.5 * (ndof + f64::from(seed)).sin());
        let fit = fit(history(22, 1.3, |ndof| exponential(1.5)(ndof).max(floor(ndof))));
        let rate: f64 = fit[0].trim_start_matches("exp(−")[..5].parse().unwrap();
        assert!((rate - 1.5).abs() < 0.08, "{fit:?}");
    }
}

#[test]
fn algebraic_convergence_is_pointed_out() {
    let fit = fit(history(15, 1.3, |ndof| 1.0 / ndof));
    assert!(fit[0].ends_with("; ndof^(−1.00) fits better") && fit[1] == "0 to 14", "{fit:?}");
}

#[test]
fn a_fixed_budget_is_plotted_by_cycle_without_a_rate() {
    let mut history = history(10, 1.3, exponential(1.0));
    (1..10).for_each(|row| history.set(row, "ndof", Some(3072.0 + 150.0 * (row as f64).sin())));
    let files = files_of(history.clone());
    assert!(file(&files, "plots/errors-cycle.svg").contains("L² error"));
    assert!(files.iter().all(|file| file.name != "plots/errors-ndof.svg"));
    assert_eq!(fit(history)[0], "none");
}

#[test]
fn each_figure_is_in_the_page_and_in_a_file() {
    let files = corner_run([0.0; 2]).files();
    assert_sound(&files);
    let charts = ["errors-ndof", "errors-cycle", "goal-ndof", "goal-cycle", "elements-cycle", "order-cycle"];
    for name in charts.into_iter().chain(["mesh", "solution-u", "solution-sigma_x", "solution-sigma_y"]) {
        assert!(files[0].text.contains(file(&files, &format!("plots/{name}.svg"))), "{name}");
    }
    assert!(!files[0].text.contains("left out"));
}

#[test]
fn hostile_names_give_sound_files() {
    let files = hostile_run().files();
    assert_sound(&files);
    assert_eq!(files[0].text.matches("</script>").count(), 2);
}

#[test]
fn any_numbers_give_sound_figures() {
    for seed in 0..90 {
        let mesh = graded_mesh(0, 1, [1e6 * (seed % 2) as f64, 0.0]);
        let mut number = wild_numbers(seed);
        let constant = number().unwrap_or(2.0);
        let mut wild = sample(&mesh.mesh, 1, "wild", |_| 0.0);
        wild.values.fill_with(|| number().unwrap_or(0.0));
        let solution =
            Solution { subdivisions: 1, fields: vec![sample(&mesh.mesh, 1, "c", |_| constant), wild] };
        let run = RunReport {
            history: wild_history(seed),
            meshes: vec![mesh],
            solution: Some(solution),
            ..RunReport::default()
        };
        assert_sound(&run.files());
    }
}

#[test]
fn a_single_solve_is_plotted() {
    let files = files_of(history(1, 1.3, exponential(1.0)));
    assert_sound(&files);
    assert!(file(&files, "plots/errors-ndof.svg").contains("<polygon"));
}

#[test]
fn what_does_not_fit_is_left_out_with_a_remark() {
    let small = graded_mesh(0, 2, [0.0; 2]);
    let mut mesh = shapes::rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap();
    mesh.triangles = mesh.triangles.repeat(250_000);
    assert_eq!(Solution::subdivisions_for(500_000), None);
    let large = CycleMesh { cycle: 1, mesh, orders: vec![2; 500_000], ..CycleMesh::default() };
    let files = RunReport { meshes: vec![small, large], ..RunReport::default() }.files();
    let page = &files[0].text;
    assert!(
        page.contains("The meshes of 1 of 2 cycles are shown") && page.contains("The solution is left out")
    );
    assert!(files.len() == 1 && page.len() < 100_000);
}

#[test]
fn several_goals_each_have_a_row_and_a_line() {
    let mut history = History::default();
    for (unknowns, error) in [(100.0, 1e-2), (1000.0, 1e-5)] {
        let cells = [
            ("unknowns", unknowns),
            ("goal_value_drag", 5.0 + error),
            ("error_bound_drag", error),
            ("error_bound_peak", 9.0 * error),
        ];
        history.push(cells.map(|(name, value)| (name, Some(value))));
    }
    let answer = |name: &str, value, bound, reached| Answer {
        name: name.into(),
        value: Some(value),
        absolute_error: Some(bound),
        accuracy: Some(2e-5),
        reached: Some(reached),
        ..Answer::default()
    };
    let answers = vec![
        Answer { exact: Some([5.0, 0.0]), ..answer("drag", 5.00001, 4e-5, true) },
        Answer {
            place: Some([0.5, -2.0]),
            reason: Some("Late.".into()),
            ..answer("peak", 92.6581, 0.01, false)
        },
    ];
    let files = RunReport { history, answers, ..RunReport::default() }.files();
    let rows = table_after(&files[0].text, "class=\"answers\"");
    assert_eq!(rows[1][..5], ["drag", "5.0000", "5.00001", "", "reached"]);
    assert_eq!(rows[2][..5], ["peak", "92.7", "92.6581", "(0.500000, -2.00000)", "NOT reached"]);
    assert_eq!(rows[3][1], "Late.");
    for label in ["drag: bound", "peak: bound", "drag: true error", "asked for: 2e-5"] {
        assert_eq!(file(&files, "plots/bound.svg").matches(label).count(), 1, "{label}");
    }
}
