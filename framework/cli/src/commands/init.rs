//! `hpdpg init`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use clap::Args;
use hpdpg_host::Document;
use hpdpg_loader::nearest;

use crate::console::{remark, say};
use crate::failure::{Failure, Result};

/// A file under `experiments/`. No two have one name.
struct Shipped {
    name: &'static str,
    group: &'static str,
    bytes: &'static [u8],
}

static FILES: &[Shipped] = include!(concat!(env!("OUT_DIR"), "/experiments.rs"));

#[derive(Args)]
pub(crate) struct Init {
    /// The experiment to write; without it they are listed
    example: Option<String>,
}

impl Init {
    pub fn execute(self) -> Result {
        let Some(example) = self.example else {
            list();
            return Ok(());
        };
        let main = find(example.trim_end_matches(".toml"))?;
        let mut files = BTreeMap::new();
        gather(main, &mut files)?;
        // Experiments share files, so a faithful copy of one that the manifest needs is no obstacle.
        files.retain(|&name, bytes| name == main.name || !fs::read(name).is_ok_and(|found| found == *bytes));
        if let Some(name) = files.keys().find(|name| Path::new(name).symlink_metadata().is_ok()) {
            return Err(Failure::BadInput(format!(
                "{name} already exists here; move it, or use another folder"
            )));
        }
        for (name, bytes) in &files {
            File::create_new(name)
                .and_then(|mut file| file.write_all(bytes))
                .map_err(|cause| Failure::Failed(format!("cannot write {name}: {cause}")))?;
            say(name);
        }
        let command = if Document::parse(main.name, main.bytes)?.has_sweep() { "sweep" } else { "run" };
        remark(format_args!("next: hpdpg {command} {}", main.name));
        Ok(())
    }
}

/// Each manifest with its stem.
fn examples() -> impl Iterator<Item = (&'static str, &'static Shipped)> {
    FILES.iter().filter_map(|file| Some((file.name.strip_suffix(".toml")?, file)))
}

fn list() {
    let mut examples: Vec<_> = examples().collect();
    examples.sort_by_key(|&(stem, file)| (file.group, stem));
    let stem_width = examples.iter().map(|(stem, _)| stem.len()).max().unwrap_or(0);
    let group_width = examples.iter().map(|(_, file)| file.group.len()).max().unwrap_or(0);
    for (stem, file) in examples {
        let text = String::from_utf8_lossy(file.bytes);
        let title = text.lines().next().and_then(|line| line.strip_prefix('#')).unwrap_or_default();
        say(format_args!("{stem:stem_width$}  {:group_width$}  {}", file.group, title.trim()));
    }
}

fn find(example: &str) -> Result<&'static Shipped> {
    examples().find(|&(stem, _)| stem == example).map(|(_, file)| file).ok_or_else(|| {
        let near = nearest(example, examples().map(|(stem, _)| stem));
        let hint = near.map(|stem| format!(" (did you mean `{stem}`?)")).unwrap_or_default();
        let all = examples().map(|(stem, _)| stem).collect::<Vec<_>>().join(", ");
        Failure::BadInput(format!("there is no example `{example}`{hint}; the examples are: {all}"))
    })
}

/// Adds a file and those that it names. All go to one folder, so paths in a manifest become bare names.
fn gather(file: &Shipped, files: &mut BTreeMap<&str, Vec<u8>>) -> Result {
    files.insert(file.name, file.bytes.to_vec());
    if !file.name.ends_with(".toml") {
        return Ok(());
    }
    let mut text = String::from_utf8_lossy(file.bytes).into_owned();
    for path in Document::parse(file.name, file.bytes)?.files() {
        if let Some(needed) = FILES.iter().find(|needed| Path::new(path).ends_with(needed.name)) {
            text = text.replace(&format!("\"{path}\""), &format!("\"{}\"", needed.name));
            if !files.contains_key(needed.name) {
                gather(needed, files)?;
            }
        }
    }
    files.insert(file.name, text.into_bytes());
    Ok(())
}
