//! How far factoring goes where a decision could look ahead instead.
//!
//! Ways that one token cannot tell apart are factored first, as long as that copies little. If they
//! come to a place where that fails, the function is walked again with less [`Patience`] for them.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Map, Order, Set, group_by};
use ll1_program::FunctionId;

use super::choices::Part;
use super::state::{Origin, Patience, State};
use super::subsets::{Failure, Result, Walk};
use crate::findings::Obstacle;
use crate::network::NodeId;

/// The symbols that may be copied for one decision, and in one function.
const MOST_COPIED: usize = 4;
const MOST_COPIED_IN_ALL: usize = 8;
/// For so many symbols and forks that a function has, it may copy one less. Where copies rejoin the
/// rest, the code jumps, and that keeps a long function from being cut into parts.
const PLACES_FOR_A_COPY: usize = 6;
/// The builds that may wait for a decision, and the states that it may take.
const MOST_PENDING: usize = 8;
const MOST_STATES: usize = 400;

impl Walk<'_, '_> {
    /// Once the walk is over, loses patience with the decisions that have copied most.
    pub fn weigh_copies(&mut self) {
        let mut counts: Map<NodeId, usize> = Map::new();
        for &node in self.readings.iter().flat_map(|reading| &reading.nodes) {
            *counts.entry(node).or_default() += 1;
        }
        let copies = self
            .readings
            .iter()
            .filter(|one| one.is_inlined || one.nodes.iter().any(|node| counts[node] > 1));
        let mut by_origin = group_by(copies.filter_map(|copy| Some((copy.origin?, ()))));
        by_origin.retain(|(origin, _)| !self.must_stay_factored.contains(origin));
        by_origin.order_by(|(_, copies)| copies.len());
        let mut in_all = counts.len() / PLACES_FOR_A_COPY;
        for (origin, copies) in by_origin {
            in_all += copies.len();
            if copies.len() > MOST_COPIED || in_all > MOST_COPIED_IN_ALL {
                self.lose_patience(origin);
            }
        }
    }

    pub fn patience(&self, origin: Origin) -> Patience {
        match self.shared.work_left {
            0 => Patience::None,
            _ => self.shared.patience.get(&origin).copied().unwrap_or(Patience::Inlines),
        }
    }

    /// Asks for another walk with less patience, if there is less.
    pub fn lose_patience(&mut self, origin: Origin) -> bool {
        let less = match self.patience(origin) {
            Patience::Inlines => Patience::Shares,
            Patience::Shares => Patience::None,
            Patience::None => return false,
        };
        self.impatient.entry(origin).or_insert(less);
        true
    }

    /// Fails if factoring has gone on too long for a decision that could look ahead.
    pub fn spend_patience(&mut self, state: &State, origin: Origin) -> Result<()> {
        let states = self.states_by_origin.entry(origin).or_default();
        *states += 1;
        let is_over = *states > MOST_STATES
            || state.copied > MOST_COPIED
            || state.ways.iter().any(|way| way.pending.len() > MOST_PENDING);
        match is_over && self.patience(origin) != Patience::None {
            true => Err(Failure { obstacle: Obstacle::Unbounded, ways: state.ways.clone() }),
            false => Ok(()),
        }
    }

    /// Fails where ways that have shared some tokens would each read the next in their own way, which
    /// a look ahead lets them.
    pub fn check_readings(&self, state: &State, parts: &[Part]) -> Result<()> {
        let has_rival = |part: &Part| {
            let rivals = self.shared.input.grammar.rivals(&part.tokens);
            parts.iter().any(|other| other.ways != part.ways && other.tokens.overlaps(&rivals))
        };
        let may_look = state.origin.is_some_and(|origin| self.patience(origin) != Patience::None);
        match may_look && state.allowed.is_none() && parts.iter().any(has_rival) {
            true => Err(Failure { obstacle: Obstacle::Unbounded, ways: state.ways.clone() }),
            false => Ok(()),
        }
    }

    pub fn is_small(&self, callee: FunctionId) -> bool {
        self.symbols_to_copy(callee, None) <= MOST_COPIED / 2
    }

    /// How many symbols inlining `callee` would copy, if one of `tokens` is known to come first.
    pub fn symbols_to_copy(&self, callee: FunctionId, tokens: Option<&TokenSet>) -> usize {
        let network = self.network;
        let mut rest = network[callee].start.map(|start| (start, tokens)).into_iter().collect_vec();
        let (mut seen, mut count) = (Set::new(), 0);
        while let Some((node, tokens)) = rest.pop().filter(|_| count <= MOST_COPIED) {
            let next = network.predict(node, &[]);
            let fits = tokens.is_none_or(|tokens| {
                next.contains(TokenId::END) || next.overlaps(&self.shared.all_readings(tokens))
            });
            if fits && seen.insert((node, tokens.is_some())) {
                let is_symbol = network.symbol(node).is_some();
                count += usize::from(is_symbol);
                rest.extend(
                    network[node]
                        .successors()
                        .into_iter()
                        .map(|next| (next, tokens.filter(|_| !is_symbol))),
                );
            }
        }
        count
    }
}
