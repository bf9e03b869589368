//! Words, numbers and raw bytes of a file, with their places.

use std::str::FromStr;

use super::{Cause, MAX_COUNT, ParseError, Place, text};

/// A position in a file. Between words it skips white space and `#` comments.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    position: usize,
    /// The start of what was read last.
    start: usize,
    /// The current line, unless the file is binary.
    line: Option<usize>,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, start: 0, line: Some(1) }
    }

    /// Gives places as byte offsets from now on.
    pub fn count_bytes(&mut self) {
        self.line = None;
    }

    /// The place of what was read last.
    pub fn place(&self) -> Place {
        self.line.map_or(Place::Byte(self.start), Place::Line)
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    pub fn error(&self, cause: Cause) -> ParseError {
        cause.at(self.place())
    }

    /// The error for meeting `found`, or the end of the file, instead of `expected`.
    pub fn unexpected(&self, expected: &str, found: Option<&[u8]>) -> ParseError {
        let expected = expected.to_owned();
        self.error(match found {
            Some(found) => Cause::Unexpected { expected, found: text::excerpt(found) },
            None => Cause::Truncated { expected },
        })
    }

    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !keep(byte)).unwrap_or(rest.len());
        (self.start, self.position) = (self.position, self.position + length);
        &rest[..length]
    }

    /// The rest of the current line, without its break.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        self.take_while(|byte| !matches!(byte, b'\n' | b'\r'))
    }

    /// Moves to the start of the next line; lines end in LF, CRLF or CR.
    pub fn next_line(&mut self) {
        self.rest_of_line();
        self.position += if self.rest().starts_with(b"\r\n") { 2 } else { self.rest().len().min(1) };
        if !self.rest().is_empty() {
            self.line = self.line.map(|line| line + 1);
        }
    }

    /// The next word, or the next text in double quotes.
    pub fn word(&mut self) -> Option<&'a [u8]> {
        // DOS editors end a file with Ctrl-Z.
        let is_blank = |byte: u8| byte.is_ascii_whitespace() || byte == 0x1A;
        loop {
            match *self.rest() {
                [] => return None,
                [b'#' | b'\n' | b'\r', ..] => self.next_line(),
                [byte, ..] if is_blank(byte) => self.position += 1,
                [b'"', ..] => {
                    let open = self.position;
                    self.position += 1;
                    self.take_while(|byte| !matches!(byte, b'"' | b'\n' | b'\r'));
                    self.position += usize::from(self.rest().starts_with(b"\""));
                    return Some(&self.bytes[open..self.position]);
                }
                _ => return Some(self.take_while(|byte| !is_blank(byte) && byte != b'#')),
            }
        }
    }

    /// The next word, as `convert` reads it.
    pub fn value<T>(&mut self, what: &str, convert: impl Fn(&str) -> Option<T>) -> Result<T, ParseError> {
        let word = self.word();
        let value = word.and_then(|word| convert(str::from_utf8(word).ok()?));
        // A bad word that the end of the file cuts off was most likely a good one.
        value.ok_or_else(|| self.unexpected(what, word.filter(|_| !self.rest().is_empty())))
    }

    pub fn integer<T: FromStr>(&mut self, what: &str) -> Result<T, ParseError> {
        self.value(what, |word| word.parse().ok())
    }

    /// A floating-point number, perhaps with Fortran's `D` for `E`.
    pub fn real(&mut self, what: &str) -> Result<f64, ParseError> {
        self.value(what, |word| word.parse().or_else(|_| word.replace(['D', 'd'], "e").parse()).ok())
    }

    /// The number of items in the list that follows.
    pub fn count(&mut self, what: &'static str) -> Result<usize, ParseError> {
        let count = self.integer(&format!("the number of {what}"))?;
        self.plausible(count, what)
    }

    /// Refuses a count over the limit, or one that the rest of the file cannot hold.
    pub fn plausible(&self, count: u64, what: &'static str) -> Result<usize, ParseError> {
        match usize::try_from(count) {
            Ok(count @ ..=MAX_COUNT) if count <= self.rest().len() => Ok(count),
            Ok(count @ ..=MAX_COUNT) => Err(self.error(Cause::TooShort { what, count })),
            _ => Err(self.error(Cause::TooMany { what, count })),
        }
    }

    pub fn raw<const N: usize>(&mut self, what: &str) -> Result<[u8; N], ParseError> {
        self.start = self.position;
        let bytes = *self.rest().first_chunk().ok_or_else(|| self.unexpected(what, None))?;
        self.position += N;
        Ok(bytes)
    }
}
