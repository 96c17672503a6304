//! How hard each rule tries to tell a soft keyword from a name.

use ll1_grammar::check::{RuleId, TokenId};
use ll1_grammar::collections::SortedMap;

/// A soft keyword that can come where a name can.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Doubt {
    pub rule: RuleId,
    pub keyword: TokenId,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Means {
    /// Both readings go on until the input tells them apart.
    #[default]
    Factoring,
    /// It is a name only if the keyword cannot be followed by the next token.
    SecondToken,
    /// It is the keyword.
    Keyword,
    /// It is the keyword, which takes all that the name would.
    Moot,
}

#[derive(Default)]
pub struct Policy {
    pub usual: Means,
    pub exceptions: SortedMap<Doubt, Means>,
}

impl Means {
    pub fn tries_name(self) -> bool {
        matches!(self, Self::Factoring | Self::SecondToken)
    }
}

impl Policy {
    pub fn of(&self, doubt: Doubt) -> Means {
        self.exceptions.get(&doubt).copied().unwrap_or(self.usual)
    }

    pub fn weaken(&mut self, doubt: Doubt) {
        let is_first_time = self.of(doubt) == Means::Factoring;
        let weaker = if is_first_time { Means::SecondToken } else { Means::Keyword };
        self.exceptions.insert(doubt, weaker);
    }
}
