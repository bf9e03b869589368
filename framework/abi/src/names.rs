//! What outputs and expressions call the variables.

use std::ops::Range;

/// Ends the name of a complex variable's imaginary part.
pub const IMAGINARY: &str = "_imag";

/// A name for each component: `u`, or `sigma_0` and `sigma_1`.
pub fn component_names(name: &str, components: usize) -> Vec<String> {
    match components {
        1 => vec![name.to_owned()],
        _ => (0..components).map(|component| format!("{name}_{component}")).collect(),
    }
}

/// Each name among those of some scalars, with the indices of its components. A complex variable has a second name for
/// its imaginary part.
pub fn grouped_names<'a>(
    names: impl Iterator<Item = &'a str>,
    is_complex: bool,
) -> Vec<(String, Range<usize>)> {
    let endings = if is_complex { &["", IMAGINARY][..] } else { &[""] };
    let (names, mut groups, mut first) = (names.collect::<Vec<_>>(), Vec::new(), 0);
    for group in names.chunk_by(|a, b| a == b) {
        for ending in endings {
            let end = first + group.len() / endings.len();
            groups.push((format!("{}{ending}", group[0]), first..end));
            first = end;
        }
    }
    groups
}

/// A name of its own for each of those scalars.
pub fn scalar_names<'a>(names: impl Iterator<Item = &'a str>, is_complex: bool) -> Vec<String> {
    grouped_names(names, is_complex).iter().flat_map(|(name, own)| component_names(name, own.len())).collect()
}
