//! What each token is to recovery.

use ll1_grammar::check::{Grammar, ModeId, RuleId, Sets, Symbol, TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::read::syntax::{Role, Shift};

use crate::facts::brackets::Brackets;
use crate::facts::infix::infix_tokens;
use crate::rows::{Instruction, Row, Rows};

/// A parser has a constant for each.
pub struct RepairSets<Set = TokenSet> {
    pub unusable: Set,
    pub made_up: Set,
    pub operators: Set,
    pub quotes: Set,
    pub punctuation: Set,
    pub openers: Set,
    pub closers: Set,
    pub opening_brackets: Set,
    pub closing_brackets: Set,
    pub mode_openers: Set,
}

impl RepairSets {
    pub fn new(grammar: &Grammar, sets: &Sets, brackets: &Brackets, rows: &Rows) -> Self {
        let all: TokenSet = grammar
            .token_ids()
            .skip(1)
            .filter(|&token| grammar[token].role == Role::Token)
            .collect();
        let insertable: TokenSet = all
            .minus(&value_literals(grammar))
            .iter()
            .filter(|&token| grammar[token].literal.is_some() && grammar[token].soft.is_none())
            .chain(grammar.layout.iter().flat_map(|layout| layout.tokens().iter().collect_vec()))
            .collect();
        let (opening, closing): (Vec<_>, Vec<_>) = brackets.pairs.iter().copied().unzip();
        let (opening, closing) = (TokenSet::from_iter(opening), TokenSet::from_iter(closing));
        let closers = TokenSet::union_of([&closing, &brackets.closing_words]);
        let mut punctuation: TokenSet = all
            .iter()
            .filter(|&token| matches!(grammar[token].literal.as_deref(), Some("," | ";")))
            .collect();
        punctuation.add(&closers);
        punctuation.add(&grammar.layout.iter().map(|layout| layout.newline).collect());
        let opener = |row: &Row| {
            if let Instruction::Closes(token) = row.instruction { Some(token) } else { None }
        };
        let openers: TokenSet = rows.all.iter().filter_map(opener).collect();
        let operators = infix_tokens(grammar, sets).minus(&punctuation).minus(&opening);
        Self {
            operators: operators.and(&insertable),
            quotes: quotes(grammar).and(&insertable),
            unusable: grammar.token_ids().filter(|&token| !all.contains(token)).collect(),
            made_up: all.minus(&insertable),
            punctuation,
            mode_openers: if grammar.has_modes() { openers.clone() } else { TokenSet::default() },
            openers,
            closers,
            opening_brackets: opening,
            closing_brackets: closing,
        }
    }

    pub fn map<Set>(&self, convert: impl Fn(&TokenSet) -> Set) -> RepairSets<Set> {
        RepairSets {
            unusable: convert(&self.unusable),
            made_up: convert(&self.made_up),
            operators: convert(&self.operators),
            quotes: convert(&self.quotes),
            punctuation: convert(&self.punctuation),
            openers: convert(&self.openers),
            closers: convert(&self.closers),
            opening_brackets: convert(&self.opening_brackets),
            closing_brackets: convert(&self.closing_brackets),
            mode_openers: convert(&self.mode_openers),
        }
    }
}

/// Literals such as `nil` and `0`, which are alternatives beside names and numbers.
fn value_literals(grammar: &Grammar) -> TokenSet {
    let sole_symbols = |rule: RuleId| {
        grammar[rule]
            .alternatives
            .iter()
            .filter_map(|one| one.items.first().filter(|_| one.items.len() == 1)?.symbol().copied())
    };
    let is_number = |&token: &TokenId| {
        grammar[token].literal.as_ref().is_some_and(|text| text.starts_with(char::is_numeric))
    };
    let mut values: TokenSet = grammar.token_ids().filter(is_number).collect();
    for rule in grammar.rule_ids() {
        let nested = sole_symbols(rule).filter_map(Symbol::rule).flat_map(sole_symbols);
        let tokens: TokenSet = sole_symbols(rule).chain(nested).filter_map(Symbol::token).collect();
        if tokens.iter().any(|token| grammar[token].literal.is_none()) {
            values.add(&tokens);
        }
    }
    values
}

/// The literals with which a string starts, where the rules read it in pieces.
fn quotes(grammar: &Grammar) -> TokenSet {
    let has_text = |mode: ModeId| {
        let own = grammar[mode].tokens.minus(&grammar[ModeId::DEFAULT].tokens);
        own.iter().any(|token| grammar[token].literal.is_none())
    };
    let starts_string = |&token: &TokenId| match grammar[ModeId::DEFAULT].shift(token) {
        Some(Shift::Push(mode) | Shift::Switch(mode)) if has_text(mode) => true,
        _ => grammar[token].literal.as_ref().is_some_and(|text| text.ends_with(['"', '\'', '`'])),
    };
    grammar[ModeId::DEFAULT].tokens.iter().filter(starts_string).collect()
}
