//! A token that a callee could read or leave, and that its caller wants too.

use super::fixpoint::StopKind;
use super::keyword_policy::{Doubt, Means};
use super::walk::Walk;
use crate::check::{TokenId, TokenSet};
use crate::rewrite::net::{Position, Site};
use crate::rewrite::{Dangling, FunctionId, Note};

/// A call, seen from one of the ways that go on after it.
#[derive(Clone, Copy)]
struct Return<'p> {
    callee: FunctionId,
    follower: &'p Position,
    /// Those of all ways.
    followers: &'p [Position],
}

impl Walk<'_, '_> {
    /// Settles what it can with a second token or as a dangling tail. Gives a token and a follower
    /// that only inlining could settle.
    pub fn settle_tail(
        &mut self,
        callee: FunctionId,
        tail: &TokenSet,
        followers: &[Position],
    ) -> Option<(TokenId, usize)> {
        if tail.is_empty() {
            return None;
        }
        let stops = self.shared.tails[callee.0].stops.iter();
        let swallowed = TokenSet::union_of(stops.map(|stop| &self.shared.stops[stop].swallowed));
        let swallowed = swallowed.and(&self.shared.keywords_of(tail));
        for (way, follower) in followers.iter().enumerate() {
            let after = Return { callee, follower, followers };
            let follow = self.unpreferred_follow(after, tail);
            for keyword in follow.and(&swallowed).iter() {
                let name = self.shared.input.grammar[keyword]
                    .soft
                    .filter(|_| self.shared.input.second_token);
                if !name.is_some_and(|name| self.try_guard(after, name, keyword)) {
                    return Some((keyword, way));
                }
            }
            for token in follow.and(tail).iter() {
                let is_guarded =
                    self.shared.input.second_token && self.try_guard(after, token, token);
                if !is_guarded && !self.try_dangling(after, token) {
                    return Some((token, way));
                }
            }
            for keyword in self.shared.keywords_of(&follow).and(tail).minus(&follow).iter() {
                if !self.try_leaving_name(after, keyword) {
                    return Some((keyword, way));
                }
            }
        }
        None
    }

    /// What the follower can read, less what an inlined function prefers to read before it ends.
    fn unpreferred_follow(&mut self, after: Return, tail: &TokenSet) -> TokenSet {
        let (net, shared) = (self.net, &mut *self.shared);
        let Position { node, calls } = after.follower;
        net.predict_leaving(*node, calls, &mut |function, beyond| {
            let preferred = net[function].prefers.and(tail);
            for token in preferred.and(&shared.all_readings(beyond)).iter() {
                shared.overrule(function, token, shared.yields_on(after.callee, token));
            }
            *beyond = beyond.minus(&net[function].prefers);
        })
    }

    /// The callee reads `keyword`, which the follower could take for a name.
    fn try_leaving_name(&mut self, after: Return, keyword: TokenId) -> bool {
        let means = self.doubt(keyword);
        let is_guarded = match means {
            Means::Factoring => self.try_guard(after, keyword, keyword),
            Means::SecondToken => self.guard_unless(after, keyword, |_, _| false),
            Means::Keyword | Means::Moot => return true,
        };
        if is_guarded {
            self.allow_name(keyword);
        } else if means == Means::Factoring {
            self.fresh_doubts.insert(keyword);
        }
        is_guarded || means == Means::SecondToken
    }

    /// Has the callee look past `token` before it reads it, if that decides. The follower reads the
    /// same text as `wanted`.
    fn try_guard(&mut self, after: Return, token: TokenId, wanted: TokenId) -> bool {
        self.guard_unless(after, token, |walk, inside| {
            let Some(mut outside) = walk.shared.seconds(walk.function, after.follower, wanted)
            else {
                return true;
            };
            if outside.contains(TokenId::END) {
                outside.add(&walk.shared.follow(walk.function));
            }
            outside.overlaps(&walk.shared.keywords_of(inside)) || walk.can_be_both(inside, &outside)
        })
    }

    fn guard_unless(
        &mut self,
        after: Return,
        token: TokenId,
        is_undecided: impl FnOnce(&mut Self, &TokenSet) -> bool,
    ) -> bool {
        let stops = self.shared.stops_on(after.callee, token);
        let Some(inside) = self.shared.seconds_at(&stops, token) else { return false };
        if inside.contains(TokenId::END)
            || !stops.iter().all(|&stop| self.shared.stops[stop].place.kind == StopKind::Choice)
            || is_undecided(self, &inside)
        {
            return false;
        }
        stops.into_iter().for_each(|stop| self.shared.add_guard(stop, token));
        self.outcome.named.add(&TokenSet::of(token).and(&self.shared.soft_keywords));
        true
    }

