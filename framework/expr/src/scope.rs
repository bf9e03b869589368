//! The user's constants, functions and tables.

use std::collections::{BTreeMap, BTreeSet};

use crate::builtin;
use crate::complex::Complex;
use crate::error::{DefinitionKind, ParseCause, ParseError, ScopeCause, ScopeError};
use crate::expr::Expr;
use crate::lexer::{Lexeme, Token, tokenize};
use crate::limits::MAX_LENGTH;
use crate::operation::Operation;
use crate::parser;
use crate::signature::Signature;
use crate::table::{Lookup, Table};

/// What a name stands for.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Value(Expr),
    Function { arity: usize, function: Function },
}

#[derive(Clone, Debug)]
pub(crate) enum Function {
    BuiltIn(Operation),
    /// A call copies `cost` operations of the body.
    Defined {
        body: Expr,
        cost: usize,
    },
}

/// The names that expressions may use. The default has only the built-in ones.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// A name has no meaning yet only while [`Scope::new`] runs, when it can already be suggested.
    definitions: BTreeMap<String, Option<Meaning>>,
    /// The tables, and the definitions whose text leads to one.
    tabulated: BTreeSet<String>,
}

impl Scope {
    /// Defines constants, each a name and an expression, and functions, each a signature such as
    /// `g(s, t)` or a bare name, and a body. They may use one another in any order.
    pub fn new(constants: &[(String, String)], functions: &[(String, String)]) -> Result<Self, ScopeError> {
        Self::with_tables(constants, functions, &[])
    }

    /// The same, with tables that they may call. Of two tables with one name, the last counts.
    pub fn with_tables(
        constants: &[(String, String)],
        functions: &[(String, String)],
        tables: &[Table],
    ) -> Result<Self, ScopeError> {
        let definitions = read_definitions(constants, functions)?;
        let names = definitions.iter().map(|definition| (definition.signature.name.clone(), None));
        let mut scope = Self { definitions: names.collect(), tabulated: BTreeSet::new() };
        for table in tables {
            if let Some(rival) = definitions.iter().find(|own| own.signature.name == table.name()) {
                return Err(rival.error(ScopeCause::Duplicate(table.name().into())));
            }
            let function = Function::BuiltIn(Operation::Table(Lookup::of(table)));
            scope
                .definitions
                .insert(table.name().into(), Some(Meaning::Function { arity: table.arity(), function }));
            scope.tabulated.insert(table.name().into());
        }
        let mut operations = 0;
        for index in dependency_order(&definitions)? {
            let definition = &definitions[index];
            let meaning =
                definition.resolve(&scope, &mut operations).map_err(|cause| definition.error(cause))?;
            scope.definitions.insert(definition.signature.name.clone(), Some(meaning));
            if definition.free_names().any(|name| scope.tabulated.contains(name)) {
                scope.tabulated.insert(definition.signature.name.clone());
            }
        }
        Ok(scope)
    }

    /// Whether a name is a table's, or that of a definition which cannot be read without one.
    pub fn needs_table(&self, name: &str) -> bool {
        self.tabulated.contains(name)
    }

    /// Reads an expression.
    pub fn parse(&self, text: &str) -> Result<Expr, ParseError> {
        self.parse_with(text, &[])
    }

    /// Reads an expression in which each of these names is the [unknown](Expr::unknown) of its position.
    pub fn parse_with(&self, text: &str, unknowns: &[String]) -> Result<Expr, ParseError> {
        let value = self.parse_complex(text, unknowns)?;
        if value.is_real() { Ok(value.re) } else { Err(ParseCause::Complex.at(1)) }
    }

    /// The same for one that may be complex. The unknowns are real.
    pub fn parse_complex(&self, text: &str, unknowns: &[String]) -> Result<Complex, ParseError> {
        parser::parse(&tokenize(text)?, self, unknowns, &mut 0)?.split().map_err(|cause| cause.at(1))
    }

    /// Reads an expression in which `_0`, `_1` and so on stand for these arguments.
    pub fn apply(&self, text: &str, arguments: &[Complex]) -> Result<Complex, ParseError> {
        let names: Vec<String> = (0..arguments.len()).map(|at| format!("_{at}")).collect();
        let body = parser::parse(&tokenize(text)?, self, &names, &mut 0)?;
        let arguments: Vec<Expr> = arguments.iter().map(Complex::joined).collect();
        body.instantiate(&arguments).split().map_err(|cause| cause.at(1))
    }

