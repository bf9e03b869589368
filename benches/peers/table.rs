//! The rows of the Markdown table.

/// The lines above the first row.
pub const HEADING: &str =
    "| Work | hpdpg | Compared with | Result | Target | Met |\n|---|---|---|---|---|---|";

/// What a result must reach.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// The figure is only reported.
    None,
}

/// One comparison.
pub struct Row {
    work: String,
    sides: [String; 2],
    result: String,
    /// The target in words, and whether it is met.
    target: Option<(String, bool)>,
}

impl Row {
    /// A result that is already in words.
    pub fn new(work: String, sides: [String; 2], result: String, target: Option<(String, bool)>) -> Self {
        Self { work, sides, result, target }
    }

    /// How many times faster the first side is than the second.
    pub fn speedup(work: String, seconds: [f64; 2], target: Target) -> Self {
        Self::judged(work, seconds, "s", seconds[1] / seconds[0], "times faster", target)
    }

    /// The first side over the second.
    pub fn ratio(work: String, sides: [f64; 2], unit: &str, target: Target) -> Self {
        Self::judged(work, sides, unit, sides[0] / sides[1], "times as much", target)
    }

    /// A figure of any kind that two sides give, with the words that follow it.
    pub fn judged(
        work: String,
        sides: [f64; 2],
        unit: &str,
        result: f64,
        words: &str,
        target: Target,
    ) -> Self {
        let target = match target {
            Target::AtLeast(bound) => Some((format!("≥ {bound}"), result >= bound)),
            Target::AtMost(bound) => Some((format!("≤ {bound}"), result <= bound)),
            Target::None => None,
        };
        let show = |value: f64, unit: &str| format!("{} {unit}", three_digits(value)).trim_end().to_owned();
        Self::new(work, sides.map(|side| show(side, unit)), show(result, words), target)
    }

    /// The row's line. Targets hold for the full sizes only.
    pub fn line(&self, full_size: bool) -> String {
        let Self { work, sides: [ours, theirs], result, target } = self;
        let (target, met) = match target {
            None => ("", ""),
            Some((target, _)) if !full_size => (target.as_str(), "not judged"),
            Some((target, met)) => (target.as_str(), if *met { "yes" } else { "**no**" }),
        };
        format!("| {work} | {ours} | {theirs} | {result} | {target} | {met} |")
    }
}

fn three_digits(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.decimals$}")
}
