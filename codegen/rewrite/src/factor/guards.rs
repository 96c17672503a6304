//! Guards. One is asked where its alternative is chosen, and already at an earlier decision if it
//! settles that.

use ll1_grammar::check::TokenSet;
use ll1_grammar::collections::{CollectVec, Set, group_by};
use ll1_program::{Arm, GuardId, Op, Proviso, ShutOut};

use super::choices::Part;
use super::state::{State, Way, parting};
use super::subsets::{Failure, Result, Walk};
use crate::findings::Obstacle;
use crate::network::{ForkKind, Node, Position};

/// How a way can come to the next token.
#[derive(Default)]
pub struct Routes {
    /// The first guard on each that has not been asked, and what can come after it.
    pub guarded: Vec<Route>,
    /// What can come with no guard to ask.
    pub free: TokenSet,
    /// Whether one leads through a guard that was true.
    is_favoured: bool,
}

pub struct Route {
    pub guard: GuardId,
    pub tokens: TokenSet,
    /// Whether an action would have to run first.
    pub follows_action: bool,
}

impl Walk<'_, '_> {
    /// Whether the way is at a guard that is not known to be true.
    pub fn waits_for_guard(&self, way: &Way, state: &State) -> bool {
        self.network[way.position.node].guard().is_some_and(|guard| !state.passed.contains(guard))
    }

    pub fn has_waiting_action(&self, way: &Way) -> bool {
        way.pending.iter().any(|deed| self.network.is_action(deed.op, self.shared.input.tree))
    }

    fn routes(&self, way: &Way, state: &State) -> Routes {
        self.routes_from(vec![(way.position.clone(), self.has_waiting_action(way))], state)
    }

    /// The tokens that the way can read only if a guard is true, which can be asked now.
    pub fn behind_guards(&self, way: &Way, state: &State) -> TokenSet {
        if self.network.guards.is_empty() {
            return TokenSet::default();
        }
        let Routes { guarded, free, .. } = self.routes(way, state);
        let askable = guarded.iter().filter(|route| !route.follows_action);
        TokenSet::union_of(askable.map(|route| &route.tokens)).minus(&free)
    }

    /// `rest` holds the places to start from, each with whether an action would have run by then.
    pub fn routes_from(&self, mut rest: Vec<(Position, bool)>, state: &State) -> Routes {
        let (network, tree) = (self.network, self.shared.input.tree);
        let allowed = state.allowed.as_ref().map(|tokens| self.shared.all_readings(tokens));
        let next = |at: &Position| {
            let mut tokens = network.predict(at.node, &at.calls);
            tokens.add(&self.shared.keywords_of(&tokens));
            allowed.iter().fold(tokens, |tokens, allowed| tokens.and(allowed))
        };
        let (mut routes, mut seen) = (Routes::default(), Set::new());
        while let Some((position, follows_action)) = rest.pop() {
            let (tokens, node) = (next(&position), &network[position.node]);
            match (node.guard(), node) {
                _ if tokens.is_empty() || !seen.insert(position.clone()) => {}
                (Some(guard), _) if state.refuted.contains(guard) => {}
                (Some(guard), _) if !state.passed.contains(guard) => {
                    routes.guarded.push(Route { guard, tokens, follows_action })
                }
                (guard, &Node::Do { deed, next }) => {
                    routes.is_favoured |= guard.is_some();
                    rest.push((
                        position.at(next),
                        follows_action || network.is_action(deed.op, tree),
                    ));
                }
                (_, Node::Call { callee, .. })
                    if self.shared.has_guards[callee.0] || network[*callee].is_nullable =>
                {
                    rest.extend(network.enter(&position).map(|inside| (inside, follows_action)))
                }
                (_, Node::Return { held }) if !position.calls.is_empty() => rest
                    .extend(network.leave(&position, *held).map(|after| (after, follows_action))),
                (_, Node::Fork { .. } | Node::Held(_)) => rest.extend(
                    node.successors()
                        .into_iter()
                        .rev()
                        .map(|next| (position.at(next), follows_action)),
                ),
                _ => _ = routes.free.add(&tokens),
            }
        }
        routes
    }

    /// Splits the parts, so that in each the same guards stand before all tokens.
    pub fn split_by_guards(&self, state: &State, parts: Vec<Part>) -> Vec<Part> {
        let is_choice = |way: &Way| self.waits_for_guard(way, state) || self.has_rival(way, state);
        if self.network.guards.is_empty() || !state.ways.iter().any(is_choice) {
            return parts;
        }
        let routes = state.ways.iter().map(|way| self.routes(way, state)).collect_vec();
        let mut split = Vec::new();
        for Part { ways, tokens } in parts {
            let before = |token| {
                let of = |&way: &usize| {
                    let guards =
                        routes[way].guarded.iter().filter(|route| route.tokens.contains(token));
                    (
                        guards.map(|route| route.guard).collect_vec(),
                        routes[way].free.contains(token),
                    )
                };
                let is_plain = ways.len() == 1 && routes[ways[0]].free.contains(token);
                (!is_plain).then(|| ways.iter().map(of).collect_vec())
            };
            for (_, tokens) in group_by(tokens.iter().map(|token| (before(token), token))) {
                split.push(Part { ways: ways.clone(), tokens: tokens.into_iter().collect() });
            }
        }
        split
    }

