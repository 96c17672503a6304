//! Lua's tokens by logos. It takes any escape in a string, and any text after a number.

use std::ops::Range;

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\n\r\x0B\x0C]+")]
#[logos(skip("--", comment))]
enum Token {
    #[token("and")]
    And,
    #[token("break")]
    Break,
    #[token("do")]
    Do,
    #[token("else")]
    Else,
    #[token("elseif")]
    Elseif,
    #[token("end")]
    End,
    #[token("false")]
    False,
    #[token("for")]
    For,
    #[token("function")]
    Function,
    #[token("goto")]
    Goto,
    #[token("if")]
    If,
    #[token("in")]
    In,
    #[token("local")]
    Local,
    #[token("nil")]
    Nil,
    #[token("not")]
    Not,
    #[token("or")]
    Or,
    #[token("repeat")]
    Repeat,
    #[token("return")]
    Return,
    #[token("then")]
    Then,
    #[token("true")]
    True,
    #[token("until")]
    Until,
    #[token("while")]
    While,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("^")]
    Caret,
    #[token("#")]
    Hash,
    #[token("&")]
    Ampersand,
    #[token("~")]
    Tilde,
    #[token("|")]
    Pipe,
    #[token("<<")]
    ShiftLeft,
    #[token(">>")]
    ShiftRight,
    #[token("//")]
    FloorDivide,
    #[token("==")]
    Equal,
    #[token("~=")]
    NotEqual,
    #[token("<=")]
    LessEqual,
    #[token(">=")]
    GreaterEqual,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("=")]
    Assign,
    #[token("(")]
    LParen,
    #[token(")")]
    RParen,
    #[token("{")]
    LBrace,
    #[token("}")]
    RBrace,
    #[token("[")]
    LBracket,
    #[token("]")]
    RBracket,
    #[token("::")]
    Label,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("..")]
    Concat,
    #[token("...")]
    Ellipsis,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(r"([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    #[regex(r"0[xX]([0-9A-Fa-f]+(\.[0-9A-Fa-f]*)?|\.[0-9A-Fa-f]+)([pP][+-]?[0-9]+)?")]
    Numeral,
    #[regex(r#""([^"\\\n\r]|\\[^z]|\\z[ \t\n\r]*)*""#)]
    #[regex(r"'([^'\\\n\r]|\\[^z]|\\z[ \t\n\r]*)*'")]
    #[regex(r"\[=*\[", |lexer| long_bracket(lexer, lexer.slice().len() - 2))]
    String,
}

/// Goes on to the closing bracket that has so many `=`.
fn long_bracket(lexer: &mut Lexer<'_, Token>, level: usize) -> bool {
    let rest = lexer.remainder();
    let closes = |&at: &usize| {
        let after = &rest.as_bytes()[at + 1..];
        after.get(level) == Some(&b']') && after[..level].iter().all(|&byte| byte == b'=')
    };
    let found = rest.match_indices(']').map(|(at, _)| at).find(closes);
    found.inspect(|at| lexer.bump(at + level + 2)).is_some()
}

fn comment(lexer: &mut Lexer<'_, Token>) {
    let rest = lexer.remainder();
    let after_level = rest.strip_prefix('[').map(|inner| inner.trim_start_matches('='));
    match after_level.filter(|after| after.starts_with('[')) {
        Some(after) => {
            let level = rest.len() - after.len() - 1;
            lexer.bump(level + 2);
            long_bracket(lexer, level);
        }
        None => lexer.bump(rest.find('\n').unwrap_or(rest.len())),
    }
}

pub fn tokens(source: &str) -> impl Iterator<Item = (u8, Range<usize>)> {
    let mut lexer = Token::lexer(source);
    if source.starts_with('#') {
        lexer.bump(source.find('\n').unwrap_or(source.len()));
    }
    lexer.spanned().map(|(token, place)| (token.map_or(u8::MAX, |token| token as u8), place))
}
