//! The Medit format, and BAMG's dialect of it.
//!
//! The format has no names, so groups are kept in comments that other programs skip:
//! `# hpdpg boundary 2 tags 2 7 "inlet"`, and likewise `region`.

mod layout;

use std::fmt;

use super::listing::{Listing, element_rows, node_rows};
use super::scanner::Scanner;
use super::{Cause, ParseError, Warning, text};
use crate::{Group, Mesh};
use layout::Layout;

/// A valid mesh as ASCII Medit, which reads back exactly.
pub fn to_string(mesh: &Mesh) -> String {
    fmt::from_fn(|f| write(f, mesh)).to_string()
}

fn write(f: &mut fmt::Formatter, mesh: &Mesh) -> fmt::Result {
    writeln!(f, "MeshVersionFormatted 2\n\nDimension\n2\n")?;
    for (kind, groups) in [("boundary", &mesh.boundary_groups), ("region", &mesh.region_groups)] {
        for group in groups.0.iter().filter(|group| group.name.is_some() || group.tags != [group.number]) {
            write!(f, "# hpdpg {kind} {} tags", group.number)?;
            group.tags.iter().try_for_each(|tag| write!(f, " {tag}"))?;
            group.name.iter().try_for_each(|name| write!(f, " {}", text::quote(name)))?;
            writeln!(f)?;
        }
    }
    writeln!(f, "Vertices\n{}", mesh.vertices.len())?;
    for [x, y] in &mesh.vertices {
        writeln!(f, "{x:?} {y:?} 0")?;
    }
    writeln!(f, "\nEdges\n{}", mesh.tagged_edges.len())?;
    for edge in &mesh.tagged_edges {
        writeln!(f, "{} {} {}", edge.vertices[0] + 1, edge.vertices[1] + 1, edge.tag)?;
    }
    writeln!(f, "\nTriangles\n{}", mesh.triangles.len())?;
    for ([a, b, c], region) in mesh.triangles.iter().zip(&mesh.regions) {
        writeln!(f, "{} {} {} {region}", a + 1, b + 1, c + 1)?;
    }
    writeln!(f, "\nEnd")
}

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    matches!(bytes, [1, 0, 0, 0, ..] | [0, 0, 0, 1, ..])
}

pub(super) fn recognises(mut scanner: Scanner) -> bool {
    let openings = ["meshversionformatted", "dimension", "identifier", "vertices"];
    next_keyword(&mut scanner).is_some_and(|keyword| openings.contains(&keyword.as_str()))
}

/// The next keyword in lower case, after the data of a section that was not read.
pub(super) fn next_keyword(scanner: &mut Scanner) -> Option<String> {
    let word = std::iter::from_fn(|| scanner.word()).find(|word| word[0].is_ascii_alphabetic())?;
    Some(text::excerpt(word).to_ascii_lowercase())
}

pub(super) fn dimension(scanner: &mut Scanner) -> Result<usize, ParseError> {
    scanner.value("a dimension of 2 or 3", |word| word.parse().ok().filter(|axes| matches!(axes, 2 | 3)))
}

/// Refuses numbers left over after a section, which mean that its count is too small.
pub(super) fn end_section(scanner: &Scanner) -> Result<(), ParseError> {
    let mut ahead = scanner.clone();
    match ahead.word() {
        Some(word) if !word[0].is_ascii_alphabetic() => {
            Err(ahead.unexpected("a keyword after the announced number of rows", Some(word)))
        }
        _ => Ok(()),
    }
}

