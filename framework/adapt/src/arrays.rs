//! A selection's memory: named arrays with an entry for each element, which follow the mesh.

use std::collections::BTreeMap;

use hpdpg_mesh::{Locator, Mesh};

/// The arrays by name.
#[derive(Clone, Debug, Default)]
pub struct Arrays(pub BTreeMap<String, Vec<f64>>);

impl Arrays {
    /// Each new element gets the entries of the old one that holds its centroid.
    pub(crate) fn carried(&self, old: &Mesh, new: &Mesh) -> Self {
        if self.0.is_empty() || old == new {
            return self.clone();
        }
        let locator = Locator::new(old);
        let parent =
            |element| locator.nearest(new.triangle(element).centroid()).map_or(0, |place| place.element);
        let parents: Vec<usize> = (0..new.triangles.len()).map(parent).collect();
        let carry = |(name, array): (&String, &Vec<f64>)| {
            (name.clone(), parents.iter().map(|&at| array[at]).collect())
        };
        Self(self.0.iter().map(carry).collect())
    }

    /// Sets one entry of an array of this length, whose other entries start as NaN.
    pub(crate) fn set(&mut self, name: &str, length: usize, element: usize, value: f64) {
        self.0.entry(name.to_owned()).or_insert_with(|| vec![f64::NAN; length])[element] = value;
    }
}

/// Bit for bit, so that NaN equals itself.
impl PartialEq for Arrays {
    fn eq(&self, other: &Self) -> bool {
        let bits =
            |arrays: &Self| arrays.0.values().flatten().map(|value| value.to_bits()).collect::<Vec<_>>();
        self.0.keys().eq(other.0.keys()) && bits(self) == bits(other)
    }
}
