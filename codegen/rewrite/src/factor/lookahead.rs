//! Decisions that look further ahead, where `lookahead = any` or `ordered` allows it.
//!
//! Ways that one token cannot tell apart are factored first, as long as that copies little. If they
//! come to a place where that fails, the function is walked again with less [`Patience`] for them.

use ll1_grammar::check::{RuleId, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Set};
use ll1_program::{Arm, Decision, FunctionId, Probe, Proviso, Subject};

use super::state::{Origin, Patience, State, Way, parting};
use super::subsets::{Failure, Move, Result, Walk};
use crate::findings::Obstacle;
use crate::network::{Node, Position};

/// The symbols of other rules that may be copied for one decision.
const MOST_COPIED: usize = 6;
/// The builds that may wait for it, and the states that it may take.
const MOST_PENDING: usize = 8;
const MOST_STATES: usize = 300;

impl Walk<'_, '_> {
    /// Whether the first fork at which these ways part is in an `ordered` rule.
    pub fn is_ordered(&self, ways: &[Way]) -> bool {
        let input = self.shared.input;
        if input.ordered.is_empty() {
            return false;
        }
        let rule_of = |fork: &Position| match self.network[fork.node] {
            Node::Fork { rule, .. } => Some(rule),
            _ => None,
        };
        let rule = parting(ways).and_then(|[turn, _]| rule_of(&turn.fork));
        let rule: RuleId = rule.unwrap_or(self.network[self.function].rule);
        // Rules that are left-recursive through each other make their choices together.
        let members = &self.network[FunctionId::from(rule)].rules;
        input.ordered.contains(rule) || members.iter().any(|&member| input.ordered.contains(member))
    }

    /// What a decision among the state's ways is known by, if it may look ahead.
    pub fn origin_of(&self, state: &State) -> Option<Origin> {
        let [one, other] = (state.ways.len() > 1).then(|| parting(&state.ways))??;
        let token = state.allowed.as_ref().and_then(TokenSet::first).unwrap_or(TokenId::END);
        let origin = Origin { node: one.fork.node, branches: [one.branch, other.branch], token };
        let input = self.shared.input;
        let may_look =
            input.looks_anywhere || input.peeking.contains(self.network[self.function].rule);
        (may_look || self.is_ordered(&state.ways)).then_some(origin)
    }

    pub fn patience(&self, origin: Origin) -> Patience {
        match self.shared.work_left {
            0 => Patience::None,
            _ => self.shared.patience.get(&origin).copied().unwrap_or(Patience::Inlines),
        }
    }

    /// Asks for another walk with less patience, if there is less.
    pub fn lose_patience(&mut self, origin: Origin) -> bool {
        let less = match self.patience(origin) {
            Patience::Inlines => Patience::Shares,
            Patience::Shares => Patience::None,
            Patience::None => return false,
        };
        self.impatient.entry(origin).or_insert(less);
        true
    }

    /// Fails if factoring has gone on too long for a decision that could look ahead.
    pub fn spend_patience(&mut self, state: &State, origin: Origin) -> Result<()> {
        let states = self.states_by_origin.entry(origin).or_default();
        *states += 1;
        let is_over = *states > MOST_STATES
            || state.copied > MOST_COPIED
            || state.ways.iter().any(|way| way.pending.len() > MOST_PENDING);
        match is_over && self.patience(origin) != Patience::None {
            true => Err(Failure { obstacle: Obstacle::Unbounded, ways: state.ways.clone() }),
            false => Ok(()),
        }
    }

    pub fn is_small(&self, callee: FunctionId) -> bool {
        self.symbols_to_copy(callee, None) <= MOST_COPIED
    }

    /// How many symbols inlining `callee` would copy, if one of `tokens` is known to come first.
    pub fn symbols_to_copy(&self, callee: FunctionId, tokens: Option<&TokenSet>) -> usize {
        let network = self.network;
        let mut rest = network[callee].start.map(|start| (start, tokens)).into_iter().collect_vec();
        let (mut seen, mut count) = (Set::new(), 0);
        while let Some((node, tokens)) = rest.pop().filter(|_| count <= MOST_COPIED) {
            let next = network.predict(node, &[]);
            let fits = tokens.is_none_or(|tokens| {
                next.contains(TokenId::END) || next.overlaps(&self.shared.all_readings(tokens))
            });
            if fits && seen.insert((node, tokens.is_some())) {
                let is_symbol = network.symbol(node).is_some();
                count += usize::from(is_symbol);
                rest.extend(
                    network[node]
                        .successors()
                        .into_iter()
                        .map(|next| (next, tokens.filter(|_| !is_symbol))),
                );
            }
        }
        count
    }

