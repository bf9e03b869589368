//! Many runs from one manifest.

mod axis;
mod case;
mod differences;
mod shard;
mod slurm;

use std::path::Path;
use std::sync::Arc;

use hpdpg_loader::Registry;
use hpdpg_report::{Comparison, error_column};

pub(crate) use axis::shown;
pub use case::Case;
pub use differences::Differences;
pub use shard::{Shard, ShardError};
pub use slurm::{SlurmJobs, SlurmRequest};

use crate::Result;
use crate::comparison::ComparisonFolder;
use crate::document::{Document, Item, Node, Section, Value};
use crate::limits::{MAX_CASES, MAX_REPEATS, MAX_SWEPT_KEYS};
use crate::manifest::read_heading;
use case::Common;

/// The cases of a manifest's `[sweep]` table.
pub struct Sweep {
    common: Arc<Common>,
    cases: Vec<Case>,
    /// The manifest and the overrides, for the report.
    text: String,
    measure: Option<String>,
}

impl Sweep {
    /// Expands the table. Each `KEY=VALUE` overrides every case, and takes the place of a list of that key.
    pub fn new(mut base: Document, assignments: &[String]) -> Result<Self> {
        let (mut edits, mut text) = (Vec::new(), base.text().to_owned());
        for assignment in assignments {
            text += &format!("\n# --set {assignment}");
            match base.assignment(assignment)? {
                (key, node) if ["sweep", "name"].contains(&&*key.parts[0]) => base.root.set(&key, node)?,
                edit => edits.push(edit),
            }
        }
        let name = read_heading(&mut Section::new("", &mut base.root.clone())?, &base)?;
        let missing = "there is no [sweep] table; `hpdpg run` runs a single experiment";
        let mut table = base.root.remove("sweep").ok_or_else(|| base.root.place.error(missing))?;
        let repeats = take_repeats(&mut table)?;
        let measure = take_measure(&mut table)?;
        let sweep = Item { name: "sweep".to_owned(), node: &table };
        let mut axes = axis::read(&sweep)?;
        if axes.is_empty() && repeats.is_none() {
            return Err(sweep.error("has no lists, such as \"space.order\" = [1, 2]"));
        }
        if axes.len() > MAX_SWEPT_KEYS {
            return Err(sweep.error(format!("has more lists than the limit of {MAX_SWEPT_KEYS}")));
        }
        axes.retain(|axis| edits.iter().all(|(key, _)| key.name() != axis.name));
        let count =
            axes.iter().map(|axis| axis.variants.len()).fold(repeats.unwrap_or(1), usize::saturating_mul);
        if count > MAX_CASES {
            return Err(sweep.error(format!("has more cases than the limit of {MAX_CASES}")));
        }
        let common = Arc::new(Common { name, base, axes, edits, repeats: repeats.unwrap_or(1) });
        Ok(Self {
            cases: (0..count).map(|position| Case::new(&common, position)).collect(),
            common,
            text,
            measure,
        })
    }

    /// The manifest's name.
    pub fn name(&self) -> &str {
        &self.common.name
    }

    /// The error that rankings go by, if the table names one.
    pub fn measure(&self) -> Option<&str> {
        self.measure.as_deref()
    }

    /// Every combination, once for each repeat.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// The cases of a shard in the order in which to run them: the first repeat of each, then the second, and so on.
    /// A slow spell of the machine then falls on every method alike.
    pub fn schedule(&self, shard: Shard) -> Vec<&Case> {
        let mut cases: Vec<&Case> = shard.of(&self.cases).collect();
        cases.sort_by_key(|case| case.repeat);
        cases
    }

    /// Makes the sweep's folder, unless its report would overwrite someone else's files.
    pub fn prepare(&self, folder: &Path) -> Result<()> {
        ComparisonFolder::open(folder).map(drop)
    }

    /// Writes `report.html` and the tables from what the cases' folders hold now.
    pub fn report(&self, registry: &Registry, folder: &Path) -> Result<Comparison> {
        // The cases are read under the lock, so that the shard that writes last has seen the most.
        let output = ComparisonFolder::open(folder)?;
        let Differences { rows, warnings } = self.differences(registry);
        let mut comparison = Comparison {
            name: self.name().to_owned(),
            notes: warnings.iter().map(|warning| format!("Warning: {warning}.")).collect(),
            cases: self.cases.iter().map(|case| case.summary(registry, folder)).collect(),
            manifest: self.text.clone(),
            measure: self.measure.clone(),
        };
        output.write(&mut comparison, &rows).map(|()| comparison)
    }
}

/// Removes a key of the sweep's own from the table, unless it is a list of tables, which may have any name.
fn take(table: &mut Node, key: &str) -> Option<Node> {
    let is_bundles =
        |node: &&Node| matches!(&node.value, Value::List(items) if items.iter().all(Node::is_table));
    table.get(key).filter(|node| !is_bundles(node))?;
    table.remove(key)
}

fn take_repeats(table: &mut Node) -> Result<Option<usize>> {
    let read = |node| Item { name: "sweep.repeats".to_owned(), node: &node }.whole(1..=MAX_REPEATS);
    take(table, "repeats").map(read).transpose()
}

fn take_measure(table: &mut Node) -> Result<Option<String>> {
    let read = |node| {
        let item = Item { name: "sweep.measure".to_owned(), node: &node };
        error_column(item.text()?).map_err(|refusal| item.error(format!("is wrong: {refusal}")))
    };
    take(table, "measure").map(read).transpose()
}
