//! Puts a grammar together from planned parts, and spells each part in one of several ways.

use fastrand::Rng;

use super::plain;
use crate::property::grammar::{Alternative, Declaration, Grammar, Item, Rule, Term};
use crate::property::token::{Token, TokenSet};

/// A sequence of spellings, tokens, rule numbers and terms.
macro_rules! terms {
    ($($term:expr),*) => { vec![$($crate::property::grammar::Term::from($term)),*] };
}
pub(super) use terms;

impl From<&str> for Term {
    fn from(spelling: &str) -> Self {
        Self::Token(Token::of(spelling))
    }
}

impl From<usize> for Term {
    fn from(rule: usize) -> Self {
        Self::Rule(rule)
    }
}

pub struct Draft {
    pub rng: Rng,
    pub grammar: Grammar,
}

impl Draft {
    /// Rule 0 is its entry point, and has no alternatives yet.
    pub fn new(seed: u64) -> Self {
        let grammar =
            Grammar { rules: vec![Rule::default()], entries: vec![0], ..Grammar::default() };
        let mut draft = Self { rng: Rng::with_seed(seed), grammar };
        if draft.one_in(4) {
            draft.grammar.declarations.push(Declaration::SecondToken);
        }
        draft
    }

    /// Starts afresh from a grammar with no plan.
    pub fn scramble(&mut self, alphabet: [&str; 5]) {
        self.grammar = plain::grammar(self.rng.u64(..), alphabet);
    }

    pub fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Up to `most` different choices, and at least `least`.
    pub fn several<T: Copy>(&mut self, choices: &[T], least: usize, most: usize) -> Vec<T> {
        let mut chosen = choices.to_vec();
        self.rng.shuffle(&mut chosen);
        chosen.truncate(self.rng.usize(least..=most));
        chosen
    }

    fn alternative(&mut self, terms: Vec<Term>) -> Alternative {
        let passes_on = matches!(terms[..], [Term::Rule(_)]) && self.rng.bool();
        let items = terms.into_iter().map(|term| Item { term, is_labelled: !self.one_in(8) });
        Alternative { items: items.collect(), has_action: !passes_on }
    }

    pub fn add(&mut self, rule: usize, terms: Vec<Term>) {
        let alternative = self.alternative(terms);
        self.grammar.rules[rule].alternatives.push(alternative);
    }

    pub fn rule(&mut self, alternatives: impl IntoIterator<Item = Vec<Term>>) -> usize {
        let rule = self.grammar.rules.len();
        self.grammar.rules.push(Rule::default());
        alternatives.into_iter().for_each(|terms| self.add(rule, terms));
        rule
    }

    pub fn name_at_times(&mut self, rule: usize, name: &'static str) {
        self.grammar.rules[rule].display_name = self.rng.bool().then_some(name);
    }

    /// Adds the alternative, at times through a rule of its own.
    pub fn add_somehow(&mut self, rule: usize, terms: Vec<Term>) {
        let terms = if self.one_in(5) { terms![self.rule([terms])] } else { terms };
        self.add(rule, terms);
    }

    /// One term for the sequence.
    pub fn unit(&mut self, mut terms: Vec<Term>) -> Term {
        match terms[..] {
            [Term::Token(_) | Term::Rule(_)] => terms.remove(0),
            _ if self.one_in(3) => self.rule([terms]).into(),
            _ => Term::Group(vec![Alternative { has_action: true, ..self.alternative(terms) }]),
        }
    }

    pub fn optional(&mut self, terms: Vec<Term>) -> Term {
        Term::Optional(Box::new(self.unit(terms)))
    }

    pub fn list(&mut self, terms: Vec<Term>, separator: Option<&str>) -> Term {
        Term::List {
            item: Box::new(self.unit(terms)),
            may_be_empty: self.rng.bool(),
            separator: separator.map(Token::of),
            allows_trailing: self.one_in(4),
        }
    }

    /// Adds `head [tail]`, also as two alternatives or with a rule that can be empty.
    pub fn add_with_tail(&mut self, rule: usize, head: Vec<Term>, tail: Vec<Term>) {
        let tail = match self.rng.u8(..6) {
            0 | 1 => {
                self.add(rule, head.clone());
                return self.add(rule, [head, tail].concat());
            }
            2 => terms![self.rule([tail, Vec::new()])],
            _ => terms![self.optional(tail)],
        };
        self.add_somehow(rule, [head, tail].concat());
    }

    /// Makes `x` and `y` soft, as far as the grammar has them and a name.
    pub fn soften(&mut self) {
        let tokens = self.grammar.tokens();
        if tokens.contains(Token::NAME) {
            self.grammar.soft = tokens & TokenSet::from_iter(["x", "y"].map(Token::of));
        }
    }

    /// Prefers tokens of some rule in that rule, whether or not it has a choice there.
    pub fn prefer_at_random(&mut self) {
        let rule = self.rng.usize(..self.grammar.rules.len());
        let most = if self.one_in(4) { 2 } else { 1 };
        let tokens = self.several(&self.grammar.rules[rule].tokens().tokens(), 1, most);
        if !tokens.is_empty() {
            let tokens = tokens.into_iter().collect();
            self.grammar.declarations.push(Declaration::Prefer { tokens, rule });
        }
    }
}
