//! Earley's recogniser, which takes any grammar. Its items also say which tokens may come next.

use std::rc::Rc;

use super::bnf::{Bnf, Symbol};
use crate::property::token::{Token, TokenSet};

#[derive(Clone, Copy, PartialEq)]
pub struct Dotted {
    pub rule: usize,
    pub production: usize,
    pub dot: usize,
    pub from: usize,
}

#[derive(Clone, Copy)]
pub struct Item {
    pub dotted: Dotted,
    /// The symbol after the dot.
    pub next: Option<Symbol>,
    /// The item holds only if one of these is the next token.
    pub before: TokenSet,
}

#[derive(Default)]
struct Column {
    items: Vec<Item>,
    chained: TokenSet,
}

/// The chart for the start of a sentence. Longer ones share its columns.
#[derive(Clone)]
pub struct Chart {
    pub entry: usize,
    pub tokens: Vec<Token>,
    columns: Vec<Rc<Column>>,
    pub expected: TokenSet,
}

/// A column that is being filled.
struct Closure<'a> {
    bnf: &'a Bnf,
    column: Column,
    /// The items of each rule, to find one without hashing, which is slow when not optimised.
    by_rule: Vec<Vec<usize>>,
    /// Items that are new, or that hold before more tokens than they did.
    pending: Vec<usize>,
}

impl Dotted {
    fn moved(self) -> Self {
        Self { dot: self.dot + 1, ..self }
    }
}

impl Chart {
    pub fn new(bnf: &Bnf, entry: usize) -> Self {
        let mut closure = Closure::new(bnf);
        closure.predict(entry, 0, TokenSet::ALL);
        Self { entry, tokens: Vec::new(), columns: Vec::new(), expected: TokenSet::NONE }
            .with(closure)
    }

    /// `None` if the token cannot come next.
    pub fn scan(&self, bnf: &Bnf, token: Token) -> Option<Self> {
        if !self.expected.contains(token) {
            return None;
        }
        let mut longer = self.clone();
        longer.tokens.push(token);
        let mut closure = Closure::new(bnf);
        for item in longer.items(self.tokens.len()) {
            if item.next == Some(Symbol::Token(token)) {
                closure.add(item.dotted.moved(), TokenSet::ALL);
            }
        }
        Some(longer.with(closure))
    }

    /// The items at `position` that hold before the token there, or else before the end.
    pub fn items(&self, position: usize) -> impl Iterator<Item = &Item> {
        let next = self.tokens.get(position).copied().unwrap_or(Token::END);
        self.columns[position].items.iter().filter(move |item| item.before.contains(next))
    }

    /// The operators that would make a chain if they came next.
    pub fn chained(&self) -> TokenSet {
        self.columns[self.tokens.len()].chained
    }

    fn with(mut self, closure: Closure<'_>) -> Self {
        let column = closure.finish(&self);
        self.expected = TokenSet::NONE;
        for &Item { dotted, next, before } in &column.items {
            let token = match next {
                Some(Symbol::Token(token)) => token,
                None if dotted.from == 0 && dotted.rule == self.entry => Token::END,
                _ => continue,
            };
            self.expected |= before & token.into();
        }
        self.columns.push(Rc::new(column));
        self
    }
}

impl<'a> Closure<'a> {
    fn new(bnf: &'a Bnf) -> Self {
        let by_rule = vec![Vec::new(); bnf.rules.len()];
        Self { bnf, column: Column::default(), by_rule, pending: Vec::new() }
    }

    fn add(&mut self, dotted: Dotted, before: TokenSet) {
        if before.is_empty() {
            return;
        }
        let items = &mut self.column.items;
        for &index in &self.by_rule[dotted.rule] {
            if items[index].dotted == dotted {
                self.pending.extend(items[index].before.add(before).then_some(index));
                return;
            }
        }
        self.by_rule[dotted.rule].push(items.len());
        self.pending.push(items.len());
        let next = self.bnf.rules[dotted.rule][dotted.production].symbols.get(dotted.dot).copied();
        items.push(Item { dotted, next, before });
    }

    fn predict(&mut self, rule: usize, from: usize, before: TokenSet) {
        for production in 0..self.bnf.rules[rule].len() {
            self.add(Dotted { rule, production, dot: 0, from }, before);
        }
    }

    fn finish(mut self, chart: &Chart) -> Column {
        let here = chart.tokens.len();
        // For each rule, the tokens before which it was predicted here, and matched nothing here.
        let mut predicted = vec![TokenSet::NONE; self.bnf.rules.len()];
        let mut emptied = predicted.clone();
        while let Some(index) = self.pending.pop() {
            let Item { dotted, next, before } = self.column.items[index];
            match next {
                Some(Symbol::Token(_)) => {}
                Some(Symbol::NotBefore(tokens)) => self.add(dotted.moved(), before - tokens),
                Some(Symbol::NoChain(tokens)) => {
                    self.column.chained |= before & tokens;
                    self.add(dotted.moved(), before - tokens);
                }
                Some(Symbol::Rule(rule)) => {
                    if predicted[rule].add(before) {
                        self.predict(rule, here, before);
                    }
                    self.add(dotted.moved(), before & emptied[rule]);
                }
                None if dotted.from == here => {
                    emptied[dotted.rule] |= before;
                    for waiting in self.column.items.clone() {
                        if waiting.waits_for(dotted.rule) {
                            self.add(waiting.dotted.moved(), before & waiting.before);
                        }
                    }
                }
                None => {
                    let first = chart.tokens[dotted.from];
                    for waiting in &chart.columns[dotted.from].items {
                        if waiting.waits_for(dotted.rule) && waiting.before.contains(first) {
                            self.add(waiting.dotted.moved(), before);
                        }
                    }
                }
            }
        }
        self.column
    }
}

impl Item {
    fn waits_for(&self, rule: usize) -> bool {
        matches!(self.next, Some(Symbol::Rule(next)) if next == rule)
    }
}
