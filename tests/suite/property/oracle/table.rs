//! What a precedence table means, as a grammar.
//!
//! The rule gets a copy for each way in which an operand can be read. A copy has only the operators
//! that such an operand may take, and a guard after the operand makes it take all that it can.

use std::collections::BTreeMap;

use super::bnf::{Bnf, Production, Start, Symbol};
use super::tree::Shape;
use crate::property::grammar::{Fixity, Grammar, Table};
use crate::property::token::{Token, TokenSet};

const MOST_PATHS: usize = 200;

/// How an operand is read.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Operand {
    /// The loosest that it takes, from 0.
    level: usize,
    /// Operators that end it, whatever their level.
    closers: TokenSet,
}

struct Climber<'a> {
    table: &'a Table,
    /// The rule's alternatives, with groups, options and helper rules written out.
    paths: Vec<Production>,
    /// The tokens that can start an operand.
    first: TokenSet,
    /// The first tokens of the infix and postfix operators.
    operators: TokenSet,
    /// Tokens that an optional tail or operand takes whenever it can.
    seized: TokenSet,
    /// Tokens that must come after some operand.
    needed: TokenSet,
    /// Operators that close an operand, and could not as well be read as infix ones there.
    passable: TokenSet,
    copies: BTreeMap<Operand, usize>,
    bnf: &'a mut Bnf,
}

/// `None` if a rule with a table has a shape to which tables give no meaning.
pub fn apply(plain: &Bnf, grammar: &Grammar) -> Option<Bnf> {
    let mut bnf = plain.clone();
    let tabled: Vec<_> = grammar.tables().map(|table| table.rule).collect();
    let mut greeds = Vec::new();
    for table in grammar.tables() {
        let mut climber = Climber::new(plain, table, &tabled, &mut bnf)?;
        let whole = Symbol::Rule(climber.copy(Operand::default())?);
        (climber.seized & climber.needed).is_empty().then_some(())?;
        // A look ahead lets an operator end where it could not go on.
        (climber.seized.is_empty() || !grammar.looks_ahead()).then_some(())?;
        // An order lets an operand pass its closer where no other parse would do.
        (climber.passable.is_empty() || !grammar.is_ordered(table.rule)).then_some(())?;
        greeds.push(climber.operators | climber.seized);
        bnf.rules[table.rule] = vec![Production { symbols: vec![whole], shape: Shape::Hole }];
    }
    // A table does not say who gets a token that a caller of its rule wants too.
    let follows = bnf.follows(&grammar.entries);
    tabled
        .iter()
        .zip(greeds)
        .all(|(&rule, greed)| (follows[rule] & greed).is_empty())
        .then_some(bnf)
}

