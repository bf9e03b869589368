//! `mesh.jitter`, which applies to a first mesh of any form.

use hpdpg_expr::Scope;
use hpdpg_mesh::Mesh;
use sha2::{Digest, Sha256};

use super::{MeshSource, symmetry};
use crate::Result;
use crate::document::{Entry, Section};

/// The seed of small random moves of the first mesh's vertices. With 0 there are none.
#[derive(Clone, Copy)]
pub(crate) struct Jitter(u64);

impl Jitter {
    /// Reads `[mesh]`: this key, and from those that are not of its symmetry where the mesh comes from.
    pub fn read_with_source(root: &mut Section, scope: &Scope) -> Result<(Self, MeshSource)> {
        let section = root.section("mesh")?;
        let seed = section.get("jitter").map_or(Ok(0), |seed| seed.whole(0..=u32::MAX as usize))?;
        let is_general =
            |entry: &mut Entry| entry.key == "jitter" || symmetry::KEYS.contains(&entry.key.as_str());
        let general: Vec<Entry> = section.entries.extract_if(.., is_general).collect();
        let source = MeshSource::read(section, scope)?;
        root.section("mesh")?.entries.extend(general);
        Ok((Self(seed as u64), source))
    }

    pub fn apply(self, mesh: Mesh) -> Mesh {
        let Self(seed @ 1..) = self else { return mesh };
        let mut index = 0_u64;
        // A hash of the seed and a counter means the same in every release.
        mesh.jittered(|| {
            index += 1;
            let hash = Sha256::digest([seed, index].map(u64::to_le_bytes).as_flattened());
            f64::from(u16::from_le_bytes([hash[0], hash[1]])) / 65536.0
        })
    }
}