    /// Drops each way that has met an earlier one, if they parted in an `ordered` rule.
    pub fn drop_later_twins(&self, state: &mut State) {
        if self.shared.input.ordered.is_empty() {
            return;
        }
        let is_twin =
            |one: &Way, other: &Way| match [one, other].map(|way| way.returns(self.network)) {
                [Some(held), Some(other)] => held == other,
                _ => one.position == other.position && one.banned == other.banned,
            };
        let mut kept: Vec<Way> = Vec::new();
        for way in std::mem::take(&mut state.ways) {
            let beats = |earlier: &Way| {
                is_twin(earlier, &way) && self.is_ordered(&[earlier.clone(), way.clone()])
            };
            if !kept.iter().any(beats) {
                kept.push(way);
            }
        }
        state.ways = kept;
    }

    /// A decision between the ways of the first branch at which they part, and the others.
    pub fn look_ahead(&mut self, state: &State) -> Result<Move> {
        let fail = || Err(Failure { obstacle: Obstacle::Unbounded, ways: state.ways.clone() });
        let (Some(tokens), 0) = (&state.allowed, state.copied) else { return fail() };
        let (is_ordered, all) = (self.is_ordered(&state.ways), 0..state.ways.len());
        let turns = state.ways.iter().map(|way| way.turns.to_vec()).collect_vec();
        let branch = |way: usize, depth: usize| turns[way].get(depth).map(|turn| turn.branch);
        let differs =
            |&depth: &usize| all.clone().any(|way| branch(way, depth) != branch(0, depth));
        let Some(depth) = (0..turns[0].len()).find(differs) else { return fail() };
        // A sound way goes before an error production, and without an order a keyword before a name.
        let best = all.clone().min_by_key(|&index| {
            let way = &state.ways[index];
            let as_name = (way.rank, !self.readable(way).overlaps(tokens));
            (way.is_reported(self.network), (!is_ordered).then_some(as_name))
        });
        let (first, others): (Vec<_>, Vec<_>) =
            all.partition(|&way| branch(way, depth) == branch(best.unwrap_or(0), depth));
        if !is_ordered {
            let ways = [first[0], others[0]].map(|way| state.ways[way].clone()).to_vec();
            let conflict = self.conflict(state, Failure { obstacle: Obstacle::Unbounded, ways });
            self.outcome.unproven.push(conflict);
        }
        Ok(self.probe(state, tokens, [first, others], is_ordered))
    }

    /// Takes the first of the `sides` if it can finish the input.
    pub fn probe(
        &mut self,
        state: &State,
        tokens: &TokenSet,
        sides: [Vec<usize>; 2],
        is_ordered: bool,
    ) -> Move {
        self.leave_extent_open();
        state.doubts.iter().for_each(|keyword| _ = self.outcome.named.insert(keyword));
        let fresh = State { origin: None, ..state.clone() };
        let [first, others] =
            sides.map(|ways| Arm::on(tokens.clone(), self.narrowed_id(&fresh, &ways, tokens)));
        let arms =
            vec![Arm { proviso: Some(Proviso::Ahead(Probe::new(is_ordered))), ..first }, others];
        Decision { subject: Subject::Proviso, ..Decision::with_default(arms) }.into()
    }

    /// Records that one sentence of the function may be the start of another, at no place that its
    /// tail knows.
    pub fn leave_extent_open(&mut self) {
        let rules = self.network[self.function].rules.iter();
        for tokens in rules.filter_map(|rule| self.shared.outer_tokens.get(rule.0)) {
            self.outcome.tail.open.add(tokens);
        }
    }

    /// Whether ways that all call `callee` must be told apart before it. They must if it could end in
    /// several places, since the order of their rule counts before that of the callee.
    pub fn must_decide_before(
        &self,
        state: &State,
        callee: FunctionId,
        tail: &TokenSet,
        followers: &[Position],
    ) -> bool {
        if state.ways.len() == 1 || !self.is_ordered(&state.ways) {
            return false;
        }
        let wanted = followers
            .iter()
            .map(|after| self.network.predict(after.node, &after.calls))
            .collect_vec();
        let mut wanted = TokenSet::union_of(&wanted);
        if wanted.contains(TokenId::END) {
            wanted.add(&self.shared.follow(self.function));
        }
        let wanted = self.shared.all_readings(&wanted);
        wanted.overlaps(tail) || wanted.overlaps(&self.shared.tails[callee.0].open)
    }
}
