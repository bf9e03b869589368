//! Results go to standard output and all else to standard error. A closed pipe never ends a run.

use std::fmt::Display;
use std::io::{Write, stderr, stdout};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// Prints a result.
pub(crate) fn say(text: impl Display) {
    writeln!(stdout(), "{}", printable(text)).ok();
}

/// Prints what is not a result.
pub(crate) fn remark(text: impl Display) {
    writeln!(stderr(), "{}", printable(text)).ok();
}

pub(crate) fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    warnings.into_iter().for_each(|warning| remark(format_args!("warning: {warning}")));
}

/// Names come from files, and must not steer the terminal.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|letter: char| letter.is_control() && !"\n\t".contains(letter), "\u{FFFD}")
}

/// A bar that shows only on a terminal, and goes when it is dropped.
pub(crate) fn progress_bar(steps: usize, unit: &'static str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{bar:40} {pos}/{len} {msg}, {elapsed}").expect("the template is valid");
    let bar = ProgressBar::new(steps as u64).with_style(style).with_message(unit);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(500));
    }
    bar
}
