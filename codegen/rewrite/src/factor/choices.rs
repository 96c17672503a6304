//! Telling ways apart by the next token.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, SortedMap, group_by};
use ll1_program::Proviso;
use ll1_program::{Arm, Decision, Note, Step};

use super::shared::{Stop, StopKind, StopPlace};
use super::state::State;
use super::subsets::{Move, Walk};
use crate::network::{ForkKind, NodeId};

/// Some of a state's ways, by index, and the tokens on which just those go on.
#[derive(Clone, PartialEq)]
pub struct Part {
    pub ways: Vec<usize>,
    pub tokens: TokenSet,
}

impl Walk<'_, '_> {
    /// A choice, if the next token tells any ways apart. Else drops the ways that cannot go on.
    pub fn choose(&mut self, state: &mut State, kind: ForkKind) -> Option<Move> {
        self.prefer_not_to_return(&mut state.ways);
        let mut doubted = TokenSet::default();
        let mut parts = self.partition(state, &mut doubted);
        doubted.iter().for_each(|keyword| self.record_doubt(keyword));
        let is_gate = kind == ForkKind::Gate;
        if parts.len() <= 1 {
            let Some(only) = parts.first() else { return Some(Move::Step(Step::Fail)) };
            if !is_gate || only.tokens.contains(TokenId::END) {
                *state = self.narrow(state, &only.ways, &only.tokens);
                return None;
            }
        }
        let ends = parts.iter().position(|part| part.tokens.contains(TokenId::END));
        let skips = parts
            .iter()
            .position(|part| kind != ForkKind::Alternatives && part.ways == [state.ways.len() - 1]);
        if let Some(default) = ends.or(skips) {
            parts[default..].rotate_left(1);
        }
        let ending = state
            .ways
            .iter()
            .filter(|way| self.can_end(way, state) && !way.is_reported(self.network))
            .min_by_key(|way| way.rank)
            .cloned();
        let tested = TokenSet::union_of(parts.iter().map(|part| &part.tokens));
        let mut arms = Vec::new();
        for part in &parts {
            let next = self.narrowed_id(state, &part.ways, &part.tokens);
            let mut tokens = part.tokens.clone();
            if let Some(ending) = ending.as_ref().filter(|_| !tokens.contains(TokenId::END)) {
                let ways =
                    part.ways.iter().map(|&way| state.ways[way].position.clone()).collect_vec();
                let stop = Stop {
                    place: StopPlace {
                        function: self.function,
                        ways,
                        kind: if is_gate { StopKind::Gate } else { StopKind::Choice },
                    },
                    tokens: tokens.clone(),
                    swallowed: self.shared.keywords_of(&tokens).minus(&tested),
                    endings: vec![ending.position.clone()],
                    doubts: state.doubts.clone(),
                    favours_name: part.ways.iter().all(|&way| state.ways[way].rank > ending.rank),
                };
                for (second, guarded) in self.record_stop(stop, &ending.position.calls) {
                    let guarded: TokenSet = guarded.into_iter().collect();
                    tokens = tokens.minus(&guarded);
                    arms.push(Arm {
                        tokens: guarded,
                        proviso: Some(Proviso::Second(second)),
                        next,
                    });
                }
            }
            arms.extend((!tokens.is_empty()).then_some(Arm::on(tokens, next)));
        }
        Some(Decision { arms, has_default: ends.or(skips).is_some(), is_gate }.into())
    }

    /// Sorts the tokens by the ways that they allow. An error production gives way to a sound one.
    fn partition(&self, state: &State, doubted: &mut TokenSet) -> Vec<Part> {
        if let [only] = state.ways.as_slice() {
            let tokens = state.predict(only, self.network);
            return if tokens.is_empty() {
                Vec::new()
            } else {
                vec![Part { ways: vec![0], tokens }]
            };
        }
        let is_reported = state.ways.iter().map(|way| way.is_reported(self.network)).collect_vec();
        let mut predicted =
            state.ways.iter().map(|way| state.predict(way, self.network)).collect_vec();
        *doubted = self.add_name_readings(state, &mut predicted);
        for (way, reported) in state.ways.iter().enumerate().filter(|&(way, _)| is_reported[way]) {
            for (other, sound) in state.ways.iter().enumerate() {
                // An error production on a soft keyword is there to refuse it as a name.
                if !is_reported[other] && sound.rank <= reported.rank {
                    predicted[way] = predicted[way].minus(&predicted[other]);
                }
            }
        }
        let (mut seen, mut contested) = (TokenSet::default(), TokenSet::default());
        for tokens in &predicted {
            contested.add(&tokens.and(&seen));
            seen.add(tokens);
        }
        let mut parts: SortedMap<Vec<usize>, TokenSet> = SortedMap::new();
        let mut takers: SortedMap<TokenId, Vec<usize>> = SortedMap::new();
        for (way, tokens) in predicted.iter().enumerate() {
            parts.insert(vec![way], tokens.minus(&contested));
            for token in tokens.and(&contested).iter() {
                takers.entry(token).or_default().push(way);
            }
        }
        for (token, ways) in takers {
            parts.entry(ways).or_default().insert(token);
        }
        parts
            .into_iter()
            .filter(|(_, tokens)| !tokens.is_empty())
            .map(|(ways, tokens)| Part { ways, tokens })
            .collect_vec()
    }

    /// Adds to the function's tail. `calls` are the inlined ones that would end too. Gives the tokens
    /// that callers want guarded, by the second tokens on which they are read.
    pub fn record_stop(&mut self, stop: Stop, calls: &[NodeId]) -> Vec<(TokenSet, Vec<TokenId>)> {
        let tokens = self.apply_prefers(&stop.tokens, calls, &|_, token| stop.yields(token));
        if tokens.is_empty() && !stop.favours_name {
            return Vec::new();
        }
        // A stop that favours a name keeps its preferred tokens, so that it can be blamed for them.
        let kept = if stop.favours_name { stop.tokens.clone() } else { tokens.clone() };
        let id = self.shared.add_stop(Stop { tokens: kept, ..stop });
        self.outcome.tail.tokens.add(&tokens);
        self.outcome.tail.stops.insert(id);
        let mut guarded = Vec::new();
        for token in tokens.iter().filter(|_| !self.shared.guards.is_empty()).collect_vec() {
            if self.shared.guards.contains(&(id, token)) {
                guarded.push((self.shared.seconds_at(&[id], token).unwrap_or_default(), token));
                self.note(Note::SecondToken(token));
            }
        }
        group_by(guarded)
    }
}
