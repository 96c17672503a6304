//! The walk over the states of one function.

use std::collections::HashMap;

use super::state::{Key, State, Turn, Way};
use super::{Outcome, Shared};
use crate::check::TokenId;
use crate::limits;
use crate::rewrite::net::{ForkKind, Net, Node, NodeId};
use crate::rewrite::{Case, FunctionId, Note, Obstacle, Step, StepId};
use crate::util::push_unique;

pub struct Walk<'s, 'a> {
    pub shared: &'s mut Shared<'a>,
    pub net: &'a Net,
    pub function: FunctionId,
    pub outcome: Outcome,
    /// The forks and calls that are known to fail, so that other states need not try them.
    pub doomed: Vec<NodeId>,
    ids: HashMap<Key, StepId>,
    moves: Vec<Move>,
    rest: Vec<(StepId, State)>,
}

/// What a state comes to.
pub enum Move {
    Step(Step),
    /// Another state, with nothing to do in between.
    Jump(StepId),
}

pub type Result<T> = std::result::Result<T, Failure>;

/// Why a state cannot go on, and the ways that it holds by then.
pub struct Failure {
    pub obstacle: Obstacle,
    pub ways: Vec<Way>,
}

pub fn factor_function(shared: &mut Shared, function: FunctionId) -> Outcome {
    let net = shared.net;
    let Some(start) = net[function].start else { return Outcome::default() };
    let most_states = limits::REWRITE_STATES + 4 * net.reach([start]).len();
    let (outcome, doomed) = Default::default();
    let mut walk = Walk {
        shared,
        net,
        function,
        outcome,
        doomed,
        ids: HashMap::new(),
        moves: Vec::new(),
        rest: Vec::new(),
    };
    walk.id(State::at(start));
    while let Some((id, state)) = walk.rest.pop() {
        walk.shared.work_left = walk.shared.work_left.saturating_sub(state.ways.len());
        let is_contested = state.ways.len() > 1 || state.contest.is_some();
        if is_contested && (walk.moves.len() > most_states || walk.shared.work_left == 0) {
            walk.blame(&state, Failure { obstacle: Obstacle::TooLarge, ways: state.ways.clone() });
            break;
        }
        if !walk.is_doomed(&state) {
            match walk.advance(&state) {
                Ok(next) => walk.moves[id.0] = next,
                Err(failure) => walk.blame(&state, failure),
            }
        }
    }
    walk.finish()
}

impl Walk<'_, '_> {
    /// The step that `state` will become.
    pub fn id(&mut self, mut state: State) -> StepId {
        state.simplify(self.net);
        *self.ids.entry(state.key()).or_insert_with(|| {
            self.moves.push(Move::Step(Step::Fail));
            self.rest.push((StepId(self.moves.len() - 1), state));
            StepId(self.moves.len() - 1)
        })
    }

    pub fn jump(&mut self, state: State) -> Move {
        Move::Jump(self.id(state))
    }

    pub fn note(&mut self, note: Note) {
        push_unique(&mut self.outcome.notes, note);
    }

    fn advance(&mut self, state: &State) -> Result<Move> {
        let Some(first) = state.ways.first() else { return Ok(Move::Step(Step::Fail)) };
        if let Some((deed, next)) = state.agreed_deed(self.net, self.shared.input.tree) {
            return Ok(Move::Step(Step::Do { deed, next: self.id(next) }));
        }
        if let ([only], &Node::Fork { kind, .. }) =
            (state.ways.as_slice(), &self.net[first.position.node])
        {
            let mut forked = state.clone();
            forked.ways = self.pass(only, state);
            return Ok(self.choose(&mut forked, kind).unwrap_or_else(|| self.jump(forked)));
        }
        let mut state = state.clone();
        if let Some(choice) = self.choose(&mut state, ForkKind::Alternatives) {
            return Ok(choice);
        }
        self.check_progress(&state)?;
        if state.ways.iter().any(|way| self.can_pass(way)) {
            let ways = state.ways.iter().flat_map(|way| self.pass(way, &state)).collect();
            return Ok(self.jump(state.with(ways, state.allowed.clone())));
        }
        self.read(&state)
    }

    fn check_progress(&self, state: &State) -> Result<()> {
        let fail = |obstacle, ways: &[Way]| Err(Failure { obstacle, ways: ways.to_vec() });
        let is_done = |way: &Way| {
            matches!(self.net[way.position.node], Node::Return { .. })
                && way.position.calls.is_empty()
        };
        let mut seen = HashMap::new();
        for way in &state.ways {
            if let Some(twin) = seen.insert((!is_done(way)).then_some(&way.position), way) {
                return fail(
                    Obstacle::Ambiguity(state.trail.to_vec()),
                    &[twin.clone(), way.clone()],
                );
            }
            if matches!(self.net[way.position.node], Node::Fork { kind: ForkKind::Gate, .. }) {
                return fail(Obstacle::Operators(self.net[self.function].rule), &state.ways);
            }
            if way.pending.len() > limits::DEFERRED_ACTIONS.max(2 * way.position.calls.len()) {
                return fail(Obstacle::Unbounded, &state.ways);
            }
        }
        Ok(())
    }

