//! `[constants]` and `[functions]`.

use hpdpg_abi::Definition;
use hpdpg_expr::{DefinitionKind, Scope};

use crate::Result;
use crate::document::{Entry, Item, Section};

pub(crate) struct Definitions {
    pub constants: Vec<Definition>,
    pub functions: Vec<Definition>,
    pub scope: Scope,
}

impl Definitions {
    pub fn read(root: &Section) -> Result<Self> {
        let (constants, functions) = (pairs(root.get("constants"))?, pairs(root.get("functions"))?);
        let scope = Scope::new(&constants, &functions).map_err(|error| {
            let table =
                root.get(if error.kind == DefinitionKind::Constant { "constants" } else { "functions" });
            let item = table.and_then(|table| table.get(&error.key));
            item.map_or(root.place(), |item| &item.node.place).error(&error)
        })?;
        let for_plugins = |pairs: Vec<(String, String)>| {
            pairs
                .into_iter()
                .map(|(name, body)| Definition { name: name.into(), body: body.into() })
                .collect()
        };
        Ok(Self { constants: for_plugins(constants), functions: for_plugins(functions), scope })
    }
}

fn pairs(table: Option<Item>) -> Result<Vec<(String, String)>> {
    let Some(table) = table else { return Ok(Vec::new()) };
    let pair = |Entry { key, node, .. }: &Entry| {
        Ok((key.clone(), Item { name: format!("{}.{key}", table.name), node }.expression()?))
    };
    table.entries()?.iter().map(pair).collect()
}
