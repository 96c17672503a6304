//! Decisions that look further ahead, where `lookahead = any` or `ordered` allows it.

use ll1_grammar::check::{RuleId, TokenId, TokenSet};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, group_by};
use ll1_program::{Arm, Decision, FunctionId, Note, Probe, Proviso, Subject};

use super::choices::Part;
use super::state::{Knot, Origin, Patience, State, Way, parting};
use super::subsets::{Failure, Move, Result, Walk};
use crate::findings::{Conflict, Obstacle};
use crate::network::{Node, Position};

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
        let own = &self.network[FunctionId::from(rule)];
        let is_left = |note: &Note| matches!(note, Note::LeftRecursion(_) | Note::UsesSharedLoop);
        input.ordered.contains(rule)
            || own.notes.iter().any(is_left)
                && own.rules.iter().any(|&member| input.ordered.contains(member))
    }

    /// What a decision among the state's ways is known by, if it may look ahead.
    pub fn origin_of(&self, state: &State) -> Option<Origin> {
        let input = self.shared.input;
        let may_look =
            input.looks_anywhere || input.peeking.contains(self.network[self.function].rule);
        (state.ways.len() > 1 && (may_look || !input.ordered.is_empty())).then_some(())?;
        let [one, other] = parting(&state.ways)?;
        let token = state.allowed.as_ref().and_then(TokenSet::first).unwrap_or(TokenId::END);
        let origin = Origin {
            node: one.fork.node,
            branches: [one.branch, other.branch],
            token,
            is_pair: state.ways.len() == 2,
        };
        let may_look = may_look || self.shared.before_order.contains(origin.node);
        (may_look || self.is_ordered(&state.ways)).then_some(origin)
    }

    /// The parts that have ways in common, if they may look ahead. Such parts lose patience together.
    pub fn knots(&self, state: &State, parts: &[Part]) -> Vec<Knot> {
        let input = self.shared.input;
        if !input.looks_anywhere && input.ordered.is_empty() {
            return Vec::new();
        }
        let mut groups: Vec<BitSet<usize>> = Vec::new();
        for part in parts.iter().filter(|part| part.ways.len() > 1) {
            let mut ways: BitSet<usize> = part.ways.iter().copied().collect();
            while let Some(tied) = groups.iter().position(|other| other.overlaps(&ways)) {
                ways.add(&groups.swap_remove(tied));
            }
            groups.push(ways);
        }
        let knot = |ways: BitSet<usize>| {
            let tied = ways.iter().map(|way| state.ways[way].clone()).collect_vec();
            Some(Knot {
                origin: state.origin.or_else(|| self.origin_of(&state.with(tied, None)))?,
                ways,
            })
        };
        groups.into_iter().filter_map(knot).collect_vec()
    }

    /// One arm for each way of the knot, which looks ahead if a later one shares a token with it.
    /// `None` if there is still patience, or more than their order decides between them.
    pub fn untie(&mut self, state: &State, knot: &Knot, parts: &[Part]) -> Option<Vec<Arm>> {
        let tokens_of = |way: usize| {
            TokenSet::union_of(
                parts.iter().filter(|part| part.ways.contains(&way)).map(|part| &part.tokens),
            )
        };
        let ways = knot.ways.iter().map(|way| (way, tokens_of(way))).collect_vec();
        let is_plain = |(way, tokens): &(usize, TokenSet)| {
            !state.ways[*way].is_reported(self.network)
                && !tokens.overlaps(&self.shared.soft_keywords)
                && !self.reaches_precedence_check(&state.ways[*way])
                && self.short_form_of(&state.ways[*way]).is_none()
                && (!tokens.contains(TokenId::END)
                    || knot.ways.len() == state.ways.len() && way + 1 == state.ways.len())
        };
        (self.patience(knot.origin) == Patience::None
            && self.network.guards.is_empty()
            && ways.iter().all(is_plain))
        .then_some(())?;
        let (is_ordered, mut arms) = (self.is_ordered(&state.ways), Vec::new());
        for (index, (way, tokens)) in ways.iter().enumerate() {
            let rivals =
                ways[index + 1..].iter().filter(|(_, other)| other.overlaps(tokens)).collect_vec();
            for (rival, other) in rivals.iter().filter(|_| !is_ordered) {
                let both = self.narrow(state, &[*way, *rival], &other.and(tokens));
                self.doubt(&both, both.ways.clone(), is_ordered);
            }
            let proviso = (!rivals.is_empty()).then(|| Proviso::Ahead(Probe::new(is_ordered)));
            arms.push(Arm {
                tokens: tokens.clone(),
                proviso,
                next: self.narrowed_id(state, &[*way], tokens),
            });
        }
        self.leave_extent_open();
        Some(arms)
    }

    /// Asks for a search for an input on which a look ahead between the `ways` goes wrong. With an
    /// order, only a guard can make it.
    pub fn doubt(&mut self, state: &State, ways: Vec<Way>, is_ordered: bool) {
        if !is_ordered || !self.network.guards.is_empty() {
            let conflict = self.conflict(state, Failure { obstacle: Obstacle::Unbounded, ways });
            self.outcome.unproven.push(Conflict { is_ordered, ..conflict });
        }
    }

    /// Drops each way that has met an earlier one, if they parted in an `ordered` rule.
    pub fn drop_later_twins(&mut self, state: &mut State) {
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
            match kept.iter().find(|earlier| beats(earlier)) {
                Some(winner) => {
                    let beaten = way.waiting_builds().minus(&winner.waiting_builds());
                    self.outcome.beaten_by_order.add(&beaten);
                }
                None => kept.push(way),
            }
        }
        state.ways = kept;
    }

    /// A way that has won goes on as it would on any token, so that it shares its code with other paths.
    /// What it must then tell apart again, a look ahead can.
    pub fn forget_token(&self, state: &mut State) {
        let is_plain = |tokens: &TokenSet| {
            !tokens.contains(TokenId::END) && !tokens.overlaps(&self.shared.soft_keywords)
        };
        if let [only] = state.ways.as_slice()
            && self.shared.input.always_looks_ahead()
            && self.network.guards.is_empty()
            && only.position.calls.is_empty()
            && only.banned.is_empty()
            && state.allowed.as_ref().is_some_and(is_plain)
        {
            state.allowed = None;
        }
    }

    /// Whether nothing but their order can speak for one of the ways, so that they need not move on first.
    pub fn can_probe_at_once(&self, state: &State) -> bool {
        let has_soft = state
            .allowed
            .as_ref()
            .is_some_and(|tokens| tokens.overlaps(&self.shared.soft_keywords));
        state.ways.len() > 1
            && !has_soft
            && !state.ways.iter().any(|way| self.reaches_precedence_check(way))
            && self.network.guards.is_empty()
            && self.network.messages.is_empty()
    }

    /// A decision between the ways of the first branch at which they part, and the others.
    pub fn look_ahead(&mut self, state: &State) -> Result<Move> {
        let fail = || Err(Failure { obstacle: Obstacle::Unbounded, ways: state.ways.clone() });
        let (Some(tokens), 0) = (&state.allowed, state.copied) else { return fail() };
        if let Some(choice) = self.split_by_reading(state, tokens) {
            return Ok(choice);
        }
        let (is_ordered, all) = (self.is_ordered(&state.ways), 0..state.ways.len());
        let turns = state.ways.iter().map(|way| way.turns.items()).collect_vec();
        let branch = |way: usize, depth: usize| turns[way].get(depth).map(|turn| turn.branch);
        let differs =
            |&depth: &usize| all.clone().any(|way| branch(way, depth) != branch(0, depth));
        let Some(depth) = (0..turns[0].len()).find(differs) else { return fail() };
        // A sound way goes before an error production, and a keyword before a name.
        let rank = |&index: &usize| {
            let way = &state.ways[index];
            (way.is_reported(self.network), way.rank, !self.readable(way).overlaps(tokens))
        };
        let best = all.clone().min_by_key(rank).unwrap_or(0);
        // The forms of one operator stay together for as long as it has rivals.
        let has_rivals = self.common_short_form(&state.ways).is_none();
        let operator = self.short_form_of(&state.ways[best]).filter(|_| has_rivals);
        let (first, others): (Vec<_>, Vec<_>) = all.partition(|&way| {
            branch(way, depth) == branch(best, depth)
                || operator.is_some() && self.short_form_of(&state.ways[way]) == operator
        });
        let Some(turn) = turns[first[0]].get(depth).filter(|_| !others.is_empty()) else {
            return fail();
        };
        let is_ranked = rank(&first[0]) < rank(&others[0])
            && state.ways.iter().any(|way| self.reaches_precedence_check(way));
        // One test at the start reads better than the same test in several places, or one after a few shared tokens.
        let is_repeated = !self.probed.insert((turn.fork.clone(), turn.branch));
        let shares_rule = state.trail.to_vec()[turn.trail.to_vec().len()..]
            .iter()
            .any(|symbol| symbol.rule().is_some());
        let is_worse = |origin: Origin| {
            self.patience(origin) != Patience::None
                && (is_repeated || origin.is_pair && !shares_rule)
        };
        // Only here is it known that one way reads an operator and another a name, so the test cannot
        // move to the start.
        if is_ranked {
            self.must_stay_factored.extend(state.origin);
        } else if state.origin.is_some_and(is_worse) {
            return fail();
        }
        Ok(self.probe(state, tokens, [first, others], is_ordered))
    }

    /// A choice between the `tokens`, if they differ in which ways read them as a keyword and so go first.
    fn split_by_reading(&mut self, state: &State, tokens: &TokenSet) -> Option<Move> {
        (!tokens.contains(TokenId::END)).then_some(())?;
        let readable = state.ways.iter().map(|way| self.readable(way)).collect_vec();
        let readers = |token| readable.iter().map(|all| all.contains(token)).collect_vec();
        let classes = group_by(tokens.iter().map(|token| (readers(token), token)));
        (classes.len() > 1).then_some(())?;
        let all = (0..state.ways.len()).collect_vec();
        let arms = classes.into_iter().map(|(_, tokens)| {
            let tokens = TokenSet::from_iter(tokens);
            Arm::on(tokens.clone(), self.narrowed_id(state, &all, &tokens))
        });
        Some(Decision::with_default(arms.collect_vec()).into())
    }

    /// Takes the first of the `sides` if it can finish the input.
    pub fn probe(
        &mut self,
        state: &State,
        tokens: &TokenSet,
        sides: [Vec<usize>; 2],
        is_ordered: bool,
    ) -> Move {
        let ways = sides.iter().map(|side| state.ways[side[0]].clone()).collect_vec();
        self.doubt(state, ways, is_ordered);
        self.leave_extent_open();
        state.doubts.iter().for_each(|keyword| _ = self.outcome.named.insert(keyword));

        let [first, others] = sides.map(|ways| {
            let mut side = self.narrow(state, &ways, tokens);
            // The forms of one operator get a patience of their own, once they are rid of its rivals.
            if ways.len() > 1 && self.common_short_form(&side.ways).is_some() {
                side.origin = None;
            }
            Arm::on(tokens.clone(), self.id(side))
        });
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
    /// several places, since their choice comes before any that an order makes in the callee.
    pub fn must_decide_before(
        &self,
        state: &State,
        callee: FunctionId,
        tail: &TokenSet,
        followers: &[Position],
    ) -> bool {
        if state.ways.len() == 1 || self.shared.input.ordered.is_empty() {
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
        let is_ordered = self.is_ordered(&state.ways);
        let counts = |token| {
            let mut stops = self.shared.stops_on(callee, token).into_iter();
            is_ordered || stops.any(|stop| self.shared.stops[stop].is_ordered)
        };
        wanted.and(tail).iter().any(counts) || wanted.overlaps(&self.shared.tails[callee.0].open)
    }

    /// Asks for another walk in which the fork at which the ways part may look ahead, if it may not yet.
    pub fn allow_looking(&mut self, state: &State) -> bool {
        let Some([turn, _]) = parting(&state.ways).filter(|_| state.origin.is_none()) else {
            return false;
        };
        let is_new = self.shared.before_order.insert(turn.fork.node);
        let origin = self.origin_of(state).filter(|_| is_new);
        origin.map(|origin| self.impatient.insert(origin, Patience::Inlines)).is_some()
    }
}
