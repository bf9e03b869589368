use std::collections::BTreeSet;

use hpdpg_report::*;

use crate::samples::*;

fn comparison(cases: Vec<Case>) -> Comparison {
    Comparison { cases, ..Comparison::default() }
}

#[test]
fn cases_are_ranked_by_the_interpolated_cost_of_a_true_error() {
    let power_law = |rows, power: i32| history(rows, 2.0, move |ndof| 0.5 * (200.0 / ndof).powi(power));
    let cases = [("short", 3, 3), ("slow", 8, 2), ("fast", 6, 3)]
        .map(|(label, rows, power)| case(label, &[], power_law(rows, power)));
    let files = comparison(cases.to_vec()).files();
    let table = table_after(&files[0].text, "<details open><summary>By L² error");
    assert_eq!(table[0][2..], ["1e-1", "1e-2", "1e-3", "1e-4"]);
    // 200 (0.5 / level)^(1 / power)
    assert_eq!(table[1], ["1", "fast", "342", "737", "1587", "3420"]);
    assert_eq!(table[2], ["2", "slow", "447", "1414", "4472", "14142"]);
    assert_eq!(table[3], ["3", "short", "342", "737", "–", "–"]);
}

#[test]
fn the_summary_keeps_text_as_text_and_numbers_as_numbers() {
    let settings = [("a", "-1.5"), ("b", "-x+1"), ("@c", "+cmd|' /C calc'!A0")];
    let mut failed = case("=1+1", &settings, History::default());
    (failed.status, failed.error) = ("failed".into(), Some("-bad, \"very\"\nbad".into()));
    let rising = history(2, 2.0, |ndof| ndof / 800.0);
    let files = comparison(vec![failed, case("fine", &[], rising)]).files();
    let mut reader = csv::Reader::from_reader(file(&files, "summary.csv").as_bytes());
    let header = reader.headers().unwrap().clone();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let cell = |row: usize, name: &str| &rows[row][header.iter().position(|h| h == name).unwrap()];
    assert_eq!(
        ["label", "a", "b", "'@c"].map(|name| cell(0, name)),
        ["'=1+1", "-1.5", "'-x+1", "'+cmd|' /C calc'!A0"]
    );
    assert_eq!(cell(0, "message"), "'-bad, \"very\"\nbad");
    assert_eq!(
        ["ndof", "l2_error", "best_l2_error", "seconds"].map(|name| cell(1, name)),
        ["400", "0.5", "0.25", "0.06"]
    );
    assert_eq!(table_after(&files[0].text, "id=\"failed-cases\"")[1], ["=1+1", "-bad, \"very\"\nbad"]);
}

#[test]
fn forty_cases_get_a_colour_per_value_and_a_short_legend() {
    let files = sweep(8, 5).files();
    assert_sound(&files);
    let svg = roxmltree::Document::parse(file(&files, "plots/l2_error-ndof.svg")).unwrap();
    let entries = svg.descendants().filter(|node| node.is_text() && node.text().unwrap().contains(" = "));
    assert_eq!(entries.count(), 8 + 5);
    let curves = svg
        .descendants()
        .filter(|node| node.attribute("points").is_some_and(|p| p.matches(',').count() == 15));
    let colours: Vec<_> = curves.map(|node| node.attribute("stroke").unwrap()).collect();
    assert_eq!((colours.len(), BTreeSet::from_iter(colours).len()), (40, 8));
}

#[test]
fn any_cases_give_sound_figures() {
    assert_sound(&hostile_sweep().files());
    for seed in 0..20 {
        let cases = (0..seed % 4).map(|k| case("same", &[("key", "same")], wild_history(7 * seed + k)));
        assert_sound(&comparison(cases.collect()).files());
    }
}
