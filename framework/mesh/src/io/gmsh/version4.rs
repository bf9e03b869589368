//! The sections of MSH 4.1.

use std::collections::HashMap;

use super::elements::{Elements, Kind};
use super::stream::Stream;
use crate::io::assemble::MAX_GROUPS;
use crate::io::listing::{Membership, Node, membership};
use crate::io::{Cause, ParseError};

/// The physical groups of each entity, by its dimension and number.
pub(super) type Entities = HashMap<(i32, i32), Membership>;

fn int_list(stream: &mut Stream, what: &'static str) -> Result<Vec<i32>, ParseError> {
    (0..stream.count(what)?).map(|_| stream.int("a tag")).collect()
}

pub(super) fn read_entities(
    stream: &mut Stream,
    partitioned: bool,
    entities: &mut Entities,
) -> Result<(), ParseError> {
    if partitioned {
        stream.size("the number of partitions")?;
        for _ in 0..2 * stream.count("ghost entities")? {
            stream.int("a ghost entity")?;
        }
    }
    let counts: Vec<_> = (0..4).map(|_| stream.count("entities")).collect::<Result<_, _>>()?;
    for (dimension, count) in (0..).zip(counts) {
        for _ in 0..count {
            let number = stream.int("an entity's number")?;
            let mut parent_dimension = dimension;
            if partitioned {
                parent_dimension = stream.int("an entity's dimension")?;
                stream.int("an entity's number")?;
                int_list(stream, "partitions")?;
            }
            stream.skip_reals(if dimension == 0 { 3 } else { 6 }, "a coordinate")?;
            let groups = int_list(stream, "physical groups")?;
            if groups.len() > MAX_GROUPS {
                return Err(stream.scanner.error(Cause::TooManyGroups(MAX_GROUPS)));
            }
            if dimension > 0 {
                int_list(stream, "bounding entities")?;
            }
            // A cut between partitions carries its surface's groups. A sign is only an orientation.
            if parent_dimension == dimension {
                entities.insert((dimension, number), membership(groups.into_iter().map(i32::saturating_abs)));
            }
        }
    }
    Ok(())
}

/// Reads a section of blocks, each with `block`, which is given the entity and returns its count.
fn read_blocks(
    stream: &mut Stream,
    what: &'static str,
    mut block: impl FnMut(&mut Stream, (i32, i32)) -> Result<usize, ParseError>,
) -> Result<(), ParseError> {
    let (blocks, announced) = (stream.count("blocks")?, stream.count(what)?);
    let (header, mut found) = (stream.scanner.place(), 0);
    stream.size("the smallest number")?;
    stream.size("the largest number")?;
    for _ in 0..blocks {
        let entity = (stream.int("an entity's dimension")?, stream.int("an entity's number")?);
        found += block(stream, entity)?;
    }
    if found == announced { Ok(()) } else { Err(Cause::WrongCount { what, announced, found }.at(header)) }
}

pub(super) fn read_nodes(stream: &mut Stream, nodes: &mut Vec<Node>) -> Result<(), ParseError> {
    read_blocks(stream, "nodes", |stream, (dimension, _)| {
        let parameters = if stream.int("the parametric flag")? == 0 { 0 } else { dimension };
        let count = stream.count("nodes")?;
        let numbers: Vec<_> = (0..count).map(|_| stream.size("a node number")).collect::<Result<_, _>>()?;
        for number in numbers {
            nodes.push(Node { number, position: stream.position()?, place: stream.scanner.place() });
            stream.skip_reals(parameters, "a parametric coordinate")?;
        }
        Ok(count)
    })
}

pub(super) fn read_elements(
    stream: &mut Stream,
    entities: &Entities,
    elements: &mut Elements,
) -> Result<(), ParseError> {
    read_blocks(stream, "elements", |stream, entity| {
        let groups = entities.get(&entity).cloned().unwrap_or_default();
        let (kind, count) = (Kind::read(stream)?, stream.count("elements")?);
        for _ in 0..count {
            let number = stream.size("an element number")?;
            elements.read(stream, Stream::size, kind, number, Some(entity.1), groups.clone())?;
        }
        Ok(count)
    })
}
