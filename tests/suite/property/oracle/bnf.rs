//! A grammar in plain BNF, with the way back to its trees as written.

use std::rc::Rc;

use super::tree::{Build, Meaning, Origin, Shape};
use crate::property::grammar::{Alternative, Grammar, Term};
use crate::property::token::{Token, TokenSet};

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Token(Token),
    Rule(usize),
    /// Matches nothing, and only before other tokens than these.
    NotBefore(TokenSet),
    /// The same, for operators that do not chain.
    NoChain(TokenSet),
}

#[derive(Clone)]
pub struct Production {
    pub symbols: Vec<Symbol>,
    /// Has a hole for each token and rule.
    pub shape: Shape,
}

/// The written rules come first.
#[derive(Clone)]
pub struct Bnf {
    pub rules: Vec<Vec<Production>>,
}

/// How a rule or a sequence can start.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Start {
    pub tokens: TokenSet,
    pub can_be_empty: bool,
}

impl Production {
    fn new(symbols: Vec<Symbol>, build: Build) -> Self {
        let shape = Shape::Node(Rc::new(build), vec![Shape::Hole; symbols.len()]);
        Self { symbols, shape }
    }
}

impl Bnf {
    pub fn new(grammar: &Grammar) -> Self {
        let mut bnf = Self { rules: vec![Vec::new(); grammar.rules.len()] };
        for (rule, written) in grammar.rules.iter().enumerate() {
            for (alternative, one) in written.alternatives.iter().enumerate() {
                let production =
                    bnf.production(one, alternative, Some(Origin { rule, alternative }));
                bnf.rules[rule].push(production);
            }
        }
        bnf
    }

    pub fn add_rule(&mut self, productions: Vec<Production>) -> usize {
        self.rules.push(productions);
        self.rules.len() - 1
    }

    fn production(
        &mut self,
        alternative: &Alternative,
        choice: usize,
        origin: Option<Origin>,
    ) -> Production {
        let items = &alternative.items;
        let positions =
            |keep: &dyn Fn(usize) -> bool| (0..items.len()).filter(|&index| keep(index)).collect();
        let is_literal = |term: &Term| matches!(term, Term::Token(token) if *token != Token::NAME);
        let meaning = match alternative.has_action {
            true => Meaning::Action(positions(&|index| items[index].is_labelled)),
            false => Meaning::Default(positions(&|index| {
                items.len() == 1 || !is_literal(&items[index].term)
            })),
        };
        Production::new(
            items.iter().map(|item| self.symbol(&item.term)).collect(),
            Build { origin, choice, meaning },
        )
    }

    fn symbol(&mut self, term: &Term) -> Symbol {
        let helper = |symbols: Vec<Symbol>, meaning| {
            let choice = usize::from(symbols.is_empty());
            Production::new(symbols, Build { origin: None, choice, meaning })
        };
        let productions = match term {
            Term::Token(token) => return Symbol::Token(*token),
            Term::Rule(rule) => return Symbol::Rule(*rule),
            Term::Group(group) => group
                .iter()
                .enumerate()
                .map(|(choice, one)| self.production(one, choice, None))
                .collect(),
            Term::Optional(inner) => vec![
                helper(vec![self.symbol(inner)], Meaning::Option),
                helper(vec![], Meaning::Option),
            ],
            Term::List { item, may_be_empty, separator, allows_trailing } => {
                let (item, separator) = (self.symbol(item), separator.map(Symbol::Token));
                let items = Symbol::Rule(self.rules.len());
                let longer: Vec<_> = [items].into_iter().chain(separator).chain([item]).collect();
                let joined = Meaning::Items(vec![0, longer.len() - 1]);
                self.add_rule(vec![
                    helper(vec![item], Meaning::Items(vec![0])),
                    helper(longer, joined),
                ]);
                let trailing = separator.filter(|_| *allows_trailing);
                let lists = [
                    Some(vec![items]),
                    may_be_empty.then(Vec::new),
                    trailing.map(|last| vec![items, last]),
                ];
                lists.into_iter().flatten().map(|symbols| helper(symbols, Meaning::List)).collect()
            }
        };
        Symbol::Rule(self.add_rule(productions))
    }

    /// FIRST and nullable, for each rule.
    pub fn starts(&self) -> Vec<Start> {
        let mut starts = vec![Start::default(); self.rules.len()];
        loop {
            let before = starts.clone();
            for (rule, productions) in self.rules.iter().enumerate() {
                for production in productions {
                    let start = start_of(&production.symbols, &starts);
                    starts[rule].tokens |= start.tokens;
                    starts[rule].can_be_empty |= start.can_be_empty;
                }
            }
            if starts == before {
                return starts;
            }
        }
    }

