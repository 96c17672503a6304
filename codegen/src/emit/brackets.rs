//! Which tokens open and close something, for messages and for recovery.

use crate::body::all_alternatives;
use crate::check::{Grammar, TokenId, TokenSet};

const PAIRS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

pub struct Brackets {
    /// Each opening bracket, and its closing one.
    pub pairs: Vec<(TokenId, TokenId)>,
    /// Keywords such as `end`: they finish an alternative that a literal starts, and start none.
    pub closing_words: TokenSet,
}

impl Brackets {
    pub fn new(grammar: &Grammar) -> Self {
        let token = |text: &str| {
            grammar.token_ids().find(|&token| grammar[token].literal.as_deref() == Some(text))
        };
        let pairs =
            PAIRS.iter().filter_map(|(open, close)| Some((token(open)?, token(close)?))).collect();
        let (mut first, mut last) = (TokenSet::default(), TokenSet::default());
        for alternative in
            grammar.rules.iter().flat_map(|rule| all_alternatives(&rule.alternatives))
        {
            let literals: Vec<_> = alternative.items.iter().map(|item| item.literal()).collect();
            literals.first().copied().flatten().map(|token| first.insert(token));
            if let [Some(_), .., None, Some(closer)] | [Some(_), None, .., Some(closer)] =
                literals[..]
                && grammar.is_keyword(closer)
            {
                last.insert(closer);
            }
        }
        Self { pairs, closing_words: last.minus(&first) }
    }

    /// The position of what `closer` closes, among the symbols read so far in its function.
    pub fn opener(
        &self,
        grammar: &Grammar,
        closer: TokenId,
        read: &[Option<TokenId>],
    ) -> Option<usize> {
        if self.closing_words.contains(closer) {
            let first = |test: &dyn Fn(TokenId) -> bool| {
                read.iter().position(|token| token.is_some_and(test))
            };
            return first(&|token| grammar.is_keyword(token))
                .or_else(|| first(&|token| grammar[token].literal.is_some()));
        }
        let &(opener, _) = self.pairs.iter().find(|&&(_, close)| close == closer)?;
        let mut depth = 0;
        read.iter().rposition(|&token| {
            depth += i32::from(token == Some(opener)) - i32::from(token == Some(closer));
            depth > 0
        })
    }
}