pub(super) fn parse(mut scanner: Scanner) -> Result<Listing, ParseError> {
    let layout = Layout::read(scanner.clone())?;
    let mut listing = Listing { basis: layout.basis, ..Listing::default() };
    read_group_comments(scanner.clone(), &mut listing)?;
    listing.warnings.extend(is_by_gmsh(scanner.clone()).then_some(Warning::EntityNumbers));
    let ends_in_blank = scanner.rest().last().is_some_and(u8::is_ascii_whitespace);
    let (scanner, mut axes, mut edge_order) = (&mut scanner, 2, None);
    while let Some(keyword) = next_keyword(scanner) {
        let (kind, order) = split_order(&keyword);
        match kind {
            "end" => return Ok(listing),
            "dimension" => axes = dimension(scanner)?,
            "vertices" if !listing.nodes.is_empty() => {
                return Err(scanner.error(Cause::RepeatedSection("Vertices".to_owned())));
            }
            "vertices" => {
                let count = scanner.count("vertices")?;
                listing.nodes = node_rows(scanner, count, axes)?;
            }
            "edges" => {
                let count = scanner.count("edges")?;
                let columns = layout.columns(scanner, count, (2, order), None);
                edge_order = Some(columns.width - 1);
                listing.lines.extend(element_rows(scanner, count, &columns)?);
            }
            "triangles" => {
                let count = scanner.count("triangles")?;
                let columns = layout.columns(scanner, count, (3, order), edge_order);
                listing.triangles.extend(element_rows(scanner, count, &columns)?);
            }
            "quadrilaterals" | "quadrangles" => {
                let count = scanner.count("quadrilaterals")?;
                let columns = layout.columns(scanner, count, (4, order), edge_order);
                listing.quadrilaterals.extend(element_rows(scanner, count, &columns)?);
            }
            _ => {
                skip_section(scanner, kind)?;
                continue;
            }
        }
        end_section(scanner)?;
    }
    if listing.triangles.is_empty() && listing.quadrilaterals.is_empty() {
        return Err(scanner.unexpected("the `Triangles` section", None));
    }
    listing.warnings.extend((!ends_in_blank).then_some(Warning::AbruptEnd));
    Ok(listing)
}

/// Gmsh alone indents each keyword by one space.
fn is_by_gmsh(mut scanner: Scanner) -> bool {
    let version = scanner.rest_of_line();
    scanner.next_line();
    version == b" MeshVersionFormatted 2" && scanner.rest_of_line() == b" Dimension"
}

/// The kind of element and the order in a keyword such as `trianglesp2`.
fn split_order(keyword: &str) -> (&str, usize) {
    match keyword.as_bytes() {
        [.., b'p' | b'q', order @ b'1'..=b'9'] => (&keyword[..keyword.len() - 2], usize::from(order - b'0')),
        _ => (keyword, 1),
    }
}

/// BAMG follows an empty file name with the geometry itself, which has its own `End`.
fn skip_geometry(scanner: &mut Scanner) {
    let inline = scanner.word() == Some(b"\"\"") && recognises(scanner.clone());
    while inline && next_keyword(scanner).is_some_and(|keyword| keyword != "end") {}
}

/// Passes over a section that we do not use, unless it holds part of the domain.
fn skip_section(scanner: &mut Scanner, kind: &str) -> Result<(), ParseError> {
    let cause = match kind {
        "tetrahedra" => Cause::Solid("tetrahedra"),
        "hexahedra" => Cause::Solid("hexahedra"),
        "prisms" | "pentahedra" => Cause::Solid("prisms"),
        "pyramids" => Cause::Solid("pyramids"),
        "geometry" => {
            skip_geometry(scanner);
            return Ok(());
        }
        _ => return Ok(()),
    };
    let place = scanner.place();
    if scanner.count("elements")? == 0 { Ok(()) } else { Err(cause.at(place)) }
}

fn read_group_comments(mut scanner: Scanner, listing: &mut Listing) -> Result<(), ParseError> {
    while !scanner.rest().is_empty() {
        let line = scanner.rest_of_line();
        if let Some(comment) = line.trim_ascii().strip_prefix(b"#") {
            let (head, name) = text::split_quoted(comment).unzip();
            let head = text::name(head.unwrap_or(comment));
            if let ["hpdpg", kind @ ("boundary" | "region"), number, "tags", ref tags @ ..] =
                head.split_whitespace().collect::<Vec<_>>()[..]
            {
                let tags: Result<_, _> = tags.iter().map(|tag| tag.parse()).collect();
                let (Ok(number), Ok(tags)) = (number.parse(), tags) else {
                    let found = (!scanner.rest().is_empty()).then_some(comment);
                    return Err(scanner.unexpected("a group's number, tags and name", found));
                };
                listing.warnings.extend(name.iter().filter_map(|name| text::encoding_warning(line, name)));
                let legend = if kind == "region" { &mut listing.regions } else { &mut listing.boundaries };
                legend.declared.push(Group { number, name, tags });
            }
        }
        scanner.next_line();
    }
    Ok(())
}
