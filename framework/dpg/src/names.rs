//! What outputs call the variables.

use std::ops::Range;

use hpdpg_abi::{grouped_names, scalar_names};

use crate::Problem;

impl Problem {
    /// Each name of a field, with the indices of its components. A complex field has a second name for its imaginary part.
    pub fn field_names(&self) -> Vec<(String, Range<usize>)> {
        grouped_names(
            self.system().fields.iter().map(|field| field.name.as_str()),
            self.structure().is_complex,
        )
    }

    /// A name for each of the scalars that have these names in the system.
    pub(crate) fn scalar_names<'a>(&self, names: impl Iterator<Item = &'a str>) -> Vec<String> {
        scalar_names(names, self.structure().is_complex)
    }
}
