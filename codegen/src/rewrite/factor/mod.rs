//! Makes each function deterministic, by following all the ways through it at once.
//!
//! A [`state::State`] is the set of ways that are still possible. Where the next token tells them
//! apart, the function gets a choice. Where it does not, they read their shared symbol together,
//! calls are inlined until there is one, and their builds wait until one way is left. A state that
//! comes round again closes a loop.
//!
//! Every function reads as far as it can. That is right as long as no caller wants a token at which
//! the callee could both stop and go on. Those tokens are the callee's [`Tail`]; each call is checked
//! against it, and inlined if they meet. Tails grow as functions are factored, up to a fixpoint.

mod blame;
mod calls;
mod choices;
mod state;
mod walk;

use std::collections::{BTreeSet, HashMap, HashSet};

use super::net::{Net, Node, Position};
use super::{
    Case, Conflict, Dangling, Findings, Function, FunctionId, Input, Note, Program, Step, lower,
};
use crate::check::{TokenId, TokenSet};
use crate::limits;
use crate::util::bitset::BitSet;
use crate::util::digraph::Digraph;
use crate::util::push_unique;

/// Where a function could end, and could also read on.
#[derive(Clone, Default)]
struct Tail {
    tokens: TokenSet,
    /// Indices into [`Shared::stops`].
    stops: BitSet<usize>,
}

/// One such place: the ways that would read on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Stop {
    function: FunctionId,
    ways: Vec<Position>,
    /// Whether a look at the second token could be added there.
    can_guard: bool,
}

/// What the functions know of each other.
struct Shared<'a> {
    input: &'a Input<'a>,
    net: &'a Net,
    cycle_of: Vec<Option<usize>>,
    /// For each function, whether it or one that it calls runs an action of the user's.
    runs_actions: Vec<bool>,
    tails: Vec<Tail>,
    stops: Vec<(Stop, TokenSet)>,
    stop_ids: HashMap<Stop, usize>,
    /// The stops that read a token only if the second one fits.
    guards: HashSet<(usize, TokenId)>,
    /// The tokens on which a function's `prefer` settled something.
    overruled: Vec<TokenSet>,
    /// Functions to factor again, by their rank.
    stale: BTreeSet<usize>,
    rank: Vec<usize>,
    work_left: usize,
}

/// One function after factoring.
#[derive(Default)]
struct Outcome {
    steps: Vec<Step>,
    holds: Vec<Case>,
    notes: Vec<Note>,
    tail: Tail,
    /// The functions whose tails it relies on, and those that it holds copies of.
    consulted: BitSet<FunctionId>,
    inlined: BitSet<FunctionId>,
    conflicts: Vec<Conflict>,
    dangling: Vec<Dangling>,
}

pub fn factor(input: &Input, mut net: Net) -> (Program, Findings) {
    let diagnostics = std::mem::take(&mut net.diagnostics);
    if diagnostics.iter().any(lower::is_error) {
        return (Program::default(), Findings { diagnostics, ..Findings::default() });
    }
    let (mut outcomes, shared) = fixpoint(input, &net);
    let calls = Digraph::new(outcomes.len(), |function| {
        let callees = outcomes[function].steps.iter().filter_map(|step| match step {
            Step::Call { callee, .. } => Some(callee.0),
            _ => None,
        });
        callees.collect::<Vec<_>>()
    });
    let is_live = calls.reachable(input.grammar.entries().map(usize::from));
    let mut findings =
        Findings { diagnostics, is_exhausted: shared.work_left == 0, ..Findings::default() };
    for function in
        (0..outcomes.len()).filter(|&function| is_live[function] || findings.is_exhausted)
    {
        for conflict in &outcomes[culprit(&outcomes, FunctionId(function)).0].conflicts {
            if !findings.conflicts.iter().any(|known| known.is_same_cause(conflict)) {
                findings.conflicts.push(conflict.clone());
            }
        }
        for dangling in &outcomes[function].dangling {
            let is_guarded = shared.guards.iter().any(|&(_, token)| token == dangling.token);
            push_unique(
                &mut findings.dangling,
                Dangling { second: dangling.second.filter(|_| is_guarded), ..dangling.clone() },
            );
        }
    }
    for (index, prefer) in input.prefers.iter().enumerate() {
        let mut users = net
            .routines
            .iter()
            .zip(&shared.overruled)
            .filter(|(routine, _)| routine.rules.contains(&prefer.rule));
        if !users.any(|(_, overruled)| overruled.contains(prefer.token.value)) {
            findings.idle_prefers.push(index);
        }
    }
    let overruled = shared.overruled;
    let functions = net.routines.into_iter().enumerate().map(|(index, routine)| {
        let outcome =
            if is_live[index] { std::mem::take(&mut outcomes[index]) } else { Outcome::default() };
        let notes = routine
            .notes
            .into_iter()
            .chain(outcome.notes)
            .chain(overruled[index].iter().map(Note::Preferred));
        Function {
            rule: routine.rule,
            kind: routine.kind,
            steps: outcome.steps,
            holds: outcome.holds,
            notes: notes.collect(),
        }
    });
    (
        Program {
            functions: functions.collect(),
            folds: net.folds,
            messages: net.messages,
            elements: net.elements,
        },
        findings,
    )
}

