//! Telling ways apart by the next token, or the one after it.

use std::collections::BTreeMap;

use super::Stop;
use super::state::{State, Way};
use super::walk::{Move, Walk};
use crate::check::{TokenId, TokenSet};
use crate::rewrite::net::{ForkKind, NodeId};
use crate::rewrite::{Arm, Choice, FunctionId, Note, Step};
use crate::util::group_by;

/// Some of a state's ways, by index, and the tokens on which just those go on.
#[derive(Clone, PartialEq)]
struct Part {
    ways: Vec<usize>,
    tokens: TokenSet,
}

impl Part {
    fn state(&self, whole: &State, tokens: &TokenSet) -> State {
        whole.with(
            self.ways.iter().map(|&way| whole.ways[way].clone()).collect(),
            Some(tokens.clone()),
        )
    }
}

impl Walk<'_, '_> {
    /// A choice, if the next token tells any ways apart. Else drops the ways that cannot go on.
    pub fn choose(&mut self, state: &mut State, kind: ForkKind) -> Option<Move> {
        self.prefer_not_to_return(&mut state.ways);
        let mut parts = self.partition(state);
        let is_gate = kind == ForkKind::Gate;
        if parts.len() <= 1 {
            let Some(only) = parts.first() else { return Some(Move::Step(Step::Fail)) };
            if !is_gate || only.tokens.contains(TokenId::END) {
                *state = only.state(state, &only.tokens);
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
            .find(|way| self.can_end(way, state) && !way.is_reported(self.net))
            .cloned();
        let mut arms = Vec::new();
        for part in &parts {
            let next = self.id(part.state(state, &part.tokens));
            let mut tokens = part.tokens.clone();
            if let Some(ending) = ending.as_ref().filter(|_| !tokens.contains(TokenId::END)) {
                let ways = part.ways.iter().map(|&way| state.ways[way].position.clone()).collect();
                let stop = Stop { function: self.function, ways, can_guard: !is_gate };
                for (second, guarded) in self.record_stop(stop, &tokens, ending) {
                    let guarded: TokenSet = guarded.into_iter().collect();
                    tokens = tokens.minus(&guarded);
                    arms.push(Arm { tokens: guarded, second: Some(second), next });
                }
            }
            arms.extend((!tokens.is_empty()).then_some(Arm { tokens, second: None, next }));
        }
        Some(Move::Step(Step::Choose(Choice {
            arms,
            has_default: ends.or(skips).is_some(),
            is_gate,
        })))
    }

    /// Sorts the tokens by the ways that they allow. An error production gives way to a sound one.
    fn partition(&self, state: &State) -> Vec<Part> {
        if let [only] = state.ways.as_slice() {
            let tokens = state.predict(only, self.net);
            return if tokens.is_empty() {
                Vec::new()
            } else {
                vec![Part { ways: vec![0], tokens }]
            };
        }
        let is_reported: Vec<_> = state.ways.iter().map(|way| way.is_reported(self.net)).collect();
        let mut predicted: Vec<_> =
            state.ways.iter().map(|way| state.predict(way, self.net)).collect();
        let sound = TokenSet::union_of(
            predicted.iter().zip(&is_reported).filter(|(_, is)| !**is).map(|(tokens, _)| tokens),
        );
        let (mut seen, mut contested) = (TokenSet::default(), TokenSet::default());
        for (tokens, is_reported) in predicted.iter_mut().zip(is_reported) {
            if is_reported {
                *tokens = tokens.minus(&sound);
            }
            contested.add(&tokens.and(&seen));
            seen.add(tokens);
        }
        let mut parts: BTreeMap<Vec<usize>, TokenSet> = BTreeMap::new();
        let mut takers: BTreeMap<TokenId, Vec<usize>> = BTreeMap::new();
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
            .collect()
    }

    /// Adds to the function's tail. Gives those of `tokens` that callers want guarded, by the
    /// second tokens on which they are read.
    fn record_stop(
        &mut self,
        stop: Stop,
        tokens: &TokenSet,
        ending: &Way,
    ) -> Vec<(TokenSet, Vec<TokenId>)> {
        let tokens = self.unpreferred(tokens, &ending.position.calls);
        if tokens.is_empty() {
            return Vec::new();
        }
        let id = self.shared.add_stop(stop, &tokens);
        self.outcome.tail.tokens.add(&tokens);
        self.outcome.tail.stops.insert(id);
        let mut guarded = Vec::new();
        for token in tokens.iter().filter(|_| !self.shared.guards.is_empty()).collect::<Vec<_>>() {
            if self.shared.guards.contains(&(id, token)) {
                let mut seconds =
                    self.shared.seconds(&self.shared.stops[id].0.ways, token).unwrap_or_default();
                seconds.add(&self.shared.input.grammar.soft_keywords(&seconds));
                guarded.push((seconds, token));
                self.note(Note::SecondToken(token));
            }
        }
        group_by(guarded)
    }

    /// Those of `tokens` on which this function, and each inlined one that ends with it, may stop.
    pub fn unpreferred(&mut self, tokens: &TokenSet, calls: &[NodeId]) -> TokenSet {
        let mut tokens = tokens.clone();
        for function in
            calls.iter().filter_map(|&call| self.net[call].callee()).chain([self.function])
        {
            let preferred = tokens.and(&self.net[function].prefers);
            if !preferred.is_empty() {
                let contested = preferred.and(&self.shared.follow(function));
                self.shared.overruled[function.0].add(&contested);
                tokens = tokens.minus(&preferred);
            }
        }
        tokens
    }

    fn innermost(&self, calls: &[NodeId]) -> FunctionId {
        calls.last().and_then(|&call| self.net[call].callee()).unwrap_or(self.function)
    }

    /// Applies `prefer` to the ways of an option or loop, of which the last skips it.
    pub fn prefer_not_to_skip(&mut self, ways: &mut [Way]) {
        let Some((skip, takes)) = ways.split_last_mut() else { return };
        let function = self.innermost(&skip.position.calls);
        for take in takes.iter().filter(|_| !self.net[function].prefers.is_empty()) {
            let preferred =
                self.net.predict(take.position.node, &[]).and(&self.net[function].prefers);
            self.shared.overruled[function.0]
                .add(&preferred.and(&self.net.predict(skip.position.node, &skip.position.calls)));
            skip.banned.add(&preferred);
        }
    }

    /// Applies `prefer` to inlined functions: no way leaves one for a token that it could read itself.
    fn prefer_not_to_return(&mut self, ways: &mut [Way]) {
        for index in (0..ways.len()).filter(|_| !self.shared.input.prefers.is_empty()) {
            let calls = ways[index].position.calls.clone();
            for depth in 1..=calls.len() {
                let function = self.innermost(&calls[..depth]);
                let inside =
                    |way: &Way| self.net.predict(way.position.node, &way.position.calls[depth..]);
                if self.net[function].prefers.is_empty()
                    || !inside(&ways[index]).contains(TokenId::END)
                {
                    continue;
                }
                let rivals: Vec<_> = ways
                    .iter()
                    .filter(|way| way.position.calls.starts_with(&calls[..depth]))
                    .map(inside)
                    .collect();
                let preferred = TokenSet::union_of(&rivals)
                    .and(&self.net[function].prefers)
                    .minus(&inside(&ways[index]));
                self.shared.overruled[function.0]
                    .add(&preferred.and(&self.net.predict(ways[index].position.node, &calls)));
                ways[index].banned.add(&preferred);
            }
        }
    }

    /// With `lookahead = 2`, a choice by the second token where that saves inlining.
    pub fn choose_by_second_token(&mut self, state: &State) -> Option<Move> {
        let allowed = state.allowed.as_ref().filter(|_| self.shared.input.second_token)?;
        let splits = group_by(
            allowed.iter().filter_map(|token| Some((self.split_by_second(state, token)?, token))),
        );
        let (mut arms, mut undecided) = (Vec::new(), allowed.clone());
        for (parts, tokens) in splits {
            let tokens: TokenSet = tokens.into_iter().collect();
            undecided = undecided.minus(&tokens);
            for token in tokens.iter() {
                self.note(Note::SecondToken(token));
            }
            let (fallback, guarded) = parts.split_last()?;
            for part in guarded {
                if fallback.tokens.contains(TokenId::END) {
                    self.record_second_stop(state, part, &tokens);
                }
                let mut second = self.shared.input.grammar.soft_keywords(&part.tokens);
                second = second.minus(&TokenSet::union_of(parts.iter().map(|other| &other.tokens)));
                second.add(&part.tokens);
                arms.push(Arm {
                    tokens: tokens.clone(),
                    second: Some(second),
                    next: self.id(part.state(state, &tokens)),
                });
            }
            arms.push(Arm { next: self.id(fallback.state(state, &tokens)), tokens, second: None });
        }
        if arms.is_empty() {
            return None;
        }
        if !undecided.is_empty() {
            let next = self.id(state.with(state.ways.clone(), Some(undecided.clone())));
            arms.push(Arm { tokens: undecided, second: None, next });
        }
        Some(Move::Step(Step::Choose(Choice { arms, has_default: true, is_gate: false })))
    }

    /// The function could end after one of `first`, where `part` reads on.
    fn record_second_stop(&mut self, state: &State, part: &Part, first: &TokenSet) {
        let readers = first.iter().flat_map(|token| part.ways.iter().map(move |&way| (way, token)));
        let readers = readers
            .filter_map(|(way, token)| self.net.readers(&state.ways[way].position, token))
            .flatten();
        let ways = readers.map(|reader| reader.at(self.net[reader.node].successors()[0])).collect();
        self.record_stop(
            Stop { function: self.function, ways, can_guard: false },
            &part.tokens,
            &state.ways[0],
        );
    }

    /// Two or more parts that the token after `token` tells apart. The last needs no look at it.
    fn split_by_second(&self, state: &State, token: TokenId) -> Option<Vec<Part>> {
        let mut parts: Vec<Part> = Vec::new();
        for (index, way) in state.ways.iter().enumerate().filter(|_| token != TokenId::END) {
            let mut joined =
                Part { ways: vec![index], tokens: self.net.seconds(&way.position, token)? };
            parts.retain(|part| {
                let overlaps = part.tokens.overlaps(&joined.tokens);
                if overlaps {
                    joined.ways.extend(&part.ways);
                    joined.tokens.add(&part.tokens);
                }
                !overlaps
            });
            joined.ways.sort_unstable();
            parts.push(joined);
        }
        parts.sort_by_key(|part| (part.tokens.contains(TokenId::END), part.tokens.len()));
        // Where the function can end, its callers may want a token that another part reads.
        let (fallback, guarded) = parts.split_last().filter(|(_, guarded)| !guarded.is_empty())?;
        let is_contested = |part: &Part| part.tokens.overlaps(&self.shared.follow(self.function));
        (!(fallback.tokens.contains(TokenId::END) && guarded.iter().any(is_contested)))
            .then_some(parts)
    }
}
