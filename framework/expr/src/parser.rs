//! Recursive descent over the grammar
//!
//! ```text
//! comparison = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
//! sum        = product {("+" | "-") product}
//! product    = factor {("*" | "/") factor}
//! factor     = ("+" | "-") factor | atom ["^" factor]
//! atom       = number ["j"] | name | name "(" [comparison {"," comparison}] ")" | "(" comparison ")"
//! ```

use crate::builtin;
use crate::error::{ParseCause, ParseError};
use crate::expr::{Expr, Kind};
use crate::lexer::{Lexeme, Token};
use crate::limits::{MAX_DEPTH, MAX_OPERATIONS};
use crate::operation::Operation::{self, *};
use crate::scope::{Function, Meaning, Scope};

const SUMS: &[(&str, Operation)] = &[("+", Add), ("-", Subtract)];
const PRODUCTS: &[(&str, Operation)] = &[("*", Multiply), ("/", Divide)];
/// With each operation, whether its operands change places.
const COMPARISONS: &[(&str, (Operation, bool))] = &[
    ("<", (Less, false)),
    ("<=", (LessOrEqual, false)),
    (">", (Less, true)),
    (">=", (LessOrEqual, true)),
    ("==", (Equal, false)),
    ("!=", (NotEqual, false)),
];

type Parsed<T = Expr> = Result<T, ParseError>;

/// Parses all of `lexemes`, and adds the operations that took to `operations`.
pub(crate) fn parse(
    lexemes: &[Lexeme],
    scope: &Scope,
    parameters: &[String],
    operations: &mut usize,
) -> Parsed {
    let mut parser = Parser { rest: lexemes, scope, parameters, operations, depth: 0 };
    if parser.peek().token == Token::End {
        return Err(ParseCause::Empty.at(1));
    }
    let expr = parser.comparison()?;
    match parser.peek().token {
        Token::End => Ok(expr),
        Token::Symbol(")") => Err(ParseCause::Unopened.at(parser.peek().column)),
        _ => Err(parser.stray_token("an operator")),
    }
}

