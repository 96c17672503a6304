//! Stage 4: from rules and builds to deterministic functions.
//!
//! | Module | Before | After |
//! |---|---|---|
//! | [`lower`] | `a b? c*` | a graph of reads, calls, builds and forks: the [`net`] |
//! | [`tails`] | `L = x "," L \| x` | a loop that saves each `x`, then builds from the right |
//! | [`left`] | `E = E "+" T \| T` | a loop that holds the `E` so far |
//! | [`operators`] | `E = E op E` with `precedence` | that loop, with a gate on the operator's level |
//! | [`factor`] | forks whose branches start alike | choices that the next token makes: the [`Program`] |

mod conflict;
mod factor;
mod left;
mod lower;
pub mod net;
mod notes;
mod operators;
mod program;
mod tails;

use std::collections::HashMap;

pub use conflict::*;
pub use notes::Note;
pub use operators::{Climbing, Operators};
pub use program::*;

use crate::check::{Grammar, Precedence, Prefer, RuleId, Sets};
use crate::tree::Tree;

/// What to rewrite. The declarations stand apart from the grammar so that a fix can be tried out.
#[derive(Clone)]
pub struct Input<'a> {
    pub grammar: &'a Grammar,
    pub sets: &'a Sets,
    pub tree: &'a Tree,
    pub prefers: Vec<Prefer>,
    pub second_token: bool,
    /// For each rule, its `precedence` table.
    pub tables: Vec<Option<Precedence>>,
    /// The tails that look dangling, but would lose a sentence if they went to the nearest.
    pub lossy_tails: Vec<Dangling>,
}

/// How to treat a rule's recursion. The usual way reads best; the others mend some conflicts.
#[derive(Clone, Copy, Default, PartialEq)]
enum Strategy {
    #[default]
    Usual,
    /// No tail call becomes a loop.
    Recurse,
    /// Every tail call becomes a loop, and left-recursive rules share no function.
    Loop,
}

type Strategies = HashMap<RuleId, Strategy>;

impl<'a> Input<'a> {
    pub fn new(grammar: &'a Grammar, sets: &'a Sets, tree: &'a Tree) -> Self {
        Self {
            grammar,
            sets,
            tree,
            prefers: grammar.prefers.clone(),
            second_token: grammar.options.second_token.is_some(),
            tables: grammar.rules.iter().map(|rule| rule.precedence.clone()).collect(),
            lossy_tails: Vec::new(),
        }
    }
}

/// Assumes [`crate::check::check_progress`]. If the findings hold no conflict, the program takes the
/// grammar's language, less what `prefer` and dangling tails give up, and runs the builds of the
/// grammar as written in their order.
pub fn rewrite(input: &Input) -> (Program, Findings) {
    let attempt = |strategies: &Strategies| factor::factor(input, lower::lower(input, strategies));
    let mut strategies = Strategies::new();
    let mut best = attempt(&strategies);
    let recursive = input.grammar.references().cycle_of();
    for strategy in [Strategy::Recurse, Strategy::Loop] {
        let involved = best.1.conflicts.iter().flat_map(|conflict| &conflict.involved);
        let changes: Vec<_> = involved
            .chain(&best.1.keyword_setbacks)
            .filter(|rule| recursive[rule.0].is_some())
            .map(|&rule| (rule, strategy))
            .collect();
        if changes.is_empty() || best.1.is_exhausted {
            break;
        }
        let mut changed = strategies.clone();
        changed.extend(changes);
        let other = attempt(&changed);
        let faults =
            |findings: &Findings| (findings.conflicts.len(), findings.keyword_setbacks.len());
        if faults(&other.1) < faults(&best.1) && !other.1.is_exhausted {
            (best, strategies) = (other, changed);
        }
    }
    best
}

/// The rules with no rewrite at all, so that the arms of a choice may overlap.
#[cfg(feature = "cli")]
pub fn as_written(input: &Input) -> Program {
    lower::lower_as_written(input).into_program(input)
}
