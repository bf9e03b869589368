//! Resolved manifests of version 0.1.0, which wrote the limit on `ndof` for a `max_dofs` that was not given, and did
//! not map gradient fields; and those from before `mesh.layout`.

use crate::document::{Document, Node, Section, Value};
use crate::limits::MAX_NDOF;

/// The keys of `[adapt]` that every such manifest has.
const WRITTEN_OUT: [&str; 6] = ["cycles", "max_dofs", "scheme", "refit", "retries", "driver"];

impl Document {
    /// The document with the meaning that it had in the version that wrote it.
    pub(crate) fn upgraded(mut self) -> Self {
        if is_resolved_by_0_1(&self.root) {
            self.drop_limit_as_max_dofs();
            self.keep_plain_gradients();
        }
        if is_resolved(&self.root) { self.with_plain_layout() } else { self }
    }

    /// For a run's own manifest: a drawing that names no layout had the plain one, on which its stored meshes rest.
    pub(crate) fn with_plain_layout(mut self) -> Self {
        if let Ok(mut root) = Section::new("", &mut self.root)
            && let Ok(mut mesh) = root.section("mesh")
            && super::mesh::was_drawing(&mesh)
        {
            mesh.or("layout", "plain");
        }
        self
    }

    /// A table that is none is reported when the manifest is read.
    pub(crate) fn keep_plain_gradients(&mut self) {
        let Ok(mut root) = Section::new("", &mut self.root) else { return };
        if let Ok(mut space) = root.section("space") {
            space.or("gradients", "plain");
        }
    }

    /// Removes a `max_dofs` that equals the limit, which version 0.1.0 took for none.
    pub(crate) fn drop_limit_as_max_dofs(&mut self) {
        let Value::Table(tables) = &mut self.root.value else { return };
        let is_limit = |node: &Node| node.same_as(&Node::from_option(&(MAX_NDOF as i64).into(), &node.place));
        for adapt in tables.iter_mut().filter(|table| table.key == "adapt") {
            if adapt.node.get("max_dofs").is_some_and(is_limit) {
                adapt.node.remove("max_dofs");
            }
        }
    }
}

fn is_resolved(root: &Node) -> bool {
    let has = |table: &str, key: &str| {
        root.get(table).and_then(|table| table.entry(key)).is_some_and(|entry| !entry.overridden)
    };
    is_resolved_by_0_1(root)
        || (root.get("format").is_some() && has("space", "boundary_values") && has("adapt", "driver"))
}

/// Later versions write `space.boundary_values` too. What `--set` or a sweep gives is not the file's.
fn is_resolved_by_0_1(root: &Node) -> bool {
    let entry = |table: &str, key: &str| root.get(table)?.entry(key);
    root.get("format").is_some()
        && WRITTEN_OUT.iter().all(|key| entry("adapt", key).is_some())
        && entry("space", "boundary_values").is_none_or(|entry| entry.overridden)
}
