use hpdpg_report::{History, TerminalTable};

use crate::samples::*;

#[test]
fn every_number_and_name_survives_the_file() {
    for seed in 0..100 {
        let mut history = wild_history(seed);
        history.push([(HOSTILE, Some(0.1 + 0.2)), ("'=x", None)]);
        let read = History::from_csv(&history.to_csv()).unwrap();
        assert_eq!(format!("{read:?}"), format!("{history:?}"));
    }
}

#[test]
fn counts_are_integers_and_what_does_not_apply_is_empty() {
    let mut history = History::default();
    history
        .push([("cycle", 0.0), ("ndof", 3072.0), ("p_avg", 2.0), ("dwr", -1e-20)].map(|(n, v)| (n, Some(v))));
    assert_eq!(history.to_csv().lines().nth(1), Some("0,,3072,,2.0,,,,,,,,,-1e-20,,,,"));
}

#[test]
fn a_spreadsheets_mark_and_line_ends_change_nothing() {
    let history = history(3, 1.3, exponential(1.0));
    let saved = format!("\u{feff}{}", history.to_csv().replace('\n', "\r\n"));
    assert_eq!(History::from_csv(&saved).unwrap(), history);
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let error = |text| History::from_csv(text).unwrap_err().to_string();
    assert_eq!(error("cycle,ndof\r\n0,1\r\n\r\n1,x\r\n"), "line 4, column \"ndof\": \"x\" is not a number");
    assert_eq!(error("cycle,ndof\n0,1\n1"), "line 3: 1 cells, but the header has 2");
    assert_eq!(error("cycle,ndof,ndof\n"), "line 1: two columns are named \"ndof\"");
    assert!(error("cycle;ndof\n").starts_with("line 1: no column is named \"cycle\""));
    assert!(error("").starts_with("line 1: no column"));
}

#[test]
fn the_terminal_table_aligns_the_columns_that_apply() {
    let history = history(20, 1.5, exponential(1.0));
    let table = TerminalTable::new(&history);
    let header = table.header();
    let headings: Vec<_> = header.split_whitespace().collect();
    assert_eq!(
        headings,
        ["cycle", "elements", "ndof", "p_avg", "p_max", "energy_error", "l2_error", "seconds"]
    );
    assert!((0..20).all(|row| table.row(&history, row).len() == header.len()));
}
