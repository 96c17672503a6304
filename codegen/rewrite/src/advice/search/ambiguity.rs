//! A whole input that has two parses, which part where a conflict lies.

use ll1_grammar::check::{Grammar, RuleId, Symbol, TokenId};
use ll1_grammar::collections::{CollectVec, Order, Set};

use super::chart::{Chart, Parting};
use super::derivations::Derivations;
use super::distances::Marks;
use super::recognizer::Recognizer;
use crate::advice::examples::Examples;
use crate::advice::rewritten::Rewritten;
use crate::findings::{Conflict, ConflictCause, ConflictKind, Example, Place};
use crate::network::{Branch, ForkKind, Network, Node};

/// In moves of a derivation: for one input, and for all of a grammar.
const BUDGET: usize = 4000;
const WHOLE_BUDGET: usize = 200_000;
const MOST_ENDINGS: usize = 6;

pub struct Ambiguities<'a> {
    grammar: &'a Grammar,
    network: &'a Network,
    derivations: Derivations<'a>,
    recognizer: Recognizer<'a>,
    /// Many decisions have the same shortest start.
    tried: Set<Vec<TokenId>>,
    /// The search for one conflict can find an input for another.
    found: Vec<(Example, Chart)>,
}

impl<'a> Ambiguities<'a> {
    pub fn new(Rewritten { input, program, findings }: &'a Rewritten) -> Self {
        let (grammar, network) = (input.grammar, &findings.network);
        let derivations = Derivations::new(grammar, network, Marks::new(), None);
        let recognizer = Recognizer::new(grammar, program, true);
        Self { grammar, network, derivations, recognizer, tried: Set::new(), found: Vec::new() }
    }

    pub fn is_spent(&self) -> bool {
        self.derivations.work >= WHOLE_BUDGET
    }

    /// Tries inputs that come to the conflict, until it has an example.
    pub fn search(&mut self, conflict: &Conflict, examples: &Examples) {
        let next = conflict.next.iter().flat_map(|tokens| tokens.iter().take(3));
        let starts = [(&conflict.prefix, conflict.token), (&conflict.trail, TokenId::END)];
        for (read, token) in starts.into_iter().chain(next.map(|token| (&conflict.trail, token))) {
            let Some(mut start) = examples.tokens(conflict.start, read) else { continue };
            start.extend((token != TokenId::END).then_some(token));
            if self.example(conflict).is_none() && self.tried.insert(start.clone()) {
                self.grammar.entries().for_each(|entry| _ = self.try_endings(entry, &start));
            }
        }
    }

    /// The shortest input so far that takes both ways of the conflict, and that the parser fails on.
    pub fn example(&self, conflict: &Conflict) -> Option<Example> {
        let fitting = self.found.iter().filter(|(example, chart)| {
            (!conflict.is_ordered || matches!(example.fault, ConflictCause::UnaskedGuard(_)))
                && chart.has_both_ways(conflict)
        });
        fitting.map(|(example, _)| example).min_by_key(|example| example.tokens.len()).cloned()
    }

    /// For when no input so far is an example for a known conflict: a new one for the shortest of them.
    pub fn unlisted_conflict(&self) -> Option<Conflict> {
        let mut found = self.found.iter().collect_vec();
        found.order_by(|(example, _)| example.tokens.len());
        found
            .into_iter()
            .find_map(|(example, chart)| self.conflict_at_first_parting(example, chart))
    }

    fn conflict_at_first_parting(&self, example: &Example, chart: &Chart) -> Option<Conflict> {
        let Parting { position, fork, branches } = chart.first_parting(self.network)?;
        let Node::Fork { kind, rule, .. } = self.network[fork] else { return None };
        let token = example.tokens.get(position).copied().unwrap_or(TokenId::END);
        let prefix = example.tokens[..position].iter().copied().map(Symbol::Token).collect_vec();
        let stops = kind != ForkKind::Alternatives && token != TokenId::END;
        Some(Conflict {
            rule,
            token,
            kind: if stops { ConflictKind::ConsumeOrStop } else { ConflictKind::Alternatives },
            places: branches.map(|Branch { node, span }| Place {
                span,
                node: Some(node),
                through: Vec::new(),
            }),
            example: Some(example.clone()),
            ..Conflict::new(chart.entry, prefix)
        })
    }

    /// Tries the shortest ending of each way to read `start`.
    fn try_endings(&mut self, entry: RuleId, start: &[TokenId]) -> Option<()> {
        (!self.is_spent()).then_some(())?;
        let (mut ways, count) = self.derivations.follow(entry, start, BUDGET)?;
        if count > 1 {
            self.examine(entry, start.to_vec());
        }
        ways.order_by(|way| (!way.is_double, self.derivations.distance(&way.cursor, true)));
        for way in ways.into_iter().take(MOST_ENDINGS) {
            let Some(ending) = self.derivations.shortest_ending(way.cursor, true) else { continue };
            let input = [start, &ending].concat();
            let mut has_two = || {
                self.derivations.follow(entry, &input, BUDGET).is_some_and(|(_, count)| count > 1)
            };
            if way.is_double || has_two() {
                self.examine(entry, input);
            }
        }
        Some(())
    }

    /// Keeps an input with two parses, unless the parser chooses between them as the grammar says.
    fn examine(&mut self, entry: RuleId, tokens: Vec<TokenId>) -> Option<()> {
        let fault = self.recognizer.fault(entry, &tokens)?;
        let chart = self.derivations.chart(entry, &tokens, 2 * BUDGET)?;
        let has_guard = chart.nodes().any(|node| self.network[node].guard().is_some());
        self.found.push((Example { tokens, fault, has_guard }, chart));
        Some(())
    }
}
