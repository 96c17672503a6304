//! `TokenKind` and `TokenSet`, for any grammar.

use std::borrow::Borrow;

use ll1_grammar::check::{self, Grammar, TokenId};
use ll1_grammar::limits;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TokenKind {
    index: usize,
    name: Option<usize>,
}

#[allow(non_upper_case_globals, reason = "in a parser these are variants")]
impl TokenKind {
    pub const EndOfInput: Self = Self { index: TokenId::END.0, name: None };
    pub const Invalid: Self = Self { index: WORDS * 64 - 1, name: None };

    pub fn of(grammar: &Grammar, token: Option<TokenId>) -> Self {
        token.map_or(Self::Invalid, |token| Self {
            index: token.0,
            name: grammar[token].soft.map(usize::from),
        })
    }

    pub fn token(self) -> Option<TokenId> {
        (self != Self::Invalid).then_some(TokenId(self.index))
    }

    pub fn as_name(self) -> Option<Self> {
        self.name.map(|index| Self { index, name: None })
    }
}

const WORDS: usize = limits::TOKENS / 64 + 1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TokenSet([u64; WORDS]);

impl TokenSet {
    pub const EMPTY: Self = Self([0; WORDS]);

    pub fn of(tokens: impl Iterator<Item = usize>) -> Self {
        let mut set = Self::EMPTY;
        tokens.for_each(|index| set.0[index / 64] |= 1 << (index % 64));
        set
    }

    pub fn with(mut self, kinds: impl IntoIterator<Item = TokenKind>) -> Self {
        self.include(Self::of(kinds.into_iter().map(|kind| kind.index)));
        self
    }

    pub fn members(&self, grammar: &Grammar) -> check::TokenSet {
        grammar
            .token_ids()
            .filter(|&token| self.contains(TokenKind::of(grammar, Some(token))))
            .collect()
    }

    pub fn contains(&self, kind: TokenKind) -> bool {
        self.0[kind.index / 64] >> (kind.index % 64) & 1 == 1
    }

    pub fn fits(&self, kind: TokenKind) -> bool {
        self.contains(kind) || kind.as_name().is_some_and(|name| self.contains(name))
    }

    pub fn include(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(word, more)| *word |= more);
    }

    pub fn without(mut self, other: impl Borrow<Self>) -> Self {
        self.0.iter_mut().zip(other.borrow().0).for_each(|(word, less)| *word &= !less);
        self
    }
}

impl From<TokenKind> for TokenSet {
    fn from(kind: TokenKind) -> Self {
        Self::of([kind.index].into_iter())
    }
}

impl From<&check::TokenSet> for TokenSet {
    fn from(tokens: &check::TokenSet) -> Self {
        Self::of(tokens.iter().map(usize::from))
    }
}