    /// Leaves `token` to the callee if the follower is the very tail that it can end with, as `else` is.
    fn try_dangling(&mut self, after: Return, token: TokenId) -> bool {
        let Some(tails) = self.dangling_tails(after, token) else { return false };
        let (net, shared) = (self.net, &mut *self.shared);
        // A tail that is read only before a certain second token, as in `; else`, goes by that token.
        let stops = shared.stops_on(after.callee, token);
        let second = (shared.seconds_at(&stops, token))
            .filter(|seconds| shared.input.second_token && seconds.len() == 1)
            .and_then(|seconds| seconds.first());
        let owners: Vec<_> = stops.iter().map(|&stop| shared.stops[stop].place.function).collect();
        if let Some(second) =
            second.filter(|&second| owners.iter().all(|&owner| net[owner].prefers.contains(second)))
        {
            for owner in owners {
                shared.overrule(owner, second, shared.yields_on(after.callee, token));
            }
            return true;
        }
        let is_refuted =
            |tail: &Dangling| shared.input.lossy_tails.iter().any(|one| one.is_same_tail(tail));
        if tails.iter().any(is_refuted) {
            return false;
        }
        for tail in tails {
            Dangling { second, ..tail }.merge_into(&mut self.outcome.dangling);
        }
        self.suspect_stops(after.callee, token);
        self.note(Note::Dangling(token));
        true
    }

    fn dangling_tails(&self, after: Return, token: TokenId) -> Option<Vec<Dangling>> {
        let (net, shared, Return { callee, follower, followers }) =
            (self.net, &*self.shared, after);
        let (cycle, stops) = (shared.cycle_of[callee.0]?, shared.stops_on(callee, token));
        if shared.cycle_of[self.innermost(&follower.calls).0] != Some(cycle)
            || net[callee].first.contains(token)
            || stops.iter().any(|&stop| shared.stops[stop].place.kind == StopKind::Gate)
        {
            return None;
        }
        // For each read that can take the token: its place, then those of the calls that lead to it.
        let readers = |ways: &[Position]| -> Vec<Vec<Site>> {
            let sites = |reader: Position| {
                let nodes = [reader.node].into_iter().chain(reader.calls.into_iter().rev());
                nodes.filter_map(|node| net[node].site()).collect()
            };
            ways.iter().filter_map(|way| net.readers(way, token)).flatten().map(sites).collect()
        };
        let by_stop: Vec<_> =
            stops.into_iter().map(|stop| readers(&shared.stops[stop].place.ways)).collect();
        let (inside, outside) = (by_stop.concat(), readers(std::slice::from_ref(follower)));
        let is_among = |all: &[Vec<Site>], sites: &[Site]| {
            all.iter()
                .any(|other| other.iter().zip(sites).all(|(one, other)| one.span == other.span))
        };
        let is_in_operator = |sites: &Vec<Site>| sites.iter().any(|site| site.is_in_operator);
        let repeats = |sites: &Vec<Site>| sites.iter().any(|site| site.repeats);
        let by_table = outside.iter().all(is_in_operator);
        let has_loop = inside.iter().chain(&outside).any(repeats);
        if outside.is_empty()
            || !outside.iter().all(|sites| is_among(&inside, sites))
            || has_loop && !by_table
        {
            return None;
        }
        // The nearest can then read all that the enclosing one would, which does without it.
        let can_end = |way: &Position| net.predict(way.node, &way.calls).contains(TokenId::END);
        let is_sure = !has_loop
            && followers.iter().any(can_end)
            && by_stop.iter().all(|own| outside.iter().all(|sites| is_among(own, sites)));
        let yields = shared.yields_on(callee, token);
        let tail = |site: &Site| Dangling {
            rule: site.rule,
            token,
            second: None,
            span: site.span,
            by_table,
            is_sure,
            yields: yields.clone(),
        };
        Some(inside.iter().filter_map(|sites| sites.last()).map(tail).collect())
    }

    /// The callee's tail may hold `token` only because a keyword was tried as a name.
    pub fn suspect_stops(&mut self, callee: FunctionId, token: TokenId) {
        let stops = self.shared.tails[callee.0].stops.iter().map(|stop| &self.shared.stops[stop]);
        for stop in
            stops.filter(|stop| stop.tokens.contains(token) || stop.swallowed.contains(token))
        {
            let rule = self.net[stop.place.function].rule;
            self.outcome.suspects.extend(stop.doubts.iter().map(|keyword| Doubt { rule, keyword }));
        }
    }
}
