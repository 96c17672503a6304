//! An input after which only a guard lets a contextual token come, while its text could be other tokens.
//!
//! The lexer asks no guard. It would read that token even where the guard is false.

use ll1_grammar::check::{Grammar, RuleId, TokenId};
use ll1_grammar::collections::trail::Trail;
use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::limits;
use ll1_grammar::read::syntax::Role;
use ll1_program::GuardId;

use super::agenda::Agenda;
use super::derivations::{Cursor, Derivations, Move};
use super::distances::Marks;
use crate::advice::rewritten::Rewritten;
use crate::network::{Network, NodeId};

pub struct GuardedToken {
    pub guard: GuardId,
    pub prefix: Vec<TokenId>,
    pub token: TokenId,
    /// What its text should start with where the guard is false.
    pub rival: TokenId,
}

struct Search<'a> {
    grammar: &'a Grammar,
    network: &'a Network,
    derivations: Derivations<'a>,
    guard: GuardId,
}

impl Rewritten<'_> {
    /// At most one for each guard.
    pub fn guarded_tokens(&self) -> Vec<GuardedToken> {
        let (grammar, network) = (self.input.grammar, &self.findings.network);
        let contextual = grammar.contextual_tokens();
        let guards = (0..network.guards.len()).map(GuardId).filter(|_| !contextual.is_empty());
        let search = |guard| {
            let nodes = (0..network.nodes.len()).map(NodeId);
            let nodes = nodes.filter(|&node| network[node].guard() == Some(guard));
            let marks: Marks = nodes.map(|node| (node, contextual.clone())).collect();
            let derivations = Derivations::new(grammar, network, marks, None);
            Search { grammar, network, derivations, guard }
                .run(limits::search_moves(network.guards.len()))
        };
        guards.filter_map(search).collect_vec()
    }
}

impl Search<'_> {
    /// Tries the shortest inputs that come to the guard before a contextual token.
    fn run(&mut self, budget: usize) -> Option<GuardedToken> {
        let (mut agenda, mut seen) = (Agenda::new(), Set::new());
        for entry in self.grammar.entries() {
            for cursor in self.derivations.start(entry) {
                agenda.push(0, (entry, cursor, Trail::default(), None));
            }
        }
        while let Some((entry, cursor, tokens, last_read)) = agenda.pop() {
            (self.derivations.work < budget).then_some(())?;
            // What else can come next depends most on the last token's place.
            if !seen.insert((cursor.clone(), last_read)) {
                continue;
            }
            for next in self.derivations.moves(cursor.clone()) {
                let (next, tokens, last_read) = match next {
                    Move::Silent(next) => (next, tokens.clone(), last_read),
                    Move::Read { token, hits: false, next } => {
                        (next, tokens.then(token), Some(cursor.node))
                    }
                    Move::Read { token, .. } => match self.examine(entry, tokens.to_vec(), token) {
                        None => continue,
                        found => return found,
                    },
                    Move::Finish { .. } => continue,
                };
                let length = tokens.to_vec().len() + self.derivations.distance(&next, false);
                agenda.push(length, (entry, next, tokens, last_read));
            }
        }
        None
    }

    fn examine(
        &mut self,
        entry: RuleId,
        prefix: Vec<TokenId>,
        token: TokenId,
    ) -> Option<GuardedToken> {
        let (grammar, guard) = (self.grammar, self.guard);
        let contextual = grammar[token].contextual.as_ref()?;
        let start = self.derivations.start(entry);
        let here = prefix.iter().fold(start, |all, &read| self.after(&all, read, |_| true));
        self.after(&here, token, |_| false).is_empty().then_some(())?;
        let readings = match &contextual.pieces {
            Some(pieces) => vec![pieces.clone()],
            None => contextual.rivals.iter().map(|rival| vec![rival]).collect_vec(),
        };
        let can_come = |reading: &Vec<TokenId>| {
            let mut read = reading.iter().filter(|&&one| grammar[one].role != Role::Skip);
            let Some(&first) = read.next() else { return false };
            let after = self.after(&here, first, |other| other != guard);
            !read.fold(after, |all, &next| self.after(&all, next, |_| true)).is_empty()
        };
        let rival = readings.into_iter().find(can_come)?[0];
        Some(GuardedToken { guard, prefix, token, rival })
    }

    /// Where `cursors` are once they have read `wanted`, through only the guards that may `pass`.
    fn after(
        &mut self,
        cursors: &[Cursor],
        wanted: TokenId,
        pass: impl Fn(GuardId) -> bool,
    ) -> Vec<Cursor> {
        let (mut rest, mut seen, mut found) = (cursors.to_vec(), Set::new(), Vec::new());
        while let Some(cursor) = rest.pop() {
            let is_open = self.network[cursor.node].guard().is_none_or(&pass);
            if is_open && self.derivations.may_read(&cursor, wanted) && seen.insert(cursor.clone())
            {
                for next in self.derivations.moves(cursor) {
                    match next {
                        Move::Silent(next) => rest.push(next),
                        Move::Read { token, next, .. } if token == wanted => found.push(next),
                        _ => {}
                    }
                }
            }
        }
        found
    }
}
