//! From a state that cannot go on, back to the decision in the user's rules that led to it.

use ll1_grammar::check::{RuleId, Symbol, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Order};
use ll1_grammar::source::Span;

use super::state::{Contest, State, Turn, parting};
use super::subsets::{Failure, Walk};
use crate::findings::{Conflict, ConflictKind, Obstacle, Place};
use crate::network::{ForkKind, Node, Position};

impl Walk<'_, '_> {
    pub fn is_doomed(&self, state: &State) -> bool {
        state.doubts.overlaps(&self.doomed_keywords)
            || !self.doomed.is_empty()
                && match &state.contest {
                    Some(contest) => self.doomed.contains(&contest.after.node),
                    None => parting(&state.ways)
                        .is_some_and(|[turn, _]| self.doomed.contains(&turn.fork.node)),
                }
    }

    pub fn blame(&mut self, state: &State, failure: Failure) {
        if state.origin.is_some_and(|origin| self.lose_patience(origin)) {
            return;
        }
        let mut doomed = parting(&failure.ways).map(|[turn, _]| turn.fork.node);
        if let Some(contest) = &state.contest {
            doomed = Some(contest.after.node);
            self.suspect_stops(contest.callee, contest.token);
        }
        // The same place may be no trouble without these keywords.
        let doubts = TokenSet::union_of([&state.doubts, &self.fresh_doubts]);
        self.doomed.extend(doomed.filter(|_| doubts.is_empty()));
        self.doomed_keywords.add(&doubts);
        self.suspect(&doubts);
        self.outcome.conflicts.push(self.conflict(state, failure));
    }

    pub fn conflict(&self, state: &State, failure: Failure) -> Conflict {
        let start = self.network[self.function].rule;
        let inlined = self.outcome.inlined.iter().chain([self.function]);
        let mut conflict = Conflict {
            next: state.allowed.clone(),
            places: [0, 1].map(|_| Place {
                span: self.shared.input.grammar[start].name_span,
                ..Place::default()
            }),
            obstacle: match (failure.obstacle, state.overtaker) {
                (Obstacle::Unbounded | Obstacle::TooLarge, Some(rule)) => {
                    Obstacle::ActionOrder(rule)
                }
                (obstacle, _) => obstacle,
            },
            involved: inlined
                .flat_map(|function| self.network[function].rules.clone())
                .collect_vec(),
            ..Conflict::new(start, state.trail.to_vec())
        };
        if let Some(contest) = &state.contest {
            self.blame_contest(contest, &mut conflict);
        } else if let Some(turns) = parting(&failure.ways) {
            self.blame_fork(turns, &mut conflict);
        }
        conflict
    }

    fn blame_contest(&self, contest: &Contest, conflict: &mut Conflict) {
        let stops = &self.shared.stops;
        let token = contest.token;
        // A soft keyword is contested by the name that it can be.
        let as_read = self.shared.input.grammar[token].soft.filter(|_| {
            self.shared.tails[contest.callee.0]
                .stops
                .iter()
                .any(|stop| stops[stop].swallowed.contains(token))
        });
        let as_read = as_read.unwrap_or(token);
        let ways = self
            .shared
            .stops_on(contest.callee, as_read)
            .into_iter()
            .flat_map(|stop| &stops[stop].place.ways);
        conflict.kind = ConflictKind::ConsumeOrStop;
        conflict.token = token;
        conflict.endings = self.shared.yields_on(contest.callee, as_read);
        conflict.tokens = self
            .shared
            .all_readings(&self.network.predict(contest.after.node, &contest.after.calls));
        conflict.call = self.network[contest.call].site().map(|site| site.span);
        conflict.prefix =
            contest.trail.then(Symbol::Rule(self.network[contest.callee].rule)).to_vec();
        if let Some((rule, place)) = ways.filter_map(|way| self.reader(way, as_read)).next() {
            (conflict.rule, conflict.places[0]) = (rule, place);
        }
        let own_stops = self.shared.tails[contest.callee.0].stops.iter().map(|stop| &stops[stop]);
        let own_stops = own_stops
            .filter(|stop| self.network[stop.place.function].rules.contains(&conflict.rule));
        conflict.tokens =
            conflict.tokens.and(&TokenSet::union_of(own_stops.map(|stop| &stop.tokens)));
        conflict.tokens.insert(as_read);
        if let Some((_, place)) = self.reader(&contest.after, token) {
            conflict.places[1] = place;
        }
    }

