//! `hpdpg config`.

use serde_json::json;

use crate::console::say;
use crate::failure::Result;
use crate::options::Common;

/// Prints the settings in force, as a settings file.
pub(crate) fn execute(common: &Common) -> Result {
    let settings = &common.settings;
    if let Some(file) = &settings.file {
        say(format_args!("# {}{}", file.display(), if file.exists() { "" } else { " (absent)" }));
    }
    match settings.threads {
        Some(threads) => say(format_args!("threads = {threads}")),
        None => say("# threads: one for each core"),
    }
    let plugin_path = hpdpg_loader::search_path(&common.plugin_path);
    let plugin_path: Vec<_> = plugin_path.iter().map(|path| path.to_string_lossy()).collect();
    say(format_args!("output_root = {}", json!(settings.output_root.to_string_lossy())));
    say(format_args!("plugin_path = {}", json!(plugin_path)));
    say(format_args!("sbatch = {}", json!(settings.sbatch)));
    say(format_args!("max_tasks = {}", settings.max_tasks));
    Ok(())
}
