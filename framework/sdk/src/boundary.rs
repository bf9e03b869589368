//! The `[[pde.boundary]]` entries of a manifest: which condition holds where.

use std::collections::BTreeSet;

use hpdpg_mesh::Tag;

use crate::{Boundaries, Error, Given, Result, Setup, Value};

/// A part of the boundary and its one condition.
#[derive(Clone)]
pub struct BoundaryPart<'a, K> {
    /// The tags of its edges.
    pub tags: Vec<Tag>,
    /// The kind of condition and its value; `None` on the part that no entry names.
    pub condition: Option<(K, Given<'a>)>,
}

impl Setup {
    /// Divides the boundary among the entries of the option `boundary`, each of which has `on` and
    /// exactly one of the keys in `kinds`. Every tag of the [walls](Self::walls) is in one part, and no part is empty.
    pub fn boundary_parts<K: Copy>(&self, kinds: &[(&str, K)]) -> Result<Vec<BoundaryPart<'_, K>>> {
        self.divide_boundary(self.boundary_entries()?, kinds)
    }

    /// The same, and then the entries that are on lines inside the domain.
    pub fn boundary_and_line_parts<K: Copy>(
        &self,
        kinds: &[(&str, K)],
    ) -> Result<[Vec<BoundaryPart<'_, K>>; 2]> {
        let mut outer = Vec::new();
        let mut lines: Vec<BoundaryPart<K>> = Vec::new();
        for entry in self.boundary_entries()? {
            let on: Given = entry.get("on")?;
            let Some(tags) = on.lines()? else {
                outer.push(entry);
                continue;
            };
            if let Some(&tag) = tags.iter().find(|tag| lines.iter().any(|line| line.tags.contains(tag))) {
                return Err(self.named_twice(&on, tag));
            }
            lines.push(BoundaryPart { tags, condition: Some(only_condition(&entry, kinds)?) });
        }
        Ok([self.divide_boundary(outer, kinds)?, lines])
    }

    fn named_twice(&self, on: &Given, tag: Tag) -> Error {
        on.error(format!("an earlier entry gives `{}` a condition already", self.boundary_label(tag)))
    }

    fn divide_boundary<'a, K: Copy>(
        &self,
        entries: Vec<Given<'a>>,
        kinds: &[(&str, K)],
    ) -> Result<Vec<BoundaryPart<'a, K>>> {
        let mut unnamed: BTreeSet<Tag> = self.walls();
        let (mut parts, mut rest) = (Vec::new(), None);
        for entry in entries {
            let (on, condition) = (entry.get::<Given>("on")?, Some(only_condition(&entry, kinds)?));
            match on.read()? {
                Boundaries::All if rest.is_some() => return Err(on.error("an earlier entry is on `all` too")),
                Boundaries::All => rest = condition,
                Boundaries::Tags(tags) => {
                    self.check_walls(&on, &tags)?;
                    if let Some(&tag) = tags.iter().find(|tag| !unnamed.remove(tag)) {
                        return Err(self.named_twice(&on, tag));
                    }
                    parts.push(BoundaryPart { tags, condition });
                }
            }
        }
        if !unnamed.is_empty() {
            parts.push(BoundaryPart { tags: unnamed.into_iter().collect(), condition: rest });
        }
        Ok(parts)
    }

    /// The tables of the option `boundary`, for a plugin that divides the boundary itself.
    pub fn boundary_entries(&self) -> Result<Vec<Given<'_>>> {
        match self.optional::<Given>("boundary")? {
            Some(single) if matches!(single.value, Value::Table(_)) => Ok(vec![single]),
            Some(list) => list.read(),
            None => Ok(Vec::new()),
        }
    }

    /// What the user calls the edges of a tag.
    pub fn boundary_label(&self, tag: Tag) -> String {
        let groups = self.domain().mesh.boundary_groups.0.iter().filter(|group| group.tags.contains(&tag));
        groups.min_by_key(|group| group.tags.len()).map_or(tag.to_string(), |group| group.label())
    }
}

fn only_condition<'a, K: Copy>(entry: &Given<'a>, kinds: &[(&str, K)]) -> Result<(K, Given<'a>)> {
    let mut found = Vec::new();
    for &(key, kind) in kinds {
        found.extend(entry.optional::<Given>(key)?.map(|value| (key, kind, value)));
    }
    match found.as_slice() {
        [(_, kind, value)] => Ok((*kind, value.clone())),
        [(first, ..), (second, ..), ..] => {
            Err(entry.error(format!("an entry takes one condition, but this has `{first}` and `{second}`")))
        }
        [] => {
            let keys: Vec<&str> = kinds.iter().map(|&(key, _)| key).collect();
            Err(entry.error(format!("this entry has no condition; give it one of: {}", keys.join(", "))))
        }
    }
}
