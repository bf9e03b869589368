//! The names and numbers by which users refer to parts of a mesh.

use crate::Tag;

/// A part of the boundary, or a region, as the mesh file numbers and names it.
///
/// An edge or triangle carries one tag but may be in several groups, so each distinct combination
/// of groups has a tag of its own. Where groups do not overlap, `tags` is just `[number]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    /// The number in the file.
    pub number: Tag,
    /// The name in the file, if it has one.
    pub name: Option<String>,
    /// The tags of the members.
    pub tags: Vec<Tag>,
}

impl Group {
    /// A group that overlaps no other, so that its members carry its number.
    pub fn plain(number: Tag, name: Option<String>) -> Self {
        Self { number, name, tags: vec![number] }
    }

    /// The name, or else the number.
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.number.to_string())
    }
}

/// Every group of one dimension, named or not, in order of number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Groups(pub Vec<Group>);

impl Groups {
    /// The group with this name, or else with this number.
    pub fn find(&self, label: &str) -> Option<&Group> {
        let named = self.0.iter().find(|group| group.name.as_deref() == Some(label));
        named.or_else(|| self.0.iter().find(|group| label.parse() == Ok(group.number)))
    }

    /// The label of each group.
    pub fn labels(&self) -> Vec<String> {
        self.0.iter().map(Group::label).collect()
    }
}
