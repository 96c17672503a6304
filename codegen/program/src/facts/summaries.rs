//! The words with which a message sums up many tokens, such as "an expression".
//!
//! A parser picks them by the expected tokens alone. But all the tokens that start a rule can also be
//! expected where that rule cannot stand, so each summary has tokens that give such places away.

use ll1_grammar::check::{Grammar, RuleId, Sets, TokenId, TokenSet, leading_items};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, Order, push_unique};
use ll1_grammar::words::articles::with_article;

use super::lookaheads::{Lookahead, lookaheads};
use super::set_meanings::rules_by_rank;
use crate::steps::Program;

const MOST_SUMMARIES: usize = 32;
/// A message sums up a longer list of tokens.
const MOST_LISTED: usize = 5;
/// A summary stands for at least so many tokens.
const FEWEST_TOKENS: usize = 3;

#[derive(Clone)]
pub struct Summary {
    pub tokens: TokenSet,
    /// It does not apply if one of these is expected too.
    pub unless: TokenSet,
    pub words: String,
    /// `None` for operators.
    rule: Option<RuleId>,
}

/// A lookahead, and its tokens that no summary has taken so far.
struct ErrorSite<'a> {
    lookahead: &'a Lookahead,
    unnamed: TokenSet,
}

impl Summary {
    /// In the order in which a message tries them, the largest first.
    pub fn all(grammar: &Grammar, sets: &Sets, program: &Program) -> Vec<Self> {
        let lookaheads = lookaheads(grammar, sets);
        let places =
            lookaheads.iter().map(|one| ErrorSite { lookahead: one, unnamed: one.tokens.clone() });
        let (mut places, mut all) = (places.collect_vec(), Vec::new());
        let candidates = candidates(grammar, sets, program);
        for mut summary in candidates.iter().cloned() {
            // Words such as "a name" are right wherever the token of that name is expected.
            let is_token = summary.tokens.iter().any(|one| grammar[one].display == summary.words);
            if summary.rule.is_some() && !is_token {
                let namesakes = candidates.iter().filter(|other| other.words == summary.words);
                let rules = namesakes.filter_map(|other| other.rule).collect_vec();
                let rules = with_parts(grammar, sets, rules);
                let Some(unless) = summary.exceptions(sets, &rules, &places) else { continue };
                summary.unless = unless;
            }
            for ErrorSite { lookahead, unnamed } in &mut places {
                if summary.fits(&lookahead.tokens, unnamed) {
                    *unnamed = unnamed.minus(&summary.tokens);
                }
            }
            all.push(summary);
        }
        all.truncate(MOST_SUMMARIES);
        all
    }

    /// Whether a message about `expected` uses it, if earlier summaries have left `unnamed`.
    pub fn applies(&self, expected: &TokenSet, unnamed: &TokenSet) -> bool {
        expected.len() > MOST_LISTED && self.fits(expected, unnamed)
    }

    fn fits(&self, expected: &TokenSet, unnamed: &TokenSet) -> bool {
        self.tokens.is_subset(expected)
            && !self.unless.overlaps(expected)
            && self.tokens.and(unnamed).len() >= FEWEST_TOKENS
    }

    /// Tokens that keep it from the places where it is wrong, and from few others. It is right where
    /// each of its tokens starts one of `rules`, so the operand in `term = factor {"*" factor}` is
    /// "an expression" too. `None` if no tokens do that, or if it is then of use nowhere.
    fn exceptions(
        &self,
        sets: &Sets,
        rules: &BitSet<RuleId>,
        places: &[ErrorSite],
    ) -> Option<TokenSet> {
        let (mut right, mut wrong) = (Vec::new(), Vec::new());
        for ErrorSite { lookahead, unnamed } in places {
            let expected = &lookahead.tokens;
            if !self.fits(expected, unnamed) {
                continue;
            }
            let here = lookahead.rules.and(rules);
            if self.tokens.is_subset(&TokenSet::union_of(here.iter().map(|one| &sets.first[one.0])))
            {
                right.push(expected);
            } else if expected.len() > MOST_LISTED {
                wrong.push(expected);
            }
        }
        let mut unless = TokenSet::default();
        while let Some(expected) = wrong.pop().filter(|_| !right.is_empty()) {
            let count = |places: &[&TokenSet], token: TokenId| {
                places.iter().filter(|place| place.contains(token)).count()
            };
            let token = expected.minus(&self.tokens).iter().min_by_key(|&token| {
                (count(&right, token), std::cmp::Reverse(count(&wrong, token)))
            })?;
            unless.insert(token);
            right.retain(|place| !place.contains(token));
            wrong.retain(|place| !place.contains(token));
        }
        (!right.is_empty()).then_some(unless)
    }
}

/// If the grammar gives any rule a name for messages, only those rules count.
fn candidates(grammar: &Grammar, sets: &Sets, program: &Program) -> Vec<Summary> {
    let summary =
        |tokens, words, rule| Summary { tokens, unless: TokenSet::default(), words, rule };
    let mut operators = Vec::new();
    for table in program.functions.iter().filter_map(|function| function.operators()) {
        push_unique(&mut operators, table.trailing_tokens());
    }
    let operators = operators.into_iter().map(|tokens| summary(tokens, "an operator".into(), None));
    let has_names = grammar.rules.iter().any(|rule| rule.display.is_some());
    let of_rule = |rule: RuleId| {
        let words = match has_names {
            true => grammar[rule].display.clone(),
            false => (!sets.nullable[rule.0]).then(|| with_article(&grammar[rule].name)),
        };
        Some(summary(sets.first[rule.0].clone(), words?, Some(rule)))
    };
    let rules = rules_by_rank(grammar, sets).into_iter().rev().filter_map(of_rule);
    let mut all = operators.chain(rules).collect_vec();
    all.retain(|summary| summary.tokens.len() >= FEWEST_TOKENS);
    all.order_by(|summary| std::cmp::Reverse(summary.tokens.len()));
    all
}

/// These rules, and all that one of them can consist of alone.
fn with_parts(grammar: &Grammar, sets: &Sets, mut rest: Vec<RuleId>) -> BitSet<RuleId> {
    let mut found = BitSet::default();
    while let Some(rule) = rest.pop() {
        if found.insert(rule) {
            let alternatives = grammar[rule].alternatives.iter();
            let leading = alternatives.flat_map(|one| leading_items(sets, &one.items));
            rest.extend(leading.filter(|one| one.is_alone).filter_map(|one| one.item.rule()));
        }
    }
    found
}
