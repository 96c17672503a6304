//! The tokens, ready to be matched.

use super::automaton::Automaton;
use super::closer::Closer;
use super::pattern::Regex;
use crate::check::TokenId;
use crate::source::Span;

pub struct Lexicon {
    /// At equal length, an earlier one wins: literals, then patterns in the order of the file.
    pub matchers: Vec<Matcher>,
}

/// One way to spell a token.
pub struct Matcher {
    pub token: TokenId,
    /// As the grammar spells it.
    pub text: String,
    pub span: Span,
    /// Set for a literal, also as the opener of an `until`.
    pub literal: Option<String>,
    pub regex: Regex,
    pub automaton: Automaton,
    /// `\A`
    pub only_at_start: bool,
    pub closer: Option<Closer>,
}

impl Matcher {
    pub fn is_plain_literal(&self) -> bool {
        self.literal.is_some() && self.closer.is_none()
    }
}
