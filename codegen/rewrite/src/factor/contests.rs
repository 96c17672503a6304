//! A token that a callee could read or leave, and that its caller wants too.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_program::{FunctionId, Note};

use super::keyword_means::{Doubt, Means};
use super::shared::{Stop, StopKind};
use super::state::{Origin, Patience, State};
use super::subsets::Walk;
use crate::findings::Dangling;
use crate::network::{Position, Site};

/// A tail that starts with more tokens is rare, and an order settles it too.
const MOST_DANGLING: usize = 4;

/// A call, seen from one of the ways that go on after it.
#[derive(Clone, Copy)]
pub struct Return<'p> {
    state: &'p State,
    way: usize,
    callee: FunctionId,
    follower: &'p Position,
    /// Those of all ways.
    followers: &'p [Position],
    /// How many tokens it and the callee both want.
    contested: usize,
}

pub enum Settlement {
    /// These stops of the callee read the token only if the second one fits.
    SecondToken(Vec<usize>),
    /// They do so already, and their functions `prefer` that second token.
    Preferred {
        stops: Vec<usize>,
        second: TokenId,
    },
    /// The callee reads it as these tails.
    Dangling(Vec<Dangling>),
    /// These stops look ahead before they read it. If it `is_settled`, reading may win without an order.
    Ahead {
        stops: Vec<usize>,
        is_settled: bool,
    },
    Inline,
}

