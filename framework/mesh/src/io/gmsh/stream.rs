//! Gmsh's three kinds of number, in ASCII or binary.

use crate::io::ParseError;
use crate::io::scanner::Scanner;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

/// The numbers of a Gmsh file.
pub(super) struct Stream<'a> {
    pub scanner: Scanner<'a>,
    encoding: Encoding,
    /// Whether a binary `size_t` has four bytes instead of eight.
    short_sizes: bool,
}

impl<'a> Stream<'a> {
    /// Reads the part of the header that follows the version.
    pub fn new(mut scanner: Scanner<'a>) -> Result<Self, ParseError> {
        let flag = |no, yes| move |word: &str| (word == no || word == yes).then_some(word == yes);
        let binary = scanner.value("a file type of 0 or 1", flag("0", "1"))?;
        let short_sizes = scanner.value("a data size of 4 or 8", flag("8", "4"))?;
        let mut encoding = Encoding::Ascii;
        if binary {
            scanner.next_line();
            scanner.count_bytes();
            let what = "the binary number 1";
            encoding = match scanner.raw(what)? {
                [1, 0, 0, 0] => Encoding::LittleEndian,
                [0, 0, 0, 1] => Encoding::BigEndian,
                found => return Err(scanner.unexpected(what, Some(&found))),
            };
        }
        Ok(Self { scanner, encoding, short_sizes })
    }

    pub fn is_binary(&self) -> bool {
        self.encoding != Encoding::Ascii
    }

    /// Reads a part that is text whatever the file's encoding.
    pub fn in_text<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let encoding = std::mem::replace(&mut self.encoding, Encoding::Ascii);
        let part = read(self);
        self.encoding = encoding;
        part
    }

    fn little_endian<const N: usize>(&mut self, what: &str) -> Result<[u8; N], ParseError> {
        let mut bytes = self.scanner.raw(what)?;
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn int(&mut self, what: &str) -> Result<i32, ParseError> {
        if self.is_binary() {
            self.little_endian(what).map(i32::from_le_bytes)
        } else {
            self.scanner.integer(what)
        }
    }

    /// A number that is never negative and takes four bytes in binary.
    pub fn unsigned(&mut self, what: &str) -> Result<u64, ParseError> {
        match self.is_binary() {
            true => Ok(u32::from_le_bytes(self.little_endian(what)?).into()),
            false => self.scanner.integer(what),
        }
    }

    pub fn size(&mut self, what: &str) -> Result<u64, ParseError> {
        match self.is_binary() && !self.short_sizes {
            true => self.little_endian(what).map(u64::from_le_bytes),
            false => self.unsigned(what),
        }
    }

    /// The `size_t` number of items in the list that follows.
    pub fn count(&mut self, what: &'static str) -> Result<usize, ParseError> {
        let count = self.size(&format!("the number of {what}"))?;
        self.scanner.plausible(count, what)
    }

    pub fn real(&mut self, what: &str) -> Result<f64, ParseError> {
        if self.is_binary() {
            self.little_endian(what).map(f64::from_le_bytes)
        } else {
            self.scanner.real(what)
        }
    }

    pub fn position(&mut self) -> Result<[f64; 3], ParseError> {
        let what = "a coordinate";
        Ok([self.real(what)?, self.real(what)?, self.real(what)?])
    }

    pub fn skip_reals(&mut self, count: i32, what: &str) -> Result<(), ParseError> {
        (0..count).try_for_each(|_| self.real(what).map(drop))
    }
}
