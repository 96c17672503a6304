//! A guard on the token after the next, as in `"(" type ")" | "(" expression ")"`. If no action comes
//! before it, it can be asked one token early, and nothing is inlined to reach it.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Order, Set, group_by, push_unique};
use ll1_grammar::limits;
use ll1_program::{Arm, Decision, Note, Proviso};

use super::guards::Routes;
use super::state::{State, Way};
use super::subsets::{Move, Walk};
use crate::network::{Node, Position};

/// The ways that are left if the proviso holds, and none before it.
#[derive(PartialEq)]
struct Case {
    proviso: Proviso,
    ways: Vec<usize>,
    /// The others that could read its second tokens.
    losers: Vec<usize>,
}

impl Walk<'_, '_> {
    /// The ways are at different symbols.
    pub fn choose_by_second_guard(&mut self, state: &State) -> Option<Move> {
        let symbol = |way: &Way| self.network.symbol(way.position.node);
        let applies = !self.network.guards.is_empty()
            && !state.has_asked_ahead
            && state.ways.iter().any(|way| symbol(way) != symbol(&state.ways[0]));
        let allowed =
            state.allowed.as_ref().filter(|all| applies && !all.contains(TokenId::END))?;
        let firsts = allowed.minus(&self.shared.soft_keywords);
        let splits =
            group_by(firsts.iter().filter_map(|token| Some((self.cases(state, token)?, token))));
        (!splits.is_empty()).then_some(())?;
        let asked = State { has_asked_ahead: true, ..state.clone() };
        let (mut arms, mut undecided) = (Vec::new(), allowed.clone());
        for (cases, tokens) in splits {
            let tokens: TokenSet = tokens.into_iter().collect();
            undecided = undecided.minus(&tokens);
            tokens.iter().for_each(|token| self.note(Note::SecondToken(token)));
            let last = cases.len() - 1;
            for (index, Case { proviso, ways, losers }) in cases.into_iter().enumerate() {
                if let Proviso::SecondGuard(seconds, guard) = &proviso {
                    for loser in losers {
                        let both = [ways[0], loser].map(|way| &state.ways[way]);
                        self.record_shut_out(*guard, both, seconds);
                    }
                }
                let next = self.narrowed_id(&asked, &ways, &tokens);
                arms.push(Arm {
                    tokens: tokens.clone(),
                    proviso: (index < last).then_some(proviso),
                    next,
                });
            }
        }
        if !undecided.is_empty() {
            let next = self.id(asked.with(state.ways.clone(), Some(undecided.clone())));
            arms.push(Arm::on(undecided, next));
        }
        Some(Decision::with_default(arms).into())
    }

    /// The last has no guard. `None` unless a guard right after `token` tells ways apart.
    fn cases(&self, state: &State, token: TokenId) -> Option<Vec<Case>> {
        let all: Option<Vec<_>> =
            state.ways.iter().map(|way| self.routes_after(way, state, token)).collect();
        let (all, mut guards) = (all?, Vec::new());
        for route in all.iter().flat_map(|routes| &routes.guarded) {
            (!route.follows_action && !route.tokens.contains(TokenId::END)).then_some(())?;
            push_unique(&mut guards, route.guard);
        }
        let free = TokenSet::union_of(all.iter().map(|routes| &routes.free));
        (!free.contains(TokenId::END)).then_some(())?;
        let ways = |takes: &dyn Fn(&Routes) -> bool| {
            (0..all.len()).filter(|&way| takes(&all[way])).collect_vec()
        };
        let free_ways = |second: TokenId| ways(&|routes| routes.free.contains(second));
        let (mut cases, mut is_useful) = (Vec::new(), false);
        for guard in guards {
            let passing = |second: TokenId| {
                ways(&|routes| {
                    routes
                        .guarded
                        .iter()
                        .any(|one| one.guard == guard && one.tokens.contains(second))
                })
            };
            let seconds =
                self.shared.input.grammar.token_ids().map(|second| (passing(second), second));
            for (ways, seconds) in self.classes(seconds.filter(|(ways, _)| !ways.is_empty())) {
                let is_narrowed = |second| free.contains(second) && free_ways(second) != ways;
                is_useful |= ways.len() < all.len() || seconds.iter().any(is_narrowed);
                let loses = |way: &usize| !ways.contains(way) && all[*way].free.overlaps(&seconds);
                let losers = (0..all.len()).filter(loses).collect_vec();
                cases.push(Case { proviso: Proviso::SecondGuard(seconds, guard), ways, losers });
            }
        }
        let mut others = self.classes(free.iter().map(|second| (free_ways(second), second)));
        if others.is_empty() {
            // The way that is taken then asks its guard itself.
            others.push((vec![all.len() - 1], TokenSet::default()));
        }
        cases.extend(others.into_iter().map(|(ways, seconds)| Case {
            proviso: Proviso::Second(seconds),
            ways,
            losers: Vec::new(),
        }));
        is_useful.then_some(cases)
    }

    /// The tokens that leave the same ways. A name comes after its soft keywords, which it would take too.
    fn classes(
        &self,
        tokens: impl Iterator<Item = (Vec<usize>, TokenId)>,
    ) -> Vec<(Vec<usize>, TokenSet)> {
        let classes =
            group_by(tokens).into_iter().map(|(ways, all)| (ways, TokenSet::from_iter(all)));
        let mut classes = classes.collect_vec();
        classes.order_by(|(_, all)| (!self.shared.keywords_of(all).is_empty(), all.len()));
        classes
    }

    fn routes_after(&self, way: &Way, state: &State, token: TokenId) -> Option<Routes> {
        let (network, mut seen) = (self.network, Set::new());
        let (mut rest, mut after) =
            (vec![(way.position.clone(), self.has_waiting_action(way))], Vec::new());
        while let Some((position, follows_action)) = rest.pop() {
            let is_refuted =
                network[position.node].guard().is_some_and(|guard| state.refuted.contains(guard));
            if is_refuted
                || !network.predict(position.node, &position.calls).contains(token)
                || !seen.insert((position.clone(), follows_action))
            {
                continue;
            }
            (seen.len() < limits::REWRITE_STATES).then_some(())?;
            let next =
                |nodes: Vec<_>| nodes.into_iter().map(|node| position.at(node)).collect_vec();
            let (positions, acts): (Vec<Position>, _) = match network[position.node] {
                Node::Read { next, .. } => {
                    after.push((position.at(next), follows_action));
                    continue;
                }
                Node::Do { deed, next } => {
                    (vec![position.at(next)], network.is_action(deed.op, self.shared.input.tree))
                }
                Node::Call { .. } => (Vec::from_iter(network.enter(&position)), false),
                Node::Return { held } => (Vec::from_iter(network.leave(&position, held)), false),
                ref node => (next(node.successors()), false),
            };
            rest.extend(positions.into_iter().map(|next| (next, follows_action || acts)));
        }
        Some(self.routes_from(after, &State::at(way.position.node)))
    }
}
