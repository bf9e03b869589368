//! From the bytes that editors save to text.

use std::path::Path;
use std::sync::Arc;

use toml_parser::lexer::TokenKind;

use super::place::{Place, Source};
use crate::Result;
use crate::limits::MAX_MANIFEST_BYTES;

/// Text, with the offsets of the marks that stand for what could not be decoded.
#[derive(Default)]
struct Decoded {
    text: String,
    gaps: Vec<usize>,
}

impl Decoded {
    fn push_gap(&mut self) {
        self.gaps.push(self.text.len());
        self.text.push(char::REPLACEMENT_CHARACTER);
    }
}

/// Reads UTF-8 or UTF-16. Bytes of another encoding are allowed in comments, where they mean nothing.
pub(super) fn source(path: &Path, bytes: &[u8]) -> Result<Arc<Source>> {
    let refuse =
        |message: &str| Err(Place::new(&Arc::new(Source::file(path, String::new())), 0).error(message));
    if bytes.len() > MAX_MANIFEST_BYTES {
        return refuse(&format!("the manifest is larger than the limit of {MAX_MANIFEST_BYTES} bytes"));
    }
    let Decoded { mut text, gaps } = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return refuse("this is UTF-32; save it as UTF-8"),
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] | rest @ [1..=0x7F, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, 1..=0x7F, ..] => utf16(rest, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    let source = Arc::new(Source::file(path, text));
    match first_outside_comments(&source.text, &gaps) {
        Some(offset) => Err(Place::new(&source, offset)
            .error("this character is neither UTF-8 nor UTF-16, so it is ambiguous; save the file as UTF-8")),
        None => Ok(source),
    }
}

fn utf8(bytes: &[u8]) -> Decoded {
    let mut decoded = Decoded::default();
    for chunk in bytes.utf8_chunks() {
        decoded.text += chunk.valid();
        if !chunk.invalid().is_empty() {
            decoded.push_gap();
        }
    }
    decoded
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut decoded = Decoded::default();
    for letter in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match letter {
            Ok(letter) => decoded.text.push(letter),
            Err(_) => decoded.push_gap(),
        }
    }
    if !odd_byte.is_empty() {
        decoded.push_gap();
    }
    decoded
}

fn first_outside_comments(text: &str, offsets: &[usize]) -> Option<usize> {
    let mut tokens = toml_parser::Source::new(text).lex().peekable();
    offsets.iter().copied().find(|&offset| {
        while tokens.next_if(|token| token.span().end() <= offset).is_some() {}
        tokens.peek().is_none_or(|token| token.kind() != TokenKind::Comment)
    })
}
