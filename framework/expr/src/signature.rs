//! Reads the key of a definition: `eps`, `r` or `g(s, t)`.

use crate::builtin;
use crate::error::{DefinitionKind, ScopeCause};
use crate::lexer::{Token, tokenize};
use crate::limits::MAX_PARAMETERS;

pub(crate) struct Signature {
    pub(crate) name: String,
    /// Empty for a bare name.
    pub(crate) parameters: Vec<String>,
}

impl Signature {
    pub(crate) fn parse(kind: DefinitionKind, key: &str) -> Result<Self, ScopeCause> {
        let signature = match (kind, Self::split(key)) {
            (DefinitionKind::Function, signature) => signature.ok_or(ScopeCause::InvalidSignature)?,
            (DefinitionKind::Constant, Some(signature)) if signature.parameters.is_empty() => signature,
            (DefinitionKind::Constant, _) => return Err(ScopeCause::InvalidName),
        };
        if builtin::is_reserved(&signature.name) {
            return Err(ScopeCause::BuiltIn(signature.name));
        }
        if signature.parameters.len() > MAX_PARAMETERS {
            return Err(ScopeCause::TooManyParameters);
        }
        for (position, parameter) in signature.parameters.iter().enumerate() {
            if builtin::is_reserved_function(parameter) {
                return Err(ScopeCause::BuiltIn(parameter.clone()));
            }
            if signature.parameters[..position].contains(parameter) {
                return Err(ScopeCause::Duplicate(parameter.clone()));
            }
        }
        Ok(signature)
    }

    fn split(key: &str) -> Option<Self> {
        use Token::{End, Name, Symbol};
        let tokens: Vec<Token> = tokenize(key).ok()?.into_iter().map(|lexeme| lexeme.token).collect();
        let (name, list) = match tokens.as_slice() {
            [Name(name), End] => (name, &[][..]),
            [Name(name), Symbol("("), list @ .., Symbol(")"), End] if list.len() % 2 == 1 => (name, list),
            _ => return None,
        };
        let parameters = list.chunks(2).map(|entry| match entry {
            [Name(parameter)] | [Name(parameter), Symbol(",")] => Some(parameter.clone()),
            _ => None,
        });
        Some(Self { name: name.clone(), parameters: parameters.collect::<Option<_>>()? })
    }
}