/// Writes out the rules that `rule` calls, but for recursive ones and those with a table.
fn paths(bnf: &Bnf, rule: usize, tabled: &[usize]) -> Option<Vec<Production>> {
    let mut all = Vec::new();
    for production in &bnf.rules[rule] {
        let mut choices: Vec<Vec<Production>> = vec![Vec::new()];
        for &symbol in &production.symbols {
            let parts = match symbol {
                Symbol::Rule(inner)
                    if !tabled.contains(&inner) && !bnf.reaches(inner, inner, tabled) =>
                {
                    paths(bnf, inner, tabled)?
                }
                _ => vec![Production { symbols: vec![symbol], shape: Shape::Hole }],
            };
            (choices.len() * parts.len() <= MOST_PATHS).then_some(())?;
            let longer = |head: &Vec<_>| {
                parts
                    .iter()
                    .map(|part| [head.clone(), vec![part.clone()]].concat())
                    .collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(longer).collect();
        }
        all.extend(choices.into_iter().map(|parts| Production {
            symbols: parts.iter().flat_map(|part| part.symbols.clone()).collect(),
            shape: production.shape.nest(&mut parts.into_iter().map(|part| part.shape)),
        }));
    }
    Some(all)
}

fn token(symbol: Option<&Symbol>) -> Option<Token> {
    if let Some(&Symbol::Token(token)) = symbol { Some(token) } else { None }
}

impl<'a> Climber<'a> {
    fn new(plain: &Bnf, table: &'a Table, tabled: &[usize], bnf: &'a mut Bnf) -> Option<Self> {
        let (paths, starts) = (paths(plain, table.rule, tabled)?, plain.starts());
        let Start { tokens: first, can_be_empty: false } = starts[table.rule] else { return None };
        let mut operators = TokenSet::NONE;
        for Production { symbols, .. } in &paths {
            // An operand or an operator could hide behind a rule that is not written out.
            if symbols
                .iter()
                .any(|&one| matches!(one, Symbol::Rule(rule) if starts[rule].can_be_empty))
            {
                return None;
            }
            match symbols[0] {
                Symbol::Rule(rule) if rule == table.rule => {
                    operators |= token(symbols.get(1))?.into()
                }
                Symbol::Rule(rule) if plain.reaches(rule, table.rule, &[]) => return None,
                _ => {}
            }
        }
        // Two lists that are written alike are one start to ll1, and two rules here.
        let part_at_rules = |one: &Production, other: &Production| {
            let parting = one.symbols.iter().zip(&other.symbols).find(|(one, other)| one != other);
            matches!(parting, Some((&Symbol::Rule(one), &Symbol::Rule(other))) if one != table.rule && other != table.rule)
        };
        if paths.iter().any(|one| paths.iter().any(|other| part_at_rules(one, other))) {
            return None;
        }
        let (seized, needed, passable, copies) = Default::default();
        Some(Self { table, paths, first, operators, seized, needed, passable, copies, bnf })
    }

    fn is_operand(&self, symbol: Symbol) -> bool {
        symbol == Symbol::Rule(self.table.rule)
    }

    fn is_path(&self, symbols: &[Symbol]) -> bool {
        self.paths.iter().any(|path| path.symbols == symbols)
    }

    /// What comes after `head` in the paths that start with it, which count as one.
    fn continuations(&self, head: &[Symbol]) -> Vec<Symbol> {
        let rests = self.paths.iter().filter_map(|path| path.symbols.strip_prefix(head));
        rests.filter_map(|rest| rest.first().copied()).collect()
    }

    fn level_of(&self, operator: Token, is_prefix: bool) -> Option<usize> {
        self.table.levels.iter().position(|level| {
            level.tokens.contains(operator) && (level.fixity == Fixity::Prefix) == is_prefix
        })
    }

    fn level(&self, path: &[Symbol]) -> Option<usize> {
        let is_prefix = !self.is_operand(path[0]);
        self.level_of(token(path.get(usize::from(!is_prefix)))?, is_prefix)
    }

    /// The operators that an operand takes.
    fn taken(&self, operand: Operand) -> TokenSet {
        let is_tight = |&operator: &Token| self.level_of(operator, false) >= Some(operand.level);
        (self.operators - operand.closers).tokens().into_iter().filter(is_tight).collect()
    }

    fn copy(&mut self, operand: Operand) -> Option<usize> {
        if let Some(&rule) = self.copies.get(&operand) {
            return Some(rule);
        }
        let rule = self.bnf.add_rule(Vec::new());
        self.copies.insert(operand, rule);
        let taken = self.taken(operand);
        for Production { symbols: path, shape } in self.paths.clone() {
            let mut symbols = vec![path[0]];
            if self.is_operand(path[0]) {
                self.level(&path)?;
                if !taken.contains(token(path.get(1))?) {
                    continue;
                }
                symbols[0] = Symbol::Rule(rule);
            }
            for (index, &symbol) in path.iter().enumerate().skip(1) {
                match self.is_operand(symbol) {
                    true => symbols.extend(self.operand(&path[..=index], operand.closers)?),
                    false => symbols.push(symbol),
                }
            }
            symbols.extend(self.ending(&path, operand.closers)?);
            self.bnf.rules[rule].push(Production { symbols, shape });
        }
        Some(rule)
    }

    /// Whether just an operand comes after `closer`, both behind `head` and where it is an operator.
    fn is_like_infix(&self, head: &[Symbol], closer: Token) -> bool {
        let (operand, closer) = (Symbol::Rule(self.table.rule), Symbol::Token(closer));
        [[head, &[closer]].concat(), vec![operand, closer]].iter().all(|start| {
            let mut rests =
                self.paths.iter().filter_map(|path| path.symbols.strip_prefix(&start[..]));
            rests.all(|rest| rest == [operand])
        })
    }

    /// The operand in which `head` ends, with its guards.
    fn operand(&mut self, head: &[Symbol], outer_closers: TokenSet) -> Option<Vec<Symbol>> {
        let after = self.continuations(head);
        let after: TokenSet = after.iter().map(|next| token(Some(next))).collect::<Option<_>>()?;
        let closers = after & self.operators;
        let passable = closers.tokens().into_iter().filter(|&one| !self.is_like_infix(head, one));
        self.passable |= passable.collect();
        let mut symbols = vec![Symbol::NotBefore(self.longer_operators(head)?)];
        if self.is_path(head) {
            let level = self.level(head)?;
            let nests = matches!(self.table.levels[level].fixity, Fixity::Right | Fixity::Prefix);
            let operand =
                Operand { level: level + usize::from(!nests), closers: closers | outer_closers };
            symbols.extend([
                Symbol::Rule(self.copy(operand)?),
                Symbol::NotBefore(self.taken(operand)),
            ]);
        } else {
            self.needed |= after;
            symbols.push(Symbol::Rule(self.copy(Operand { level: 0, closers })?));
        }
        symbols.retain(|&symbol| symbol != Symbol::NotBefore(TokenSet::NONE));
        Some(symbols)
    }

    /// The prefix operators that the last operand of `head` cannot start with, because they make
    /// the operator before it longer.
    fn longer_operators(&self, head: &[Symbol]) -> Option<TokenSet> {
        let (&operand, operator) = head.split_last()?;
        let mut longer = TokenSet::NONE;
        for next in self.continuations(operator) {
            if let Some(word) = token(Some(&next)).filter(|&word| self.first.contains(word)) {
                let prefixed = [next, operand];
                let is_known = self.is_path(head)
                    && self.is_path(&prefixed)
                    && self.is_path(&[operator, &prefixed].concat());
                longer |= is_known.then_some(word)?.into();
            }
        }
        Some(longer)
    }

    /// The guards at the end of a path.
    fn ending(&mut self, path: &[Symbol], closers: TokenSet) -> Option<Vec<Symbol>> {
        let with_operand = [path, &[Symbol::Rule(self.table.rule)]].concat();
        let can_end_in_operand = (2..=with_operand.len()).any(|end| {
            self.is_operand(with_operand[end - 1]) && self.is_path(&with_operand[..end])
        });
        if !can_end_in_operand {
            return Some(Vec::new());
        }
        let mut seized = TokenSet::NONE;
        for next in self.continuations(path) {
            // An operator that follows no operand in any of the paths is no tail.
            let is_tail = self.is_operand(path[path.len() - 1])
                || self.continuations(&with_operand).contains(&next);
            (is_tail || !token(Some(&next)).is_some_and(|word| self.operators.contains(word)))
                .then_some(())?;
            seized |= if self.is_operand(next) { self.first } else { token(Some(&next))?.into() };
        }
        self.seized |= seized;
        let mut guards = Vec::from_iter((!seized.is_empty()).then_some(Symbol::NotBefore(seized)));
        let level = self.table.levels[self.level(path)?];
        if level.fixity == Fixity::None {
            guards.push(Symbol::NoChain(level.tokens - closers));
        }
        Some(guards)
    }
}
