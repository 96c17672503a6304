//! Shortest inputs, for diagnostics.

use ll1_grammar::check::{Grammar, Item, RuleId, Symbol, TokenId};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::right_side::Term;
use ll1_grammar::words::text;

/// A shortest sentence can be exponentially long, so only its end is kept.
const MOST_TOKENS: usize = 24;

#[derive(Clone, Default)]
struct Sentence {
    length: usize,
    tokens: Vec<TokenId>,
}

impl Sentence {
    fn then(mut self, more: &Self) -> Self {
        self.length = self.length.saturating_add(more.length);
        self.tokens.extend(&more.tokens);
        self.tokens.drain(..self.tokens.len().saturating_sub(MOST_TOKENS));
        self
    }

    /// Tells whether `self` was shorter than `best`, and so replaced it.
    fn improve(self, best: &mut Option<Self>) -> bool {
        let is_shorter = best.as_ref().is_none_or(|best| self.length < best.length);
        if is_shorter {
            *best = Some(self);
        }
        is_shorter
    }
}

pub struct Examples<'a> {
    grammar: &'a Grammar,
    sentences: Vec<Option<Sentence>>,
    /// What an entry point reads before each rule.
    lead_ins: Vec<Option<Sentence>>,
}

impl<'a> Examples<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let mut examples = Self {
            grammar,
            sentences: vec![None; grammar.rules.len()],
            lead_ins: vec![None; grammar.rules.len()],
        };
        let order = grammar.bottom_up();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &rule in &order {
                for alternative in &grammar[rule].alternatives {
                    let sentence = examples.of_items(&alternative.items);
                    changed |= sentence
                        .is_some_and(|sentence| sentence.improve(&mut examples.sentences[rule.0]));
                }
            }
        }
        for entry in grammar.entries() {
            examples.lead_ins[entry.0] = Some(Sentence::default());
        }
        changed = true;
        while std::mem::take(&mut changed) {
            for &rule in order.iter().rev() {
                let Some(lead_in) = examples.lead_ins[rule.0].clone() else { continue };
                for alternative in &grammar[rule].alternatives {
                    changed |= examples.lead_into(&alternative.items, lead_in.clone());
                }
            }
        }
        examples
    }

    fn of_symbol(&self, symbol: Symbol) -> Option<Sentence> {
        match symbol {
            Symbol::Rule(rule) => self.sentences[rule.0].clone(),
            Symbol::Token(token) | Symbol::Literal(token) => {
                Some(Sentence { length: 1, tokens: vec![token] })
            }
        }
    }

    fn of_items(&self, items: &[Item]) -> Option<Sentence> {
        items.iter().try_fold(Sentence::default(), |sentence, item| {
            let more = match &item.term {
                Term::Symbol(symbol) => self.of_symbol(*symbol)?,
                Term::Group(group) => group
                    .iter()
                    .filter_map(|one| self.of_items(&one.items))
                    .min_by_key(|one| one.length)?,
                Term::List(list) if !list.may_be_empty => {
                    self.of_items(std::slice::from_ref(&list.item))?
                }
                _ => Sentence::default(),
            };
            Some(sentence.then(&more))
        })
    }

    fn lead_into(&mut self, items: &[Item], mut before: Sentence) -> bool {
        let mut changed = false;
        for item in items {
            changed |= match &item.term {
                Term::Symbol(Symbol::Rule(rule)) => {
                    before.clone().improve(&mut self.lead_ins[rule.0])
                }
                Term::Group(group) => {
                    group.iter().filter(|one| self.lead_into(&one.items, before.clone())).count()
                        > 0
                }
                _ => self
                    .lead_into(&item.children().into_iter().cloned().collect_vec(), before.clone()),
            };
            before = before.then(&self.of_items(std::slice::from_ref(item)).unwrap_or_default());
        }
        changed
    }

    /// A shortest input that enters `rule` and then reads `symbols`.
    fn sentence(&self, rule: RuleId, symbols: &[Symbol]) -> Sentence {
        let lead_in = self.lead_ins[rule.0].clone().unwrap_or_default();
        let parts = symbols.iter().filter_map(|&symbol| self.of_symbol(symbol));
        parts.fold(lead_in, |all, more| all.then(&more))
    }

    /// Its tokens, unless it is too long to keep whole.
    pub fn tokens(&self, rule: RuleId, symbols: &[Symbol]) -> Option<Vec<TokenId>> {
        let sentence = self.sentence(rule, symbols);
        (sentence.length <= MOST_TOKENS).then_some(sentence.tokens)
    }

    /// Its text, or the end of that.
    pub fn input(&self, rule: RuleId, symbols: &[Symbol]) -> String {
        let Sentence { length, tokens } = self.sentence(rule, symbols);
        let cut = if length > MOST_TOKENS { "… " } else { "" };
        if tokens.is_empty() {
            String::new()
        } else {
            format!("{cut}{}", spell(self.grammar, &tokens))
        }
    }
}

/// An input, with a token that has a pattern by its name.
pub fn spell(grammar: &Grammar, tokens: &[TokenId]) -> String {
    let words = tokens.iter().map(|&token| &grammar[token]).map(|token| {
        token.literal.as_deref().map_or_else(|| token.spelling.clone(), text::visible)
    });
    if tokens.is_empty() { "the empty input".to_owned() } else { words.collect_vec().join(" ") }
}
