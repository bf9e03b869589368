//! Vertex metrics in Medit `.sol` and BAMG `.mtr` files.

use std::path::Path;

use super::scanner::Scanner;
use super::{Cause, FileError, Loaded, ParseError, medit, read_with, text};
use crate::Metric;

/// Reads a metric file that has an entry for each node of a mesh file, in order of number.
///
/// An entry is a size or a tensor. The result has one metric for each vertex of the loaded mesh.
pub fn read_metric(path: impl AsRef<Path>, loaded: &Loaded) -> Result<Vec<Metric>, FileError> {
    read_with(path.as_ref(), |bytes| parse_metric(bytes, loaded))
}

/// Reads the contents of a metric file, as [`read_metric`] does.
pub fn parse_metric(bytes: &[u8], loaded: &Loaded) -> Result<Vec<Metric>, ParseError> {
    let bytes = text::decode(bytes)?;
    let scanner = &mut Scanner::new(&bytes);
    let (found, width) = match scanner.clone().word() {
        None => return Err(Cause::EmptyFile.into()),
        Some(_) if medit::is_binary(&bytes) => return Err(Cause::BinaryMedit.into()),
        Some([b'0'..=b'9', ..]) => mtr_header(scanner)?,
        Some(_) => sol_header(scanner)?,
    };
    if found != loaded.kept_nodes.len() {
        return Err(scanner.error(Cause::MetricCount { found, nodes: loaded.kept_nodes.len() }));
    }
    let mut metrics = Vec::with_capacity(loaded.mesh.vertices.len());
    let mut positions = loaded.mesh.vertices.iter();
    for (vertex, &kept) in (1..).zip(&loaded.kept_nodes) {
        // A tensor in space is xx xy yy xz yz zz, which starts with its restriction to the plane.
        let mut entry = [0.0; 6];
        for value in &mut entry[..width] {
            *value = scanner.real("a value of the metric")?;
        }
        let Some(&at) = kept.then(|| positions.next()).flatten() else { continue };
        let [xx, xy, yy, ..] = entry;
        let (metric, cause) = match width {
            1 => (Metric::isotropic(xx), Cause::MetricSize { vertex, at, size: xx }),
            _ => (Metric { xx, xy, yy }, Cause::MetricTensor { vertex, at, values: [xx, xy, yy] }),
        };
        if xx <= 0.0 || !metric.is_valid() {
            return Err(scanner.error(cause));
        }
        metrics.push(metric);
    }
    medit::end_section(scanner)?;
    Ok(metrics)
}

/// Metrics as a BAMG `.mtr` file, which reads back exactly.
pub fn mtr_to_string(metrics: &[Metric]) -> String {
    let rows = metrics.iter().map(|Metric { xx, xy, yy }| format!("{xx:?} {xy:?} {yy:?}\n"));
    std::iter::once(format!("{} 3\n", metrics.len())).chain(rows).collect()
}

/// The number of entries, and of values in each.
fn mtr_header(scanner: &mut Scanner) -> Result<(usize, usize), ParseError> {
    let count = scanner.count("vertices")?;
    let width = |word: &str| word.parse().ok().filter(|width| matches!(width, 1 | 3));
    Ok((count, scanner.value("1 (sizes) or 3 (tensors) values per vertex", width)?))
}

fn sol_header(scanner: &mut Scanner) -> Result<(usize, usize), ParseError> {
    let mut axes = 2;
    loop {
        match medit::next_keyword(scanner).as_deref() {
            Some("dimension") => axes = medit::dimension(scanner)?,
            Some("solatvertices") => break,
            Some("end") => return Err(scanner.unexpected("a `SolAtVertices` section", Some(b"End"))),
            Some(_) => {}
            None => return Err(scanner.unexpected("a `SolAtVertices` section", None)),
        }
    }
    let count = scanner.count("vertices")?;
    scanner.value("exactly 1 field", |word| (word == "1").then_some(()))?;
    let width = scanner.value("a field of type 1 (size) or 3 (symmetric tensor)", |word| match word {
        "1" => Some(1),
        "3" => Some(axes * (axes + 1) / 2),
        _ => None,
    })?;
    Ok((count, width))
}
