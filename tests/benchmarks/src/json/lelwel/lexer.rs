use logos::Logos;

use super::parser::{Diagnostic, Span};

#[allow(clippy::upper_case_acronyms)]
#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\n\r]+")]
pub enum Token {
    EOF,
    Error,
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

pub fn tokenize(source: &str, errors: &mut Vec<Diagnostic>) -> (Vec<Token>, Vec<Span>) {
    let tokens = Token::lexer(source).spanned().map(|(token, span)| {
        errors.extend(token.is_err().then(|| span.clone()));
        (token.unwrap_or(Token::Error), span)
    });
    tokens.unzip()
}
