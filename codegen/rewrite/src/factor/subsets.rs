//! The walk over the states of one function.

use ll1_grammar::check::{Symbol, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Map, Set, push_unique};
use ll1_grammar::limits;
use ll1_program::{Case, Decision, FunctionId, Note, Step, StepId};

use super::outcome::Outcome;
use super::shared::Shared;
use super::state::{Key, Origin, Patience, Reading, State, Turn, Way};
use crate::findings::Obstacle;
use crate::network::{ForkKind, Network, Node, NodeId, Position};

pub struct Walk<'s, 'a> {
    pub shared: &'s mut Shared<'a>,
    pub network: &'a Network,
    pub function: FunctionId,
    pub outcome: Outcome,
    /// The forks and calls that are known to fail, so that other states need not try them.
    pub doomed: Vec<NodeId>,
    /// Likewise, the soft keywords that cannot be tried as names.
    pub doomed_keywords: TokenSet,
    /// The soft keywords that have just kept a plainer move from being made.
    pub fresh_doubts: TokenSet,
    pub states_by_keyword: Map<TokenId, usize>,
    pub states_by_origin: Map<Origin, usize>,
    /// The decisions for which it has to walk again.
    pub impatient: Map<Origin, Patience>,
    /// Those that a table or a soft keyword settles once they are factored. A look ahead sees neither.
    pub must_stay_factored: Set<Origin>,
    pub readings: Vec<Reading>,
    /// The branches of forks that a look ahead has been for.
    pub probed: Set<(Position, usize)>,
    ids: Map<Key, StepId>,
    moves: Vec<Move>,
    rest: Vec<(StepId, State)>,
}

/// What a state comes to.
pub enum Move {
    Step(Step),
    /// Another state, with nothing to do in between.
    Jump(StepId),
}

impl From<Decision> for Move {
    fn from(choice: Decision) -> Self {
        Self::Step(Step::Decide(choice))
    }
}

pub type Result<T> = std::result::Result<T, Failure>;

/// Why a state cannot go on, and the ways that it holds by then.
pub struct Failure {
    pub obstacle: Obstacle,
    pub ways: Vec<Way>,
}

pub fn factor_function(shared: &mut Shared, function: FunctionId) -> Outcome {
    let Some(start) = shared.network[function].start else { return Outcome::default() };
    loop {
        let mut walk = walk_from(shared, function, start);
        walk.weigh_copies();
        if walk.impatient.is_empty() {
            return walk.finish();
        }
        walk.shared.patience.extend(std::mem::take(&mut walk.impatient));
    }
}

fn walk_from<'s, 'a>(
    shared: &'s mut Shared<'a>,
    function: FunctionId,
    start: NodeId,
) -> Walk<'s, 'a> {
    let network = shared.network;
    let most_states = limits::REWRITE_STATES + 4 * network.reach([start]).len();
    let (outcome, doomed) = Default::default();
    let mut walk = Walk {
        shared,
        network,
        function,
        outcome,
        doomed,
        doomed_keywords: TokenSet::default(),
        fresh_doubts: TokenSet::default(),
        states_by_keyword: Map::new(),
        states_by_origin: Map::new(),
        impatient: Map::new(),
        must_stay_factored: Set::new(),
        readings: Vec::new(),
        probed: Set::new(),
        ids: Map::new(),
        moves: Vec::new(),
        rest: Vec::new(),
    };
    walk.id(State::at(start));
    while let Some((id, mut state)) = walk.rest.pop() {
        if walk.is_doomed(&state)
            || state.origin.is_some_and(|origin| walk.impatient.contains_key(&origin))
        {
            continue;
        }
        walk.fresh_doubts = TokenSet::default();
        walk.shared.has_conflict |= !walk.outcome.conflicts.is_empty();
        walk.shared.pay_for(&state);
        let is_contested = (state.ways.len() > 1 || state.contest.is_some())
            && !walk.shared.input.always_looks_ahead();
        let is_hopeless =
            is_contested && (walk.moves.len() > most_states || walk.shared.work_left == 0);
        if !is_hopeless {
            walk.spend_on(&state.doubts);
        }
        let outcome = match is_hopeless || walk.has_overspent_on(&state.doubts) {
            true => Err(Failure { obstacle: Obstacle::TooLarge, ways: state.ways.clone() }),
            false => walk.advance(&mut state),
        };
        match outcome {
            Ok(next) => {
                if matches!(next, Move::Step(Step::Read { .. } | Step::Call { .. })) {
                    walk.readings.push(Reading::of(&state));
                }
                walk.moves[id.0] = next;
            }
            Err(failure) => walk.blame(&state, failure),
        }
        if is_hopeless {
            break;
        }
    }
    walk
}