    /// Whether the way can move on without reading.
    fn can_pass(&self, way: &Way) -> bool {
        match self.net[way.position.node] {
            Node::Do { .. } | Node::Fork { .. } => true,
            Node::Return { .. } => !way.position.calls.is_empty(),
            _ => false,
        }
    }

    /// Moves the way on by one node, if that reads nothing.
    fn pass(&mut self, way: &Way, state: &State) -> Vec<Way> {
        match &self.net[way.position.node] {
            &Node::Do { deed, next } => {
                let mut way = way.at(way.position.at(next));
                way.pending.push(deed);
                vec![way]
            }
            &Node::Return { held } if !way.position.calls.is_empty() => self
                .net
                .leave(&way.position, held)
                .map(|position| way.at(position))
                .into_iter()
                .collect(),
            Node::Fork { kind, branches, .. } => {
                let take = |(index, branch): (usize, &crate::rewrite::net::Branch)| {
                    let turn = Turn {
                        fork: way.position.clone(),
                        branch: index,
                        trail: state.trail.clone(),
                    };
                    Way { turns: way.turns.then(turn), ..way.at(way.position.at(branch.node)) }
                };
                let mut ways: Vec<_> = branches.iter().enumerate().map(take).collect();
                if *kind != ForkKind::Alternatives {
                    self.prefer_not_to_skip(&mut ways);
                }
                ways
            }
            _ => vec![way.clone()],
        }
    }

    /// All ways are at a read or a call, or at the function's end, and the next token fits them all.
    fn read(&mut self, state: &State) -> Result<Move> {
        let nodes: Vec<_> = state.ways.iter().map(|way| &self.net[way.position.node]).collect();
        match *nodes[0] {
            Node::Return { held } if nodes.len() == 1 => Ok(Move::Step(Step::Return { held })),
            Node::Read { token, .. }
                if nodes.iter().all(
                    |node| matches!(node, Node::Read { token: other, .. } if *other == token),
                ) =>
            {
                let next = self.after_symbol(state);
                Ok(Move::Step(Step::Read { token, next: self.id(next) }))
            }
            Node::Call { callee, .. } if nodes.iter().all(|node| node.callee() == Some(callee)) => {
                self.call(state, callee)
            }
            _ => match self.choose_by_second_token(state) {
                Some(choice) => Ok(choice),
                None => self.open_highest_call(state),
            },
        }
    }

    /// The state once all ways have read their symbol.
    pub fn after_symbol(&mut self, state: &State) -> State {
        let mut next = state.with(state.ways.clone(), None);
        if let Some(symbol) = self.net.symbol(state.ways[0].position.node) {
            next.trail = state.trail.then(symbol);
            if state.ways.len() > 1 {
                self.note(Note::Factored(symbol));
            }
        }
        for way in &mut next.ways {
            way.position.node = self.net[way.position.node].successors()[0];
            way.banned = Default::default();
            for deed in &mut way.pending {
                deed.under += 1;
            }
        }
        next
    }

    /// Adds a step that is no state of its own.
    pub fn add_step(&mut self, step: Step) -> StepId {
        self.moves.push(Move::Step(step));
        StepId(self.moves.len() - 1)
    }

    pub fn can_end(&self, way: &Way, state: &State) -> bool {
        state.predict(way, self.net).contains(TokenId::END)
    }

    /// Drops the jumps, and numbers the steps in the order in which they are reached.
    fn finish(mut self) -> Outcome {
        let resolve = |mut id: StepId| {
            // Only a failed walk can leave jumps that go round.
            for _ in 0..self.moves.len() {
                match self.moves[id.0] {
                    Move::Jump(next) => id = next,
                    Move::Step(_) => break,
                }
            }
            id
        };
        let mut numbers = HashMap::new();
        let mut rest = vec![resolve(StepId::START)];
        while let Some(id) = rest.pop() {
            if let std::collections::hash_map::Entry::Vacant(number) = numbers.entry(id) {
                number.insert(StepId(self.outcome.steps.len()));
                let Move::Step(step) = &self.moves[id.0] else {
                    self.outcome.steps.push(Step::Fail);
                    continue;
                };
                rest.extend(step.successors().into_iter().rev().map(resolve));
                self.outcome.steps.push(step.clone());
            }
        }
        for target in self.outcome.steps.iter_mut().flat_map(Step::targets) {
            *target = numbers[&resolve(*target)];
        }
        let step_at = |node| numbers.get(&resolve(*self.ids.get(&State::at(node).key())?)).copied();
        let holds = self.net[self.function].holds.iter();
        self.outcome.holds = holds
            .filter_map(|case| Some(Case { rule: case.rule, next: step_at(case.next)? }))
            .collect();
        self.outcome
    }
}