    fn blame_fork(&self, mut turns: [Turn; 2], conflict: &mut Conflict) {
        let Node::Fork { kind, rule, branches } = &self.network[turns[0].fork.node] else { return };
        turns.order_by(|turn| turn.branch);
        let ways = turns.each_ref().map(|turn| turn.fork.at(branches[turn.branch].node));
        let [one, other] = ways.each_ref().map(|way| self.network.predict(way.node, &way.calls));
        // A way that reads a name can read its soft keywords.
        let shared =
            Some(one.and(&other)).filter(|shared| !shared.is_empty()).unwrap_or_else(|| {
                let keywords = [
                    one.and(&self.shared.keywords_of(&other)),
                    other.and(&self.shared.keywords_of(&one)),
                ];
                TokenSet::union_of(&keywords)
            });
        let prefix = turns[0].trail.to_vec();
        let fits = |&token: &TokenId| match conflict.prefix.get(prefix.len()) {
            Some(Symbol::Rule(next)) => self.shared.input.sets.first[next.0].contains(token),
            Some(next) => next.token() == Some(token),
            None => true,
        };
        conflict.token = shared.iter().find(fits).or(shared.first()).unwrap_or(TokenId::END);
        // If one symbol behind both branches reads it for both, the cause is that they can be empty.
        let [reader, other_reader] = ways.each_ref().map(|way| self.reader(way, conflict.token));
        let is_behind = |(_, place): &(RuleId, Place)| {
            turns
                .iter()
                .map(|turn| branches[turn.branch].span)
                .all(|span| span.to(place.span) != span)
        };
        if reader == other_reader && reader.as_ref().is_some_and(is_behind) {
            conflict.token = TokenId::END;
        }
        (conflict.rule, conflict.prefix, conflict.tokens) =
            (*rule, prefix, shared.without(TokenId::END));
        if *kind != ForkKind::Alternatives
            && turns[1].branch + 1 == branches.len()
            && conflict.token != TokenId::END
        {
            conflict.kind = ConflictKind::ConsumeOrStop;
        }
        for (index, way) in ways.iter().enumerate() {
            let span: Span = branches[turns[index].branch].span;
            let is_inside = |place: &Place| {
                conflict.kind == ConflictKind::ConsumeOrStop || span.to(place.span) == span
            };
            let place = self.reader(way, conflict.token).map(|(_, place)| place).filter(is_inside);
            let place = place.unwrap_or(Place { span, ..Place::default() });
            conflict.places[index] = Place { node: Some(way.node), ..place };
        }
    }

    /// The symbol that reads `token` next, in the rule that `from` is in or returns to.
    fn reader(&self, from: &Position, token: TokenId) -> Option<(RuleId, Place)> {
        let reader = self.network.first_reader(from, token)?;
        let outer =
            reader.calls.iter().zip(&from.calls).take_while(|(one, other)| one == other).count();
        let path = reader.calls[outer..].iter().chain([&reader.node]);
        let sites = path.clone().filter_map(|&node| self.network[node].site()).collect_vec();
        let callees = path
            .filter_map(|&node| Some(self.network[self.network[node].callee()?].rule))
            .take(sites.len().saturating_sub(1));
        let mut through = Vec::new();
        for rule in callees.chain(sites[1..].last().map(|site| site.rule)) {
            ll1_grammar::collections::push_unique(&mut through, rule);
        }
        let node = Some(reader.calls.get(outer).copied().unwrap_or(reader.node));
        Some((sites[0].rule, Place { span: sites[0].span, node, through }))
    }
}
