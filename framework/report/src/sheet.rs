//! CSV in which a user's text cannot turn into a spreadsheet's formula.

/// Puts an apostrophe before text that a spreadsheet would evaluate.
pub(crate) fn text(cell: &str) -> String {
    if needs_apostrophe(cell) { format!("'{cell}") } else { cell.to_owned() }
}

/// The inverse of [`text`].
pub(crate) fn original_text(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_apostrophe(rest)).unwrap_or(cell)
}

fn needs_apostrophe(cell: &str) -> bool {
    let cell = cell.trim_start_matches('\'');
    cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Joins rows of equal length, quoting cells where needed.
pub(crate) fn write(rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("the rows are of equal length");
    }
    let bytes = writer.into_inner().expect("writing to memory succeeds");
    String::from_utf8(bytes).expect("the cells are UTF-8")
}
