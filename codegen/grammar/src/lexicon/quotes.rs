//! The tokens that start and end with the same mark, so that a failed one is named in the message.

use super::matcher::Lexicon;
use super::pattern::Regex;
use crate::check::TokenId;

pub struct Quote {
    pub token: TokenId,
    pub mark: char,
}

impl Lexicon {
    /// The first token for each mark.
    pub fn quotes(&self) -> Vec<Quote> {
        let mut quotes: Vec<Quote> = Vec::new();
        for matcher in
            self.matchers.iter().filter(|one| one.literal.is_none() && one.closer.is_none())
        {
            let alternatives = match &matcher.regex {
                Regex::Choice(parts) => parts.as_slice(),
                whole => std::slice::from_ref(whole),
            };
            for alternative in alternatives {
                if let Regex::Sequence(parts) = alternative
                    && let [Regex::Class(first), _, .., Regex::Class(last)] = parts.as_slice()
                    && let Some(mark) =
                        first.single().filter(|mark| first == last && !mark.is_alphanumeric())
                    && quotes.iter().all(|known| known.mark != mark)
                {
                    quotes.push(Quote { token: matcher.token, mark });
                }
            }
        }
        quotes
    }
}
