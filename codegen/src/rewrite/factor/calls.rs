//! Calls: kept where the callee's tail allows it, else inlined.

use std::rc::Rc;

use super::state::{Contest, State, Way};
use super::walk::{Failure, Move, Result, Walk};
use crate::check::{RuleId, TokenId, TokenSet};
use crate::rewrite::net::{Node, Position, Site};
use crate::rewrite::{Case, Dangling, FunctionId, FunctionKind, Level, Note, Obstacle, Step};
use crate::util::push_unique;

/// A call that is inlined inside itself this often is taken to go on for ever.
const MOST_SELF_INLININGS: usize = 2;

impl Walk<'_, '_> {
    /// All ways are at a call of `callee`.
    pub fn call(&mut self, state: &State, callee: FunctionId) -> Result<Move> {
        let mut waiting = state.ways.iter().flat_map(|way| &way.pending);
        if self.shared.runs_actions[callee.0]
            && waiting.any(|deed| self.net.is_action(deed.op, self.shared.input.tree))
        {
            return self.keep_action_order(state, callee);
        }
        let level = self.level(state, callee)?;
        self.outcome.consulted.insert(callee);
        let mut tail = self.shared.tails[callee.0].tokens.clone();
        if let (Level::Operand { .. }, FunctionKind::Operators(operators)) =
            (level, &self.net[callee].kind)
        {
            // The levels settle which of the two loops reads an operator.
            tail = tail.minus(&operators.trailing.keys().copied().collect());
        }
        let after = |way: &Way| way.position.at(self.net[way.position.node].successors()[0]);
        let followers: Vec<_> = state.ways.iter().map(after).collect();
        if let Some((token, way)) = self.contested(callee, &tail, &followers) {
            let (call, after) = (state.ways[way].position.node, followers[way].clone());
            let contest =
                Rc::new(Contest { callee, token, call, after, trail: state.trail.clone() });
            let state = State { contest: state.contest.clone().or(Some(contest)), ..state.clone() };
            self.note(Note::Merged(self.net[callee].rule, token));
            return self.inline(&state, callee).or_else(|failure| {
                self.blame(&state, failure);
                Ok(Move::Step(Step::Fail))
            });
        }
        for follower in followers.iter().filter(|_| !tail.is_empty()) {
            if self.net.predict(follower.node, &follower.calls).contains(TokenId::END) {
                let tokens = self.unpreferred(&tail, &follower.calls);
                self.outcome.tail.tokens.add(&tokens);
                self.outcome.tail.stops.add(&self.shared.tails[callee.0].stops);
            }
        }
        let after = self.after_symbol(state);
        let next = match &self.net[callee].kind {
            FunctionKind::Shared(members) => {
                let cases = members.iter().filter_map(|&rule| self.case(&after, rule)).collect();
                self.add_step(Step::Held(cases))
            }
            _ => self.id(after),
        };
        Ok(Move::Step(Step::Call { callee, level, next }))
    }

    /// An action still waits for the decision, so the callee's own actions must wait behind it.
    fn keep_action_order(&mut self, state: &State, callee: FunctionId) -> Result<Move> {
        if let Some(choice) = self.choose_by_second_token(state) {
            return Ok(choice);
        }
        let rule = self.net[callee].rule;
        self.note(Note::Opened(rule));
        let state = State { overtaker: state.overtaker.or(Some(rule)), ..state.clone() };
        self.inline(&state, callee)
            .map_err(|failure| Failure { obstacle: Obstacle::ActionOrder(rule), ..failure })
    }

    /// The level that all ways agree on.
    fn level(&self, state: &State, callee: FunctionId) -> Result<Level> {
        let mut levels = state.ways.iter().map(|way| match self.net[way.position.node] {
            Node::Call { level, .. } => level,
            _ => Level::Any,
        });
        let first = levels.next().unwrap_or(Level::Any);
        let agreed = levels.try_fold(first, |one, other| match (one, other) {
            (Level::Operand { known, .. }, Level::Operand { .. }) => {
                Some(if known.is_some() { one } else { other })
            }
            _ => (one == other).then_some(one),
        });
        agreed.ok_or_else(|| Failure {
            obstacle: Obstacle::Operators(self.net[callee].rule),
            ways: state.ways.clone(),
        })
    }

    /// The ways that go on if a shared loop ends up holding `rule`.
    fn case(&mut self, state: &State, rule: RuleId) -> Option<Case> {
        let take = |way: &Way| {
            let Node::Held(cases) = &self.net[way.position.node] else { return None };
            Some(way.at(way.position.at(cases.iter().find(|case| case.rule == rule)?.next)))
        };
        let ways: Vec<_> = state.ways.iter().filter_map(take).collect();
        (!ways.is_empty()).then(|| Case { rule, next: self.id(state.with(ways, None)) })
    }

    /// A token that both the callee and a follower want, and that nothing but inlining can settle.
    fn contested(
        &mut self,
        callee: FunctionId,
        tail: &TokenSet,
        followers: &[Position],
    ) -> Option<(TokenId, usize)> {
        if tail.is_empty() {
            return None;
        }
        // The callee would take a soft keyword for a name, though the keyword itself can come next.
        let mut wanted = self.shared.input.grammar.soft_keywords(tail);
        wanted.add(tail);
        for (way, follower) in followers.iter().enumerate() {
            let (net, overruled) = (self.net, &mut self.shared.overruled);
            let follow =
                net.predict_leaving(follower.node, &follower.calls, &mut |function, beyond| {
                    overruled[function.0].add(&beyond.and(&wanted).and(&net[function].prefers));
                    *beyond = beyond.minus(&net[function].prefers);
                });
            for token in follow.and(&wanted).iter() {
                if !(tail.contains(token)
                    && (self.guard(callee, token, follower)
                        || self.dangle(callee, token, follower)))
                {
                    return Some((token, way));
                }
            }
        }
        None
    }

