//! Answers for the looks ahead and guards of one run of the parser, and for each other run in turn.

use ll1_program::{GuardId, Proviso};

/// The answers of one run, in the order in which they are asked for.
#[derive(Default)]
pub struct Script {
    pub answers: Vec<Answer>,
    used: usize,
    /// That of the current token.
    pub position: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Answer {
    pub question: Question,
    pub holds: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// A look ahead. It `is_ordered` if the grammar says which way wins.
    Ahead {
        is_ordered: bool,
    },
    Guard {
        guard: GuardId,
        position: usize,
    },
}

impl Script {
    pub fn answer(&mut self, proviso: &Proviso) -> bool {
        let question = match *proviso {
            Proviso::Ahead(ref probe) => Question::Ahead { is_ordered: probe.is_ordered },
            Proviso::Guard(guard) => Question::Guard { guard, position: self.position },
            Proviso::SecondGuard(_, guard) => {
                Question::Guard { guard, position: self.position + 1 }
            }
            Proviso::Second(_) => unreachable!("the input answers this"),
        };
        // A guard says the same each time that it is asked about a token.
        let is_guard = matches!(question, Question::Guard { .. });
        if let Some(holds) = answer_to(&self.answers[..self.used], question).filter(|_| is_guard) {
            return holds;
        }
        self.used += 1;
        self.answers.resize(self.answers.len().max(self.used), Answer { question, holds: true });
        self.answers[self.used - 1].holds
    }

    /// Goes on to the answers of the next run, if there is one.
    pub fn advance(&mut self) -> bool {
        let last =
            self.answers[..std::mem::take(&mut self.used)].iter().rposition(|answer| answer.holds);
        self.answers.truncate(last.map_or(0, |last| last + 1));
        self.answers.last_mut().map(|answer| answer.holds = false).is_some()
    }
}

/// The answer that `question` got.
pub fn answer_to(answers: &[Answer], question: Question) -> Option<bool> {
    Some(answers.iter().find(|answer| answer.question == question)?.holds)
}
