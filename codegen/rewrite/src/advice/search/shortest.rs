//! The shortest way to finish a derivation.

use ll1_grammar::check::{RuleId, TokenId, TokenSet};
use ll1_grammar::collections::Set;
use ll1_grammar::collections::trail::Trail;

use super::agenda::Agenda;
use super::derivations::{Cursor, Derivations, Move};
use crate::advice::rewritten::Rewritten;
use crate::findings::Yield;

const MOST_CURSORS: usize = 4000;

impl Rewritten<'_> {
    /// A shortest sentence of `rule` that ends by one of these ways.
    pub fn sentence_ending_by(&self, rule: RuleId, endings: &[Yield]) -> Option<Vec<TokenId>> {
        let mut marks = Some(self.marks(endings)).filter(|marks| !marks.is_empty())?;
        marks.values_mut().for_each(|tokens| *tokens = TokenSet::of(TokenId::END));
        let mut derivations =
            Derivations::new(self.input.grammar, &self.findings.network, marks, None);
        let starts = derivations.start(rule).into_iter();
        starts.filter_map(|start| derivations.shortest_ending(start, false)).min_by_key(Vec::len)
    }
}

impl Derivations<'_> {
    /// Unless it `may_miss` the marks, it must end right after one.
    pub fn shortest_ending(&mut self, cursor: Cursor, may_miss: bool) -> Option<Vec<TokenId>> {
        let (mut agenda, mut seen) = (Agenda::new(), Set::new());
        agenda.push(0, (cursor, Trail::default(), 0));
        while let Some((cursor, tokens, length)) =
            agenda.pop().filter(|_| seen.len() < MOST_CURSORS)
        {
            if !seen.insert(cursor.clone()) {
                continue;
            }
            for next in self.moves(cursor) {
                let (cursor, tokens, length) = match next {
                    Move::Silent(next) => (next, tokens.clone(), length),
                    Move::Read { token, next, .. } => (next, tokens.then(token), length + 1),
                    Move::Finish { hits } if hits || may_miss => return Some(tokens.to_vec()),
                    Move::Finish { .. } => continue,
                };
                agenda.push(length + self.distance(&cursor, may_miss), (cursor, tokens, length));
            }
        }
        None
    }
}
