//! Runs the parser on one input with each answer that its looks ahead and guards could give.

use ll1_grammar::check::{RuleId, TokenId};
use ll1_grammar::collections::CollectVec;
use ll1_program::GuardId;

use super::recognizer::{Recognizer, State};
use super::script::{Answer, Question, Script, answer_to};
use crate::findings::ConflictCause;

const MOST_RUNS: usize = 200;

impl Recognizer<'_> {
    /// What is wrong with the parser's choices on an input that has several parses.
    pub fn fault(&mut self, entry: RuleId, tokens: &[TokenId]) -> Option<ConflictCause> {
        let (mut script, mut accepted) = (Script::default(), Vec::new());
        for _ in 0..MOST_RUNS {
            match self.verdict_by(&mut script, entry, tokens) {
                State::Unknown => return Some(ConflictCause::Ambiguous),
                State::Accepted => accepted.push(script.answers.clone()),
                _ => {}
            }
            if !script.advance() {
                break;
            }
        }
        let lost = accepted.iter().find_map(|run| unasked_guard(run, &accepted));
        let parts_with_no_order = |run: &Vec<Answer>| {
            let parting = accepted[0].iter().zip(run).find(|(one, other)| one != other);
            parting.is_some_and(|(one, _)| one.question == Question::Ahead { is_ordered: false })
        };
        let is_ambiguous = accepted.iter().any(parts_with_no_order);
        lost.map(ConflictCause::UnaskedGuard).or(is_ambiguous.then_some(ConflictCause::Ambiguous))
    }
}

/// A guard that can cost the parser this `run`. A look ahead takes its first way if any of the
/// `accepted` runs does, though the guards may then refuse all of those.
fn unasked_guard(run: &[Answer], accepted: &[Vec<Answer>]) -> Option<GuardId> {
    let is_second_way =
        |&at: &usize| matches!(run[at], Answer { question: Question::Ahead { .. }, holds: false });
    (0..run.len()).filter(is_second_way).find_map(|at| {
        let takes_first = |other: &&Vec<Answer>| other.starts_with(&run[..at]) && other[at].holds;
        let rivals = accepted.iter().filter(takes_first).collect_vec();
        // A guard that `run` does not ask is free, so try all of those as false and as true.
        [false, true].into_iter().find_map(|others_say| {
            let refusing = |answer: &Answer| match answer.question {
                question @ Question::Guard { guard, .. } => {
                    (answer_to(run, question).unwrap_or(others_say) != answer.holds)
                        .then_some(guard)
                }
                Question::Ahead { .. } => None,
            };
            let guards = rivals.iter().map(|rival| rival.iter().find_map(refusing));
            guards.collect::<Option<Vec<_>>>()?.first().copied()
        })
    })
}