impl Walk<'_, '_> {
    /// Settles what it can with a second token or as a dangling tail. Gives a token and a follower
    /// that only inlining could settle.
    pub fn settle_tail(
        &mut self,
        state: &State,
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
            let after = Return { state, way, callee, follower, followers, contested: 0 };
            let follow = self.apply_prefers_after(after, tail);
            let after = Return { contested: follow.and(tail).len(), ..after };
            for keyword in follow.and(&swallowed).iter() {
                let Some(name) = self.shared.input.grammar[keyword].soft else { continue };
                let mut doubted = TokenSet::default();
                let by_second = || {
                    self.shared
                        .input
                        .second_token
                        .then(|| self.by_second_token(after, name, keyword, &mut doubted))?
                };
                let (token, settlement) = match self.ahead_for_keyword(after, name) {
                    // A caller that wants the name too may not go first.
                    Some(ahead) if !follow.contains(name) => (keyword, Some(ahead)),
                    ahead => (name, ahead.or_else(by_second)),
                };
                if !self.settle(after, token, settlement.unwrap_or(Settlement::Inline), &doubted) {
                    return Some((keyword, way));
                }
            }
            for token in follow.and(tail).iter() {
                let mut doubted = TokenSet::default();
                let settlement = self.settlement(after, token, &mut doubted);
                if !self.settle(after, token, settlement, &doubted) {
                    return Some((token, way));
                }
            }
            for keyword in self.shared.keywords_of(&follow).and(tail).minus(&follow).iter() {
                if !self.settle_keyword(after, keyword) {
                    return Some((keyword, way));
                }
            }
        }
        None
    }

    /// Records what each inlined function prefers to read before it ends. Gives what else the follower can read.
    fn apply_prefers_after(&mut self, after: Return, tail: &TokenSet) -> TokenSet {
        let (network, shared) = (self.network, &mut *self.shared);
        let Position { node, calls } = after.follower;
        network.predict_leaving(*node, calls, &mut |function, beyond| {
            let preferred = network[function].prefers.and(tail);
            for token in preferred.and(&shared.all_readings(beyond)).iter() {
                shared.overrule(function, token, shared.yields_on(after.callee, token));
            }
            *beyond = beyond.minus(&network[function].prefers);
        })
    }

    /// Carries out the settlement, and tells whether the call can stay.
    fn settle(
        &mut self,
        after: Return,
        token: TokenId,
        settlement: Settlement,
        doubted: &TokenSet,
    ) -> bool {
        self.record_overlaps(doubted);
        match settlement {
            Settlement::SecondToken(stops) => {
                stops.into_iter().for_each(|stop| self.shared.add_guard(stop, token));
                self.outcome.named.add(&TokenSet::of(token).and(&self.shared.soft_keywords));
            }
            Settlement::Preferred { stops, second } => {
                for stop in stops {
                    let (owner, yields) = (
                        self.shared.stops[stop].place.function,
                        self.shared.yields_on(after.callee, token),
                    );
                    self.shared.overrule(owner, second, yields);
                }
            }
            Settlement::Dangling(tails) => {
                tails.into_iter().for_each(|tail| tail.merge_into(&mut self.outcome.dangling));
                self.suspect_stops(after.callee, token);
                self.note(Note::Dangling(token));
            }
            Settlement::Ahead { stops, is_settled } => {
                let is_ordered = stops.iter().all(|&stop| self.shared.stops[stop].is_ordered);
                let is_ordered = is_settled || is_ordered;
                if (!is_ordered || !self.network.guards.is_empty()) && !self.shared.is_spent() {
                    let state =
                        after.state.contested(after.callee, token, after.way, after.follower);
                    self.doubt(&state, Vec::new(), is_ordered);
                }
                stops.into_iter().for_each(|stop| self.shared.add_probe(stop, token, is_settled));
                self.leave_extent_open();
            }
            Settlement::Inline => return false,
        }
        true
    }

    /// The callee reads `keyword`, which the follower could take for a name.
    fn settle_keyword(&mut self, after: Return, keyword: TokenId) -> bool {
        self.record_doubt(keyword);
        let (means, mut doubted) = (self.means(keyword), TokenSet::default());
        let settlement = match means {
            Means::Factoring => self
                .ahead_for_keyword(after, keyword)
                .or_else(|| self.by_second_token(after, keyword, keyword, &mut doubted)),
            Means::SecondToken => self
                .seconds_inside(after, keyword)
                .map(|_| Settlement::SecondToken(self.shared.stops_on(after.callee, keyword))),
            Means::Keyword | Means::Moot => return true,
        };
        let is_guarded =
            self.settle(after, keyword, settlement.unwrap_or(Settlement::Inline), &doubted);
        if is_guarded {
            self.allow_name(keyword);
        } else if means == Means::Factoring {
            self.fresh_doubts.insert(keyword);
        }
        is_guarded || means == Means::SecondToken
    }

    /// Whether all places at which the callee reads `token` may look ahead first.
    pub fn may_look_past(&self, state: &State, callee: FunctionId, token: TokenId) -> bool {
        let is_allowed = self.shared.input.looks_anywhere || self.calls_in_order(state);
        let may_look =
            |stop: &Stop| stop.place.kind != StopKind::Second && (is_allowed || stop.is_ordered);
        let stops = self.shared.stops_on(callee, token);
        !stops.is_empty() && stops.into_iter().all(|stop| may_look(&self.shared.stops[stop]))
    }

    /// Whether the call that all ways are at is in an `ordered` rule, which then orders where it ends.
    fn calls_in_order(&self, state: &State) -> bool {
        let mut sites = state.ways.iter().filter_map(|way| self.network[way.position.node].site());
        sites.all(|site| self.shared.input.ordered.contains(site.rule))
    }

    /// The settlement where a look ahead is allowed, so that no sentence may be lost.
    pub fn by_looking_ahead(&self, after: Return, token: TokenId) -> Option<Settlement> {
        self.may_look_past(after.state, after.callee, token).then_some(())?;
        let stops = self.shared.stops_on(after.callee, token);
        let all = || stops.iter().map(|&stop| &self.shared.stops[stop]);
        let by_caller = self.calls_in_order(after.state);
        let may_dangle = after.contested <= MOST_DANGLING || !by_caller && !self.shared.is_spent();
        let tails = may_dangle
            .then(|| self.dangling_tails(after, token))
            .flatten()
            .filter(|_| all().all(|stop| stop.reads_first || !(stop.is_ordered || by_caller)));
        let is_ordered = by_caller || all().all(|stop| stop.is_ordered);
        let is_settled = by_caller && !all().all(|stop| stop.is_ordered)
            || tails.as_ref().is_some_and(|tails| tails.iter().all(|tail| tail.by_table));
        let origin = after.state.origin.unwrap_or(Origin::after(after.follower));
        Some(match tails.filter(|tails| tails.iter().all(|tail| tail.is_sure)) {
            Some(tails) => {
                let silenced =
                    |tail: Dangling| Dangling { by_table: tail.by_table || is_ordered, ..tail };
                Settlement::Dangling(tails.into_iter().map(silenced).collect_vec())
            }
            None if !is_settled
                && self.patience(origin) == Patience::Inlines
                && self.is_small(after.callee) =>
            {
                Settlement::Inline
            }
            None => Settlement::Ahead { stops, is_settled },
        })
    }

    /// A soft keyword and its name are no ambiguity.
    fn ahead_for_keyword(&self, after: Return, token: TokenId) -> Option<Settlement> {
        let stops = self.shared.stops_on(after.callee, token);
        self.may_look_past(after.state, after.callee, token)
            .then_some(Settlement::Ahead { stops, is_settled: true })
    }

    /// A look past `token` before the callee reads it, if that decides. The follower reads the same
    /// text as `wanted`.
    pub fn by_second_token(
        &self,
        after: Return,
        token: TokenId,
        wanted: TokenId,
        doubted: &mut TokenSet,
    ) -> Option<Settlement> {
        let inside = self.seconds_inside(after, token)?;
        let mut outside = self.shared.seconds(self.function, after.follower, wanted)?;
        if outside.contains(TokenId::END) {
            outside.add(&self.shared.follow(self.function));
        }
        let is_open = outside.overlaps(&self.shared.keywords_of(&inside))
            || self.can_be_both(&inside, &outside, doubted);
        (!is_open).then(|| Settlement::SecondToken(self.shared.stops_on(after.callee, token)))
    }

    /// What the callee reads after `token`, if it must read on and can look that far.
    fn seconds_inside(&self, after: Return, token: TokenId) -> Option<TokenSet> {
        let stops = self.shared.stops_on(after.callee, token);
        let can_look =
            stops.iter().all(|&stop| self.shared.stops[stop].place.kind == StopKind::Choice);
        self.shared
            .seconds_at(&stops, token)
            .filter(|inside| can_look && !inside.contains(TokenId::END))
    }

    /// The callee takes `token` if the follower is the very tail that it can end with, as `else` is.
    pub fn as_dangling(&self, after: Return, token: TokenId) -> Option<Settlement> {
        let (tails, shared) = (self.dangling_tails(after, token)?, &*self.shared);
        // A tail that is read only before a certain second token, as in `; else`, goes by that token.
        let stops = shared.stops_on(after.callee, token);
        let second = (shared.seconds_at(&stops, token))
            .filter(|seconds| shared.input.second_token && seconds.len() == 1)
            .and_then(|seconds| seconds.first());
        let prefers = |stop: usize, second| {
            self.network[shared.stops[stop].place.function].prefers.contains(second)
        };
        if let Some(second) =
            second.filter(|&second| stops.iter().all(|&stop| prefers(stop, second)))
        {
            return Some(Settlement::Preferred { stops, second });
        }
        let is_refuted =
            |tail: &Dangling| shared.input.lossy_tails.iter().any(|one| one.is_same_tail(tail));
        let tails: Vec<_> = tails.into_iter().map(|tail| Dangling { second, ..tail }).collect_vec();
        (!tails.iter().any(is_refuted)).then_some(Settlement::Dangling(tails))
    }

    fn dangling_tails(&self, after: Return, token: TokenId) -> Option<Vec<Dangling>> {
        let (network, shared, Return { callee, follower, followers, .. }) =
            (self.network, &*self.shared, after);
        let (cycle, stops) = (shared.cycle_of[callee.0]?, shared.stops_on(callee, token));
        if shared.cycle_of[self.innermost(&follower.calls).0] != Some(cycle)
            || network[callee].first.contains(token)
            || stops.iter().any(|&stop| shared.stops[stop].place.kind == StopKind::Gate)
        {
            return None;
        }
        // For each read that can take the token: its place, then those of the calls that lead to it.
        let readers = |ways: &[Position]| -> Vec<Vec<Site>> {
            let sites = |reader: Position| {
                let nodes = [reader.node].into_iter().chain(reader.calls.into_iter().rev());
                nodes.filter_map(|node| network[node].site()).collect_vec()
            };
            ways.iter()
                .filter_map(|way| network.readers(way, token))
                .flatten()
                .map(sites)
                .collect_vec()
        };
        let by_stop =
            stops.into_iter().map(|stop| readers(&shared.stops[stop].place.ways)).collect_vec();
        let (inside, outside) = (by_stop.concat(), readers(std::slice::from_ref(follower)));
        let is_among = |all: &[Vec<Site>], sites: &[Site]| {
            all.iter().any(|other| {
                other
                    .iter()
                    .zip(sites)
                    .all(|(one, other)| (one.span, one.rule) == (other.span, other.rule))
            })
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
        let can_end = |way: &Position| network.predict(way.node, &way.calls).contains(TokenId::END);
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
        Some(inside.iter().filter_map(|sites| sites.last()).map(tail).collect_vec())
    }

    /// The callee's tail may hold `token` only because a keyword was tried as a name.
    pub fn suspect_stops(&mut self, callee: FunctionId, token: TokenId) {
        let stops = self.shared.tails[callee.0].stops.iter().map(|stop| &self.shared.stops[stop]);
        for stop in
            stops.filter(|stop| stop.tokens.contains(token) || stop.swallowed.contains(token))
        {
            let rule = self.network[stop.place.function].rule;
            self.outcome.suspects.extend(stop.doubts.iter().map(|keyword| Doubt { rule, keyword }));
        }
    }
}
