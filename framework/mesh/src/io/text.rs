//! Text encodings.

use std::borrow::Cow;

use super::{Cause, ParseError, Warning};

/// Strips a byte-order mark, and turns UTF-16 into UTF-8.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>, ParseError> {
    let (body, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xEF, 0xBB, 0xBF, body @ ..] => return Ok(body.into()),
        [0xFF, 0xFE, body @ ..] => (body, u16::from_le_bytes),
        [0xFE, 0xFF, body @ ..] => (body, u16::from_be_bytes),
        [1..=127, 0, 1..=127, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => (bytes, u16::from_be_bytes),
        _ => return Ok(bytes.into()),
    };
    let (pairs, []) = body.as_chunks() else { return Err(Cause::Utf16.into()) };
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    Ok(text.map_err(|_| Cause::Utf16)?.into_bytes().into())
}

/// A name in UTF-8, or else in Latin-1.
pub(super) fn name(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

/// The warning to give if the encoding of the line with this name had to be guessed.
pub(super) fn encoding_warning(line: &[u8], name: &str) -> Option<Warning> {
    str::from_utf8(line).is_err().then(|| Warning::Latin1Name { name: name.to_owned() })
}

/// The start of a word, safe to print in a message.
pub(super) fn excerpt(word: &[u8]) -> String {
    let text = String::from_utf8_lossy(&word[..word.len().min(40)]);
    text.replace(char::is_control, "\u{FFFD}")
}

/// A name in quotes, on one line.
pub(super) fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace(char::is_control, " "))
}

/// What precedes the first quote, and the name between that and the last quote.
pub(super) fn split_quoted(line: &[u8]) -> Option<(&[u8], String)> {
    let (open, close) = (line.iter().position(|&b| b == b'"')?, line.iter().rposition(|&b| b == b'"')?);
    Some((&line[..open], name(line.get(open + 1..close)?)))
}
