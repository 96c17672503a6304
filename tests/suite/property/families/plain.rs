//! Grammars with no plan. Any change to the order of the draws changes what each seed stands for.

use fastrand::Rng;

use crate::property::grammar::{Alternative, Declaration, Grammar, Item, Rule, Term};
use crate::property::token::Token;

pub const LETTERS: [&str; 5] = ["a", "b", "c", "d", "e"];

struct Maker {
    rng: Rng,
    alphabet: [Token; 5],
    rules: usize,
    /// Set for the alternative that makes its rule derive something.
    must_end: bool,
}

pub fn grammar(seed: u64, alphabet: [&str; 5]) -> Grammar {
    let (mut rng, alphabet) = (Rng::with_seed(seed), alphabet.map(Token::of));
    let mut maker = Maker { rules: rng.usize(1..=4), rng, alphabet, must_end: false };
    let rules: Vec<_> = (0..maker.rules).map(|rule| maker.rule(rule)).collect();
    let entries = (0..rules.len()).filter(|&rule| rule == 0 || maker.rng.u8(..3) == 0).collect();
    let declarations = Vec::from_iter((maker.rng.u8(..4) == 0).then_some(Declaration::SecondToken));
    Grammar { rules, entries, declarations, ..Grammar::default() }
}

impl Maker {
    fn token(&mut self) -> Token {
        self.alphabet[self.rng.usize(..self.alphabet.len())]
    }

    /// Never a name, so that a rule can take the place of each name.
    fn separator(&mut self) -> Token {
        Some(self.token()).filter(|&token| token != Token::NAME).unwrap_or(Token::of(","))
    }

    fn item(&mut self, term: Term) -> Item {
        Item { term, is_labelled: self.rng.u8(..5) > 0 }
    }

    /// Mostly a later rule, so that not everything is recursive.
    fn reference(&mut self, from: usize) -> Term {
        if self.must_end && from + 1 == self.rules {
            return Term::Token(self.token());
        }
        let is_forward = from + 1 < self.rules && (self.must_end || self.rng.u8(..4) > 0);
        Term::Rule(self.rng.usize(if is_forward { from + 1 } else { 0 }..self.rules))
    }

    fn rule(&mut self, rule: usize) -> Rule {
        let mut alternatives: Vec<Alternative> = Vec::new();
        for index in 0..self.rng.usize(1..=3) {
            self.must_end = index == 0 && self.rng.u8(..8) > 0;
            let mut terms: Vec<_> =
                (0..self.rng.usize(1..=2)).map(|_| self.term(rule, 0)).collect();
            match self.rng.u8(..12) {
                0 | 1 if index > 0 => terms.insert(0, Term::Rule(rule)),
                2 if index > 0 => terms.insert(0, Term::Rule(self.rng.usize(..self.rules))),
                3 if index > 0 => terms.push(Term::Rule(rule)),
                4..=6 if index > 0 => {
                    let earlier = &alternatives[self.rng.usize(..index)].items;
                    let shared = self.rng.usize(earlier.len().min(1)..=earlier.len().min(4));
                    terms.splice(0..0, earlier[..shared].iter().map(|item| item.term.clone()));
                }
                7 => terms.truncate(usize::from(index == 0)),
                8 if rule + 1 < self.rules => terms = vec![self.reference(rule)],
                _ => terms.insert(0, Term::Token(self.token())),
            }
            let passes_on = matches!(terms[..], [Term::Rule(_)]) && self.rng.bool();
            alternatives.push(Alternative {
                items: terms.into_iter().map(|term| self.item(term)).collect(),
                has_action: !passes_on,
            });
        }
        Rule { alternatives, display_name: None }
    }

    fn term(&mut self, rule: usize, depth: usize) -> Term {
        match self.rng.u8(..14) {
            0 => Term::Optional(Box::new(self.primary(rule, depth))),
            1 | 2 => {
                let (separator, allows_trailing) =
                    (self.rng.bool().then(|| self.separator()), self.rng.u8(..3) == 0);
                Term::List {
                    item: Box::new(self.primary(rule, depth)),
                    may_be_empty: self.rng.bool(),
                    separator,
                    allows_trailing,
                }
            }
            _ => self.primary(rule, depth + usize::from(self.rng.clone().bool())),
        }
    }

    fn primary(&mut self, rule: usize, depth: usize) -> Term {
        match self.rng.u8(..10) {
            0 | 1 if depth < 2 => {
                let count = self.rng.usize(1..=2);
                let has_action = count > 1 || self.rng.bool();
                let alternative = |_| {
                    let terms: Vec<_> =
                        (0..self.rng.usize(1..=2)).map(|_| self.term(rule, depth + 1)).collect();
                    Alternative {
                        items: terms.into_iter().map(|term| self.item(term)).collect(),
                        has_action,
                    }
                };
                match (0..count).map(alternative).collect::<Vec<_>>() {
                    // Brackets around one item are that item, which would change a default value.
                    group if !has_action && group[0].items.len() == 1 => Term::Token(self.token()),
                    group => Term::Group(group),
                }
            }
            2..=4 => self.reference(rule),
            _ => Term::Token(self.token()),
        }
    }
}
