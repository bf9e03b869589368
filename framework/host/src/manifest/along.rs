//! An entry of `output.along`.

use std::ops::Range;

use hpdpg_abi::component_names;
use hpdpg_mesh::{Edge, Mesh, Tag};
use hpdpg_report::Coordinate;

use crate::Result;
use crate::document::{Item, Place, Value, unknown};

/// A column of `hpdpg eval`, to be plotted along some sides.
pub(crate) struct Along {
    key: String,
    sides: Vec<(String, Place)>,
    pub field: String,
    field_place: Place,
    pub against: Coordinate,
    /// What the sides stand for, once the mesh is built: some tags, and perhaps the whole boundary.
    tags: Vec<Tag>,
    has_boundary: bool,
}

impl Along {
    pub fn read(item: &Item) -> Result<Self> {
        item.allow(&["on", "field", "against"])?;
        let (on, field) = (item.require("on")?, item.require("field")?);
        let side = |side: &Item| match &side.node.value {
            Value::Text(name) => Ok((name.clone(), side.node.place.clone())),
            Value::Integer(number) => Ok((number.to_string(), side.node.place.clone())),
            _ => Err(side.expected("a side's name or number, or a list of those")),
        };
        let sides = on.list().ok().filter(|sides| !sides.is_empty()).unwrap_or_else(|| vec![on]);
        let coordinates = [("arc", Coordinate::Arc), ("x", Coordinate::X), ("y", Coordinate::Y)];
        Ok(Self {
            key: item.name.clone(),
            sides: sides.iter().map(side).collect::<Result<_>>()?,
            field: field.text()?.to_owned(),
            field_place: field.node.place.clone(),
            against: item
                .get("against")
                .map(|item| item.choice(&coordinates))
                .transpose()?
                .unwrap_or_default(),
            tags: Vec::new(),
            has_boundary: false,
        })
    }

    /// Finds the sides in the first mesh, and the field among these.
    pub fn resolve(&mut self, mesh: &Mesh, fields: &[(String, Range<usize>)]) -> Result<()> {
        let refuse = |place: &Place, key: &str, what: &str, word: &str, known: Vec<String>| {
            let known: Vec<_> = known.iter().map(String::as_str).collect();
            place.error(format!("`{}.{key}` has an {}", self.key, unknown(what, word, word, &known)))
        };
        for (label, place) in &self.sides {
            match mesh.boundary_groups.find(label) {
                Some(group) if mesh.tagged_edges.iter().any(|edge| group.tags.contains(&edge.tag)) => {
                    self.tags.extend(&group.tags);
                }
                Some(_) => {
                    return Err(place.error(format!("`{}.on` names `{label}`, which has no edge", self.key)));
                }
                None if label == "all" => self.has_boundary = true,
                None => {
                    let known = mesh.boundary_groups.labels().into_iter().chain(["all".to_owned()]);
                    return Err(refuse(place, "on", "side", label, known.collect()));
                }
            }
        }
        let known: Vec<_> = columns(fields).into_iter().map(|(name, _)| name).collect();
        if known.contains(&self.field) {
            Ok(())
        } else {
            Err(refuse(&self.field_place, "field", "field", &self.field, known))
        }
    }

    pub fn holds(&self, edge: &Edge) -> bool {
        self.has_boundary && edge.right.is_none() || edge.tag.is_some_and(|tag| self.tags.contains(&tag))
    }

    pub fn label(&self) -> String {
        self.sides.iter().map(|(label, _)| label.as_str()).collect::<Vec<_>>().join("+")
    }
}

/// The name that `hpdpg eval` gives each component of these fields, with its index.
pub(crate) fn columns(fields: &[(String, Range<usize>)]) -> Vec<(String, usize)> {
    fields
        .iter()
        .flat_map(|(name, own)| component_names(name, own.len()).into_iter().zip(own.clone()))
        .collect()
}