    /// Whether another way is somewhere else, and not at the same call.
    fn has_rival(&self, way: &Way, state: &State) -> bool {
        let callee = |way: &Way| self.network[way.position.node].callee();
        state.ways.iter().any(|other| {
            other.position != way.position
                && (callee(other).is_none() || callee(other) != callee(way))
        })
    }

    /// The guard to ask in `state`. With `has_ending`, the function could also end there.
    fn due_guard(&self, state: &State, has_ending: bool) -> Result<Option<GuardId>> {
        for way in state.ways.iter().filter(|_| !self.network.guards.is_empty()) {
            let routes = self.routes(way, state);
            let is_urgent =
                self.waits_for_guard(way, state) || has_ending && routes.free.is_empty();
            match routes.guarded.first().filter(|_| is_urgent || self.has_rival(way, state)) {
                // All ways may yet agree on the action.
                Some(route) if route.follows_action && !is_urgent && self.can_pass(way, state) => {}
                Some(route) if route.follows_action => {
                    return Err(Failure {
                        obstacle: Obstacle::Guard(route.guard),
                        ways: state.ways.clone(),
                    });
                }
                Some(route) => return Ok(Some(route.guard)),
                None => {}
            }
        }
        Ok(None)
    }

    /// An arm on `tokens` for the next guard that is due. Leaves in `state` the ways that go on if it is false.
    pub fn ask_guard(
        &mut self,
        state: &mut State,
        tokens: &TokenSet,
        has_ending: bool,
    ) -> Result<Option<Arm>> {
        let Some(guard) = self.due_guard(state, has_ending)? else { return Ok(None) };
        let has_it = |&way: &usize| {
            self.routes(&state.ways[way], state).guarded.iter().any(|route| route.guard == guard)
        };
        let ways = (0..state.ways.len()).filter(has_it).collect_vec();
        for loser in (0..state.ways.len()).filter(|way| !ways.contains(way)) {
            self.record_shut_out(guard, [&state.ways[ways[0]], &state.ways[loser]], tokens);
        }
        if has_ending {
            let (rule, follow) =
                (self.network[self.function].rule, self.shared.follow(self.function));
            let tokens = tokens.and(&self.shared.all_readings(&follow));
            self.outcome.shut_out.push(ShutOut { guard, tokens, rule, alternative: None });
        }
        let mut taken = self.narrow(state, &ways, tokens);
        taken.passed.insert(guard);
        state.refuted.insert(guard);
        self.drop_refuted(state);
        *state = self.narrow(state, &(0..state.ways.len()).collect_vec(), tokens);
        Ok(Some(Arm {
            tokens: tokens.clone(),
            proviso: Some(Proviso::Guard(guard)),
            next: self.id(taken),
        }))
    }

    /// Records that the second of the `ways` is not tried on `tokens` if the guard of the first is true.
    pub fn record_shut_out(&mut self, guard: GuardId, ways: [&Way; 2], tokens: &TokenSet) {
        let Some([_, turn]) = parting(&ways.map(Way::clone)) else { return };
        let Node::Fork { kind, rule, ref branches } = self.network[turn.fork.node] else { return };
        let leaves = kind != ForkKind::Alternatives && turn.branch + 1 == branches.len();
        let alternative = (!leaves).then_some(branches[turn.branch].span);
        self.outcome.shut_out.push(ShutOut { guard, tokens: tokens.clone(), rule, alternative });
    }

    /// Drops the ways that a false guard shuts, or that a true one beats.
    pub fn drop_refuted(&self, state: &mut State) {
        if state.passed.is_empty() && state.refuted.is_empty() {
            return;
        }
        let routes = state.ways.iter().map(|way| self.routes(way, state)).collect_vec();
        let has_passed = |way: &Way| {
            way.pending.iter().any(|deed| deed.under == 0 && matches!(deed.op, Op::Guard(_)))
        };
        let favoured = state
            .ways
            .iter()
            .zip(&routes)
            .map(|(way, routes)| routes.is_favoured || has_passed(way))
            .collect_vec();
        let mut verdicts = routes.iter().zip(&favoured).map(|(routes, &is_favoured)| {
            (is_favoured || !favoured.contains(&true))
                && !(routes.free.is_empty() && routes.guarded.is_empty())
        });
        state.ways.retain(|_| verdicts.next() == Some(true));
    }
}
