//! What a run's report is made from.

use std::path::Path;

use hpdpg_adapt::State;
use hpdpg_curved::Map;
use hpdpg_report::{CycleMesh, Field, History, PluginInfo, RunReport, Solution, column};
use rayon::prelude::*;

use super::finished::Finished;
use super::{Record, checkpoint};

/// A real number that stands for a complex one in a picture.
type View = fn(f64, f64) -> f64;

const VIEWS: [(&str, View); 4] = [
    ("modulus", f64::hypot),
    ("phase", |re, im| im.atan2(re)),
    ("real", |re, _| re),
    ("imaginary", |_, im| im),
];

pub(super) fn report(
    folder: &Path,
    record: &Record,
    manifest: String,
    history: &History,
    last: Option<&Finished>,
    map: &Map,
) -> RunReport {
    let meshes = meshes(folder, history, last.map_or(history.len(), |last| last.state.cycle + 1), map);
    let is_shown = |last: &&Finished| meshes.last().is_some_and(|mesh| mesh.cycle == last.state.cycle);
    let plugins = record.plugins.iter().cloned().map(|plugin| PluginInfo {
        origin: format!("{}, SHA-256 {}", plugin.origin, &plugin.sha256[..12]),
        kind: plugin.kind,
        name: plugin.name,
        version: plugin.version,
    });
    let result = record.result.as_ref().map(ToString::to_string);
    RunReport {
        name: record.name.clone(),
        status: record.status.to_string(),
        notes: result
            .iter()
            .chain(&record.error)
            .chain(&record.notes)
            .chain(&record.warnings)
            .cloned()
            .collect(),
        history: history.clone(),
        solution: last.filter(is_shown).and_then(sample),
        meshes,
        manifest,
        plugins: plugins.collect(),
    }
}

/// The latest meshes before `end` that a page has room for.
fn meshes(folder: &Path, history: &History, end: usize, map: &Map) -> Vec<CycleMesh> {
    let mut room = CycleMesh::MAX_TRIANGLES as f64;
    let fits = |&row: &usize| {
        let elements = history.get(row, column::ELEMENTS).filter(|&elements| elements <= room);
        elements.inspect(|elements| room -= elements).is_some()
    };
    let cycles: Vec<usize> = (0..end).rev().filter(fits).collect();
    let states = cycles.into_iter().rev().filter_map(|cycle| checkpoint::read(folder, cycle).ok());
    states
        .map(|State { cycle, mesh, orders, .. }| CycleMesh { cycle, map: map.on(&mesh), mesh, orders })
        .collect()
}

fn sample(Finished { state, fields: solution, names, is_complex, .. }: &Finished) -> Option<Solution> {
    let subdivisions = Solution::subdivisions_for(state.orders.len())?;
    let lattice = Solution::lattice(subdivisions);
    let elements = (0..state.orders.len()).into_par_iter();
    let values: Vec<_> = elements.map(|element| solution.evaluate(element, &lattice)).collect();
    let samples = |field: usize| values.iter().flat_map(move |all| &all[field]).copied();
    let mut fields = Vec::new();
    for (name, components) in names.iter().step_by(if *is_complex { 2 } else { 1 }) {
        for (index, field) in components.clone().enumerate() {
            let name = match components.len() {
                1 => name.to_owned(),
                2 => format!("{name}_{}", ["x", "y"][index]),
                _ => format!("{name}_{}", index + 1),
            };
            if !is_complex {
                fields.push(Field { name, values: samples(field).collect() });
                continue;
            }
            fields.extend(VIEWS.map(|(word, view)| {
                let parts = samples(field).zip(samples(field + components.len()));
                Field { name: format!("{name} {word}"), values: parts.map(|(re, im)| view(re, im)).collect() }
            }));
        }
    }
    Some(Solution { subdivisions, fields })
}
