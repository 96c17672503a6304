//! The tokens from which all grammars are made.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

#[rustfmt::skip]
const SPELLINGS: &[&str] = &[
    "end of input", "N", "@", "a", "b", "c", "d", "e", "x", "y",
    "(", ")", "[", "]", ",", ";", ":", "=", "+", "-", "*", "/", "%", "^", "<", ">", "|", "!", "?", "..",
    "and", "or", "not", "in", "is", "like", "escape", "between", "let", "if", "then", "else",
    "return", "do", "end",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token(usize);

impl Token {
    pub const END: Self = Self(0);
    /// The only token with a pattern, which also matches `x` and `y`.
    pub const NAME: Self = Self(1);
    /// No grammar has it, so it is a lexical error.
    pub const STRAY: Self = Self(2);

    /// The token that a message of ll1 means by `word`.
    pub fn find(word: &str) -> Option<Self> {
        SPELLINGS.iter().position(|&spelling| spelling == word).map(Self)
    }

    pub fn of(word: &str) -> Self {
        Self::find(word).unwrap_or_else(|| panic!("`{word}` is not among the spellings"))
    }

    /// As it stands in an input.
    pub fn text(self) -> &'static str {
        if self == Self::NAME { "n" } else { SPELLINGS[self.0] }
    }
}

/// As it stands in a grammar.
impl fmt::Display for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quote = if matches!(*self, Self::END | Self::NAME) { "" } else { "\"" };
        write!(formatter, "{quote}{}{quote}", SPELLINGS[self.0])
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct TokenSet(u64);

impl TokenSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << SPELLINGS.len()) - 1);

    pub fn contains(self, token: Token) -> bool {
        self.0 >> token.0 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn tokens(self) -> Vec<Token> {
        let (mut rest, mut tokens) = (self.0, Vec::new());
        while rest != 0 {
            tokens.push(Token(rest.trailing_zeros() as usize));
            rest &= rest - 1;
        }
        tokens
    }

    /// Says whether any was new.
    pub fn add(&mut self, more: Self) -> bool {
        let is_new = more.0 & !self.0 != 0;
        self.0 |= more.0;
        is_new
    }
}

impl From<Token> for TokenSet {
    fn from(token: Token) -> Self {
        Self(1 << token.0)
    }
}

impl FromIterator<Token> for TokenSet {
    fn from_iter<I: IntoIterator<Item = Token>>(tokens: I) -> Self {
        tokens.into_iter().fold(Self::NONE, |set, token| set | token.into())
    }
}

impl BitOr for TokenSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for TokenSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for TokenSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for TokenSet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl fmt::Display for TokenSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tokens: Vec<_> = self.tokens().iter().map(Token::to_string).collect();
        formatter.write_str(&tokens.join(" "))
    }
}
