//! The settings of a machine.

use crate::support::{Outcome, Sandbox};

fn hpdpg(sandbox: &Sandbox, variables: &[(&str, &str)], arguments: &[&str]) -> Outcome {
    Outcome::of(sandbox.command(arguments).envs(variables.iter().copied()).spawn().unwrap())
}

#[test]
fn a_flag_overrides_a_variable_which_overrides_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write(
        ".config/hpdpg/config.toml",
        "\u{FEFF}output_root = 'filed'\r\nthreads = 3\r\nsbatch = ['-p', 'a b']",
    );
    let run = ["run", "small.toml", "--set", "adapt.cycles=0"];
    let variables = [("HPDPG_OUTPUT_ROOT", "varied"), ("HPDPG_SBATCH", "-t 5"), ("HPDPG_THREADS", "")];
    hpdpg(&sandbox, &[], &run).succeeds();
    hpdpg(&sandbox, &variables, &run).succeeds();
    hpdpg(&sandbox, &variables, &[&run[..], &["--out", "flagged"]].concat()).succeeds();
    assert!(
        ["filed/small", "varied/small", "flagged"].iter().all(|run| sandbox.has(&format!("{run}/run.json")))
    );
    let shown = hpdpg(&sandbox, &variables, &["config"]).succeeds().stdout;
    assert!(shown.contains("threads = 3\n") && shown.contains(r#"sbatch = ["-t","5"]"#), "{shown}");
    sandbox.write("shown.toml", &shown);
    let again = hpdpg(&sandbox, &[("HPDPG_CONFIG", "shown.toml")], &["config"]).succeeds().stdout;
    assert!(again.lines().skip(1).eq(shown.lines().skip(1)), "{again}");
}

#[test]
fn plugin_paths_of_the_file_start_beside_it() {
    let sandbox = Sandbox::new();
    sandbox.write(".config/hpdpg/config.toml", "plugin_path = ['libmine.so']");
    sandbox.hpdpg(&["plugins"]).is_refused(&["cannot read the plugin path", ".config/hpdpg/libmine.so"]);
}

#[test]
fn a_bad_setting_is_refused_with_its_source() {
    let sandbox = Sandbox::new();
    let files = [
        ("threads = 2.7", "`threads` must be a whole number from 1 to 1024, not `2.7`"),
        ("treads = 2", "did you mean `threads`"),
        ("sbatch = [1]", "`sbatch` must be a list of texts"),
        ("\nthreads = ", "line 2"),
    ];
    for (text, cause) in files {
        sandbox.write("c.toml", text);
        hpdpg(&sandbox, &[("HPDPG_CONFIG", "c.toml")], &["config"]).is_refused(&["c.toml: ", cause]);
    }
    hpdpg(&sandbox, &[("HPDPG_CONFIG", "gone.toml")], &["config"]).is_refused(&["gone.toml"]);
    hpdpg(&sandbox, &[("HPDPG_THREADS", "0")], &["config"]).is_refused(&["HPDPG_THREADS must be"]);
}
