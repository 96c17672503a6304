//! Factors the functions again until none learns more of another's tail.

use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::collections::{CollectVec, Map, Set};
use ll1_grammar::limits;
use ll1_program::{FunctionId, Step};

use super::keyword_means::{Doubt, Policy};
use super::outcome::{Attempt, Outcome};
use super::shared::{Overruled, Shared, Tail};
use super::subsets;
use crate::brackets::outer_tokens;
use crate::findings::Yield;
use crate::input::Input;
use crate::network::{Network, Node};

pub fn attempt(input: &Input, network: &Network, policy: &Policy) -> Attempt {
    let (grammar, count) = (input.grammar, network.routines.len());
    let calls = Digraph::new(count, |function| {
        network
            .reach(network.routines[function].start)
            .into_iter()
            .filter_map(|node| Some(network[node].callee()?.0))
    });
    let order = calls.postorder(grammar.entries().map(usize::from));
    let has_action = |&function: &usize| {
        network.reach(network.routines[function].start).into_iter().any(
            |node| matches!(network[node], Node::Do { deed, .. } if network.is_action(deed.op, input.tree)),
        )
    };
    let asks_guard = |&function: &usize| {
        let mut nodes = network.reach(network.routines[function].start).into_iter();
        nodes.any(|node| network[node].guard().is_some())
    };
    let work = limits::REWRITE_WORK + 40 * network.nodes.len();
    let mut shared = Shared {
        has_guards: calls
            .reversed()
            .reachable((0..count).filter(|_| !network.guards.is_empty()).filter(asks_guard)),
        outer_tokens: if input.ordered.is_empty() { Vec::new() } else { outer_tokens(grammar) },
        probes: Map::new(),
        patience: Map::new(),
        before_order: Default::default(),
        input,
        network,
        policy,
        soft_keywords: grammar.token_ids().filter(|&token| grammar[token].soft.is_some()).collect(),
        cycle_of: calls.cycle_of(),
        runs_actions: calls.reversed().reachable((0..count).filter(has_action)),
        tails: vec![Tail::default(); count],
        stops: Vec::new(),
        stop_ids: Map::new(),
        guards: Set::new(),
        overruled: vec![Overruled::new(); count],
        is_stale: vec![true; order.len()],
        rank: calls.ranks(&order),
        work_left: work,
        earlier_effort: network.effort.get(),
        has_conflict: false,
        known_seconds: Map::new().into(),
    };
    let mut outcomes = shared.sweep(&order);
    shared.find_favoured_names(&mut outcomes);
    let calls = Digraph::new(count, |function| {
        outcomes[function].steps.iter().filter_map(|step| match step {
            Step::Call { callee, .. } => Some(callee.0),
            _ => None,
        })
    });
    Attempt {
        is_live: calls.reachable(grammar.entries().map(usize::from)),
        outcomes,
        overruled: shared.overruled,
        guarded: shared.guards.iter().map(|&(_, token)| token).collect(),
        is_exhausted: shared.work_left == 0 && !input.always_looks_ahead(),
        keyword_setbacks: Vec::new(),
    }
}

impl Shared<'_> {
    /// Sweeps go from callees to callers, so that one sweep carries a tail all the way up.
    fn sweep(&mut self, order: &[usize]) -> Vec<Outcome> {
        let mut outcomes = self.tails.iter().map(|_| Outcome::default()).collect_vec();
        let mut from = 0;
        while let Some(rank) = (from..order.len()).chain(0..from).find(|&rank| self.is_stale[rank])
        {
            self.is_stale[rank] = false;
            from = rank + 1;
            let function = FunctionId(order[rank]);
            let outcome = subsets::factor_function(self, function);
            let tail = &mut self.tails[function.0];
            let has_grown = tail.tokens.add(&outcome.tail.tokens)
                | tail.stops.add(&outcome.tail.stops)
                | tail.open.add(&outcome.tail.open);
            outcomes[function.0] = outcome;
            if self.work_left == 0
                && !self.input.always_looks_ahead()
                && !outcomes[function.0].conflicts.is_empty()
            {
                break;
            }
            if has_grown {
                let users = order
                    .iter()
                    .enumerate()
                    .filter(|&(_, &user)| outcomes[user].consulted.contains(function));
                users.for_each(|(rank, _)| self.is_stale[rank] = true);
            }
        }
        outcomes
    }

    fn find_favoured_names(&self, outcomes: &mut [Outcome]) {
        let dangling =
            outcomes.iter().flat_map(|outcome| &outcome.dangling).flat_map(|tail| &tail.yields);
        let shut = self
            .overruled
            .iter()
            .flat_map(Overruled::values)
            .flatten()
            .chain(dangling)
            .cloned()
            .collect_vec();
        for stop in self.stops.iter().filter(|stop| stop.favours_name) {
            let is_own = |one: &Yield| matches!(one, Yield::Ends(at, token) if stop.tokens.contains(*token) && stop.endings.contains(at));
            if shut.iter().any(is_own) {
                let (function, rule) =
                    (stop.place.function, self.network[stop.place.function].rule);
                outcomes[function.0].favours_name = true;
                outcomes[function.0]
                    .suspects
                    .extend(stop.doubts.iter().map(|keyword| Doubt { rule, keyword }));
            }
        }
    }
}
