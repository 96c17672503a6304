//! The parts that recognise and mend, and what a parser has around them.

#![allow(dead_code, reason = "some of it is only for the rule functions")]
#![allow(clippy::large_enum_variant, reason = "a state has room for any grammar's tokens")]

extern crate alloc;

use std::borrow::Borrow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Deref, Range};
use std::sync::OnceLock;

use ll1_program::RepairSets;

use super::kinds::{TokenKind, TokenSet};
use super::stand_ins::{Packed, Packed as Lexeme, ParseError, Reader};
use crate::wording::locate;

include!("../parts/recognizer.rs");
include!("../parts/forks.rs");
include!("../parts/tape.rs");
include!("../parts/tape_race.rs");
include!("../parts/refusal.rs");
include!("../parts/mender.rs");
include!("../parts/choice.rs");
include!("../parts/candidates.rs");
include!("../parts/closers.rs");
include!("../parts/completion.rs");
include!("../parts/trials.rs");
include!("../parts/lines.rs");
include!("../parts/relexing.rs");

/// What a parser has as constants, so a process can mend input for only one grammar.
static TABLES: OnceLock<Tables> = OnceLock::new();

pub(super) struct Tables {
    pub steps: Vec<Step>,
    /// In the order of a parser's `TokenKind`, which settles ties between repairs.
    pub kinds: Vec<TokenKind>,
    pub too_deep: Option<TokenKind>,
    pub sets: RepairSets<TokenSet>,
}

impl Tables {
    pub fn install(self) {
        assert!(TABLES.set(self).is_ok(), "recovery is set up twice");
    }
}

/// Stands for a constant, and finds its value in the tables.
pub(super) struct Late<T>(fn(&Tables) -> &T);

impl<T> Deref for Late<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0(TABLES.get().expect("a mender is made after its tables"))
    }
}

impl<T> Borrow<T> for Late<T> {
    fn borrow(&self) -> &T {
        self
    }
}

impl PartialEq<Late<Option<Self>>> for TokenKind {
    fn eq(&self, other: &Late<Option<Self>>) -> bool {
        Some(*self) == **other
    }
}

const STEPS: &Late<Vec<Step>> = &Late(|all| &all.steps);
const UNUSABLE: Late<TokenSet> = Late(|all| &all.sets.unusable);
const MADE_UP: Late<TokenSet> = Late(|all| &all.sets.made_up);
const OPERATORS: Late<TokenSet> = Late(|all| &all.sets.operators);
const QUOTES: Late<TokenSet> = Late(|all| &all.sets.quotes);
const PUNCTUATION: Late<TokenSet> = Late(|all| &all.sets.punctuation);
const OPENERS: Late<TokenSet> = Late(|all| &all.sets.openers);
const CLOSERS: Late<TokenSet> = Late(|all| &all.sets.closers);
const OPENING_BRACKETS: Late<TokenSet> = Late(|all| &all.sets.opening_brackets);
const CLOSING_BRACKETS: Late<TokenSet> = Late(|all| &all.sets.closing_brackets);
const MODE_OPENERS: Late<TokenSet> = Late(|all| &all.sets.mode_openers);
pub(super) const TOO_DEEP: Late<Option<TokenKind>> = Late(|all| &all.too_deep);
/// [`mend`] sets the real one.
const MAX_NESTING: usize = usize::MAX;

impl TokenKind {
    const ALL: &Late<Vec<Self>> = &Late(|all| &all.kinds);
}

impl TokenSet {
    fn kinds(self) -> impl Iterator<Item = TokenKind> {
        TokenKind::ALL.iter().copied().filter(move |&kind| self.contains(kind))
    }
}

/// Tokens whose kinds are settled, and then what a lexer has left.
#[derive(Clone)]
pub(super) struct Input<'src, Kinds> {
    pub settled: Kinds,
    pub reader: Option<Reader<'src>>,
}

impl<Kinds: Iterator<Item = TokenKind> + Clone> Tape for Input<'_, Kinds> {
    fn read(&mut self, allowed: &mut dyn FnMut() -> TokenSet) -> TokenKind {
        let unsettled = || Some(self.reader.as_mut()?.read(allowed).kind);
        self.settled.next().or_else(unsettled).unwrap_or(TokenKind::EndOfInput)
    }

    fn contextual(&self) -> TokenSet {
        let reader = self.reader.as_ref().filter(|_| self.settled.clone().next().is_none());
        reader.map_or(TokenSet::EMPTY, |reader| *reader.contextual)
    }

    fn offset(&self) -> usize {
        self.reader.as_ref().map_or(0, |reader| reader.current.end)
    }

    fn is_at(&self, other: &Self) -> bool {
        self.reader.iter().zip(&other.reader).all(|(one, other)| one.scanner.is_at(&other.scanner))
    }
}

impl Recognizer<'_> {
    fn read(&mut self, reader: &mut Reader<'_>, state: State) -> Lexeme {
        reader.read(&mut || self.allowed(state))
    }

    /// For mended tokens, whose chains of operators are already reported.
    pub(super) fn take_chains(&mut self) {
        self.allow_chains(true);
    }

    // Where the sample is linted, its features are on here too. But this has no atlas.
    #[cfg(feature = "routes")]
    fn quick_race_on<T>(&self, _: [Thread; 2], _: TokenKind, _: &T) -> Option<(bool, usize)> {
        None
    }
}

#[cfg(feature = "routes")]
struct Survey;

pub(super) struct Replay {
    pub tokens: Vec<Packed>,
    next: usize,
    items: Vec<Range<usize>>,
    pub errors: Vec<ParseError>,
}

pub(super) const MOST_ERRORS: usize = MAX_ERRORS;

/// It has no tokens if the grammar does not take those that are left.
pub(super) fn mend(source: &str, entry: usize, reader: Reader<'_>, max_nesting: usize) -> Replay {
    let lines = Lines::new(source);
    let mut mender = Mender::new(&lines, entry, Vec::new());
    mender.recognizer.max_nesting = max_nesting;
    mender.readers.push(reader);
    if !mender.mend() {
        mender.accepted.clear();
    }
    mender.into_replay()
}
