//! The remeshers as plugins.

use std::time::Duration;

use hpdpg_sdk::{Error, Given, Mesh, Metric, OptionSpec, Plugin, Remesher, Result, Setup};

use crate::request::{self, DEFAULT_MAX_TRIANGLES};
use crate::{bamg, native};

/// The plugin `native`.
pub struct Native(native::Settings);

impl Plugin for Native {
    const NAME: &str = "native";
    const DESCRIPTION: &str = "Splits, collapses, swaps and smooths until the edges have unit length in the \
                               metric. Keeps corners, tags and interfaces, and has no size floor above round-off.";

    fn options() -> Vec<OptionSpec> {
        common_options()
    }
}

impl Remesher for Native {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self(native::Settings {
            gradation: gradation(setup)?,
            max_triangles: setup.get("max_triangles")?,
        }))
    }

    fn remesh(&self, mesh: &Mesh, metric: &[Metric]) -> Result<Mesh> {
        native::remesh(mesh, metric, &self.0).map_err(Error::input)
    }
}

/// The plugin `bamg`.
pub struct Bamg(bamg::Settings);

impl Plugin for Bamg {
    const NAME: &str = "bamg";
    const DESCRIPTION: &str = "Runs BAMG, which FreeFEM installs as `ffbamg`. It cannot mesh slits or sizes \
                               below about 1e-9 of the domain, and cuts an edge into at most ten in one call.";

    fn options() -> Vec<OptionSpec> {
        let defaults = bamg::Settings::default();
        let own = [
            OptionSpec::new("program", "text", "The BAMG program: a path, or a name to look up in PATH.")
                .with_default(&*defaults.program.to_string_lossy()),
            OptionSpec::new("timeout", "number", "The seconds after which a call of BAMG is stopped.")
                .with_default(defaults.timeout.as_secs_f64()),
        ];
        own.into_iter().chain(common_options()).collect()
    }
}

impl Remesher for Bamg {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self(bamg::Settings {
            program: setup.get::<String>("program")?.into(),
            timeout: Duration::from_secs_f64(setup.get::<Given>("timeout")?.within(0.001..=1e9)?),
            gradation: gradation(setup)?,
            max_triangles: setup.get("max_triangles")?,
        }))
    }

    fn remesh(&self, mesh: &Mesh, metric: &[Metric]) -> Result<Mesh> {
        bamg::remesh(mesh, metric, &self.0).map_err(|error| match error {
            bamg::Error::Request(_) | bamg::Error::Slit(_) => Error::input(error),
            _ => Error::failed(error),
        })
    }
}

fn common_options() -> Vec<OptionSpec> {
    vec![
        OptionSpec::new(
            "gradation",
            "number",
            "The most that sizes may grow from one element to the next, above 1. Without it the metric is \
             followed as it is.",
        ),
        OptionSpec::new("max_triangles", "integer", "A metric that asks for more triangles is refused.")
            .with_default(DEFAULT_MAX_TRIANGLES as i64),
    ]
}

fn gradation(setup: &Setup) -> Result<Option<f64>> {
    let gradation = setup.optional("gradation")?;
    request::check_gradation(gradation).map_err(|error| Error::option("gradation", error))?;
    Ok(gradation)
}

hpdpg_sdk::list_plugins! { remesher: Native, remesher: Bamg }
