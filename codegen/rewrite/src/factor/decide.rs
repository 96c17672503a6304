//! The one place that picks the means of a decision. Each is tried only if the plainer ones fail.
//!
//! | Between | Means, in order |
//! |---|---|
//! | the ways of one function | the next token; a guard; the rule's table; a guard on the second token; reading what they share; a second token; inlining a call |
//! | a callee and what follows it | a second token; the nearest, for a dangling tail; inlining the call |
//!
//! Where a decision may look ahead, that takes the place of a second token, and of all but a little inlining.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_program::Step;

use super::contests::{Return, Settlement};
use super::state::{Patience, State};
use super::subsets::{Failure, Move, Result, Walk};
use crate::findings::Obstacle;
use crate::network::{ForkKind, Node};

impl Walk<'_, '_> {
    /// What `state` comes to. It learns its origin here, for a failure to be blamed on.
    pub fn advance(&mut self, state: &mut State) -> Result<Move> {
        let Some(first) = state.ways.first() else { return Ok(Move::Step(Step::Fail)) };
        if let Some((deed, next)) = state.agreed_deed(self.network, self.shared.input.tree) {
            return Ok(Move::Step(Step::Do { deed, next: self.id(next) }));
        }
        if let Some(aligned) = state.aligned(self.network) {
            return Ok(self.jump(aligned));
        }
        if let ([only], &Node::Fork { kind, .. }) =
            (state.ways.as_slice(), &self.network[first.position.node])
        {
            let mut forked = state.clone();
            forked.ways = self.pass(only, state);
            return Ok(self.choose(&mut forked, kind)?.unwrap_or_else(|| self.jump(forked)));
        }
        let (mut state, whole) = (state.clone(), state);
        state.origin = state.origin.or_else(|| self.origin_of(&state));
        whole.origin = state.origin;
        self.must_stay_factored.extend(state.origin.filter(|_| state.is_one_operator));
        if let Some(choice) = self.choose(&mut state, ForkKind::Alternatives)? {
            return Ok(choice);
        }
        self.drop_outranked(&mut state);
        self.drop_later_twins(&mut state);
        if state.ways.len() < whole.ways.len() {
            return Ok(self.jump(state));
        }
        state.origin.map(|origin| self.spend_patience(&state, origin)).transpose()?;
        let patience = state.origin.map(|origin| self.patience(origin));
        match patience {
            Some(Patience::None) if self.can_probe_at_once(&state) => {
                return self.look_ahead(&state);
            }
            Some(Patience::None) => {}
            _ => self.check_progress(&state)?,
        }
        if state.ways.iter().any(|way| self.can_pass(way, &state)) {
            let mut ways = Vec::new();
            for way in &state.ways {
                ways.extend(if self.can_pass(way, &state) {
                    self.pass(way, &state)
                } else {
                    vec![way.clone()]
                });
            }
            return Ok(self.jump(state.with(ways, state.allowed.clone())));
        }
        if let Some(settled) =
            self.settle_by_table(&state).or_else(|| self.choose_by_second_guard(&state))
        {
            return Ok(settled);
        }
        match patience.filter(|_| state.ways.len() > 1) {
            Some(Patience::None) => self.look_ahead(&state),
            Some(Patience::Shares) => self.read(&state).or_else(|_| self.look_ahead(&state)),
            _ => self.read(&state),
        }
    }

    /// All ways are at a read, a call, a gate or the function's end, and the next token fits them all.
    fn read(&mut self, state: &State) -> Result<Move> {
        let nodes = state.ways.iter().map(|way| &self.network[way.position.node]).collect_vec();
        if let Some(settled) = self.settle_by_second_token(state) {
            return Ok(settled);
        }
        if nodes.iter().any(|node| node.is_gate()) {
            let obstacle = Obstacle::Operators(self.network[self.function].rule);
            return self
                .choose_by_second_token(state)
                .ok_or_else(|| Failure { obstacle, ways: state.ways.clone() });
        }
        match *nodes[0] {
            Node::Return { held } if nodes.len() == 1 => Ok(Move::Step(Step::Return { held })),
            Node::Read { token, .. }
                if nodes.iter().all(
                    |node| matches!(node, Node::Read { token: other, .. } if *other == token),
                ) =>
            {
                let next = self.after_symbol(state, None);
                Ok(Move::Step(Step::Read { token, next: self.id(next) }))
            }
            Node::Call { callee, .. } if nodes.iter().all(|node| node.callee() == Some(callee)) => {
                self.call(state, callee)
            }
            _ => match self
                .read_keyword_or_name(state)
                .or_else(|| self.choose_by_second_token(state))
            {
                Some(choice) => Ok(choice),
                None => self.open_highest_call(state),
            },
        }
    }

    /// How to settle `token`, which the callee could read or leave, and the follower wants.
    pub fn settlement(&self, after: Return, token: TokenId, doubted: &mut TokenSet) -> Settlement {
        if let Some(ahead) = self.by_looking_ahead(after, token) {
            return ahead;
        }
        let by_second = self
            .shared
            .input
            .second_token
            .then(|| self.by_second_token(after, token, token, doubted));
        by_second.flatten().or_else(|| self.as_dangling(after, token)).unwrap_or(Settlement::Inline)
    }
}
