//! `[constants]`, `[functions]` and `[data]`.

use std::sync::Arc;

use hpdpg_abi::{Definition, Tabulated};
use hpdpg_expr::{DefinitionKind, Scope};

use super::data::{FileCopy, Tables};
use crate::Result;
use crate::document::{Entry, Item, Section};

pub(crate) struct Definitions {
    /// Those that need no table, which are all that an old plugin can read.
    pub constants: Vec<Definition>,
    pub functions: Vec<Definition>,
    pub tabulated: Option<Arc<Tabulated>>,
    /// The tables' files.
    pub copies: Vec<FileCopy>,
    pub scope: Scope,
}

impl Definitions {
    pub fn read(root: &mut Section) -> Result<Self> {
        let Tables { data, functions: tables, copies } = Tables::read(root)?;
        let (constants, functions) = (pairs(root.get("constants"))?, pairs(root.get("functions"))?);
        let scope = Scope::with_tables(&constants, &functions, &tables).map_err(|error| {
            let table =
                root.get(if error.kind == DefinitionKind::Constant { "constants" } else { "functions" });
            let item = table.and_then(|table| table.get(&error.key));
            item.map_or(root.place(), |item| &item.node.place).error(&error)
        })?;
        let for_plugins = |pairs: Vec<(String, String)>| {
            pairs
                .into_iter()
                .map(|(name, body)| Definition { name: name.into(), body: body.into() })
                .collect::<Vec<_>>()
        };
        let (mut constants, mut functions) = (for_plugins(constants), for_plugins(functions));
        let tabulated = (!data.is_empty()).then(|| {
            Arc::new(Tabulated {
                tables: data.into(),
                constants: constants.clone().into(),
                functions: functions.clone().into(),
            })
        });
        for list in [&mut constants, &mut functions] {
            list.retain(|own| !scope.needs_table(own.name.split('(').next().unwrap_or_default().trim()));
        }
        if scope.needs_table("e") {
            // An old plugin would take it for Euler's number.
            functions.push(Definition { name: "e".into(), body: "sqrt(-1)".into() });
        }
        Ok(Self { constants, functions, tabulated, copies, scope })
    }

    pub fn all_constants(&self) -> &[Definition] {
        self.tabulated.as_ref().map_or(&self.constants, |all| &all.constants)
    }
}

fn pairs(table: Option<Item>) -> Result<Vec<(String, String)>> {
    let Some(table) = table else { return Ok(Vec::new()) };
    let pair = |Entry { key, node, .. }: &Entry| {
        Ok((key.clone(), Item { name: format!("{}.{key}", table.name), node }.expression()?))
    };
    table.entries()?.iter().map(pair).collect()
}
