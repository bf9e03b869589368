//! From text to records of cells.

use std::borrow::Cow;

use super::{Cause, SheetError, number};

/// The delimiter that stands for any run of white space.
pub(super) const BLANKS: char = ' ';
/// Where several delimiters serve equally, the first is meant: commas may be decimal marks.
const DELIMITERS: [char; 5] = [';', '\t', BLANKS, ',', '|'];
const SAMPLED_LINES: usize = 1000;

/// A line with something on it.
#[derive(Clone)]
pub(super) struct Record<'a> {
    pub line: usize,
    /// Trimmed, and with no empty ones at the end.
    pub cells: Vec<Cow<'a, str>>,
    pub is_comment: bool,
    pub follows_gap: bool,
}

impl Record<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn has_number(&self, column: usize) -> bool {
        number::value(self.cell(column)).is_some()
    }

    pub fn numbers(&self) -> usize {
        (0..self.cells.len()).filter(|&column| self.has_number(column)).count()
    }
}

/// The delimiter and the records of a text whose lines end in `\n`.
pub(super) fn records(text: &str) -> Result<(char, Vec<Record<'_>>), SheetError> {
    let declared = text.lines().next().and_then(declared_delimiter);
    let delimiter = declared.unwrap_or_else(|| delimiter(text));
    let (mut rest, mut line, mut follows_gap) = (text, 1, false);
    let mut records = Vec::new();
    while !rest.is_empty() {
        let (first, others) = rest.split_once('\n').unwrap_or((rest, ""));
        let remark = comment(first).or((line == 1 && declared.is_some()).then_some(""));
        let (cells, after) = match remark {
            Some(remark) => (cells(remark, delimiter).map(|(cells, _)| cells).unwrap_or_default(), others),
            None => cells(rest, delimiter).ok_or(Cause::OpenQuote.at(line))?,
        };
        if cells.is_empty() {
            follows_gap |= remark.is_none();
        } else {
            records.push(Record { line, cells, is_comment: remark.is_some(), follows_gap });
            follows_gap &= remark.is_some();
        }
        line += rest[..rest.len() - after.len()].matches('\n').count();
        rest = after;
    }
    Ok((delimiter, records))
}

/// Excel's `sep=;`.
fn declared_delimiter(line: &str) -> Option<char> {
    let (key, rest) = line.trim_start_matches('"').split_once('=')?;
    let delimiter = if rest.starts_with("\\t") { '\t' } else { rest.chars().next()? };
    key.eq_ignore_ascii_case("sep").then_some(delimiter)
}

/// The text of a line that is a comment or a Markdown fence. A spreadsheet's `#N/A` starts none.
fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let text = line
        .strip_prefix(['#', '%', '!'])
        .or_else(|| line.strip_prefix("//"))
        .or_else(|| line.starts_with("```").then_some(""))?;
    (!line.split(DELIMITERS).next().is_some_and(number::is_missing)).then_some(text)
}

/// The delimiter that gives the most lines with two numbers. So `1,5` alone is two numbers, as no table has
/// one column.
fn delimiter(text: &str) -> char {
    let lines = text.lines().filter(|line| !line.trim().is_empty() && comment(line).is_none());
    let lines: Vec<&str> = lines.take(SAMPLED_LINES).collect();
    let score = |&delimiter: &char| {
        let rows = lines.iter().filter_map(|line| cells(line, delimiter)).filter(|(cells, _)| {
            let (numbers, words): (Vec<_>, Vec<_>) =
                cells.iter().partition(|cell| number::value(cell).is_some());
            let is_parted_otherwise =
                |word: &&Cow<str>| matches!(word, Cow::Borrowed(word) if word.contains([',', ';']));
            numbers.len() >= 2 && !(delimiter == BLANKS && words.iter().any(is_parted_otherwise))
        });
        let rows = rows.count();
        (rows, rows == 0 && delimiter != BLANKS && lines.iter().any(|line| line.contains(delimiter)))
    };
    let best = DELIMITERS.into_iter().rev().max_by_key(score);
    best.filter(|best| score(best) > (0, false)).unwrap_or(BLANKS)
}

/// The cells of the first record and the text after it, unless a quote stays open. Quoted cells are owned.
fn cells(mut text: &str, delimiter: char) -> Option<(Vec<Cow<'_, str>>, &str)> {
    let parts = |letter: char| letter == delimiter || delimiter == BLANKS && letter.is_whitespace();
    let pads =
        |letter: char| letter.is_whitespace() && letter != '\n' && (delimiter == BLANKS || !parts(letter));
    let mut cells: Vec<Cow<str>> = Vec::new();
    loop {
        text = text.trim_start_matches(pads);
        let mut quoted = None::<String>;
        while let Some(inside) = text.strip_prefix('"') {
            let (part, after) = inside.split_once('"')?;
            quoted = Some(quoted.map_or_else(|| part.to_owned(), |before| format!("{before}\"{part}")));
            text = after;
        }
        let (bare, after) = text.split_at(text.find(|c| c == '\n' || parts(c)).unwrap_or(text.len()));
        // A comment may follow the numbers of a row, but `probe #1` is a name.
        let remark = bare.split_once(['#', '!']).filter(|(before, _)| match before.trim() {
            "" => {
                delimiter == BLANKS
                    && !number::is_missing(bare)
                    && cells.last().is_some_and(|cell| number::value(cell).is_some())
            }
            cell => before.ends_with(char::is_whitespace) && number::value(cell).is_some(),
        });
        let bare = remark.map_or(bare, |(before, _)| before).trim();
        cells.push(quoted.map_or(bare.into(), |quoted| (quoted.trim().to_owned() + bare).into()));
        match after.strip_prefix(|letter| letter != '\n' && remark.is_none()) {
            Some(next) => text = next,
            None => {
                cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
                return Some((cells, after.split_once('\n').map_or("", |(_, rest)| rest)));
            }
        }
    }
}
