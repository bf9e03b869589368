//! Gmsh's MSH format.

mod elements;
mod periodic;
mod stream;
mod version2;
mod version4;
mod write;

pub use write::to_string;

use super::listing::Listing;
use super::scanner::Scanner;
use super::{Cause, ParseError, Warning, text};
use elements::Elements;
use stream::Stream;

pub(super) fn parse(mut scanner: Scanner) -> Result<Listing, ParseError> {
    let is_version2 = find_version(&mut scanner)?;
    let stream = &mut Stream::new(scanner)?;
    end_section(&mut stream.scanner, b"MeshFormat")?;

    let mut listing = Listing { repeats_triangles: true, ..Listing::default() };
    let (mut entities, mut elements) = (version4::Entities::new(), None);
    while let Some(word) = stream.scanner.word() {
        // Gmsh ignores text between sections.
        let [b'$', section @ ..] = word else { continue };
        stream.scanner.next_line();
        match (section, is_version2) {
            (b"PhysicalNames", _) => read_names(&mut stream.scanner, &mut listing)?,
            (b"Entities", false) => version4::read_entities(stream, false, &mut entities)?,
            (b"PartitionedEntities", false) => version4::read_entities(stream, true, &mut entities)?,
            (b"Nodes", true) => version2::read_nodes(stream, false, &mut listing.nodes)?,
            (b"ParametricNodes", true) => version2::read_nodes(stream, true, &mut listing.nodes)?,
            (b"Nodes", false) => version4::read_nodes(stream, &mut listing.nodes)?,
            (b"Elements", true) => version2::read_elements(stream, elements.get_or_insert_default())?,
            (b"Elements", false) => {
                version4::read_elements(stream, &entities, elements.get_or_insert_default())?
            }
            (b"Periodic", _) => {
                listing.periodic.extend(periodic::read(stream, is_version2)?);
                listing.warnings.push(Warning::Periodic);
            }
            _ => {
                skip_section(&mut stream.scanner, section)?;
                continue;
            }
        }
        end_section(&mut stream.scanner, section)?;
    }
    let elements: Elements = elements.ok_or_else(|| stream.scanner.unexpected("`$Elements`", None))?;
    elements.finish(&mut listing);
    Ok(listing)
}

/// Reads up to the version number, and tells whether it is 2.x rather than 4.1.
fn find_version(scanner: &mut Scanner) -> Result<bool, ParseError> {
    loop {
        match scanner.word() {
            Some(b"$MeshFormat") => break,
            Some(b"$NOD") => return Err(scanner.error(Cause::GmshVersion("1".to_owned()))),
            Some(b"$Comments") => skip_section(scanner, b"Comments")?,
            found => return Err(scanner.unexpected("`$MeshFormat`", found)),
        }
    }
    match scanner.real("the format's version")? {
        2.0..3.0 => Ok(true),
        4.1 => Ok(false),
        version => Err(scanner.error(Cause::GmshVersion(format!("{version:?}")))),
    }
}

fn end_section(scanner: &mut Scanner, section: &[u8]) -> Result<(), ParseError> {
    let end = format!("$End{}", text::excerpt(section));
    scanner.value(&format!("`{end}`"), |word| (word == end).then_some(()))
}

fn skip_section(scanner: &mut Scanner, section: &[u8]) -> Result<(), ParseError> {
    let end = [b"$End", section].concat();
    while !scanner.rest().is_empty() {
        if scanner.rest_of_line().trim_ascii().ends_with(&end) {
            return Ok(());
        }
        scanner.next_line();
    }
    Err(scanner.unexpected(&format!("`{}`", text::excerpt(&end)), None))
}

fn read_names(scanner: &mut Scanner, listing: &mut Listing) -> Result<(), ParseError> {
    for _ in 0..scanner.count("physical names")? {
        let first = scanner.integer("a group's dimension")?;
        // Format 2.0 gives no dimension, so its names hold for both.
        let has_dimension = !scanner.rest().trim_ascii_start().starts_with(b"\"");
        let number = if has_dimension { scanner.integer("a group's number")? } else { first };
        let line = scanner.rest_of_line();
        let name = text::split_quoted(line).map_or_else(|| text::name(line.trim_ascii()), |(_, name)| name);
        listing.warnings.extend(text::encoding_warning(line, &name));
        for (dimension, legend) in [(1, &mut listing.boundaries), (2, &mut listing.regions)] {
            if !has_dimension || first == dimension {
                legend.names.insert(number, name.clone());
            }
        }
    }
    Ok(())
}