struct Parser<'a> {
    /// Never empty, as the closing [`Token::End`] is not consumed.
    rest: &'a [Lexeme],
    scope: &'a Scope,
    parameters: &'a [String],
    operations: &'a mut usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a Lexeme {
        &self.rest[0]
    }

    fn advance(&mut self) {
        self.rest = &self.rest[1..];
    }

    fn accept(&mut self, symbol: &'static str) -> bool {
        let found = self.peek().token == Token::Symbol(symbol);
        if found {
            self.advance();
        }
        found
    }

    fn accept_any<T: Clone>(&mut self, choices: &[(&'static str, T)]) -> Option<T> {
        choices.iter().find(|(symbol, _)| self.accept(symbol)).map(|choice| choice.1.clone())
    }

    fn spend(&mut self, operations: usize, column: usize) -> Parsed<()> {
        *self.operations += operations;
        if *self.operations > MAX_OPERATIONS { Err(ParseCause::TooManyOperations.at(column)) } else { Ok(()) }
    }

    fn apply(&mut self, operation: Operation, operands: &[Expr]) -> Parsed {
        self.spend(1, self.peek().column)?;
        Ok(Expr::apply(operation, operands))
    }

    fn comparison(&mut self) -> Parsed {
        let left = self.sum()?;
        let Some((operation, swapped)) = self.accept_any(COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        let column = self.peek().column;
        if self.accept_any(COMPARISONS).is_some() {
            return Err(ParseCause::ChainedComparison.at(column));
        }
        self.apply(operation, &if swapped { [right, left] } else { [left, right] })
    }

    fn sum(&mut self) -> Parsed {
        self.chain(SUMS, |parser| parser.chain(PRODUCTS, Self::factor))
    }

    fn chain(&mut self, operators: &[(&'static str, Operation)], link: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = link(self)?;
        while let Some(operation) = self.accept_any(operators) {
            let right = link(self)?;
            left = self.apply(operation, &[left, right])?;
        }
        Ok(left)
    }

    /// Every cycle of the grammar passes through here, so this is where depth is counted.
    fn factor(&mut self) -> Parsed {
        if self.depth > MAX_DEPTH {
            return Err(ParseCause::TooDeep.at(self.peek().column));
        }
        self.depth += 1;
        let factor = if self.accept("+") {
            self.factor()?
        } else if self.accept("-") {
            let operand = self.factor()?;
            self.apply(Negate, &[operand])?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(factor)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if !self.accept("^") {
            return Ok(base);
        }
        let exponent = self.factor()?;
        self.apply(Power, &[base, exponent])
    }

    fn atom(&mut self) -> Parsed {
        let Lexeme { token, column, .. } = self.peek();
        match token {
            Token::Number(value) => {
                self.advance();
                Ok(Expr::constant(*value))
            }
            Token::Imaginary(value) => {
                self.advance();
                Ok(Expr::constant(*value).unary(TimesI))
            }
            Token::Name(name) => {
                self.advance();
                self.named(name, *column)
            }
            Token::Symbol("(") => {
                self.advance();
                let inner = self.comparison()?;
                self.close(*column, "an operator or `)`")?;
                Ok(inner)
            }
            _ => {
                Err(ParseCause::Unexpected { expected: "a number, a name or `(`", found: token.to_string() }
                    .at(*column))
            }
        }
    }

    fn close(&mut self, opening_column: usize, expected: &'static str) -> Parsed<()> {
        if self.accept(")") {
            Ok(())
        } else if self.peek().token == Token::End {
            Err(ParseCause::Unclosed.at(opening_column))
        } else {
            Err(self.stray_token(expected))
        }
    }

    /// Explains why the next token cannot follow a complete value.
    fn stray_token(&self, expected: &'static str) -> ParseError {
        let Lexeme { token, column, may_be_decimal_comma } = self.peek();
        match token {
            _ if *may_be_decimal_comma => ParseCause::DecimalComma,
            Token::Number(_) | Token::Imaginary(_) | Token::Name(_) | Token::Symbol("(") => {
                ParseCause::MissingOperator(token.to_string())
            }
            _ => ParseCause::Unexpected { expected, found: token.to_string() },
        }
        .at(*column)
    }

    fn named(&mut self, name: &str, column: usize) -> Parsed {
        let meaning = match self.parameters.iter().position(|parameter| parameter == name) {
            Some(position) => Meaning::Value(Expr::node(Kind::Parameter(position), Vec::new())),
            None => self.scope.meaning(name).ok_or_else(|| self.unknown_name(name).at(column))?,
        };
        match (meaning, self.peek().token == Token::Symbol("(")) {
            (Meaning::Value(value), false) => Ok(value),
            (Meaning::Value(_), true) => Err(ParseCause::NotAFunction(name.into()).at(column)),
            (Meaning::Function { .. }, false) => Err(ParseCause::NotCalled(name.into()).at(column)),
            (Meaning::Function { arity, function }, true) => self.call(name, column, arity, function),
        }
    }

    fn call(&mut self, name: &str, column: usize, arity: usize, function: Function) -> Parsed {
        let (arguments, decimal_comma) = self.arguments()?;
        let found = arguments.len();
        match (function, decimal_comma) {
            (Function::BuiltIn(operation @ (Min | Max)), _) if found > arity => {
                arguments[1..].iter().try_fold(arguments[0].clone(), |best, next| {
                    self.apply(operation.clone(), &[best, next.clone()])
                })
            }
            (_, Some(comma)) if found > arity => Err(ParseCause::DecimalComma.at(comma)),
            _ if found != arity => {
                Err(ParseCause::ArgumentCount { name: name.into(), expected: arity, found }.at(column))
            }
            (Function::BuiltIn(operation), _) => self.apply(operation, &arguments),
            (Function::Defined { body, cost }, _) => {
                self.spend(cost, column)?;
                Ok(body.instantiate(&arguments))
            }
        }
    }

    /// Reads a list in parentheses. Also returns the column of a comma that may be a decimal one.
    fn arguments(&mut self) -> Parsed<(Vec<Expr>, Option<usize>)> {
        let opening_column = self.peek().column;
        self.advance();
        let mut arguments = Vec::new();
        let mut decimal_comma = None;
        let mut more = self.peek().token != Token::Symbol(")");
        while more {
            arguments.push(self.comparison()?);
            let next = self.peek();
            decimal_comma = decimal_comma.or(next.may_be_decimal_comma.then_some(next.column));
            more = self.accept(",");
        }
        self.close(opening_column, "an operator, `,` or `)`")?;
        Ok((arguments, decimal_comma))
    }

    fn unknown_name(&self, name: &str) -> ParseCause {
        let known =
            self.parameters.iter().map(String::as_str).chain(self.scope.names()).chain(builtin::names());
        let lowercase = name.to_lowercase();
        let length = name.chars().count();
        // One edit turns any letter into any other, so a single letter may differ only in case.
        let tolerance = if length == 1 { 0 } else { length.div_ceil(3) };
        let suggestion = known
            .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
            .filter(|&(distance, _)| distance <= tolerance)
            .min_by_key(|&(distance, _)| distance)
            .map(|(_, candidate)| candidate.to_owned());
        let suggestion = suggestion.or_else(|| matches!(&*lowercase, "i" | "j").then(|| "1j".to_owned()));
        ParseCause::UnknownName { name: name.into(), suggestion }
    }
}
