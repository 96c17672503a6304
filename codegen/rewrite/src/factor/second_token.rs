//! Telling ways apart by the token after the next: with `lookahead = 2`, after a soft keyword, and
//! before a rule with a table.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Order, group_by};
use ll1_program::{Arm, Decision, FunctionKind, Note, Proviso};

use super::choices::Part;
use super::shared::{Stop, StopKind, StopPlace};
use super::state::State;
use super::subsets::{Move, Walk};
use crate::network::Position;

impl Walk<'_, '_> {
    /// A choice by the second token where that saves inlining.
    pub fn choose_by_second_token(&mut self, state: &State) -> Option<Move> {
        let allowed = state.allowed.as_ref().filter(|_| state.origin.is_none())?;
        let has_option = self.shared.input.second_token || self.is_behind_table(state);
        let candidates = if has_option { allowed.clone() } else { allowed.and(&state.doubts) };
        let mut doubted = TokenSet::default();
        let splits =
            group_by(candidates.iter().filter_map(|token| {
                Some((self.split_by_second(state, token, &mut doubted)?, token))
            }));
        self.record_overlaps(&doubted);
        let (mut arms, mut undecided) = (Vec::new(), allowed.clone());
        for (parts, tokens) in splits {
            let tokens: TokenSet = tokens.into_iter().collect();
            undecided = undecided.minus(&tokens);
            for token in tokens.iter().filter(|_| has_option) {
                self.note(Note::SecondToken(token));
            }
            self.outcome.named.add(&tokens.and(&self.shared.soft_keywords));
            let (fallback, guarded) = parts.split_last()?;
            for part in guarded.iter().filter(|_| fallback.tokens.contains(TokenId::END)) {
                self.record_second_stop(state, &tokens, part, fallback);
            }
            arms.extend(self.arms_by_second_token(state, &tokens, &parts));
        }
        if arms.is_empty() {
            return None;
        }
        if !undecided.is_empty() {
            let next = self.id(state.with(state.ways.clone(), Some(undecided.clone())));
            arms.push(Arm::on(undecided, next));
        }
        Some(Decision::with_default(arms).into())
    }

    /// Whether the call that would be inlined next is of a rule with a table, which stays whole.
    fn is_behind_table(&self, state: &State) -> bool {
        let callee = self.highest_call(state).filter(|_| state.contest.is_none());
        callee.is_some_and(|callee| matches!(self.network[callee].kind, FunctionKind::Operators(_)))
    }

    /// An arm on `tokens` for each part, whose own tokens are the second ones. The last has no test.
    pub fn arms_by_second_token(
        &mut self,
        state: &State,
        tokens: &TokenSet,
        parts: &[Part],
    ) -> Vec<Arm> {
        let steps =
            parts.iter().map(|part| self.narrowed_id(state, &part.ways, tokens)).collect_vec();
        let mut arms = Vec::new();
        let mut add = |second: Option<TokenSet>, next| {
            arms.push(Arm { tokens: tokens.clone(), proviso: second.map(Proviso::Second), next })
        };
        for (index, part) in parts.iter().enumerate() {
            // This part would take a later one's keyword for a name.
            let keywords = self.shared.keywords_of(&part.tokens);
            for (later, &next) in parts.iter().zip(&steps).skip(index + 1) {
                if later.tokens.overlaps(&keywords) {
                    add(Some(later.tokens.and(&keywords)), next);
                }
            }
            add((index + 1 < parts.len()).then(|| part.tokens.clone()), steps[index]);
        }
        arms
    }

    /// The function could end after one of `first`, where `part` reads on.
    fn record_second_stop(&mut self, state: &State, first: &TokenSet, part: &Part, ending: &Part) {
        let after_first = |part: &Part| -> Vec<Position> {
            let ways =
                first.iter().flat_map(|token| part.ways.iter().map(move |&way| (way, token)));
            let readers = ways
                .filter_map(|(way, token)| self.network.readers(&state.ways[way].position, token));
            readers
                .flatten()
                .map(|reader| reader.at(self.network[reader.node].successors()[0]))
                .collect_vec()
        };
        let stop = Stop {
            place: StopPlace {
                function: self.function,
                ways: after_first(part),
                kind: StopKind::Second,
            },
            tokens: part.tokens.clone(),
            swallowed: self.shared.keywords_of(&part.tokens),
            endings: after_first(ending),
            doubts: state.doubts.clone(),
            is_ordered: false,
            reads_first: true,
            favours_name: part
                .ways
                .iter()
                .all(|&way| !first.overlaps(&self.readable(&state.ways[way]))),
        };
        _ = self.record_stop(stop, &state.ways[0].position.calls);
    }

    /// Two or more parts that the token after `token` tells apart. The last needs no look at it.
    fn split_by_second(
        &self,
        state: &State,
        token: TokenId,
        doubted: &mut TokenSet,
    ) -> Option<Vec<Part>> {
        let mut parts: Vec<Part> = Vec::new();
        for (index, way) in state.ways.iter().enumerate().filter(|_| token != TokenId::END) {
            let tokens = self.shared.seconds(self.function, &way.position, token)?;
            let mut joined = Part { ways: vec![index], tokens };
            while let Some(at) = parts
                .iter()
                .position(|part| self.can_be_both(&part.tokens, &joined.tokens, doubted))
            {
                let part = parts.remove(at);
                joined.ways.extend(part.ways);
                joined.tokens.add(&part.tokens);
            }
            joined.ways.order();
            parts.push(joined);
        }
        // A gate can still refuse the first token, so a test for what follows that would mislead an error.
        let is_gate = |&way: &usize| self.network[state.ways[way].position.node].is_gate();
        parts.order_by(|Part { ways, tokens }| {
            (tokens.contains(TokenId::END), ways.iter().any(is_gate), tokens.len())
        });
        // Where the function can end, its callers may want a token that another part reads.
        let (fallback, guarded) = parts.split_last().filter(|(_, guarded)| !guarded.is_empty())?;
        let follow = self.shared.follow(self.function);
        let is_contested = fallback.tokens.contains(TokenId::END)
            && guarded.iter().any(|part| self.can_be_both(&part.tokens, &follow, doubted));
        (!is_contested).then_some(parts)
    }
}
