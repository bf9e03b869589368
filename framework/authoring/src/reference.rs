//! What plugins say about themselves, for the terminal and as Markdown.

use hpdpg_abi::{OptionSpec, Value};
use hpdpg_host::default_plugin;
use hpdpg_loader::{Kind, LoadedPlugin};

const INTRODUCTION: &str = "\
# Plugins and their options

`hpdpg plugins --markdown` writes this page from the plugins themselves, so change their descriptions, not the page.

A [manifest](manifest.md) names a plugin with `plugin` in the table of its kind, and the other keys there are its
options. A name such as `boundary.on` is a key inside the table, or list of tables, `boundary`. A *coefficient* is a
number, an [expression](expressions.md) in `x` and `y`, or a table of those by region. To add your own, see
[writing a plugin](writing-plugins.md).
";

/// The table of a manifest that configures this kind of plugin.
pub fn section(kind: Kind) -> String {
    kind.name().replace('-', "_")
}

/// A line for each plugin, with its name, kind, version and origin.
pub fn listing(plugins: &[LoadedPlugin]) -> String {
    let row = |plugin: &LoadedPlugin| {
        let version = plugin.descriptor().version.to_string();
        [plugin.name().to_owned(), plugin.kind().to_string(), version, plugin.origin().to_string()]
    };
    let heading = ["name", "kind", "version", "origin"].map(str::to_owned);
    let rows: Vec<_> = std::iter::once(heading).chain(plugins.iter().map(row)).collect();
    let [names, kinds, versions] =
        [0, 1, 2].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let lines = rows.iter().map(|[name, kind, version, origin]| {
        format!("{name:names$}  {kind:kinds$}  {version:versions$}  {origin}")
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// One plugin's description, options and example.
pub fn details(plugin: &LoadedPlugin) -> String {
    let descriptor = plugin.descriptor();
    let mut text = format!("{plugin}, version {}\n{}\n\n", descriptor.version, descriptor.description);
    text += if descriptor.options.is_empty() { "It has no options.\n" } else { "Options:\n" };
    for option in &descriptor.options {
        let default = default(option).map_or(String::new(), |value| format!("; default {value}"));
        text += &format!("  {} ({}{default})\n      {}\n", option.name, option.takes, option.description);
    }
    text + "\nExample:\n  " + &example_table(plugin).replace('\n', "\n  ")
}

/// The reference page of these plugins.
pub fn markdown<'p>(plugins: impl Iterator<Item = &'p LoadedPlugin> + Clone) -> String {
    let mut page = INTRODUCTION.to_owned();
    for &kind in Kind::ALL {
        let entries: String = plugins.clone().filter(|plugin| plugin.kind() == kind).map(entry).collect();
        if !entries.is_empty() {
            let unless = if kind == Kind::Scheme { ", unless the selection prefers another" } else { "" };
            let default = default_plugin(kind).map(|name| format!("\nThe default is `{name}`{unless}.\n"));
            page += &format!("\n## `[{}]`\n{}{entries}", section(kind), default.unwrap_or_default());
        }
    }
    page.trim_end().to_owned()
}

fn entry(plugin: &LoadedPlugin) -> String {
    let descriptor = plugin.descriptor();
    let mut text = format!("\n### `{}`\n\n{}\n", plugin.name(), escaped(&descriptor.description));
    if let Some(scheme) = plugin.preferred_scheme() {
        text += &format!("\nIt prefers the scheme `{scheme}`.\n");
    }
    if !descriptor.options.is_empty() {
        text += "\n| Option | Takes | Default | Meaning |\n|---|---|---|---|\n";
    }
    for option in &descriptor.options {
        let default = default(option).map_or(String::new(), |value| format!("`{value}`"));
        let cells =
            [format!("`{}`", option.name), escaped(&option.takes), default, escaped(&option.description)];
        text +=
            &format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|").replace('\n', " ")).join(" | "));
    }
    if !plugin.example().trim().is_empty() {
        text += &format!("\n```toml\n{}\n```\n", example_table(plugin));
    }
    text
}

/// Keeps formulas such as `a*b*c` and `<u, v>` from being read as markup, and leaves code spans alone.
fn escaped(text: &str) -> String {
    let escape = |(index, part): (usize, &str)| match index % 2 {
        0 => part.replace('\\', "\\\\").replace('*', "\\*").replace('<', "\\<"),
        _ => part.to_owned(),
    };
    text.split('`').enumerate().map(escape).collect::<Vec<_>>().join("`")
}

/// The table of a manifest that selects a plugin with its example options.
pub(crate) fn example_table(plugin: &LoadedPlugin) -> String {
    let heading = format!("[{}]\nplugin = {}", section(plugin.kind()), toml::Value::from(plugin.name()));
    plugin.example().trim().lines().fold(heading, |table, line| table + "\n" + line.trim())
}

fn default(option: &OptionSpec) -> Option<toml::Value> {
    option.default.as_ref().map(to_toml).into()
}

fn to_toml(value: &Value) -> toml::Value {
    match value {
        Value::Boolean(value) => (*value).into(),
        Value::Integer(value) => (*value).into(),
        Value::Float(value) => (*value).into(),
        Value::Text(text) => text.as_str().into(),
        Value::List(items) => toml::Value::Array(items.iter().map(to_toml).collect()),
        Value::Table(entries) => toml::Value::Table(
            entries.iter().map(|entry| (entry.key.to_string(), to_toml(&entry.value))).collect(),
        ),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn formulas_are_escaped_except_in_code() {
        assert_eq!(super::escaped("a*b <u, v> `E* <x>` c*"), r"a\*b \<u, v> `E* <x>` c\*");
    }
}
