//! The tokens that start and end with the same mark, so that a failed one is named in the message.

use super::matcher::{Lexicon, Matcher};
use super::pattern::{Anchor, Regex};
use crate::check::TokenId;
use crate::collections::bitset::BitSet;

pub struct Quote {
    pub token: TokenId,
    pub mark: char,
}

impl Lexicon {
    /// The first token for each mark.
    pub fn quotes(&self) -> Vec<Quote> {
        let mut quotes: Vec<Quote> = Vec::new();
        for matcher in self.matchers.iter().filter(|one| {
            one.literal.is_none() && one.closer.is_none() && one.anchor != Anchor::Line
        }) {
            let alternatives = match &matcher.regex {
                Regex::Choice(parts) => parts.as_slice(),
                whole => std::slice::from_ref(whole),
            };
            for alternative in alternatives {
                if let Regex::Sequence(parts) = alternative
                    && let [Regex::Class(first), _, .., Regex::Class(last)] = parts.as_slice()
                    && let Some(mark) =
                        first.single().filter(|mark| first == last && !mark.is_alphanumeric())
                    && self.is_alike_in_all_modes(matcher, mark)
                    && quotes.iter().all(|known| known.mark != mark)
                {
                    quotes.push(Quote { token: matcher.token, mark });
                }
            }
        }
        quotes
    }

    /// Whether no mode that lacks the token can find the mark invalid.
    fn is_alike_in_all_modes(&self, matcher: &Matcher, mark: char) -> bool {
        let modes =
            BitSet::union_of(self.matchers.iter().map(|one| &one.modes)).minus(&matcher.modes);
        let takes_it =
            |one: &Matcher| one.is_unconditional() && one.automaton.matches(&mark.to_string());
        modes.iter().all(|mode| self.in_mode(mode).any(takes_it))
    }
}
