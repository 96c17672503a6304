//! What can come after each token of the grammar as written: which tokens, and which rules.

use ll1_grammar::check::{
    Alternative, Grammar, Item, RuleId, Sets, TokenId, TokenSet, leading_items,
};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::collections::{CollectVec, Set, push_unique};
use ll1_grammar::right_side::Term;

/// A rule is looked at with so many different continuations in its callers, the nearest first.
const MOST_CONTEXTS: usize = 32;

/// What can come at one place of the input.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Lookahead {
    pub tokens: TokenSet,
    /// The rules that can start there.
    pub rules: BitSet<RuleId>,
    /// Whether its rule can end there, so that the caller adds to it.
    can_end: bool,
}

impl Lookahead {
    fn add(&mut self, other: &Self) {
        self.tokens.add(&other.tokens);
        self.rules.add(&other.rules);
        self.can_end |= other.can_end;
    }

    fn followed_by(&self, later: &Self) -> Self {
        let mut both = Self { can_end: false, ..self.clone() };
        if self.can_end {
            both.add(later);
        }
        both
    }
}

/// The distinct lookaheads of all places.
pub fn lookaheads(grammar: &Grammar, sets: &Sets) -> Set<Lookahead> {
    let walk = FollowCollector::new(grammar, sets);
    let uses = grammar.rule_ids().map(|rule| walk.uses_in(grammar, rule)).collect_vec();
    let end = Lookahead { tokens: TokenSet::of(TokenId::END), ..Lookahead::default() };
    let (mut all, mut calls) = (Set::new(), Vec::new());
    for entry in grammar.entries() {
        all.insert(walk.start_of_rule(entry).followed_by(&end));
        calls.push((entry, end.clone()));
    }
    let mut contexts = vec![Vec::new(); uses.len()];
    while !calls.is_empty() {
        for (rule, context) in std::mem::take(&mut calls) {
            let known = &mut contexts[rule.0];
            if known.len() == MOST_CONTEXTS || known.contains(&context) {
                continue;
            }
            for Use { callee, after } in &uses[rule.0] {
                match callee {
                    _ if !after.can_end && !known.is_empty() => {}
                    Some(callee) => calls.push((*callee, after.followed_by(&context))),
                    None => _ = all.insert(after.followed_by(&context)),
                }
            }
            known.push(context);
        }
    }
    all
}

/// A symbol in a rule, and what can come after it within that rule.
#[derive(PartialEq)]
struct Use {
    /// `None` for a token.
    callee: Option<RuleId>,
    after: Lookahead,
}

struct FollowCollector<'a> {
    sets: &'a Sets,
    /// For each rule, itself and all that it can start with.
    left_corners: Vec<BitSet<RuleId>>,
}

impl<'a> FollowCollector<'a> {
    fn new(grammar: &Grammar, sets: &'a Sets) -> Self {
        let starts_with = Digraph::new(grammar.rules.len(), |rule| {
            let alternatives = grammar.rules[rule].alternatives.iter();
            let leading = alternatives.flat_map(|one| leading_items(sets, &one.items));
            leading.filter_map(|leading| Some(leading.item.rule()?.0))
        });
        let reached = |rule: RuleId| starts_with.postorder([rule.0]).into_iter().map(RuleId);
        Self {
            sets,
            left_corners: grammar.rule_ids().map(|rule| reached(rule).collect()).collect_vec(),
        }
    }

    fn start_of_rule(&self, rule: RuleId) -> Lookahead {
        Lookahead {
            tokens: self.sets.first[rule.0].clone(),
            rules: self.left_corners[rule.0].clone(),
            can_end: self.sets.nullable[rule.0],
        }
    }

    fn start_of(&self, items: &[Item]) -> Lookahead {
        let leading = leading_items(self.sets, items);
        let rules = leading.iter().filter_map(|leading| leading.item.rule());
        Lookahead {
            tokens: self.sets.first_of(items),
            rules: BitSet::union_of(rules.map(|rule| &self.left_corners[rule.0])),
            can_end: self.sets.all_nullable(items),
        }
    }

    fn uses_in(&self, grammar: &Grammar, rule: RuleId) -> Vec<Use> {
        let alternatives = &grammar[rule].alternatives;
        // Left recursion goes on where the rule could end.
        let mut end = Lookahead { can_end: true, ..Lookahead::default() };
        for alternative in alternatives {
            if alternative.items.first().and_then(Item::rule) == Some(rule) {
                end.add(&self.start_of(&alternative.items[1..]));
            }
        }
        let mut uses = Vec::new();
        self.visit_alternatives(alternatives, &end, &mut uses);
        uses
    }

    fn visit_alternatives(&self, all: &[Alternative], follow: &Lookahead, uses: &mut Vec<Use>) {
        let are_alike = |one: &Item, other: &Item| {
            std::ptr::eq(one, other) || one.symbol().is_some() && one.symbol() == other.symbol()
        };
        for alternative in all {
            // All that have read the same go on together.
            let mut alike = all.iter().map(|one| one.items.as_slice()).collect_vec();
            for (index, item) in alternative.items.iter().enumerate() {
                alike.retain(|items| items.get(index).is_some_and(|one| are_alike(item, one)));
                let mut after = Lookahead::default();
                alike.iter().for_each(|items| after.add(&self.start_of(&items[index + 1..])));
                self.visit_item(item, &after.followed_by(follow), uses);
            }
        }
    }

    fn visit_item(&self, item: &Item, follow: &Lookahead, uses: &mut Vec<Use>) {
        match &item.term {
            Term::Symbol(symbol) => {
                push_unique(uses, Use { callee: symbol.rule(), after: follow.clone() });
            }
            Term::Report(_) | Term::Guard(_) => {}
            Term::Group(alternatives) => self.visit_alternatives(alternatives, follow, uses),
            Term::Optional(inner) => self.visit_item(inner, follow, uses),
            Term::List(list) => {
                let start_of = |item| self.start_of(std::slice::from_ref(item));
                let mut after_item = start_of(list.separator.as_ref().unwrap_or(&list.item));
                after_item.can_end = true;
                let after_item = after_item.followed_by(follow);
                self.visit_item(&list.item, &after_item, uses);
                if let Some(separator) = &list.separator {
                    let mut after_separator = start_of(&list.item).followed_by(&after_item);
                    if list.allows_trailing {
                        after_separator.add(follow);
                    }
                    self.visit_item(separator, &after_separator, uses);
                }
            }
        }
    }
}
