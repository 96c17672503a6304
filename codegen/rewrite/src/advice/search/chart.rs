//! The nodes that the whole parses of one input pass.

use ll1_grammar::check::{RuleId, TokenId};
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::collections::{CollectVec, Map};

use super::derivations::{Cursor, Derivations, Move};
use crate::findings::Conflict;
use crate::network::{Branch, Network, Node, NodeId};

pub struct Chart {
    pub entry: RuleId,
    visits: Vec<Visit>,
}

#[derive(Clone, Copy, PartialEq)]
struct Visit {
    /// How many tokens come before it.
    position: usize,
    node: NodeId,
    /// Stands for all the calls that are open.
    stack: Option<usize>,
}

/// Two branches of a fork that parses take after so many tokens.
pub struct Parting {
    pub position: usize,
    pub fork: NodeId,
    pub branches: [Branch; 2],
}

impl Derivations<'_> {
    /// `None` if that takes more than `budget` moves.
    pub fn chart(&mut self, entry: RuleId, tokens: &[TokenId], budget: usize) -> Option<Chart> {
        let limit = self.work + budget;
        let (mut visits, mut sources, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        let mut ids: Map<(usize, Cursor), usize> = Map::new();
        let mut rest = self.start(entry).into_iter().map(|cursor| (0, cursor, None)).collect_vec();
        while let Some((position, cursor, source)) = rest.pop() {
            let wanted = tokens.get(position).copied().unwrap_or(TokenId::END);
            if !self.may_read(&cursor, wanted) {
                continue;
            }
            let id = *ids.entry((position, cursor.clone())).or_insert(visits.len());
            if id == visits.len() {
                visits.push(Visit { position, node: cursor.node, stack: cursor.stack() });
                sources.push(Vec::new());
                for next in self.moves(cursor) {
                    match next {
                        Move::Silent(next) => rest.push((position, next, Some(id))),
                        Move::Read { token, next, .. } if token == wanted => {
                            rest.push((position + 1, next, Some(id)))
                        }
                        Move::Finish { .. } if wanted == TokenId::END => ends.push(id),
                        _ => {}
                    }
                }
            }
            sources[id].extend(source);
            (self.work < limit).then_some(())?;
        }
        let is_used = Digraph::new(visits.len(), |id| sources[id].clone()).reachable(ends);
        let used = visits.into_iter().zip(is_used).filter(|(_, is_used)| *is_used);
        Some(Chart { entry, visits: used.map(|(visit, _)| visit).collect_vec() })
    }
}

impl Chart {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.visits.iter().map(|visit| visit.node)
    }

    pub fn first_parting(&self, network: &Network) -> Option<Parting> {
        let parting = |&visit: &Visit| {
            let Node::Fork { branches, .. } = &network[visit.node] else { return None };
            let is_taken = |one: &&Branch| self.visits.contains(&Visit { node: one.node, ..visit });
            let mut taken = branches.iter().filter(is_taken);
            let branches = [*taken.next()?, *taken.next()?];
            Some(Parting { position: visit.position, fork: visit.node, branches })
        };
        self.visits.iter().filter_map(parting).min_by_key(|parting| parting.position)
    }

    /// Whether two parses are at the two places of the conflict before the same token.
    pub fn has_both_ways(&self, conflict: &Conflict) -> bool {
        let [ones, others] = conflict.places.each_ref().map(|place| {
            self.visits.iter().filter(|visit| Some(visit.node) == place.node).collect_vec()
        });
        // The branches of one fork are in one call.
        let is_pair = |one: &Visit, other: &Visit| {
            one != other
                && one.position == other.position
                && (conflict.call.is_some() || one.stack == other.stack)
        };
        ones.iter().any(|one| others.iter().any(|other| is_pair(one, other)))
    }
}
