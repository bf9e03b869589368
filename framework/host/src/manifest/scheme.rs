//! `[scheme]`, whose plugin `adapt.scheme` names too.

use hpdpg_loader::{Kind, LoadedPlugin, Registry};

use super::Choice;
use crate::Result;
use crate::defaults::{QUICK_ANISOTROPY, QUICK_SCHEME};
use crate::document::{Entry, Section};

/// The scheme that the manifest names, or else the quick one if that is due, or else the one that its selection
/// prefers, or else the default.
pub(super) fn read<'r>(
    root: &mut Section,
    selection: &LoadedPlugin,
    is_quick: bool,
    registry: &'r Registry,
    warnings: &mut Vec<String>,
) -> Result<Choice<'r>> {
    let adapt = root.section("adapt")?;
    adapt.get("scheme").map(|name| name.text()).transpose()?;
    let alias = adapt.entries.extract_if(.., |entry| entry.key == "scheme").next();
    let mut table = root.section("scheme")?;
    if let Some(alias) = alias {
        name_plugin(&mut table, Entry { key: "plugin".to_owned(), ..alias })?;
    }
    if is_quick {
        table.or("plugin", QUICK_SCHEME);
    }
    if let Some(preferred) = selection.preferred_scheme() {
        table.or("plugin", &*preferred);
    }
    let scheme = Choice::read(table, Kind::Scheme, registry, warnings)?;
    root.section("adapt")?.or("scheme", scheme.plugin.name());
    Ok(scheme)
}

/// `[anisotropy]`, whose default depends on the scheme.
pub(super) fn read_anisotropy<'r>(
    root: &mut Section,
    scheme: &Choice,
    registry: &'r Registry,
    warnings: &mut Vec<String>,
) -> Result<Choice<'r>> {
    let mut table = root.section("anisotropy")?;
    if table.entries.is_empty() && scheme.plugin.name() == QUICK_SCHEME {
        table.or("plugin", QUICK_ANISOTROPY);
    }
    Choice::read(table, Kind::Anisotropy, registry, warnings)
}

/// Where the two keys differ, the one from the command line or a sweep wins.
fn name_plugin(table: &mut Section, alias: Entry) -> Result<()> {
    match table.entries.iter_mut().find(|entry| entry.key == "plugin") {
        None => table.entries.push(alias),
        Some(named) if named.node.same_as(&alias.node) => {}
        Some(named) if named.overridden == alias.overridden => {
            let message = format!("`adapt.scheme` is {}, but `scheme.plugin` is {}", alias.node, named.node);
            return Err(alias.node.place.error(format!("{message}; give only one of them")));
        }
        Some(named) if alias.overridden => *named = alias,
        Some(_) => {}
    }
    Ok(())
}
