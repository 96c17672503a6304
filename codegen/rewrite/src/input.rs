//! What is rewritten.

use ll1_grammar::check::{Grammar, Precedence, Prefer, RuleId, Sets};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, Map};
use ll1_grammar::limits;
use ll1_grammar::tree::Tree;

use crate::findings::Dangling;

/// What to rewrite. The declarations stand apart from the grammar so that a fix can be tried out.
#[derive(Clone)]
pub struct Input<'a> {
    pub grammar: &'a Grammar,
    pub sets: &'a Sets,
    pub tree: &'a Tree,
    pub prefers: Vec<Prefer>,
    pub second_token: bool,
    /// `lookahead = any`
    pub looks_anywhere: bool,
    pub ordered: BitSet<RuleId>,
    /// For each rule, its `precedence` table.
    pub tables: Vec<Option<Precedence>>,
    /// The tails that look dangling, but would lose a sentence if they went to the nearest.
    pub lossy_tails: Vec<Dangling>,
    /// The rules whose lists may be brought into step with others.
    pub aligned: BitSet<RuleId>,
    /// Those that may look a fixed number of tokens into a rule with a table.
    pub peeking: BitSet<RuleId>,
    /// Set for a second try at a grammar that builds already, which is worth little effort.
    pub gives_up_early: bool,
}

/// How to treat a rule's recursion. The usual way reads best; the others mend some conflicts.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Strategy {
    #[default]
    Usual,
    /// No tail call becomes a loop.
    Recurse,
    /// Every tail call becomes a loop, and left-recursive rules share no function.
    Loop,
}

pub type Strategies = Map<RuleId, Strategy>;

impl<'a> Input<'a> {
    pub fn new(grammar: &'a Grammar, sets: &'a Sets, tree: &'a Tree) -> Self {
        Self {
            grammar,
            sets,
            tree,
            prefers: grammar.prefers.clone(),
            second_token: grammar.options.second_token.is_some(),
            looks_anywhere: grammar.options.any_lookahead.is_some(),
            ordered: grammar.rule_ids().filter(|&rule| grammar[rule].ordered.is_some()).collect(),
            tables: grammar.rules.iter().map(|rule| rule.precedence.clone()).collect_vec(),
            lossy_tails: Vec::new(),
            aligned: BitSet::default(),
            peeking: BitSet::default(),
            gives_up_early: false,
        }
    }

    /// What factoring may cost once it has met a conflict.
    pub fn effort_limit(&self) -> usize {
        limits::REWRITE_EFFORT / if self.gives_up_early { 10 } else { 1 }
    }

    /// Whether every decision may look ahead.
    pub fn always_looks_ahead(&self) -> bool {
        self.looks_anywhere || self.ordered.len() == self.grammar.rules.len()
    }
}
