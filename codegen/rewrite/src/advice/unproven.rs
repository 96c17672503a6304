//! Looks for an input that takes both ways of a conflict, or of a decision that looks ahead.

use ll1_grammar::check::Symbol;
use ll1_grammar::collections::CollectVec;

use super::examples::Examples;
use super::rewritten::Rewritten;
use super::search::Ambiguities;
use crate::findings::{Conflict, Findings};

/// After so many ambiguous inputs, the grammar's author has enough to do.
const MOST_FOUND: usize = 20;

impl Rewritten<'_> {
    /// Makes a conflict of each decision for which one is found.
    pub fn find_ambiguities(&mut self) {
        let Findings { conflicts, unproven, .. } = &self.findings;
        let is_new = |one: &&Conflict| conflicts.iter().all(|known| !known.is_same_cause(one));
        let unproven = unproven.iter().filter(is_new).collect_vec();
        if unproven.is_empty() {
            return;
        }
        let (ambiguities, mut found) = (self.search(&unproven, MOST_FOUND), Vec::<Conflict>::new());
        for conflict in unproven {
            if found.len() < MOST_FOUND && found.iter().all(|known| !known.is_same_cause(conflict))
            {
                let example = ambiguities.example(conflict);
                found.extend(example.is_some().then(|| Conflict { example, ..conflict.clone() }));
            }
        }
        if found.is_empty() && conflicts.is_empty() {
            found.extend(ambiguities.unlisted_conflict());
        }
        self.findings.conflicts.extend(found);
    }

    /// Gives each conflict an input with two parses, if one is found.
    pub fn find_examples(&mut self) {
        let lacking = self.findings.conflicts.iter().filter(|one| one.example.is_none());
        let lacking = lacking.collect_vec();
        if lacking.is_empty() {
            return;
        }
        let ambiguities = self.search(&lacking, usize::MAX);
        let found = lacking.iter().map(|conflict| ambiguities.example(conflict)).collect_vec();
        let lacking = self.findings.conflicts.iter_mut().filter(|one| one.example.is_none());
        lacking.zip(found).for_each(|(conflict, example)| conflict.example = example);
    }

    /// It stops once it has examples for `most` causes.
    fn search(&self, conflicts: &[&Conflict], most: usize) -> Ambiguities<'_> {
        let (examples, mut ambiguities) =
            (Examples::new(self.input.grammar), Ambiguities::new(self));
        let mut shown: Vec<&Conflict> = Vec::new();
        for &conflict in conflicts {
            let goes_on = !ambiguities.is_spent() && shown.len() < most;
            if goes_on && shown.iter().all(|known| !known.is_same_cause(conflict)) {
                ambiguities.search(&self.spelled_out(conflict), &examples);
                shown.extend(ambiguities.example(conflict).map(|_| conflict));
            }
        }
        ambiguities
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
