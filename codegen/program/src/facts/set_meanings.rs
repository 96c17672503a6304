//! The sets of tokens that have a name in the grammar's terms.

use ll1_grammar::check::{Grammar, RuleId, Sets, TokenSet};
use ll1_grammar::collections::{CollectVec, Map, Order};

use crate::steps::Program;

pub struct SetMeanings {
    meanings: Map<TokenSet, Meaning>,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Starts(RuleId),
    Operators(RuleId),
}

impl SetMeanings {
    pub fn new(grammar: &Grammar, sets: &Sets, program: &Program) -> Self {
        let mut meanings: Map<_, _> = rules_by_rank(grammar, sets)
            .into_iter()
            .map(|rule| (sets.first[rule.0].clone(), Meaning::Starts(rule)))
            .collect();
        for function in &program.functions {
            meanings.extend(
                function.operators().map(|operators| {
                    (operators.trailing_tokens(), Meaning::Operators(function.rule))
                }),
            );
        }
        Self { meanings }
    }

    pub fn of(&self, tokens: &TokenSet) -> Option<Meaning> {
        self.meanings.get(tokens).copied()
    }
}

/// Of the rules that start alike, the last of these names the set: the one that is most used.
pub(super) fn rules_by_rank(grammar: &Grammar, sets: &Sets) -> Vec<RuleId> {
    let uses = grammar.references().reversed().successors;
    let mut rules = grammar.rule_ids().filter(|&rule| grammar[rule].is_used).collect_vec();
    rules.order_by(|&rule| {
        (
            grammar[rule].display.is_some(),
            !sets.nullable[rule.0],
            uses[rule.0].len(),
            grammar[rule].alternatives.len(),
        )
    });
    rules
}
