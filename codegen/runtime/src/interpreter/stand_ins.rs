//! The tokens and errors that the parts of a parser work with, on top of the scanner.

use std::ops::Range;

use ll1_grammar::check::{Grammar, TokenId};
use ll1_grammar::source::Span;

use super::kinds::{TokenKind, TokenSet};
use super::scanner::{Lexeme, Scanner};

#[derive(Clone, Copy)]
pub struct Packed {
    pub kind: TokenKind,
    pub start: usize,
    pub end: usize,
    opener: Option<Span>,
}

impl Packed {
    fn of(grammar: &Grammar, Lexeme { token, span, opener }: Lexeme) -> Self {
        Self { kind: TokenKind::of(grammar, token), start: span.start, end: span.end, opener }
    }

    pub fn missing(kind: TokenKind, offset: usize) -> Self {
        Self { kind, start: offset, end: offset, opener: None }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    // A parser has two types for these.
    pub fn lexeme(self) -> Self {
        self
    }

    pub fn packed(self) -> Self {
        self
    }
}

impl From<Packed> for Lexeme {
    fn from(Packed { kind, start, end, opener }: Packed) -> Self {
        Self { token: kind.token(), span: Span::new(start, end), opener }
    }
}

#[derive(Clone)]
pub struct Reader<'src> {
    pub scanner: Scanner<'src>,
    pub current: Packed,
    pub contextual: &'src TokenSet,
}

impl<'src> Reader<'src> {
    pub fn new(scanner: Scanner<'src>, contextual: &'src TokenSet) -> Self {
        Self { current: Packed::of(scanner.grammar(), scanner.current), scanner, contextual }
    }

    pub fn advance(&mut self) {
        self.read(&mut || TokenSet::EMPTY);
    }

    /// Where a contextual token would win, `allowed` says which can come.
    pub fn read(&mut self, allowed: &mut dyn FnMut() -> TokenSet) -> Packed {
        let grammar = self.scanner.grammar();
        self.scanner.read(&mut || allowed().members(grammar));
        self.current = Packed::of(grammar, self.scanner.current);
        self.current
    }

    pub fn replace_since(&mut self, earlier: &Self, inserted: &[TokenKind]) {
        let inserted: Vec<_> = inserted.iter().filter_map(|kind| kind.token()).collect();
        self.scanner.replace_since(&earlier.scanner, &inserted);
        self.current = Packed::of(self.scanner.grammar(), self.scanner.current);
    }
}

/// What there is to say of an error, before it is put into words.
pub struct ParseError {
    pub found: Lexeme,
    /// `None` at the nesting limit.
    pub expected: Option<Box<TokenSet>>,
    pub is_chain: bool,
    pub unclosed: Option<Unclosed>,
}

/// What a missing token would have closed.
#[derive(Clone, Copy)]
pub struct Unclosed {
    pub start: usize,
    pub opener: TokenId,
    pub closer: TokenId,
    /// Whether the indentation shows that it has ended.
    pub is_certain: bool,
}

impl ParseError {
    pub fn too_nested(_source: &str, found: Packed) -> Self {
        Self { found: found.into(), expected: None, is_chain: false, unclosed: None }
    }

    pub fn unexpected(source: &str, found: Packed, expected: TokenSet) -> Self {
        Self { expected: Some(Box::new(expected)), ..Self::too_nested(source, found) }
    }

    pub fn about_chain(self) -> Self {
        Self { is_chain: true, ..self }
    }

    pub fn with_opener(self, start: usize, [opener, closer]: [TokenKind; 2]) -> Self {
        let unclosed = |(opener, closer)| Unclosed { start, opener, closer, is_certain: false };
        Self { unclosed: opener.token().zip(closer.token()).map(unclosed), ..self }
    }

    pub fn about_indentation(self, _found: TokenKind) -> Self {
        Self { unclosed: self.unclosed.map(|one| Unclosed { is_certain: true, ..one }), ..self }
    }

    pub fn span(&self) -> Span {
        self.found.span
    }
}