    /// FOLLOW, for each rule. Rules that no entry point reaches add nothing to it.
    pub fn follows(&self, entries: &[usize]) -> Vec<TokenSet> {
        let starts = self.starts();
        let mut follows = vec![TokenSet::NONE; self.rules.len()];
        entries.iter().for_each(|&entry| follows[entry] = Token::END.into());
        let mut rest = entries.to_vec();
        while let Some(rule) = rest.pop() {
            for Production { symbols, .. } in &self.rules[rule] {
                for (index, &symbol) in symbols.iter().enumerate() {
                    let Symbol::Rule(inner) = symbol else { continue };
                    let after = start_of(&symbols[index + 1..], &starts);
                    let beyond = if after.can_be_empty { follows[rule] } else { TokenSet::NONE };
                    if follows[inner].add(after.tokens | beyond) {
                        rest.push(inner);
                    }
                }
            }
        }
        follows
    }

    /// Whether the only left recursion of the first `count` rules is that of an alternative that starts
    /// with its own rule, in a rule that has none that ends in it.
    pub fn has_plain_loops(&self, count: usize) -> bool {
        let starts = self.starts();
        let leading = |symbols: &[Symbol]| {
            let can_come_first = |&index: &usize| start_of(&symbols[..index], &starts).can_be_empty;
            (0..symbols.len())
                .take_while(can_come_first)
                .map(|index| symbols[index])
                .collect::<Vec<_>>()
        };
        let mut inner = self.clone();
        for (rule, productions) in inner.rules.iter_mut().enumerate() {
            let is_own = |symbol: Option<&Symbol>| symbol == Some(&Symbol::Rule(rule));
            let forms = self.forms(rule);
            // Brackets around one item are that item.
            let ends_in_it = |symbols: &&[Symbol]| match symbols.last() {
                Some(&Symbol::Rule(last)) if last >= count => {
                    self.forms(last).contains(&&[Symbol::Rule(rule)][..])
                }
                last => is_own(last),
            };
            if forms.iter().any(|symbols| is_own(symbols.first())) && forms.iter().any(ends_in_it) {
                return false;
            }
            for Production { symbols, .. } in productions {
                let skipped = usize::from(is_own(symbols.first()));
                *symbols = leading(symbols).split_off(skipped);
            }
        }
        (0..count).all(|rule| !inner.reaches(rule, rule, &[]))
    }

    /// The rule's alternatives, and those of each rule that one of them is.
    fn forms(&self, rule: usize) -> Vec<&[Symbol]> {
        let (mut rules, mut forms, mut done) = (vec![rule], Vec::new(), 0);
        while let Some(&rule) = rules.get(done) {
            for Production { symbols, .. } in &self.rules[rule] {
                match symbols[..] {
                    [Symbol::Rule(inner)] if !rules.contains(&inner) => rules.push(inner),
                    _ => {}
                }
                forms.push(&symbols[..]);
            }
            done += 1;
        }
        forms
    }

    /// Whether `from` calls `to`, by a way that leads through none of `barriers`.
    pub fn reaches(&self, from: usize, to: usize, barriers: &[usize]) -> bool {
        let (mut seen, mut rest) = (barriers.to_vec(), vec![from]);
        while let Some(rule) = rest.pop() {
            for &symbol in self.rules[rule].iter().flat_map(|production| &production.symbols) {
                match symbol {
                    Symbol::Rule(inner) if inner == to => return true,
                    Symbol::Rule(inner) if !seen.contains(&inner) => {
                        seen.push(inner);
                        rest.push(inner);
                    }
                    _ => {}
                }
            }
        }
        false
    }
}

fn start_of(symbols: &[Symbol], starts: &[Start]) -> Start {
    let mut tokens = TokenSet::NONE;
    for &symbol in symbols {
        let start = match symbol {
            Symbol::Token(token) => Start { tokens: token.into(), can_be_empty: false },
            Symbol::Rule(rule) => starts[rule],
            Symbol::NotBefore(_) | Symbol::NoChain(_) => continue,
        };
        tokens |= start.tokens;
        if !start.can_be_empty {
            return Start { tokens, can_be_empty: false };
        }
    }
    Start { tokens, can_be_empty: true }
}
