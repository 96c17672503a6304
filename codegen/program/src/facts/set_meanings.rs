//! The sets of tokens that have a name in the grammar's terms.

use ll1_grammar::check::{Grammar, RuleId, Sets, TokenSet};
use ll1_grammar::collections::{CollectVec, Map, Order};
use ll1_grammar::words::articles::with_article;

use crate::steps::Program;

const MOST_SUMMARIES: usize = 32;

pub struct SetMeanings {
    meanings: Map<TokenSet, Meaning>,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Starts(RuleId),
    Operators(RuleId),
}

/// The words for a set of tokens in a message.
pub struct Summary {
    pub tokens: TokenSet,
    pub words: String,
}

impl SetMeanings {
    pub fn new(grammar: &Grammar, sets: &Sets, program: &Program) -> Self {
        let uses = grammar.references().reversed().successors;
        // Of the rules that start alike, the one that is most used names the set.
        let mut rules = grammar.rule_ids().filter(|&rule| grammar[rule].is_used).collect_vec();
        rules.order_by(|&rule| {
            (
                grammar[rule].display.is_some(),
                !sets.nullable[rule.0],
                uses[rule.0].len(),
                grammar[rule].alternatives.len(),
            )
        });
        let mut meanings: Map<_, _> = rules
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

    /// The sets that a message can sum up, each with its words, the largest first. If the grammar
    /// gives any rule a name for messages, only those rules count.
    pub fn summaries(&self, grammar: &Grammar, sets: &Sets) -> Vec<Summary> {
        let has_names = grammar.rules.iter().any(|rule| rule.display.is_some());
        let words = |meaning: &Meaning| match *meaning {
            Meaning::Operators(_) => Some("an operator".to_owned()),
            Meaning::Starts(rule) if has_names => grammar[rule].display.clone(),
            Meaning::Starts(rule) => {
                (!sets.nullable[rule.0]).then(|| with_article(&grammar[rule].name))
            }
        };
        let mut found = self
            .meanings
            .iter()
            .filter(|(tokens, _)| tokens.len() > 2)
            .filter_map(|(tokens, meaning)| Some((tokens, words(meaning)?)))
            .collect_vec();
        found.order_by(|(tokens, words)| {
            (std::cmp::Reverse(tokens.len()), words.clone(), tokens.iter().collect_vec())
        });
        let summary =
            |(tokens, words): (&TokenSet, String)| Summary { tokens: tokens.clone(), words };
        found.into_iter().take(MOST_SUMMARIES).map(summary).collect_vec()
    }
}
