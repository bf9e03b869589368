//! Where something was written.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Error;

/// The text of a manifest, or of an argument that changes one.
#[derive(Debug)]
pub(super) struct Source {
    /// The manifest.
    pub path: PathBuf,
    pub text: String,
    is_argument: bool,
}

impl Source {
    pub fn file(path: &Path, text: String) -> Self {
        Self { path: path.to_owned(), text, is_argument: false }
    }

    pub fn command_line() -> Self {
        Self::argument(Path::new(""), "")
    }

    pub fn argument(manifest: &Path, text: &str) -> Self {
        Self { path: manifest.to_owned(), text: text.to_owned(), is_argument: true }
    }
}

/// A position in a manifest, which displays as `file:line:column`, or a `--set` argument.
#[derive(Clone)]
pub struct Place {
    source: Arc<Source>,
    offset: usize,
}

impl Place {
    pub(super) fn new(source: &Arc<Source>, offset: usize) -> Self {
        Self { source: source.clone(), offset: source.text.floor_char_boundary(offset) }
    }

    pub(crate) fn error(&self, message: impl fmt::Display) -> Error {
        Error::Manifest { place: self.clone(), message: message.to_string() }
    }

    /// A path written here, which is relative to the manifest.
    pub(crate) fn path_of(&self, file: &str) -> PathBuf {
        self.source.path.parent().unwrap_or(Path::new("")).join(file)
    }

    /// Whether a table in braces starts here, rather than one made by a header or dotted keys.
    pub(crate) fn opens_braces(&self) -> bool {
        match self.source.text.split_once('=') {
            Some((_, value)) if self.source.is_argument => value.trim_start().starts_with('{'),
            _ => self.source.text[self.offset..].starts_with('{'),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Source { path, text, is_argument } = &*self.source;
        match (is_argument, text.is_empty()) {
            (true, true) => return formatter.write_str("the command line"),
            (true, false) => return write!(formatter, "--set {}", super::excerpt(text)),
            (false, _) => {}
        }
        let before = &text[..self.offset];
        let line = 1 + before.matches('\n').count();
        let column = 1 + before.chars().rev().take_while(|&letter| letter != '\n').count();
        write!(formatter, "{}:{line}:{column}", path.display())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
