//! The tokens, ready to be matched.

use super::automaton::Automaton;
use super::chars::CharSet;
use super::closer::Closer;
use super::pattern::{Anchor, Regex};
use crate::check::{ModeId, TokenId};
use crate::collections::bitset::BitSet;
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
    pub anchor: Anchor,
    pub condition: Option<Condition>,
    pub modes: BitSet<ModeId>,
    pub is_contextual: bool,
    pub closer: Option<Closer>,
}

/// What the character after a match must be, or must not.
pub struct Condition {
    pub class: CharSet,
    pub is_negated: bool,
}

impl Lexicon {
    pub fn in_mode(&self, mode: ModeId) -> impl Iterator<Item = &Matcher> {
        self.matchers.iter().filter(move |matcher| matcher.modes.contains(mode))
    }
}

impl Matcher {
    pub fn is_plain_literal(&self) -> bool {
        self.literal.is_some() && self.closer.is_none()
    }

    /// Whether its text is all that decides if it matches.
    pub fn is_unconditional(&self) -> bool {
        self.anchor == Anchor::None && self.condition.is_none() && !self.is_contextual
    }

    /// The length of its match, or of its opener, at `start`.
    pub fn length_at(&self, text: &str, start: usize) -> Option<usize> {
        let (before, rest) = text.split_at(start);
        let is_first = matches!(before, "" | "\u{feff}");
        let is_anchored = match self.anchor {
            Anchor::None => true,
            Anchor::Line => is_first || before.ends_with('\n'),
            Anchor::Input => is_first,
        };
        let length = is_anchored.then(|| self.automaton.longest(rest))??;
        let holds = |Condition { class, is_negated }: &Condition| {
            rest[length..].starts_with(|next| class.contains(next)) != *is_negated
        };
        self.condition.as_ref().is_none_or(holds).then_some(length)
    }
}
