//! Splits text into tokens, reading typographic characters as their plain twins.

use std::fmt;

use crate::error::{ParseCause, ParseError};
use crate::limits::{MAX_LENGTH, MAX_NAME_LENGTH};

/// Each spelling with the symbol it stands for; a longer one comes before its prefix.
const SYMBOLS: &[(&str, &str)] = &[
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "=="),
    ("!=", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("<", "<"),
    (">", ">"),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("/", "/"),
    ("^", "^"),
    ("(", "("),
    (")", ")"),
    (",", ","),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Number(f64),
    /// A number that is followed by `j`.
    Imaginary(f64),
    Name(String),
    Symbol(&'static str),
    End,
}

impl fmt::Display for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(_) | Self::Imaginary(_) => formatter.write_str("a number"),
            Self::Name(name) => write!(formatter, "`{name}`"),
            Self::Symbol(symbol) => write!(formatter, "`{symbol}`"),
            Self::End => formatter.write_str("the end of the text"),
        }
    }
}

/// A token and its place.
pub(crate) struct Lexeme {
    pub(crate) token: Token,
    pub(crate) column: usize,
    /// Whether this is a comma with a digit on each side.
    pub(crate) may_be_decimal_comma: bool,
}

/// The tokens of `text`, ending with [`Token::End`].
pub(crate) fn tokenize(text: &str) -> Result<Vec<Lexeme>, ParseError> {
    let characters: Vec<char> = text.chars().take(MAX_LENGTH + 1).map(plain).collect();
    if characters.len() > MAX_LENGTH {
        return Err(ParseCause::TooLong.at(characters.len()));
    }
    let mut lexemes = Vec::new();
    let mut position = 0;
    loop {
        position += run_length(&characters[position..], char::is_whitespace);
        let column = position + 1;
        let (token, length) = first_token(&characters[position..]).map_err(|cause| cause.at(column))?;
        let may_be_decimal_comma = matches!(lexemes.last(), Some(Lexeme { token: Token::Number(_), .. }))
            && matches!(characters[position - 1..], ['0'..='9', ',', '0'..='9', ..]);
        lexemes.push(Lexeme { token, column, may_be_decimal_comma });
        if length == 0 {
            return Ok(lexemes);
        }
        position += length;
    }
}

/// Undoes what word processors and PDF files do to a formula, one character for one.
fn plain(character: char) -> char {
    match character {
        '\u{2212}' | '\u{2010}'..='\u{2013}' | '\u{FE63}' | '\u{FF0D}' => '-',
        '×' | '·' | '\u{22C5}' | '\u{2219}' | '\u{2217}' => '*',
        '÷' | '\u{2215}' | '\u{2044}' => '/',
        '\u{200B}' | '\u{2060}' | '\u{FEFF}' => ' ',
        // The micro sign looks the same as the letter mu.
        '\u{B5}' => '\u{3BC}',
        other => other,
    }
}

fn run_length(text: &[char], belongs: impl Fn(char) -> bool) -> usize {
    text.iter().take_while(|&&character| belongs(character)).count()
}

fn starts_name(character: char) -> bool {
    character.is_alphabetic() || character == '_'
}

/// Subscript digits and combining accents belong to a name; superscript digits would hide a power.
fn continues_name(character: char) -> bool {
    starts_name(character) || matches!(character, '0'..='9' | '₀'..='₉' | '\u{300}'..='\u{36F}')
}

/// The token that `text` starts with, and its length.
fn first_token(text: &[char]) -> Result<(Token, usize), ParseCause> {
    match *text {
        [] => Ok((Token::End, 0)),
        ['0'..='9', ..] | ['.', '0'..='9', ..] => number(text),
        [first, ..] if starts_name(first) => match run_length(text, continues_name) {
            length @ ..=MAX_NAME_LENGTH => Ok((Token::Name(text[..length].iter().collect()), length)),
            _ => Err(ParseCause::NameTooLong),
        },
        [first, ..] => SYMBOLS
            .iter()
            .find(|(spelling, _)| spelling.chars().enumerate().all(|(i, c)| text.get(i) == Some(&c)))
            .map(|(spelling, symbol)| (Token::Symbol(symbol), spelling.chars().count()))
            .ok_or(ParseCause::Character(first)),
    }
}

fn number(text: &[char]) -> Result<(Token, usize), ParseCause> {
    let digits = |start: usize| start + run_length(&text[start..], |c| c.is_ascii_digit() || c == '.');
    let mantissa = digits(0);
    let length = match text[mantissa..] {
        ['e' | 'E', '0'..='9', ..] => digits(mantissa + 1),
        ['e' | 'E', '+' | '-', '0'..='9', ..] => digits(mantissa + 2),
        _ => mantissa,
    };
    let spelling: String = text[..length].iter().collect();
    let is_zero = text[..mantissa].iter().all(|c| matches!(c, '0' | '.'));
    match spelling.parse::<f64>() {
        Ok(value) if value.is_finite() && (value != 0.0 || is_zero) => {
            let is_imaginary =
                text.get(length) == Some(&'j') && run_length(&text[length..], continues_name) == 1;
            Ok(if is_imaginary {
                (Token::Imaginary(value), length + 1)
            } else {
                (Token::Number(value), length)
            })
        }
        _ => Err(ParseCause::Number(spelling)),
    }
}
