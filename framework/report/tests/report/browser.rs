//! The pages in headless Chromium.

use std::fs;
use std::process::Command;

use hpdpg_report::TextFile;
use serde_json::{Value, json};

use crate::samples::*;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --window-size=1200,900 --virtual-time-budget=10000 --dump-dom";

fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout.trim_ascii() == b"0")
}

fn percent_decode(text: &str) -> Vec<u8> {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    for part in parts {
        bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
        bytes.extend(part[2..].bytes());
    }
    bytes
}

/// What `probe.js` saw on a page, which must run without error and fetch nothing.
fn open(files: &[TextFile], query_and_fragment: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.html");
    let probe = format!("<script>{}</script><title>", include_str!("probe.js"));
    fs::write(&path, file(files, "report.html").replacen("<title>", &probe, 1)).unwrap();
    let output = Command::new("chromium")
        .args(FLAGS.split_whitespace())
        .args(is_root().then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(format!("file://{}{query_and_fragment}", path.display()))
        .output()
        .expect("chromium is on PATH");
    let document = String::from_utf8_lossy(&output.stdout);
    let Some((_, rest)) = document.split_once("<body>PROBE ") else {
        panic!("the probe did not run: {}", String::from_utf8_lossy(&output.stderr));
    };
    let seen: Value = serde_json::from_slice(&percent_decode(rest.split(' ').next().unwrap())).unwrap();
    assert_eq!([&seen["errors"], &seen["fetched"], &seen["embedded"]], [&json!([]), &json!(0), &json!(0)]);
    seen
}

fn number(seen: &Value, key: &str) -> f64 {
    seen[key].as_f64().unwrap()
}

fn readout(seen: &Value) -> &str {
    seen["readout"].as_str().unwrap()
}

#[test]
#[ignore = "needs chromium"]
fn an_element_of_size_1e_12_is_drawn_with_its_true_area_away_from_the_origin() {
    let run = corner_run([1.0, 1.0]);
    let seen = open(&run.files(), "#x=1&y=1&width=5e-12&edges=off");
    let expected = run.meshes[14].mesh.triangle(0).area() * (number(&seen, "canvasWidth") / 5e-12).powi(2);
    assert!(
        expected > 10_000.0 && (number(&seen, "lowestOrderPixels") / expected - 1.0).abs() < 0.03,
        "{seen}"
    );
    // The L-shape leaves a quarter of the view empty, less the seams.
    assert!((number(&seen, "emptyShare") - 0.25).abs() < 0.01, "{seen}");
}

#[test]
#[ignore = "needs chromium"]
fn the_button_flies_to_the_smallest_element_and_the_address_follows() {
    let seen = open(&corner_run([0.0; 2]).files(), "?click=smallest");
    assert!(readout(&seen).contains("at the centre: order 1, size 1.29e-12"), "{seen}");
    assert!(number(&seen, "lowestOrderPixels") > 5000.0, "{seen}");
    assert!(seen["address"].as_str().unwrap().starts_with("#cycle=14&x="), "{seen}");
}

#[test]
#[ignore = "needs chromium"]
fn the_address_chooses_the_cycle_and_the_field() {
    let files = corner_run([0.0; 2]).files();
    let seen = open(&files, "#cycle=1&view=smallest");
    assert!(readout(&seen).starts_with("42 elements") && readout(&seen).contains("order 1"), "{seen}");
    let seen = open(&files, "#show=u&x=-0.6&y=0.45&width=0.1");
    let exact = 0.75f64.powf(2.0 / 3.0) * (2.0 / 3.0 * 0.45f64.atan2(-0.6)).sin();
    let shown: f64 = readout(&seen).split_once("u ≈ ").unwrap().1.parse().unwrap();
    assert!((shown - exact).abs() < 2e-3, "{shown} for {exact}");
}

#[test]
#[ignore = "needs chromium"]
fn hostile_names_stay_text() {
    let [run, sweep] = [hostile_run().files(), hostile_sweep().files()].map(|files| open(&files, ""));
    for seen in [&run, &sweep] {
        assert_eq!([&seen["heading"], &seen["listing"]], [HOSTILE; 2]);
        assert_eq!([&seen["hacked"], &seen["protocols"]], [&json!(false), &json!(["file:"])]);
    }
    assert_eq!(run["options"][1], HOSTILE);
}

#[test]
#[ignore = "needs chromium"]
fn the_wheel_zooms_about_the_pointer() {
    let seen = open(&corner_run([0.0; 2]).files(), "?wheel=-300#x=0&y=0&width=2");
    let pairs = seen["address"].as_str().unwrap().split('&').filter_map(|pair| pair.split_once('='));
    let values: Vec<f64> = pairs.map(|(_, value)| value.parse().unwrap()).collect();
    let [_, x, y, width] = values[..] else { panic!("{seen}") };
    assert!(width < 1.0 && (x + width / 2.0 - 1.0).abs() < 0.01 && y.abs() < 0.01, "{seen}");
}
