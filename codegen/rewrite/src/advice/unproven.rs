//! Looks for an input that takes both ways of a conflict, or of a decision that looks ahead.

use ll1_grammar::check::Symbol;
use ll1_grammar::collections::CollectVec;

use super::examples::Examples;
use super::rewritten::Rewritten;
use super::search::Ambiguities;
use crate::findings::Conflict;

/// After so many ambiguous inputs, the grammar's author has enough to do.
const MOST_FOUND: usize = 20;

impl Rewritten<'_> {
    /// Makes a conflict of each decision for which one is found.
    pub fn find_ambiguities(&mut self) {
        if self.findings.unproven.is_empty() {
            return;
        }
        let (examples, mut ambiguities) =
            (Examples::new(self.input.grammar), Ambiguities::new(self));
        let mut found: Vec<Conflict> = Vec::new();
        for conflict in &self.findings.unproven {
            if ambiguities.is_spent() || found.len() == MOST_FOUND {
                break;
            }
            if found
                .iter()
                .chain(&self.findings.conflicts)
                .all(|known| !known.is_same_cause(conflict))
            {
                let example = ambiguities.example(&self.spelled_out(conflict), &examples);
                found.extend(
                    example.map(|example| Conflict { example: Some(example), ..conflict.clone() }),
                );
            }
        }
        self.findings.conflicts.extend(found);
    }

    /// Gives each conflict an input with two parses, if one is found.
    pub fn find_examples(&mut self) {
        if self.findings.conflicts.is_empty() {
            return;
        }
        let (examples, mut ambiguities) =
            (Examples::new(self.input.grammar), Ambiguities::new(self));
        let mut find = |conflict: &Conflict| {
            let search = || {
                (!ambiguities.is_spent())
                    .then(|| ambiguities.example(&self.spelled_out(conflict), &examples))?
            };
            conflict.example.clone().or_else(search)
        };
        let found = self.findings.conflicts.iter().map(&mut find).collect_vec();
        for (conflict, example) in self.findings.conflicts.iter_mut().zip(found) {
            conflict.example = example;
        }
    }

    /// With the call at the end of its prefix spelled so that it does come to the choice.
    pub fn spelled_out(&self, conflict: &Conflict) -> Conflict {
        let mut conflict = conflict.clone();
        let ends_at_call = conflict.trail.len() < conflict.prefix.len();
        if let Some(&Symbol::Rule(callee)) = conflict.prefix.last()
            && let Some(tokens) = self.sentence_ending_by(callee, &conflict.endings)
        {
            conflict.prefix.pop();
            conflict.prefix.extend(tokens.into_iter().map(Symbol::Token));
        }
        if ends_at_call {
            // Any other input from there would show only what is ambiguous inside the callee.
            conflict.trail =
                [conflict.prefix.as_slice(), &[Symbol::Token(conflict.token)]].concat();
            conflict.next = None;
        }
        conflict
    }
}
