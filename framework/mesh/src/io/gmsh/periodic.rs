//! The `$Periodic` section: links from an entity to the one that it copies, each with pairs of nodes.

use super::stream::Stream;
use crate::io::ParseError;
use crate::io::listing::PeriodicCurve;

/// The links of curves, each with the original first. Their maps are left out, since the nodes imply them.
pub(super) fn read(stream: &mut Stream, is_version2: bool) -> Result<Vec<[PeriodicCurve; 2]>, ParseError> {
    if is_version2 {
        // This section is text even in a binary file.
        stream.in_text(|stream| links(stream, true))
    } else {
        links(stream, false)
    }
}

fn links(stream: &mut Stream, is_version2: bool) -> Result<Vec<[PeriodicCurve; 2]>, ParseError> {
    let mut links = Vec::new();
    for _ in 0..stream.count("periodic links")? {
        let dimension = stream.int("an entity's dimension")?;
        let entities = [stream.int("an entity's number")?, stream.int("an entity's number")?];
        let [mut copy, mut original] =
            entities.map(|entity| PeriodicCurve { entity, ..PeriodicCurve::default() });
        let entries = if !is_version2 {
            stream.count("entries of a periodic map")?
        } else if stream.scanner.clone().word() == Some(b"Affine") {
            stream.scanner.word();
            16
        } else {
            0
        };
        stream.skip_reals(entries as i32, "an entry of a periodic map")?;
        for _ in 0..stream.count("periodic nodes")? {
            copy.paired.push(stream.size("a node number")?);
            original.paired.push(stream.size("a node number")?);
        }
        links.extend((dimension == 1).then_some([original, copy]));
    }
    Ok(links)
}
