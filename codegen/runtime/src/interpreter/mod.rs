//! The lexer, the recogniser and recovery, for a grammar that is known only at run time.

mod kinds;
mod matches;
mod recognizer;
mod recovery;
mod scanner;
mod stand_ins;
mod steps;

/// Where the parts look for this.
mod lexer {
    pub(super) use super::recognizer::TOO_DEEP;
}

use std::iter::Copied;
use std::slice;

use ll1_grammar::check::{self, Grammar, RuleId};
use ll1_program::{Event, Instruction, Rows};

use kinds::{TokenKind, TokenSet};
use recognizer::{Halt, Input, Recognizer, State, Step, Tape};
use stand_ins::Reader;

pub use matches::{Quoted, Text};
pub use recovery::{Mended, Mistake, Recovery};
pub use scanner::{Lexeme, Scanner};
pub use stand_ins::Unclosed;

/// A grammar's steps.
pub struct Interpreter<'a> {
    grammar: &'a Grammar,
    rows: Rows,
    steps: Vec<Step>,
    max_nesting: usize,
    contextual: TokenSet,
}

/// One input, part of which has been read.
pub struct Run<'a> {
    interpreter: &'a Interpreter<'a>,
    input: Input<'a, Copied<slice::Iter<'a, TokenKind>>>,
    recognizer: Recognizer<'a>,
    state: State,
    position: usize,
}

/// What has become of a token.
pub enum Outcome {
    Read,
    /// It is the end of a sentence.
    Accepted,
    TooNested,
    Refused(Expectation),
}

pub struct Expectation {
    /// Whether the token after it is the one that does not fit.
    pub is_about_second: bool,
    pub tokens: check::TokenSet,
    /// Whether the token is an operator that does not chain with the last one.
    pub is_chain: bool,
}

impl<'a> Interpreter<'a> {
    pub fn new(grammar: &'a Grammar, rows: Rows, max_nesting: usize) -> Self {
        let contextual = TokenSet::from(&grammar.contextual_tokens());
        Self { grammar, steps: steps::steps(grammar, &rows), rows, max_nesting, contextual }
    }

    pub fn start(&'a self, rule: RuleId, text: Text<'a>) -> Run<'a> {
        self.run(rule, &[], Some(Reader::new(Scanner::new(text), &self.contextual)))
    }

    pub fn replay(&'a self, rule: RuleId, mended: &'a Mended) -> Run<'a> {
        let mut run = self.run(rule, &mended.kinds, None);
        run.recognizer.take_chains();
        run
    }

    fn run(&'a self, rule: RuleId, kinds: &'a [TokenKind], reader: Option<Reader<'a>>) -> Run<'a> {
        Run {
            interpreter: self,
            input: Input { settled: kinds.iter().copied(), reader },
            recognizer: Recognizer::new(&self.steps, self.max_nesting),
            state: State::new(self.rows.starts[rule.0].unwrap_or(0)),
            position: 0,
        }
    }
}

impl Run<'_> {
    /// The lexer, after the last token that was fed. A replay has none.
    pub fn scanner(&self) -> Option<&Scanner<'_>> {
        self.input.reader.as_ref().map(|reader| &reader.scanner)
    }

    /// Takes the next token. Adds to `events` what happens on the way.
    pub fn feed(&mut self, events: &mut Vec<Event>) -> Outcome {
        let (Interpreter { grammar, rows, .. }, recognizer) =
            (self.interpreter, &mut self.recognizer);
        let kind = self.input.read(&mut || recognizer.allowed(self.state));
        let outcome = recognizer.feed_before(self.state, kind, &self.input, self.position);
        events.extend(recognizer.notes.drain(..).filter_map(
            |row| match rows.all[row].instruction {
                Instruction::Note(event) => Some(event),
                _ => None,
            },
        ));
        match outcome {
            Ok(state) => {
                (self.state, self.position) = (state, self.position + 1);
                recognizer.commit(&state);
                Outcome::Read
            }
            Err(Halt::Accepted) => Outcome::Accepted,
            Err(Halt::TooNested) => Outcome::TooNested,
            Err(Halt::Refused) => {
                let is_about_second = recognizer.expected_second != TokenSet::EMPTY;
                let expected =
                    if is_about_second { recognizer.expected_second } else { recognizer.expected };
                Outcome::Refused(Expectation {
                    is_about_second,
                    tokens: expected.members(grammar),
                    is_chain: !is_about_second && recognizer.forbidden.contains(kind),
                })
            }
        }
    }
}
