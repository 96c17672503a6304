//! Calls: kept where the callee's tail allows it, else inlined.

use ll1_grammar::check::{RuleId, Symbol, TokenId};
use ll1_grammar::collections::CollectVec;
use ll1_program::{Case, FunctionId, FunctionKind, Level, Note, Step};

use super::state::{Origin, Patience, State, Way};
use super::subsets::{Failure, Move, Result, Walk};
use crate::findings::Obstacle;
use crate::network::Node;

/// A call that is inlined inside itself this often is taken to go on for ever.
const MOST_SELF_INLININGS: usize = 2;

impl Walk<'_, '_> {
    /// All ways are at a call of `callee`.
    pub fn call(&mut self, state: &State, callee: FunctionId) -> Result<Move> {
        if (self.shared.runs_actions[callee.0] || self.shared.has_guards[callee.0])
            && state.ways.iter().any(|way| self.has_waiting_action(way))
        {
            return self.keep_action_order(state, callee);
        }
        let (level, closers) = self.agree_on_bounds(state, callee)?;
        self.outcome.consulted.insert(callee);
        let mut tail = self.shared.tails[callee.0].tokens.minus(&closers);
        if let (Level::Operand { .. }, FunctionKind::Operators(operators)) =
            (level, &self.network[callee].kind)
        {
            // The levels settle which of the two loops reads an operator.
            tail = tail.minus(&operators.trailing_tokens());
        }
        let after = |way: &Way| way.position.at(self.network[way.position.node].successors()[0]);
        let followers = state.ways.iter().map(after).collect_vec();
        if !state.is_one_operator && self.must_decide_before(state, callee, &tail, &followers) {
            if let Some(probe) = self.try_as_one_operator(state) {
                return Ok(probe);
            }
            if self.allow_looking(state) {
                return Ok(Move::Step(Step::Fail));
            }
            return Err(Failure { obstacle: Obstacle::Unbounded, ways: state.ways.clone() });
        }
        if let Some((token, way)) = self.settle_tail(state, callee, &tail, &followers) {
            let mut state = state.contested(callee, token, way, &followers[way]);
            if self.may_look_past(&state, callee, token) {
                state.origin.get_or_insert(Origin::after(&followers[way]));
            }
            self.note(Note::Merged(self.network[callee].rule, token));
            return self.inline(&state, callee).or_else(|failure| {
                self.blame(&state, failure);
                Ok(Move::Step(Step::Fail))
            });
        }
        let open = self.shared.tails[callee.0].open.clone();
        for follower in followers.iter().filter(|_| !open.is_empty()) {
            let wanted = self.network.predict(follower.node, &follower.calls);
            if wanted.overlaps(&open) {
                self.leave_extent_open();
            }
            if wanted.contains(TokenId::END) {
                self.outcome.tail.open.add(&open);
            }
        }
        for follower in followers.iter().filter(|_| !tail.is_empty()) {
            if self.network.predict(follower.node, &follower.calls).contains(TokenId::END) {
                let tokens = self.apply_prefers(&tail, &follower.calls, &|walk, token| {
                    walk.shared.yields_on(callee, token)
                });
                self.outcome.tail.tokens.add(&tokens);
                self.outcome.tail.stops.add(&self.shared.tails[callee.0].stops);
            }
        }
        let next = match &self.network[callee].kind {
            FunctionKind::Shared(members) => {
                let cases = members.iter().filter_map(|&rule| self.case(state, rule)).collect_vec();
                self.add_step(Step::Held(cases))
            }
            _ => {
                let after = self.after_symbol(state, None);
                self.id(after)
            }
        };
        Ok(Move::Step(Step::Call { callee, level, closers, next }))
    }

    /// An action still waits for the decision, so the callee's own actions must wait behind it.
    fn keep_action_order(&mut self, state: &State, callee: FunctionId) -> Result<Move> {
        if let Some(choice) = self.choose_by_second_token(state) {
            return Ok(choice);
        }
        let rule = self.network[callee].rule;

        let state = State { overtaker: state.overtaker.or(Some(rule)), ..state.clone() };
        self.inline(&state, callee)
            .inspect(|_| self.note(Note::Opened(rule)))
            .map_err(|failure| Failure { obstacle: Obstacle::ActionOrder(rule), ..failure })
    }

    /// The ways that go on if a shared loop ends up holding `rule`.
    fn case(&mut self, state: &State, rule: RuleId) -> Option<Case> {
        let state = self.after_symbol(state, Some(Symbol::Rule(rule)));
        let take = |way: &Way| {
            let Node::Held(cases) = &self.network[way.position.node] else { return None };
            Some(way.at(way.position.at(cases.iter().find(|case| case.rule == rule)?.next)))
        };
        let ways = state.ways.iter().filter_map(take).collect_vec();
        (!ways.is_empty()).then(|| Case { rule, next: self.id(state.with(ways, None)) })
    }

    /// The call that could start with what the other ways are at.
    pub fn highest_call(&self, state: &State) -> Option<FunctionId> {
        let callees = state.ways.iter().filter_map(|way| self.network[way.position.node].callee());
        callees.max_by_key(|&callee| self.network.height(callee))
    }

    /// The ways are at different symbols.
    pub fn open_highest_call(&mut self, state: &State) -> Result<Move> {
        let Some(highest) = self.highest_call(state) else {
            return Err(Failure { obstacle: Obstacle::Unbounded, ways: state.ways.clone() });
        };
        self.inline(state, highest).inspect(|_| self.note(Note::Opened(self.network[highest].rule)))
    }

    fn inline(&mut self, state: &State, callee: FunctionId) -> Result<Move> {
        let fail = |obstacle| Err(Failure { obstacle, ways: state.ways.clone() });
        if matches!(self.network[callee].kind, FunctionKind::Operators(_)) {
            return fail(Obstacle::Operators(self.network[callee].rule));
        }
        let mut next = state.clone();
        if let Some(origin) = state.origin {
            if self.patience(origin) != Patience::Inlines {
                return fail(Obstacle::Unbounded);
            }
            next.copied += self.symbols_to_copy(callee, state.allowed.as_ref()).max(1);
        }
        self.outcome.inlined.insert(callee);
        for way in next
            .ways
            .iter_mut()
            .filter(|way| self.network[way.position.node].callee() == Some(callee))
        {
            let repeats =
                way.position.calls.iter().filter(|&&call| call == way.position.node).count();
            match self.network.enter(&way.position) {
                Some(inside) if repeats < MOST_SELF_INLININGS => way.position = inside,
                _ => return fail(Obstacle::Unbounded),
            }
        }
        Ok(self.jump(next))
    }
}
