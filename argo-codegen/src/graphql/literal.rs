//! Reads values from tokens. graphql-parser's own have no positions, lose repeated keys, and
//! cannot hold large integers.

use super::ast::{Argument, Directive, Literal, LiteralKind};
use super::lexer::{Kind, Tokens};
use super::string;
use crate::Diagnostic;

/// Reads the value at `index`, and moves past it.
pub(super) fn value(tokens: &Tokens, index: &mut usize) -> Result<Literal, Diagnostic> {
    let first = *index;
    *index += 1;
    let kind = match (tokens.kind(first), tokens.text(first)) {
        (Some(Kind::Int), _) => LiteralKind::Int,
        (Some(Kind::Float), _) => LiteralKind::Float,
        (Some(Kind::String), _) => LiteralKind::String(string::unquote(&tokens.span(first))?),
        (_, "true") => LiteralKind::Boolean(true),
        (_, "false") => LiteralKind::Boolean(false),
        (_, "null") => LiteralKind::Null,
        (Some(Kind::Name), _) => LiteralKind::Enum,
        (_, "$") => {
            *index += 1;
            LiteralKind::Variable(tokens.name(first + 1)?)
        }
        (_, "[") => LiteralKind::List(until("]", tokens, index, value)?),
        (_, "{") => LiteralKind::Object(until("}", tokens, index, argument)?),
        _ => return Err(tokens.expected(first, "a value")),
    };
    Ok(Literal { span: tokens.source.span(tokens.bytes_of(&(first..*index))), kind })
}

/// Reads `name: value`.
pub(super) fn argument(tokens: &Tokens, index: &mut usize) -> Result<Argument, Diagnostic> {
    let name = tokens.name(*index)?;
    if tokens.text(*index + 1) != ":" {
        return Err(tokens.expected(*index + 1, "`:`"));
    }
    *index += 2;
    Ok(Argument { name, value: value(tokens, index)? })
}

/// Reads as many directives as there are.
pub(super) fn directives(tokens: &Tokens, index: &mut usize) -> Result<Vec<Directive>, Diagnostic> {
    let mut directives = Vec::new();
    while tokens.text(*index) == "@" {
        let mut directive = Directive { name: tokens.name(*index + 1)?, arguments: Vec::new() };
        *index += 2;
        if tokens.text(*index) == "(" {
            *index += 1;
            tokens.name(*index)?;
            directive.arguments = until(")", tokens, index, argument)?;
        }
        directives.push(directive);
    }
    Ok(directives)
}

fn until<T>(
    close: &str,
    tokens: &Tokens,
    index: &mut usize,
    read: fn(&Tokens, &mut usize) -> Result<T, Diagnostic>,
) -> Result<Vec<T>, Diagnostic> {
    let mut items = Vec::new();
    while tokens.text(*index) != close {
        items.push(read(tokens, index)?);
    }
    *index += 1;
    Ok(items)
}
