//! What a `precedence` table decides between ways, besides the order of operators.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_program::{Decision, FunctionId, FunctionKind, Level, Note, Op};

use super::choices::Part;
use super::outcome::Agreed;
use super::state::{State, Way};
use super::subsets::{Failure, Move, Result, Walk};
use crate::findings::{Obstacle, Yield};
use crate::network::{Network, Node, NodeId, Position};

/// The ways on which an operator of a `none` level would follow another.
pub fn refused_chains(network: &Network, function: FunctionId) -> Vec<Yield> {
    let FunctionKind::Operators(operators) = &network[function].kind else { return Vec::new() };
    let unchained =
        operators.trailing.keys().filter(|&&token| !operators.cannot_follow(token).is_empty());
    let mut nodes = network.reach(network[function].start);
    nodes.retain(|&node| matches!(network[node], Node::Do { deed, .. } if deed.op == Op::Unchain));
    unchained
        .flat_map(|&token| nodes.iter().map(move |&node| Yield::Skips(node, token)))
        .collect_vec()
}

impl Walk<'_, '_> {
    /// All ways are at a call of `callee`. Alternatives that start alike count as one with an
    /// optional tail: if one can end in this operand, its level holds for all.
    pub fn agree_on_bounds(
        &mut self,
        state: &State,
        callee: FunctionId,
    ) -> Result<(Level, TokenSet)> {
        let bounds = |way: &Way| match &self.network[way.position.node] {
            Node::Call { level, closers, .. } => (*level, closers.clone()),
            _ => (Level::Any, TokenSet::default()),
        };
        let (mut level, mut closers) = bounds(&state.ways[0]);
        for way in &state.ways[1..] {
            let other = bounds(way);
            // Twins that go on alike are there to be tried in turn.
            let after = |way: &Way| self.network[way.position.node].successors();
            let is_twin = self.is_ordered(&state.ways)
                && state.ways.iter().any(|one| after(one) == after(way) && bounds(one) != other);
            let may_differ = callee == self.function && way.rank == state.ways[0].rank && !is_twin;
            if !may_differ && (other.0 != level || other.1 != closers) {
                let obstacle = Obstacle::Operators(self.network[callee].rule);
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
            self.outcome.agreed.push(Agreed {
                call: position.node,
                level,
                closers: closers.clone(),
            });
            let after = position.at(self.network[position.node].successors()[0]);
            let is_last = self
                .network
                .next_symbols(&after)
                .iter()
                .all(|next| self.network[next.node].is_gate());
            let unchains =
                matches!(self.network[after.node], Node::Do { deed, .. } if deed.op == Op::Unchain);
            if !is_last || unchains {
                self.outcome.by_table.push((callee, Yield::Passes(position.node)));
            }
        }
        Ok((level, closers))
    }

    /// Under an order, the short and the long form of an operator are still one. The long form is read
    /// by itself, with no level for its inner operands, only where the input cannot be finished otherwise.
    pub fn try_as_one_operator(&mut self, state: &State) -> Option<Move> {
        let (all, tokens) = ((0..state.ways.len()).collect_vec(), state.allowed.as_ref()?);
        let short = self.common_short_form(&state.ways)?;
        let is_long =
            |&way: &usize| self.branches_taken(&state.ways[way]).all(|form| form != short);
        let long = all.iter().copied().filter(is_long).collect_vec();
        (!long.is_empty() && long.len() < all.len()).then_some(())?;
        self.must_stay_factored.extend(state.origin);
        let state = State { is_one_operator: true, ..state.clone() };
        Some(self.probe(&state, tokens, [all, long], true))
    }

    /// The first node of each branch that the way has taken.
    fn branches_taken(&self, way: &Way) -> impl Iterator<Item = NodeId> {
        way.turns
            .items()
            .into_iter()
            .map(|turn| self.network[turn.fork.node].successors()[turn.branch])
    }

    /// The short form of the operator that the way is in, if that has a long one.
    pub fn short_form_of(&self, way: &Way) -> Option<NodeId> {
        let short_forms = &self.network.short_forms;
        (!short_forms.is_empty()).then_some(())?;
        self.branches_taken(way).find_map(|form| short_forms.get(&form).copied())
    }

    /// Likewise, if all the ways are in one operator.
    pub fn common_short_form(&self, ways: &[Way]) -> Option<NodeId> {
        let short = self.short_form_of(ways.first()?);
        short.filter(|_| ways.iter().all(|way| self.short_form_of(way) == short))
    }

    /// Whether the way goes on with an operator that could end here, which a table puts before ending.
    pub fn is_operator_tail(&self, way: &Way) -> bool {
        let network = self.network;
        let is_in_operator = |next: &Position| {
            let outermost = next.calls.first().unwrap_or(&next.node);
            network[*outermost].site().is_some_and(|site| site.is_in_operator)
        };
        matches!(network[self.function].kind, FunctionKind::Operators(_))
            && network.next_symbols(&way.position).iter().any(is_in_operator)
    }

    /// Whether the table may have a say about the way, once that has come to its next symbol.
    pub fn reaches_precedence_check(&self, way: &Way) -> bool {
        let network = self.network;
        matches!(network[self.function].kind, FunctionKind::Operators(_))
            && (network.next_symbols(&way.position).iter())
                .any(|next| network.outrank_gate.contains(next.node))
    }

    /// Of ways that can all read the next token, goes on with those that the table lets, if it stops any.
    pub fn settle_by_table(&mut self, state: &State) -> Option<Move> {
        let network = self.network;
        let allowed = state.allowed.as_ref()?;
        let outranks_gate = |way: &Way| network.outrank_gate.contains(way.position.node);
        let beats = |winner: &Way, loser: &Way| {
            winner.rank == loser.rank
                && self.readable(winner).and(allowed) == self.readable(loser).and(allowed)
                && (outranks_gate(winner) && network[loser.position.node].is_gate()
                    || self.is_longer_operator(&winner.position, &loser.position))
        };
        let is_beaten =
            |&loser: &usize| state.ways.iter().any(|winner| beats(winner, &state.ways[loser]));
        let (beaten, winners): (Vec<_>, Vec<_>) = (0..state.ways.len()).partition(is_beaten);
        self.must_stay_factored.extend(state.origin.filter(|_| !beaten.is_empty()));
        let yields_gate = |&way: &usize| network[state.ways[way].position.node].is_gate();
        if beaten.iter().any(yields_gate) && self.is_ordered(&state.ways) {
            return Some(self.probe(state, allowed, [winners, beaten], true));
        }
        for &way in &beaten {
            let node = state.ways[way].position.node;
            for token in allowed.iter() {
                self.note(Note::OperatorGoesOn(token));
                self.outcome.by_table.push((self.function, Yield::Skips(node, token)));
            }
            // This way may also stand for one that has just read a soft keyword as a name.
            for keyword in state.doubts.minus(allowed).iter().filter(|_| network[node].is_gate()) {
                self.outcome.named.insert(keyword);
                self.note(Note::KeywordWins(keyword));
            }
        }
        (!beaten.is_empty()).then_some(())?;
        let ways = winners.iter().map(|&way| state.ways[way].clone()).collect_vec();
        let by_name = self.name_or_longer_operator(state, winners, beaten);
        Some(by_name.unwrap_or_else(|| self.jump(state.with(ways, state.allowed.clone()))))
    }

    /// In `a is not`, a soft `not` is the operand if the longer operator cannot go on.
    fn name_or_longer_operator(
        &mut self,
        state: &State,
        longer: Vec<usize>,
        shorter: Vec<usize>,
    ) -> Option<Move> {
        let allowed = state.allowed.as_ref().filter(|allowed| allowed.len() == 1)?;
        let keyword = allowed.first()?;
        let name = self.shared.input.grammar[keyword].soft?;
        let reads_name = |&way: &usize| {
            let way = &state.ways[way];
            self.network[way.position.node].callee().is_some() && self.readable(way).contains(name)
        };
        shorter.iter().all(reads_name).then_some(())?;
        self.record_doubt(keyword);
        self.means(keyword).tries_name().then_some(())?;
        let seconds =
            |&way: &usize| self.shared.seconds(self.function, &state.ways[way].position, keyword);
        let tokens = TokenSet::union_of(&longer.iter().map(seconds).collect::<Option<Vec<_>>>()?);
        let mut after_name = self.shared.follow(self.function);
        for &way in &shorter {
            after_name.add(&self.shared.tokens_after(&state.ways[way].position, name)?);
        }
        self.allow_name(keyword);
        if tokens.overlaps(&self.shared.all_readings(&after_name)) {
            if state.origin.is_some() {
                return Some(self.probe(state, allowed, [longer, shorter], true));
            }
            self.note(Note::KeywordWins(keyword));
        }
        let parts =
            [Part { ways: longer, tokens }, Part { ways: shorter, tokens: TokenSet::default() }];
        Some(Decision::with_default(self.arms_by_second_token(state, allowed, &parts)).into())
    }

    /// Whether `longer` has the rest of an operator before its operand, as in `E "is" "not" E`, where
    /// `shorter` would read the same token as a prefix operator in its own.
    fn is_longer_operator(&self, longer: &Position, shorter: &Position) -> bool {
        let network = self.network;
        let is_operand = |position: &Position| {
            matches!(network[position.node], Node::Call { level: Level::Operand { .. }, .. })
        };
        let after = |reader: &Position| {
            network.next_symbols(&reader.at(network[reader.node].successors()[0]))
        };
        let is_prefix = |token: TokenId| {
            let readers = network.readers(shorter, token).unwrap_or_default();
            let nexts = readers.iter().flat_map(after).collect_vec();
            // The long form of a prefix operator takes its level from the short one.
            nexts.iter().any(is_operand)
                && nexts
                    .iter()
                    .all(|next| network[next.node].callee() == network[shorter.node].callee())
        };
        is_operand(shorter)
            && matches!(network[longer.node], Node::Read { token, .. } if is_prefix(token))
            && after(longer).iter().any(is_operand)
    }
}
