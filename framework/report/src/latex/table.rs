//! Tables in the style of `booktabs`.

use super::text::{cell, escape, label, scientific};
use crate::column::*;
use crate::comparison::{Ranking, Study};
use crate::curves::Abscissa;
use crate::measure::Measure;

/// Errors and their orders, in a block for each study. The first column tells the rows apart.
pub(super) fn orders(studies: &[&Study], measures: &[Measure], has_labels: bool) -> String {
    let has = |name: &str| studies.iter().any(|study| study.rates.applies(name));
    let varies = |name: &str| {
        studies.iter().any(|own| own.rates.column(name).windows(2).any(|pair| pair[0] != pair[1]))
    };
    let mut columns = vec![(ELEMENTS.to_owned(), "elements".to_owned())];
    columns.extend(varies(P_AVG).then(|| (P_AVG.to_owned(), "mean $p$".to_owned())));
    columns.push((NDOF.to_owned(), "ndof".to_owned()));
    for measure in measures.iter().filter(|measure| has(&measure.column)) {
        columns.push((measure.column.clone(), label(measure)));
        columns.push((format!("{}{ORDER_SUFFIX}", measure.column), "order".to_owned()));
    }
    columns.extend(has(EFFECTIVITY).then(|| (EFFECTIVITY.to_owned(), r"$I_\mathrm{eff}$".to_owned())));
    let block = |Study { label, rates, .. }: &&Study| {
        let heading = format!(r"\multicolumn{{{}}}{{l}}{{{}}}", columns.len(), escape(label));
        let row = |row| columns.iter().map(|(name, _)| cell(name, rates.get(row, name))).collect();
        has_labels.then(|| vec![heading]).into_iter().chain((0..rates.len()).map(row)).collect()
    };
    let headings: Vec<String> = columns.iter().map(|column| column.1.clone()).collect();
    tabular(&"r".repeat(columns.len()), &headings, studies.iter().map(block).collect())
}

/// The median cost at each level, with the least in bold.
pub(super) fn ranking(ranking: &Ranking) -> String {
    let decimals = if ranking.cost == Abscissa::Seconds { 3 } else { 0 };
    let rows = ranking.rows.iter().map(|row| {
        let costs = row.costs.iter().enumerate().map(|(level, costs)| match costs.median() {
            median if !median.is_finite() => "--".to_owned(),
            median if costs.is_bound() => format!(r"$\le {median:.decimals$}$"),
            median if median == ranking.cheapest(level) => format!(r"$\mathbf{{{median:.decimals$}}}$"),
            median => format!("${median:.decimals$}$"),
        });
        [row.rank.to_string(), escape(&row.method.label)].into_iter().chain(costs).collect()
    });
    let levels = ranking
        .levels
        .iter()
        .map(|&level| scientific(level, 2).replace(".00 ", " ").replace(r"$1 \cdot ", "$"));
    let headings: Vec<String> =
        ["rank".to_owned(), format!("{} to reach", ranking.cost.name())].into_iter().chain(levels).collect();
    tabular(&format!("rl{}", "r".repeat(ranking.levels.len())), &headings, vec![rows.collect()])
}

fn tabular(alignment: &str, headings: &[String], blocks: Vec<Vec<Vec<String>>>) -> String {
    let line = |cells: &[String]| format!("  {} \\\\\n", cells.join(" & "));
    let mut text = format!("\\begin{{tabular}}{{{alignment}}}\n  \\toprule\n{}", line(headings));
    for block in blocks {
        text += "  \\midrule\n";
        text.extend(block.iter().map(|cells| line(cells)));
    }
    text + "  \\bottomrule\n\\end{tabular}\n"
}
