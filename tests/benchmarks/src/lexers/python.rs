//! Python's tokens by logos, with the layout by hand. It does not check indentation.

use std::ops::Range;

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t\x0C]+")]
#[logos(skip(r"#[^\r\n]*", allow_greedy = true))]
#[logos(skip r"\\(\r\n?|\n)")]
#[logos(subpattern digits = r"[0-9](_?[0-9])*")]
#[logos(subpattern point = r"(?&digits)?\.(?&digits)|(?&digits)\.")]
#[logos(subpattern prefix = r"[uU]|[rR][bBfF]?|[bBfF][rR]?")]
#[logos(subpattern escape = r"\\(\r\n|[^\x00])")]
enum Token {
    #[token("False")]
    False,
    #[token("None")]
    None,
    #[token("True")]
    True,
    #[token("_")]
    Underscore,
    #[token("and")]
    And,
    #[token("as")]
    As,
    #[token("assert")]
    Assert,
    #[token("async")]
    Async,
    #[token("await")]
    Await,
    #[token("break")]
    Break,
    #[token("case")]
    Case,
    #[token("class")]
    Class,
    #[token("continue")]
    Continue,
    #[token("def")]
    Def,
    #[token("del")]
    Del,
    #[token("elif")]
    Elif,
    #[token("else")]
    Else,
    #[token("except")]
    Except,
    #[token("finally")]
    Finally,
    #[token("for")]
    For,
    #[token("from")]
    From,
    #[token("global")]
    Global,
    #[token("if")]
    If,
    #[token("import")]
    Import,
    #[token("in")]
    In,
    #[token("is")]
    Is,
    #[token("lambda")]
    Lambda,
    #[token("match")]
    Match,
    #[token("nonlocal")]
    Nonlocal,
    #[token("not")]
    Not,
    #[token("or")]
    Or,
    #[token("pass")]
    Pass,
    #[token("raise")]
    Raise,
    #[token("return")]
    Return,
    #[token("try")]
    Try,
    #[token("while")]
    While,
    #[token("with")]
    With,
    #[token("yield")]
    Yield,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("**")]
    Power,
    #[token("/")]
    Slash,
    #[token("//")]
    FloorDivide,
    #[token("%")]
    Percent,
    #[token("@")]
    At,
    #[token("<<")]
    ShiftLeft,
    #[token(">>")]
    ShiftRight,
    #[token("&")]
    Ampersand,
    #[token("|")]
    Pipe,
    #[token("^")]
    Caret,
    #[token("~")]
    Tilde,
    #[token(":=")]
    Walrus,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("<=")]
    LessEqual,
    #[token(">=")]
    GreaterEqual,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("(")]
    LParen,
    #[token(")")]
    RParen,
    #[token("[")]
    LBracket,
    #[token("]")]
    RBracket,
    #[token("{")]
    LBrace,
    #[token("}")]
    RBrace,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("...")]
    Ellipsis,
    #[token(";")]
    Semicolon,
    #[token("=")]
    Assign,
    #[token("->")]
    Arrow,
    #[token("+=")]
    AddTo,
    #[token("-=")]
    SubtractFrom,
    #[token("*=")]
    MultiplyBy,
    #[token("/=")]
    DivideBy,
    #[token("//=")]
    FloorDivideBy,
    #[token("%=")]
    ModuloBy,
    #[token("@=")]
    MatrixBy,
    #[token("&=")]
    AndWith,
    #[token("|=")]
    OrWith,
    #[token("^=")]
    XorWith,
    #[token(">>=")]
    ShiftRightBy,
    #[token("<<=")]
    ShiftLeftBy,
    #[token("**=")]
    PowerBy,
    #[regex(r"[_\p{XID_Start}]\p{XID_Continue}*", priority = 1)]
    Name,
    #[regex(r"0[bB](_?[01])+|0[oO](_?[0-7])+|0[xX](_?[0-9A-Fa-f])+")]
    #[regex(r"((?&digits)|(?&point))([eE][+-]?(?&digits))?[jJ]?")]
    Number,
    #[regex(r#"(?&prefix)?('([^'\\\r\n]|(?&escape))*'|"([^"\\\r\n]|(?&escape))*")"#)]
    #[regex(r"(?&prefix)?\x27{3}('{0,2}([^'\\]|(?&escape)))*\x27{3}")]
    #[regex(r#"(?&prefix)?"{3}("{0,2}([^"\\]|(?&escape)))*"{3}"#)]
    String,
    #[regex(r"\r\n?|\n")]
    Newline,
    Indent,
    Dedent,
}

pub struct Tokens<'a> {
    lexer: Lexer<'a, Token>,
    open_brackets: usize,
    /// Set until the line has a token.
    line_start: Option<usize>,
    indentations: Vec<usize>,
    /// The first token of its line, or `None` for the end of the input, while blocks open and close.
    waiting: Option<Option<Token>>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Self {
        let (lexer, indentations) = (Token::lexer(source), Vec::new());
        Self { lexer, open_brackets: 0, line_start: Some(0), indentations, waiting: None }
    }

    /// What comes before `token`, which starts a line of this `width`.
    fn change_of_block(&mut self, token: Option<Token>, width: usize) -> Option<Token> {
        let block = self.indentations.last().copied().unwrap_or(0);
        if width == block {
            return None;
        }
        self.waiting = Some(token);
        if width < block {
            return self.indentations.pop().map(|_| Token::Dedent);
        }
        self.indentations.push(width);
        Some(Token::Indent)
    }
}

impl Iterator for Tokens<'_> {
    type Item = (u8, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let token = self.waiting.take().unwrap_or_else(|| self.lexer.next()?.ok());
            let place = self.lexer.span();
            if token == Some(Token::Newline) || token.is_none() && self.line_start.is_none() {
                if self.open_brackets == 0 && self.line_start.replace(place.end).is_none() {
                    return Some((Token::Newline as u8, place));
                }
                token?;
                continue;
            }
            if let Some(start) = self.line_start {
                let width = token.map_or(0, |_| place.start - start);
                if let Some(mark) = self.change_of_block(token, width) {
                    return Some((mark as u8, 0..0));
                }
                self.line_start = None;
            }
            match token? {
                Token::LParen | Token::LBracket | Token::LBrace => self.open_brackets += 1,
                Token::RParen | Token::RBracket | Token::RBrace => self.open_brackets -= 1,
                _ => {}
            }
            return Some((token? as u8, place));
        }
    }
}