fn fixpoint<'a>(input: &'a Input<'a>, net: &'a Net) -> (Vec<Outcome>, Shared<'a>) {
    let count = net.routines.len();
    let calls = Digraph::new(count, |function| {
        net.reach(net.routines[function].start)
            .into_iter()
            .filter_map(|node| Some(net[node].callee()?.0))
    });
    let order = calls.postorder(input.grammar.entries().map(usize::from));
    let has_action = |&function: &usize| {
        net.reach(net.routines[function].start).into_iter().any(
            |node| matches!(net[node], Node::Do { deed, .. } if net.is_action(deed.op, input.tree)),
        )
    };
    let mut shared = Shared {
        input,
        net,
        cycle_of: calls.cycle_of(),
        runs_actions: calls.reversed().reachable((0..count).filter(has_action)),
        tails: vec![Tail::default(); count],
        stops: Vec::new(),
        stop_ids: HashMap::new(),
        guards: HashSet::new(),
        overruled: vec![TokenSet::default(); count],
        stale: (0..order.len()).collect(),
        rank: calls.ranks(&order),
        work_left: limits::REWRITE_WORK + 40 * net.nodes.len(),
    };
    let mut outcomes: Vec<Outcome> = (0..count).map(|_| Outcome::default()).collect();
    // Sweeps go from callees to callers, so that one sweep carries a tail all the way up.
    let mut from = 0;
    while let Some(&rank) = shared.stale.range(from..).next().or(shared.stale.first()) {
        shared.stale.remove(&rank);
        from = rank + 1;
        let function = FunctionId(order[rank]);
        let outcome = walk::factor_function(&mut shared, function);
        let tail = &mut shared.tails[function.0];
        let has_grown = tail.tokens.add(&outcome.tail.tokens) | tail.stops.add(&outcome.tail.stops);
        outcomes[function.0] = outcome;
        if shared.work_left == 0 && !outcomes[function.0].conflicts.is_empty() {
            break;
        }
        if has_grown {
            let users = order
                .iter()
                .enumerate()
                .filter(|&(_, &user)| outcomes[user].consulted.contains(function));
            shared.stale.extend(users.map(|(rank, _)| rank));
        }
    }
    (outcomes, shared)
}

/// The function to blame for the conflicts of `function`: one that it inlined, if that fails alone too.
fn culprit(outcomes: &[Outcome], function: FunctionId) -> FunctionId {
    let own = &outcomes[function.0];
    let fails_alone = |inlined: &FunctionId| {
        let other = &outcomes[inlined.0];
        !own.conflicts.is_empty()
            && !other.conflicts.is_empty()
            && !other.inlined.contains(function)
    };
    let candidates = own.inlined.iter().filter(fails_alone);
    candidates.min_by_key(|inlined| outcomes[inlined.0].inlined.len()).unwrap_or(function)
}

impl Conflict {
    /// One place that could read on is one cause, however many callers it troubles.
    pub fn is_same_cause(&self, other: &Self) -> bool {
        self.kind == other.kind
            && self.places[0].span == other.places[0].span
            && (self.kind == super::ConflictKind::ConsumeOrStop
                || self.places[1].span == other.places[1].span)
    }
}

impl Shared<'_> {
    /// What can follow the function anywhere in the grammar.
    fn follow(&self, function: FunctionId) -> TokenSet {
        TokenSet::union_of(
            self.net[function].rules.iter().map(|rule| &self.input.sets.follow[rule.0]),
        )
    }

    fn add_stop(&mut self, stop: Stop, tokens: &TokenSet) -> usize {
        let id = *self.stop_ids.entry(stop).or_insert_with_key(|stop| {
            self.stops.push((stop.clone(), TokenSet::default()));
            self.stops.len() - 1
        });
        self.stops[id].1.add(tokens);
        id
    }

    /// The stops of the function's tail that would read `token`.
    fn stops_on(&self, function: FunctionId, token: TokenId) -> Vec<usize> {
        self.tails[function.0]
            .stops
            .iter()
            .filter(|&stop| self.stops[stop].1.contains(token))
            .collect()
    }

    fn seconds<'w>(
        &self,
        ways: impl IntoIterator<Item = &'w Position>,
        token: TokenId,
    ) -> Option<TokenSet> {
        let seconds: Vec<_> =
            ways.into_iter().map(|way| self.net.seconds(way, token)).collect::<Option<_>>()?;
        Some(TokenSet::union_of(&seconds))
    }
}
