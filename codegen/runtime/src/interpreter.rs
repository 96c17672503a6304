//! The recogniser of recovery, for a grammar that is known only at run time.

use ll1_grammar::check::{self, Grammar, RuleId, TokenId};
use ll1_grammar::limits;
use ll1_program::{Climb, Event, Instruction, Row, Rows};

#[allow(dead_code, reason = "some of it is only for repairs")]
mod recognizer {
    use std::collections::{BTreeMap, BTreeSet};
    use std::ops::Range;

    use super::{TokenKind, TokenSet};

    include!("parts/recognizer.rs");
    include!("parts/forks.rs");
    include!("parts/tape.rs");
    include!("parts/tape_race.rs");

    // Where the sample is linted, its features are on here too. But this has no atlas.
    #[cfg(feature = "routes")]
    struct Survey;

    #[cfg(feature = "routes")]
    impl Recognizer<'_> {
        fn quick_race_on<T>(&self, _: [Thread; 2], _: TokenKind, _: &T) -> Option<(bool, usize)> {
            None
        }
    }
}

use recognizer::{Halt, Recognizer, State, Step, Tape};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TokenKind {
    index: usize,
    name: Option<usize>,
}

#[allow(non_upper_case_globals, reason = "in a parser these are variants")]
impl TokenKind {
    const EndOfInput: Self = Self { index: TokenId::END.0, name: None };
    const Invalid: Self = Self { index: WORDS * 64 - 1, name: None };

    fn of(grammar: &Grammar, token: Option<TokenId>) -> Self {
        token.map_or(Self::Invalid, |token| Self {
            index: token.0,
            name: grammar[token].soft.map(usize::from),
        })
    }

    fn as_name(self) -> Option<Self> {
        self.name.map(|index| Self { index, name: None })
    }
}

const WORDS: usize = limits::TOKENS / 64 + 1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TokenSet([u64; WORDS]);

impl TokenSet {
    const EMPTY: Self = Self([0; WORDS]);

    fn of(tokens: impl Iterator<Item = usize>) -> Self {
        let mut set = Self::EMPTY;
        tokens.for_each(|index| set.0[index / 64] |= 1 << (index % 64));
        set
    }

    fn contains(&self, kind: TokenKind) -> bool {
        self.0[kind.index / 64] >> (kind.index % 64) & 1 == 1
    }

    fn fits(&self, kind: TokenKind) -> bool {
        self.contains(kind) || kind.as_name().is_some_and(|name| self.contains(name))
    }

    fn include(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(word, more)| *word |= more);
    }

    fn without(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(other.0).for_each(|(word, less)| *word &= !less);
        self
    }
}

impl From<TokenKind> for TokenSet {
    fn from(kind: TokenKind) -> Self {
        Self::of([kind.index].into_iter())
    }
}

/// A lexer.
pub trait Tokens: Clone {
    /// Passes a token, which is `None` for text that is no token. Where a contextual one would win,
    /// `allowed` says which can come.
    fn read(&mut self, allowed: &mut dyn FnMut() -> check::TokenSet) -> Option<TokenId>;

    fn offset(&self) -> usize;

    /// Whether both will give the same tokens.
    fn is_at(&self, other: &Self) -> bool;
}

#[derive(Clone)]
struct Input<'a, T> {
    interpreter: &'a Interpreter<'a>,
    tokens: T,
}

impl<T: Tokens> Tape for Input<'_, T> {
    fn read(&mut self, allowed: &mut dyn FnMut() -> TokenSet) -> TokenKind {
        let interpreter = self.interpreter;
        TokenKind::of(
            interpreter.grammar,
            self.tokens.read(&mut || interpreter.members(&allowed())),
        )
    }

    fn contextual(&self) -> TokenSet {
        self.interpreter.contextual
    }

    fn offset(&self) -> usize {
        self.tokens.offset()
    }

    fn is_at(&self, other: &Self) -> bool {
        self.tokens.is_at(&other.tokens)
    }
}

