//! What outputs call the variables.

use std::ops::Range;

use crate::Problem;

/// Ends the name of a complex variable's imaginary part.
pub const IMAGINARY: &str = "_imag";

/// A name for each component: `u`, or `sigma_0` and `sigma_1`.
pub fn component_names(name: &str, components: usize) -> Vec<String> {
    match components {
        1 => vec![name.to_owned()],
        _ => (0..components).map(|component| format!("{name}_{component}")).collect(),
    }
}

impl Problem {
    /// Each name of a field, with the indices of its components. A complex field has a second name for its imaginary part.
    pub fn field_names(&self) -> Vec<(String, Range<usize>)> {
        self.grouped(self.system().fields.iter().map(|field| field.name.as_str()))
    }

    /// A name for each of the scalars that have these names in the system.
    pub(crate) fn scalar_names<'a>(&self, names: impl Iterator<Item = &'a str>) -> Vec<String> {
        self.grouped(names).iter().flat_map(|(name, own)| component_names(name, own.len())).collect()
    }

    fn grouped<'a>(&self, names: impl Iterator<Item = &'a str>) -> Vec<(String, Range<usize>)> {
        let endings = if self.structure().is_complex { &["", IMAGINARY][..] } else { &[""] };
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
}