impl Walk<'_, '_> {
    /// The step that `state` will become.
    pub fn id(&mut self, mut state: State) -> StepId {
        state.doubts.add(&self.fresh_doubts);
        state.settle_ranks().iter().for_each(|keyword| self.allow_name(keyword));
        self.forget_token(&mut state);
        state.simplify(self.network);
        *self.ids.entry(state.key()).or_insert_with(|| {
            self.moves.push(Move::Step(Step::Fail));
            self.rest.push((StepId(self.moves.len() - 1), state));
            StepId(self.moves.len() - 1)
        })
    }

    pub fn narrowed_id(&mut self, whole: &State, ways: &[usize], tokens: &TokenSet) -> StepId {
        let state = self.narrow(whole, ways, tokens);
        self.id(state)
    }

    pub fn jump(&mut self, state: State) -> Move {
        Move::Jump(self.id(state))
    }

    pub fn note(&mut self, note: Note) {
        push_unique(&mut self.outcome.notes, note);
    }

    pub fn check_progress(&self, state: &State) -> Result<()> {
        let fail = |obstacle, ways: &[Way]| Err(Failure { obstacle, ways: ways.to_vec() });
        let mut seen = Map::new();
        for way in &state.ways {
            if let Some(twin) =
                seen.insert(way.returns(self.network).is_none().then_some(&way.position), way)
            {
                return fail(Obstacle::Meeting, &[twin.clone(), way.clone()]);
            }
            if way.pending.len() > limits::DEFERRED_ACTIONS.max(2 * way.position.calls.len()) {
                return fail(Obstacle::Unbounded, &state.ways);
            }
        }
        Ok(())
    }

    /// Whether the way can move on without reading, while there are others.
    pub fn can_pass(&self, way: &Way, state: &State) -> bool {
        match self.network[way.position.node] {
            Node::Fork { kind, .. } => kind != ForkKind::Gate,
            Node::Do { .. } => !self.waits_for_guard(way, state),
            Node::Return { .. } => !way.position.calls.is_empty(),
            _ => false,
        }
    }

    /// Moves the way on by one node, if that reads nothing.
    pub fn pass(&mut self, way: &Way, state: &State) -> Vec<Way> {
        match &self.network[way.position.node] {
            &Node::Do { deed, next } => {
                let mut way = way.at(way.position.at(next));
                way.pending.push(deed);
                vec![way]
            }
            &Node::Return { held } if !way.position.calls.is_empty() => self
                .network
                .leave(&way.position, held)
                .map(|position| way.at(position))
                .into_iter()
                .collect_vec(),
            Node::Fork { kind, branches, .. } => {
                self.readings.push(Reading::of_fork(state, way));
                let take = |(index, branch): (usize, &crate::network::Branch)| {
                    let turn = Turn {
                        fork: way.position.clone(),
                        branch: index,
                        trail: state.trail.clone(),
                    };
                    Way { turns: way.turns.then(turn), ..way.at(way.position.at(branch.node)) }
                };
                let mut ways = branches.iter().enumerate().map(take).collect_vec();
                self.ban_refused_names(&mut ways);
                if *kind != ForkKind::Alternatives {
                    self.prefer_not_to_skip(&mut ways, state);
                }
                ways
            }
            _ => vec![way.clone()],
        }
    }

    /// The state once all ways have read their symbol, which turned out to be `held` if that is set.
    pub fn after_symbol(&mut self, state: &State, held: Option<Symbol>) -> State {
        let mut next = state.with(state.ways.clone(), None);
        (next.passed, next.refuted, next.has_asked_ahead) = Default::default();
        let symbols = state.ways.iter().filter_map(|way| self.network.symbol(way.position.node));
        // Of a soft keyword and its name, it is the keyword that was read.
        let is_keyword = |symbol: &Symbol| {
            symbol.token().is_some_and(|token| self.shared.soft_keywords.contains(token))
        };
        if let Some(symbol) = symbols.max_by_key(is_keyword) {
            next.trail = state.trail.then(held.unwrap_or(symbol));
            if state.ways.len() > 1 {
                self.note(Note::Factored(symbol));
            }
        }
        for way in &mut next.ways {
            way.position.node = self.network[way.position.node].successors()[0];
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
        state.predict(way, self.network).contains(TokenId::END)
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
        let mut numbers = Map::new();
        let mut rest = vec![resolve(StepId::START)];
        while let Some(id) = rest.pop() {
            if !numbers.contains_key(&id) {
                numbers.insert(id, StepId(self.outcome.steps.len()));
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
        let holds = self.network[self.function].holds.iter();
        self.outcome.holds = holds
            .filter_map(|case| Some(Case { rule: case.rule, next: step_at(case.next)? }))
            .collect_vec();
        self.outcome
    }
}