/// A grammar's steps.
pub struct Interpreter<'a> {
    grammar: &'a Grammar,
    rows: Rows,
    steps: Vec<Step>,
    max_nesting: usize,
    contextual: TokenSet,
}

/// One input, part of which has been read.
pub struct Run<'a, T> {
    input: Input<'a, T>,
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
        let steps = rows.all.iter().enumerate().map(|(index, row)| step(grammar, index, row));
        let contextual = TokenSet::of(grammar.contextual_tokens().iter().map(usize::from));
        Self { grammar, steps: steps.collect(), rows, max_nesting, contextual }
    }

    fn members(&self, set: &TokenSet) -> check::TokenSet {
        let grammar = self.grammar;
        grammar
            .token_ids()
            .filter(|&token| set.contains(TokenKind::of(grammar, Some(token))))
            .collect()
    }

    pub fn start<T: Tokens>(&self, rule: RuleId, tokens: T) -> Run<'_, T> {
        let entry = self.rows.starts[rule.0].unwrap_or(0);
        Run {
            input: Input { interpreter: self, tokens },
            recognizer: Recognizer::new(&self.steps, self.max_nesting),
            state: State::new(entry),
            position: 0,
        }
    }
}

impl<T: Tokens> Run<'_, T> {
    /// The lexer, after the last token that was fed.
    pub fn tokens(&self) -> &T {
        &self.input.tokens
    }

    /// Takes the next token. Adds to `events` what happens on the way.
    pub fn feed(&mut self, events: &mut Vec<Event>) -> Outcome {
        let (interpreter @ Interpreter { rows, .. }, recognizer) =
            (self.input.interpreter, &mut self.recognizer);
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
                    tokens: interpreter.members(&expected),
                    is_chain: !is_about_second && recognizer.forbidden.contains(kind),
                })
            }
        }
    }
}

fn step(grammar: &Grammar, index: usize, row: &Row) -> Step {
    let kind = |token: &TokenId| TokenKind::of(grammar, Some(*token));
    let set = |tokens: &check::TokenSet| TokenSet::of(tokens.iter().map(usize::from));
    let [first, second] = [0, 1].map(|target| row.targets.get(target).copied().unwrap_or(0));
    match &row.instruction {
        Instruction::Read(token) => Step::Read(kind(token), first),
        Instruction::Closes(token) => Step::Closes(kind(token), first, second),
        Instruction::Call => Step::Call(first, second),
        Instruction::Nest => Step::Nest(first),
        Instruction::If(tokens) => Step::If(set(tokens), first, second),
        Instruction::IfUnlisted(tokens) => Step::IfUnlisted(set(tokens), first, second),
        Instruction::IfSecond(tokens) => Step::IfSecond(set(tokens), first, second),
        Instruction::Climb(climb, tokens) => {
            let climb = match climb {
                Climb::Start => recognizer::Climb::Start,
                Climb::IfOperator => recognizer::Climb::IfOperator,
                Climb::IfAfter => recognizer::Climb::IfAfter,
                Climb::Looser => recognizer::Climb::Looser,
                Climb::Closers => recognizer::Climb::Closers,
                Climb::KeepClosers => recognizer::Climb::KeepClosers,
                Climb::Unchain => recognizer::Climb::Unchain,
            };
            Step::Climb(climb, set(tokens), first, second)
        }
        Instruction::Fork(number) => Step::Fork(*number, first, second),
        Instruction::IfHeld(rule) => Step::IfHeld(rule.0, first, second),
        Instruction::Hold(rule) => Step::Hold(rule.0, first),
        Instruction::List(list) => Step::List(*list, first),
        Instruction::Item(list) => Step::Item(*list, first),
        Instruction::Note(_) => Step::Note(index, first),
        Instruction::Return => Step::Return,
        Instruction::Fail => Step::Fail,
    }
}