    /// With `lookahead = 2`, has the callee look past `token` before it reads it, if that decides.
    fn guard(&mut self, callee: FunctionId, token: TokenId, follower: &Position) -> bool {
        let shared = &mut *self.shared;
        let stops =
            if shared.input.second_token { shared.stops_on(callee, token) } else { return false };
        let ways = stops.iter().flat_map(|&stop| &shared.stops[stop].0.ways);
        let (Some(mut inside), Some(mut outside)) =
            (shared.seconds(ways, token), self.net.seconds(follower, token))
        else {
            return false;
        };
        if outside.contains(TokenId::END) {
            outside.add(&shared.follow(self.function));
        }
        inside.add(&shared.input.grammar.soft_keywords(&inside));
        if inside.contains(TokenId::END)
            || inside.overlaps(&outside)
            || !stops.iter().all(|&stop| shared.stops[stop].0.can_guard)
        {
            return false;
        }
        for stop in stops {
            if shared.guards.insert((stop, token)) {
                shared.stale.insert(shared.rank[shared.stops[stop].0.function.0]);
            }
        }
        true
    }

    /// Whether the follower is the very tail that the callee can end with, as `else` is.
    fn dangle(&mut self, callee: FunctionId, token: TokenId, follower: &Position) -> bool {
        let (net, shared) = (self.net, &*self.shared);
        let holder =
            follower.calls.last().and_then(|&call| net[call].callee()).unwrap_or(self.function);
        if shared.cycle_of[callee.0].is_none()
            || shared.cycle_of[callee.0] != shared.cycle_of[holder.0]
            || net[callee].first.contains(token)
        {
            return false;
        }
        let sites = |reader: Position| -> Vec<Site> {
            [reader.node]
                .iter()
                .chain(reader.calls.iter().rev())
                .filter_map(|&node| net[node].site())
                .collect()
        };
        let stops =
            shared.stops_on(callee, token).into_iter().flat_map(|stop| &shared.stops[stop].0.ways);
        let inside: Vec<_> =
            stops.filter_map(|way| net.readers(way, token)).flatten().map(sites).collect();
        let outside: Vec<_> =
            net.readers(follower, token).into_iter().flatten().map(sites).collect();
        let same = |one: &[Site], other: &[Site]| {
            one.iter().zip(other).all(|(one, other)| one.span == other.span)
        };
        let is_own_tail = |sites: &Vec<Site>| {
            !sites.iter().any(|site| site.repeats) && inside.iter().any(|other| same(sites, other))
        };
        if outside.is_empty()
            || !outside.iter().all(is_own_tail)
            || inside.iter().flatten().any(|site| site.repeats)
        {
            return false;
        }
        // A tail that is read only before a certain second token, as in `; else`, goes by that token.
        let stops = shared.stops_on(callee, token);
        let seconds =
            shared.seconds(stops.iter().flat_map(|&stop| &shared.stops[stop].0.ways), token);
        let second = seconds
            .filter(|seconds| shared.input.second_token && seconds.len() == 1)
            .and_then(|seconds| seconds.first());
        let owners: Vec<_> = stops.iter().map(|&stop| shared.stops[stop].0.function).collect();
        if let Some(second) =
            second.filter(|&second| owners.iter().all(|&owner| net[owner].prefers.contains(second)))
        {
            owners.iter().for_each(|owner| _ = self.shared.overruled[owner.0].insert(second));
            return true;
        }
        for site in inside.iter().filter_map(|sites| sites.last()) {
            push_unique(
                &mut self.outcome.dangling,
                Dangling { rule: site.rule, token, second, span: site.span },
            );
        }
        self.note(Note::Dangling(token));
        true
    }

    /// The ways are at different symbols. Inlines the call that could start with the others.
    pub fn open_highest_call(&mut self, state: &State) -> Result<Move> {
        let callees = state.ways.iter().filter_map(|way| self.net[way.position.node].callee());
        let Some(highest) = callees.max_by_key(|&callee| self.net.height(callee)) else {
            return Err(Failure { obstacle: Obstacle::Unbounded, ways: state.ways.clone() });
        };
        self.note(Note::Opened(self.net[highest].rule));
        self.inline(state, highest)
    }

    fn inline(&mut self, state: &State, callee: FunctionId) -> Result<Move> {
        let fail = |obstacle| Err(Failure { obstacle, ways: state.ways.clone() });
        if matches!(self.net[callee].kind, FunctionKind::Operators(_)) {
            return fail(Obstacle::Operators(self.net[callee].rule));
        }
        self.outcome.inlined.insert(callee);
        let mut next = state.clone();
        for way in
            next.ways.iter_mut().filter(|way| self.net[way.position.node].callee() == Some(callee))
        {
            let repeats =
                way.position.calls.iter().filter(|&&call| call == way.position.node).count();
            match self.net.enter(&way.position) {
                Some(inside) if repeats < MOST_SELF_INLININGS => way.position = inside,
                _ => return fail(Obstacle::Unbounded),
            }
        }
        Ok(self.jump(next))
    }
}
