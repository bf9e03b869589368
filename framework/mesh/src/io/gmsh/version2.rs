//! The sections of MSH 2.

use super::elements::{Elements, Kind};
use super::stream::Stream;
use crate::io::listing::{Node, membership};
use crate::io::{Cause, ParseError};

/// A count that is text, on a line of its own, even in a binary file.
fn count_line(stream: &mut Stream, what: &'static str) -> Result<usize, ParseError> {
    let count = stream.scanner.count(what)?;
    if stream.is_binary() {
        stream.scanner.next_line();
    }
    Ok(count)
}

pub(super) fn read_nodes(
    stream: &mut Stream,
    parametric: bool,
    nodes: &mut Vec<Node>,
) -> Result<(), ParseError> {
    for _ in 0..count_line(stream, "nodes")? {
        let (number, place) = (stream.unsigned("a node number")?, stream.scanner.place());
        nodes.push(Node { number, position: stream.position()?, place });
        if parametric {
            let dimension = stream.int("an entity's dimension")?;
            stream.int("an entity's number")?;
            stream.skip_reals(if dimension < 3 { dimension } else { 0 }, "a parametric coordinate")?;
        }
    }
    Ok(())
}

pub(super) fn read_elements(stream: &mut Stream, elements: &mut Elements) -> Result<(), ParseError> {
    let (announced, mut found) = (count_line(stream, "elements")?, 0);
    while found < announced {
        // Binary files give the type once for a block; text files give it after each element's number.
        let text_number = (!stream.is_binary()).then(|| stream.unsigned("an element number")).transpose()?;
        let kind = Kind::read(stream)?;
        let block = if stream.is_binary() { stream.unsigned("the number of elements")? } else { 1 };
        let block = stream.scanner.plausible(block, "elements")?;
        let tags = stream.unsigned("the number of tags")?;
        for _ in 0..block {
            let number = text_number.map_or_else(|| stream.unsigned("an element number"), Ok)?;
            let (mut physical, mut entity) = (None, None);
            for index in 0..tags {
                let tag = Some(stream.int("a tag")?);
                match index {
                    0 => physical = tag,
                    1 => entity = tag,
                    _ => {}
                }
            }
            elements.read(stream, Stream::unsigned, kind, number, entity, membership(physical))?;
        }
        found += block;
    }
    if found > announced {
        return Err(stream.scanner.error(Cause::WrongCount { what: "elements", announced, found }));
    }
    Ok(())
}
