//! logos for the tokens, and descent written by hand.

use logos::{Lexer, Logos};

use crate::json::Json;

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t\n\r]+")]
enum Token {
    #[token("{")]
    LBrace,
    #[token("}")]
    RBrace,
    #[token("[")]
    LBracket,
    #[token("]")]
    RBracket,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("null")]
    Null,
    #[regex(r#""([^"\\\x00-\x1f]|\\(["\\/bfnrt]|u[0-9a-fA-F]{4}))*""#)]
    String,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
}

pub fn parse(source: &str) -> Option<Json<'_>> {
    let mut lexer = Token::lexer(source);
    let first = next(&mut lexer)?;
    value(&mut lexer, first).filter(|_| lexer.next().is_none())
}

fn next(lexer: &mut Lexer<'_, Token>) -> Option<Token> {
    lexer.next()?.ok()
}

fn value<'a>(lexer: &mut Lexer<'a, Token>, first: Token) -> Option<Json<'a>> {
    Some(match first {
        Token::LBrace => Json::Object(list(lexer, Token::RBrace, member)?),
        Token::LBracket => Json::Array(list(lexer, Token::RBracket, value)?),
        Token::String => Json::String(lexer.slice()),
        Token::Number => Json::Number(lexer.slice()),
        Token::True => Json::Bool(true),
        Token::False => Json::Bool(false),
        Token::Null => Json::Null,
        _ => return None,
    })
}

fn member<'a>(lexer: &mut Lexer<'a, Token>, first: Token) -> Option<(&'a str, Json<'a>)> {
    let name = lexer.slice();
    if first != Token::String || next(lexer)? != Token::Colon {
        return None;
    }
    let first = next(lexer)?;
    Some((name, value(lexer, first)?))
}

fn list<'a, T>(
    lexer: &mut Lexer<'a, Token>,
    closer: Token,
    item: impl Fn(&mut Lexer<'a, Token>, Token) -> Option<T>,
) -> Option<Vec<T>> {
    let mut items = Vec::new();
    let mut first = next(lexer)?;
    if first == closer {
        return Some(items);
    }
    loop {
        items.push(item(lexer, first)?);
        match next(lexer)? {
            Token::Comma => first = next(lexer)?,
            other => return (other == closer).then_some(items),
        }
    }
}