    /// Whether the text is a name that means nothing yet.
    pub fn is_free_name(&self, text: &str) -> bool {
        let signature = Signature::parse(DefinitionKind::Constant, text);
        signature.is_ok_and(|signature| signature.name == text) && !self.definitions.contains_key(text)
    }

    pub(crate) fn meaning(&self, name: &str) -> Option<Meaning> {
        self.definitions.get(name).cloned().unwrap_or_else(|| builtin::meaning(name))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.keys().map(String::as_str)
    }
}

struct Definition<'a> {
    kind: DefinitionKind,
    key: &'a str,
    signature: Signature,
    body: Vec<Lexeme>,
}

impl Definition<'_> {
    fn error(&self, cause: ScopeCause) -> ScopeError {
        ScopeError { kind: self.kind, key: self.key.into(), cause }
    }

    /// The names in the body, apart from parameters.
    fn free_names(&self) -> impl Iterator<Item = &String> {
        self.body.iter().filter_map(|lexeme| match &lexeme.token {
            Token::Name(name) if !self.signature.parameters.contains(name) => Some(name),
            _ => None,
        })
    }

    fn resolve(&self, scope: &Scope, operations: &mut usize) -> Result<Meaning, ScopeCause> {
        let body = parser::parse(&self.body, scope, &self.signature.parameters, operations)?;
        if let arity @ 1.. = self.signature.parameters.len() {
            let cost = body.instantiation_cost();
            return Ok(Meaning::Function { arity, function: Function::Defined { body, cost } });
        }
        let value = body.split().map_err(|cause| cause.at(1))?;
        if self.kind == DefinitionKind::Constant {
            let parts = value.as_constant().ok_or(ScopeCause::NotConstant)?;
            if let Some(part) = parts.into_iter().find(|part| !part.is_finite()) {
                return Err(ScopeCause::NotFinite(part));
            }
        }
        Ok(Meaning::Value(body))
    }
}

fn read_definitions<'a>(
    constants: &'a [(String, String)],
    functions: &'a [(String, String)],
) -> Result<Vec<Definition<'a>>, ScopeError> {
    let mut definitions = Vec::new();
    let mut length = 0;
    for (kind, entries) in [(DefinitionKind::Constant, constants), (DefinitionKind::Function, functions)] {
        for (key, text) in entries {
            let error = |cause| ScopeError { kind, key: key.clone(), cause };
            length += key.chars().count() + text.chars().count();
            if length > MAX_LENGTH {
                return Err(error(ScopeCause::TooLong));
            }
            let signature = Signature::parse(kind, key).map_err(error)?;
            let body = tokenize(text).map_err(|fault| error(fault.into()))?;
            definitions.push(Definition { kind, key, signature, body });
        }
    }
    Ok(definitions)
}

/// Orders the definitions so that each follows those it uses, by a depth-first search without recursion.
fn dependency_order(definitions: &[Definition]) -> Result<Vec<usize>, ScopeError> {
    let name = |index: usize| &definitions[index].signature.name;
    let mut index_of = BTreeMap::new();
    for (index, definition) in definitions.iter().enumerate() {
        if index_of.insert(name(index), index).is_some() {
            return Err(definition.error(ScopeCause::Duplicate(name(index).clone())));
        }
    }
    let mut unvisited_uses: Vec<_> = definitions
        .iter()
        .map(|definition| definition.free_names().filter_map(|name| index_of.get(name).copied()))
        .collect();
    let mut started = vec![false; definitions.len()];
    let mut finished = started.clone();
    let mut order = Vec::new();
    for root in 0..definitions.len() {
        let mut path = if finished[root] { Vec::new() } else { vec![root] };
        while let Some(&current) = path.last() {
            started[current] = true;
            match unvisited_uses[current].find(|&used| !finished[used]) {
                Some(used) if started[used] => {
                    let cycle = path.into_iter().skip_while(|&index| index != used).chain([used]);
                    let names = cycle.map(|index| name(index).clone()).collect();
                    return Err(definitions[used].error(ScopeCause::Cycle(names)));
                }
                Some(used) => path.push(used),
                None => {
                    finished[current] = true;
                    order.extend(path.pop());
                }
            }
        }
    }
    Ok(order)
}
