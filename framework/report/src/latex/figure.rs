//! Figures in `pgfplots`, with their data inside.

use hpdpg_mesh::Point;

use super::text::escape;
use crate::curves::is_positive;

/// Colours that stay apart in print and for the colour-blind, after Okabe and Ito.
const COLOURS: [[u8; 3]; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [0, 0, 0]];
const MARKS: [&str; 5] = ["*", "square*", "triangle*", "diamond*", "x"];

/// Labelled curves on logarithmic axes, unless none has a point. The axes' labels are LaTeX.
pub(super) fn curves([across, up]: [&str; 2], curves: &[(String, Vec<Point>)]) -> Option<String> {
    let mut plots = String::new();
    for (index, (label, points)) in
        curves.iter().enumerate().filter(|(_, curve)| curve.1.iter().any(is_positive))
    {
        let ([red, green, blue], mark) = (COLOURS[index % COLOURS.len()], MARKS[index % MARKS.len()]);
        plots += &format!(
            "  \\addplot[color={{rgb,255:red,{red};green,{green};blue,{blue}}}, mark={mark}] coordinates {{\n"
        );
        plots.extend(
            points
                .iter()
                .filter(|point| is_positive(point))
                .map(|[x, y]| format!("    ({x:.6e}, {y:.6e})\n")),
        );
        plots += &format!("  }};\n  \\addlegendentry{{{{{}}}}}\n", escape(label));
    }
    (!plots.is_empty()).then(|| {
        format!(
            "\\begin{{tikzpicture}}\n\\begin{{loglogaxis}}[\n  xlabel={{{across}}}, ylabel={{{up}}}, grid=major, mark size=1.5pt,\n  \
             legend pos=outer north east, legend cell align=left, legend style={{font=\\small, draw=none}},\n]\n\
             {plots}\\end{{loglogaxis}}\n\\end{{tikzpicture}}\n"
        )
    })
}
