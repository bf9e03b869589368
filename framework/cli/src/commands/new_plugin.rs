//! `hpdpg new-plugin`.

use std::path::PathBuf;

use clap::Args;
use hpdpg_authoring::scaffold::{NewCrate, ScaffoldError, Template, new_plugin};
use hpdpg_loader::{Kind, Registry};

use crate::console::say;
use crate::failure::{Failure, Result};

#[derive(Args)]
pub(crate) struct NewPlugin {
    /// One of pde, test-norm, selection, anisotropy, goal, remesher and scheme
    kind: Kind,
    /// A new or empty folder, after which the plugin is named
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A checkout of hpdpg, its folder framework/sdk, or its git URL [default: the source of this program]
    #[arg(long, value_name = "PATH_OR_GIT_URL")]
    sdk: Option<String>,
    /// Starts a pde from a nonlinear example
    #[arg(long)]
    nonlinear: bool,
}

impl NewPlugin {
    pub fn execute(self) -> Result {
        let template = match (self.nonlinear, self.kind) {
            (false, kind) => Template::Of(kind),
            (true, Kind::Pde) => Template::NonlinearPde,
            (true, kind) => {
                return Err(Failure::BadInput(format!("--nonlinear is for a pde, not for a {kind}")));
            }
        };
        let written = new_plugin(template, &self.folder, self.sdk.as_deref(), &Registry::load_only(&[])?);
        let NewCrate { name, commands } = written.map_err(|error| match error {
            ScaffoldError::Write { .. } => Failure::Failed(error.to_string()),
            _ => Failure::BadInput(error.to_string()),
        })?;
        say(format_args!(
            "Wrote the {} plugin `{name}` to {}. In that folder:",
            self.kind,
            self.folder.display()
        ));
        commands.lines().for_each(|command| say(format_args!("  {command}")));
        Ok(())
    }
}
