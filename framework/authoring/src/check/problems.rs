//! The experiments in which a plugin's example options are tried.

use hpdpg_host::{Document, Error, Experiment, Manifest, Registry};
use hpdpg_loader::{Kind, LoadedPlugin};

use super::Miss;
use crate::reference::example_table;

const SQUARE: &str = "[mesh]\nshape = 'rectangle'\ncells = 2\n[space]\nmax_order = 5";

/// It has a hole, a slanted side, two regions, and a tag that changes along a straight line.
const PLATE: &str = "[mesh]
outline = [[0, 0], [0.4, 0], [1, 0], [1, 0.7], [0.8, 1], [0, 1]]
sides = ['bottom', 'notch', 'right', 'right', 'top', 'left']
holes = [{ points = [[0.15, 0.35], [0.4, 0.4], [0.25, 0.65]], sides = 'hole' }]
regions = [
    { name = 'plate', points = [[0, 0], [1, 0], [1, 1], [0, 1]] },
    { name = 'inlay', points = [[0.55, 0.2], [0.85, 0.25], [0.8, 0.6], [0.6, 0.6]] },
]
size = 0.25";

const SCALAR: &str = "[pde]
plugin = 'convection-diffusion'
diffusion = 0.1
velocity = [1, 0.5]
exact = 'sin(2*x + 1) * exp(y) + exp(8*x - 8)'";

const GOAL: &str = "[goal]\nplugin = 'volume'\nweight = 'x * y'";

/// One experiment; for a strategy also a second, with a goal.
pub(super) fn examples<'r>(
    plugin: &LoadedPlugin,
    registry: &'r Registry,
) -> Result<Vec<Experiment<'r>>, Miss> {
    let with = |tables: &[&str]| {
        let text = format!("{}\n{}\n", example_table(plugin), tables.join("\n"));
        Experiment::new(Manifest::new(&Document::parse("example", text.as_bytes())?, registry)?)
    };
    let experiments = match plugin.kind() {
        Kind::Pde => vec![with(&[SQUARE])],
        Kind::Remesher => vec![with(&[PLATE, SCALAR])],
        Kind::Scheme => vec![with(&[PLATE, SCALAR]), with(&[SQUARE, SCALAR, GOAL])],
        Kind::TestNorm | Kind::Goal => {
            let fitting = partners(plugin, registry).find_map(|pde| with(&[SQUARE, &pde]).ok());
            vec![fitting.map_or_else(|| with(&[SQUARE, SCALAR]), Ok)]
        }
        _ => vec![with(&[SQUARE, SCALAR]), with(&[SQUARE, SCALAR, GOAL])],
    };
    experiments.into_iter().collect::<Result<_, _>>().map_err(|error| refusal(plugin, error))
}

/// The PDEs that a norm or a goal may be meant for, with those of its own library first.
fn partners(plugin: &LoadedPlugin, registry: &Registry) -> impl Iterator<Item = String> {
    let pdes = registry.plugins().iter().filter(|pde| pde.kind() == Kind::Pde && !pde.example().is_empty());
    let (own, others): (Vec<_>, Vec<_>) = pdes.partition(|pde| pde.sha256() == plugin.sha256());
    let tables = |pdes: Vec<&LoadedPlugin>| pdes.into_iter().map(example_table).collect::<Vec<_>>();
    [tables(own), vec![SCALAR.to_owned()], tables(others)].into_iter().flatten()
}

fn refusal(plugin: &LoadedPlugin, error: Error) -> Miss {
    // A place would refer to a manifest that the author never sees.
    match error {
        Error::Manifest { message, .. } if plugin.example().is_empty() => Miss::NotMade(format!(
            "{message}; give the plugin an `EXAMPLE` of its options, or pass --manifest"
        )),
        Error::Manifest { message, .. } => Miss::Failed(format!("its `EXAMPLE` is refused: {message}")),
        error => Miss::Failed(error.to_string()),
    }
}
