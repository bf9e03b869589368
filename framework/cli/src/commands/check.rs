//! `hpdpg check`.

use clap::Args;
use hpdpg_host::{Experiment, Manifest};

use crate::console::{say, warn};
use crate::failure::Result;
use crate::options::{Common, Input};

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    input: Input,
}

impl Check {
    pub fn execute(self, common: &Common) -> Result {
        let (document, registry) = (self.input.document()?, common.registry()?);
        let experiment = Experiment::new(Manifest::new(&document, &registry)?)?;
        warn(experiment.warnings());
        experiment.check()?;
        let (manifest, triangles) = (experiment.manifest(), experiment.first_state().orders.len());
        say(format_args!(
            "{} is valid: {triangles} triangles, {} cycles",
            manifest.name(),
            manifest.cycles()
        ));
        manifest.plugins().for_each(|plugin| say(format_args!("  {plugin}")));
        Ok(())
    }
}
