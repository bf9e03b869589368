//! What a run's report is made from.

use std::path::Path;

use hpdpg_adapt::State;
use hpdpg_curved::Map;
use hpdpg_report::{Answer, CycleMesh, Field, History, PluginInfo, RunReport, Solution, column};
use rayon::prelude::*;

use super::finished::Finished;
use super::{Record, RunResult, along, checkpoint};
use crate::Manifest;
use crate::manifest::Goal;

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
    manifest: &Manifest,
    history: &History,
    last: Option<&Finished>,
) -> RunReport {
    let map = &manifest.map;
    let meshes = meshes(folder, history, last.map_or(history.len(), |last| last.state.cycle + 1), map);
    let is_shown = |last: &&Finished| meshes.last().is_some_and(|mesh| mesh.cycle == last.state.cycle);
    let plugins = record.plugins.iter().cloned().map(|plugin| PluginInfo {
        origin: format!("{}, SHA-256 {}", plugin.origin, &plugin.sha256[..12]),
        kind: plugin.kind,
        name: plugin.name,
        version: plugin.version,
    });
    let delivered = record.result.as_ref().and_then(|result| result.cycle);
    let earlier = delivered.filter(|cycle| cycle + 1 < history.len());
    let earlier = earlier.map(|cycle| format!("The answers and pictures are those of cycle {cycle}."));
    let profile = |along| along::profile(along, last?, map);
    RunReport {
        name: record.name.clone(),
        status: record.status.to_string(),
        notes: earlier
            .iter()
            .chain(&record.error)
            .chain(&record.notes)
            .chain(&record.warnings)
            .cloned()
            .collect(),
        answers: record.result.as_ref().map_or(Vec::new(), |result| answers(result, manifest)),
        profiles: manifest.output.along.iter().filter_map(profile).collect(),
        history: history.clone(),
        solution: last.filter(is_shown).and_then(sample),
        meshes,
        manifest: manifest.to_toml(),
        plugins: plugins.collect(),
    }
}

/// The goals, or else the fields.
fn answers(result: &RunResult, manifest: &Manifest) -> Vec<Answer> {
    let answer = |result: &RunResult, goal: Option<&Goal>| Answer {
        name: goal.map_or("fields", |goal| &goal.name).to_owned(),
        value: result.value,
        value_imag: result.value_imag,
        place: result.at,
        relative_error: result.relative_error,
        absolute_error: result.absolute_error,
        accuracy: goal.map_or(manifest.accuracy(), |goal| goal.accuracy),
        reached: result.reached,
        reason: result.reason.clone(),
        exact: goal.and_then(|goal| goal.exact).map(|exact| [exact.re, exact.im]),
    };
    match result.goals.is_empty() {
        true => vec![answer(result, manifest.goals.first())],
        false => {
            result.goals.iter().zip(&manifest.goals).map(|((_, own), goal)| answer(own, Some(goal))).collect()
        }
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
    for (whole, components) in names.iter().step_by(if *is_complex { 2 } else { 1 }) {
        for (index, field) in components.clone().enumerate() {
            let name = match components.len() {
                1 => whole.to_owned(),
                2 => format!("{whole}_{}", ["x", "y"][index]),
                _ => format!("{whole}_{}", index + 1),
            };
            if !is_complex {
                fields.push(Field {
                    name,
                    whole: whole.clone(),
                    is_phase: false,
                    values: samples(field).collect(),
                });
                continue;
            }
            fields.extend(VIEWS.map(|(word, view)| {
                let parts = samples(field).zip(samples(field + components.len()));
                Field {
                    name: format!("{name} {word}"),
                    whole: whole.clone(),
                    is_phase: word == "phase",
                    values: parts.map(|(re, im)| view(re, im)).collect(),
                }
            }));
        }
    }
    Some(Solution { subdivisions, fields })
}
