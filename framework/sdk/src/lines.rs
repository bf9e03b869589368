//! Conditions on tagged lines inside the domain.

use std::collections::BTreeSet;

use hpdpg_abi::WeightedTrace;
use hpdpg_mesh::Tag;

use crate::{Domain, Expr, FieldId, Form, Given, IntoCoefficient, Piece, Result, TraceId, TraceSpace, Value};

impl Domain {
    /// The tags on a piece's boundary, and of the lines inside it.
    pub fn tags_of(&self, piece: &Piece) -> BTreeSet<Tag> {
        let corners: BTreeSet<usize> =
            piece.triangles.iter().flat_map(|&at| self.mesh.triangles[at]).collect();
        let lines = self.mesh.tagged_edges.iter().filter(|edge| {
            !self.boundary_tags.contains(&edge.tag) && edge.vertices.iter().all(|end| corners.contains(end))
        });
        lines.map(|edge| edge.tag).chain(piece.boundary_tags.iter().copied()).collect()
    }
}

impl Given<'_> {
    /// The tags of the lines that this names, if each name or number in it stands for lines inside the domain alone.
    pub fn lines(&self) -> Result<Option<Vec<Tag>>> {
        let domain = self.setup.domain();
        let items =
            if let Value::List(items) = self.value { &items[..] } else { std::slice::from_ref(self.value) };
        let tags_of = |item: &Value| {
            let label = match item {
                Value::Text(name) => name.to_string(),
                Value::Integer(number) => number.to_string(),
                _ => return None,
            };
            let tags = &domain.mesh.boundary_groups.find(&label)?.tags;
            tags.iter().all(|tag| !domain.boundary_tags.contains(tag)).then_some(tags)
        };
        let named: Vec<_> = items.iter().filter_map(tags_of).collect();
        if !named.is_empty() && named.len() < items.len() {
            return Err(
                self.error("lines inside the domain need an entry of their own, apart from the boundary")
            );
        }
        let tags: BTreeSet<Tag> = named.into_iter().flatten().copied().collect();
        Ok((!tags.is_empty()).then(|| tags.into_iter().collect()))
    }
}

impl Form<'_> {
    /// Sets a continuous trace on lines inside the domain, across which `flux` is then free to jump.
    pub fn line_value(&mut self, tags: &[Tag], trace: TraceId, flux: TraceId, value: impl IntoCoefficient) {
        let name = format!("jump of {}", self.system.traces[flux.0].name);
        let known = self.system.traces.iter().position(|trace| trace.name == name.as_str());
        let jump = known.map_or_else(|| self.trace(&name, TraceSpace::Flux), TraceId);
        self.system.traces[jump.0].scale = self.system.traces[flux.0].scale;
        self.prescribe(tags, trace, value);
        self.couple(tags, flux, 0.0, [(1.0, flux), (1.0, jump)]);
    }

    /// Like [`Form::flux_condition`], for the sum of what flows into lines inside the domain from their two sides.
    pub fn line_flux(&mut self, tags: &[Tag], flux: TraceId, function: &Expr, traces: &[(FieldId, TraceId)]) {
        self.flux_condition(tags, flux, function, traces);
        let own = WeightedTrace { coefficient: self.setup.coefficient(1.0), trace: flux.0 };
        if let Some(condition) = self.system.conditions.last_mut() {
            condition.couplings.push(own);
        }
    }
}
