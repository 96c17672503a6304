//! A whole input that has two parses.

use ll1_grammar::check::{Grammar, RuleId, TokenId};
use ll1_grammar::collections::{Order, Set};

use super::derivations::Derivations;
use super::distances::Marks;
use super::recognizer::Recognizer;
use crate::advice::examples::Examples;
use crate::advice::rewritten::Rewritten;
use crate::findings::Conflict;

/// In moves of a derivation: for one input, and for all of a grammar.
const BUDGET: usize = 4000;
const WHOLE_BUDGET: usize = 200_000;
const MOST_ENDINGS: usize = 6;

pub struct Ambiguities<'a> {
    grammar: &'a Grammar,
    derivations: Derivations<'a>,
    recognizer: Recognizer<'a>,
    /// Many decisions have the same shortest start.
    fruitless: Set<Vec<TokenId>>,
}

impl<'a> Ambiguities<'a> {
    pub fn new(Rewritten { input, program, findings }: &'a Rewritten) -> Self {
        let derivations = Derivations::new(input.grammar, &findings.network, Marks::new(), None);
        let recognizer = Recognizer::new(input.grammar, program, true);
        Self { grammar: input.grammar, derivations, recognizer, fruitless: Set::new() }
    }

    pub fn is_spent(&self) -> bool {
        self.derivations.work >= WHOLE_BUDGET
    }

    /// Tries the shortest ending of each way to read `start`.
    fn starting_with(&mut self, start: &[TokenId]) -> Option<Vec<TokenId>> {
        (!self.fruitless.contains(start)).then_some(())?;
        let found = self.grammar.entries().find_map(|entry| self.for_entry(entry, start));
        self.fruitless.extend(found.is_none().then(|| start.to_vec()));
        found
    }

    fn for_entry(&mut self, entry: RuleId, start: &[TokenId]) -> Option<Vec<TokenId>> {
        (!self.is_spent()).then_some(())?;
        let (mut ways, count) = self.derivations.follow(entry, start, BUDGET)?;
        if count > 1 && self.recognizer.is_unsettled(entry, start) {
            return Some(start.to_vec());
        }
        ways.order_by(|way| (!way.is_double, self.derivations.distance(&way.cursor, true)));
        ways.into_iter().take(MOST_ENDINGS).find_map(|way| {
            let input = [start, &self.derivations.shortest_ending(way.cursor, true)?].concat();
            let is_double = way.is_double || self.derivations.follow(entry, &input, BUDGET)?.1 > 1;
            (is_double && self.recognizer.is_unsettled(entry, &input)).then_some(input)
        })
    }

    /// A whole input that comes to the conflict and has two parses, if one is found.
    pub fn example(&mut self, conflict: &Conflict, examples: &Examples) -> Option<Vec<TokenId>> {
        let next = conflict.next.iter().flat_map(|tokens| tokens.iter().take(3));
        let starts = [(&conflict.prefix, conflict.token), (&conflict.trail, TokenId::END)];
        starts.into_iter().chain(next.map(|token| (&conflict.trail, token))).find_map(
            |(read, token)| {
                let mut start = examples.tokens(conflict.start, read)?;
                start.extend((token != TokenId::END).then_some(token));
                self.starting_with(&start)
            },
        )
    }
}
