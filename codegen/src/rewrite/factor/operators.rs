//! What a `precedence` table decides between ways, besides the order of operators.

use super::state::{State, Way};
use super::walk::{Failure, Result, Walk};
use crate::check::{TokenId, TokenSet};
use crate::rewrite::net::{Node, Position};
use crate::rewrite::{FunctionId, Level, Note, Obstacle, Op, Yield};

impl Walk<'_, '_> {
    /// All ways are at a call of `callee`. Alternatives that start alike count as one with an
    /// optional tail: if one can end in this operand, its level holds for all.
    pub fn agreed_bounds(
        &mut self,
        state: &State,
        callee: FunctionId,
    ) -> Result<(Level, TokenSet)> {
        let bounds = |way: &Way| match &self.net[way.position.node] {
            Node::Call { level, closers, .. } => (*level, closers.clone()),
            _ => (Level::Any, TokenSet::default()),
        };
        let (mut level, mut closers) = bounds(&state.ways[0]);
        for way in &state.ways[1..] {
            let other = bounds(way);
            let may_differ = callee == self.function && way.rank == state.ways[0].rank;
            if !may_differ && (other.0 != level || other.1 != closers) {
                let obstacle = Obstacle::Operators(self.net[callee].rule);
                return Err(Failure { obstacle, ways: state.ways.clone() });
            }
            if other.0 != Level::Any && !matches!(level, Level::Operand { known: Some(_), .. }) {
                level = other.0;
            }
            closers.add(&other.1);
        }
        for Way { position, .. } in
            state.ways.iter().filter(|_| level != Level::Any || !closers.is_empty())
        {
            let after = position.at(self.net[position.node].successors()[0]);
            let is_last =
                self.net.next_symbols(&after).iter().all(|next| self.net[next.node].is_gate());
            let unchains =
                matches!(self.net[after.node], Node::Do { deed, .. } if deed.op == Op::Unchain);
            if !is_last || unchains {
                self.outcome.by_table.push((callee, Yield::Passes(position.node)));
            }
        }
        Ok((level, closers))
    }

    /// Of ways that can all read the next token, those that the table lets go on, if it stops any.
    pub fn ways_by_table(&mut self, state: &State) -> Option<Vec<Way>> {
        let net = self.net;
        let allowed = state.allowed.as_ref()?;
        let outranks_gate = |way: &Way| net.outrank_gate.contains(way.position.node);
        let beats = |winner: &Way, loser: &Way| {
            winner.rank == loser.rank
                && self.readable(winner).and(allowed) == self.readable(loser).and(allowed)
                && (outranks_gate(winner) && net[loser.position.node].is_gate()
                    || self.is_longer_operator(&winner.position, &loser.position))
        };
        let is_beaten = |loser: &Way| state.ways.iter().any(|winner| beats(winner, loser));
        let (beaten, ways): (Vec<_>, Vec<_>) = state.ways.iter().cloned().partition(is_beaten);
        for way in &beaten {
            for token in allowed.iter() {
                self.note(Note::OperatorGoesOn(token));
                self.outcome.by_table.push((self.function, Yield::Skips(way.position.node, token)));
            }
        }
        (!beaten.is_empty()).then_some(ways)
    }

    /// Whether `longer` has the rest of an operator before its operand, as in `E "is" "not" E`, where
    /// `shorter` would read the same token as a prefix operator in its own.
    fn is_longer_operator(&self, longer: &Position, shorter: &Position) -> bool {
        let net = self.net;
        let is_operand = |position: &Position| {
            matches!(net[position.node], Node::Call { level: Level::Operand { .. }, .. })
        };
        let after =
            |reader: &Position| net.next_symbols(&reader.at(net[reader.node].successors()[0]));
        let is_prefix = |token: TokenId| {
            let readers = net.readers(shorter, token).unwrap_or_default();
            !readers.is_empty() && readers.iter().flat_map(after).all(|next| is_operand(&next))
        };
        is_operand(shorter)
            && matches!(net[longer.node], Node::Read { token, .. } if is_prefix(token))
            && after(longer).iter().any(is_operand)
    }
}
