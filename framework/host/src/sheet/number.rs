//! How numbers are spelled in cells.

use super::Cause;

/// The value of a cell, whose decimal mark is a point or a comma.
pub(super) fn value(cell: &str) -> Option<f64> {
    let respelled = || {
        let plain = cell.replace(',', ".").replace(['d', 'D'], "e").replace('\u{2212}', "-");
        plain.parse().ok().filter(|_| !cell.ends_with(','))
    };
    cell.parse().ok().or_else(respelled).filter(|value: &f64| value.is_finite())
}

/// Whether a cell is a whole number with no decimal mark or exponent.
pub(super) fn is_integer(cell: &str) -> bool {
    cell.parse::<i64>().is_ok()
}

/// Whether a cell is what programs write where a number is missing.
pub(super) fn is_missing(cell: &str) -> bool {
    let words = "nan inf infinity na n/a null none #n/a #div/0! #value! #ref! #num! #name?";
    words.split(' ').any(|word| word.eq_ignore_ascii_case(cell.trim_start_matches(['-', '+'])))
}

/// Whether a cell was meant as a number, be it one or not.
pub(super) fn is_attempt(cell: &str) -> bool {
    let rest = cell.trim_start_matches(['-', '+', '\u{2212}', '.']);
    is_missing(cell) || rest.starts_with(|letter: char| letter.is_ascii_digit())
}

/// Whether `mark` could part thousands in this cell, as in `12,500`.
fn may_group(cell: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['-', '+', '\u{2212}']).split_once(mark).is_some_and(|(high, low)| {
        (1..=3).contains(&high.len())
            && !high.starts_with('0')
            && low.len() == 3
            && digits(high)
            && digits(low)
    })
}

/// The decimal marks that a table is seen to use, in cells that allow no other reading.
pub(super) struct Marks {
    point: bool,
    comma: bool,
    semicolons: bool,
}

impl Marks {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str> + Clone, semicolons: bool) -> Self {
        let uses = |mark| {
            cells.clone().any(|cell| cell.contains(mark) && !may_group(cell, mark) && value(cell).is_some())
        };
        Self { point: uses('.'), comma: uses(','), semicolons }
    }

    pub fn read(&self, cell: &str) -> Result<f64, Cause> {
        let excerpt = || format!("{cell:.40}").replace(char::is_control, " ");
        // Spreadsheets part cells by semicolons where the comma is the decimal mark.
        let decimal_comma = !self.point && (self.comma || self.semicolons);
        match value(cell) {
            None if cell.is_empty() => Err(Cause::EmptyCell),
            None => Err(Cause::NotNumber(excerpt())),
            Some(_) if may_group(cell, ',') && !decimal_comma => Err(Cause::Thousands(excerpt())),
            Some(_) if may_group(cell, '.') && self.comma && !self.point => Err(Cause::Thousands(excerpt())),
            Some(value) => Ok(value),
        }
    }
}
