//! Nullable, FIRST and FOLLOW of the grammar as written.

use super::grammar::{Grammar, RuleId, Symbol, TokenId, TokenSet};
use crate::collections::CollectVec;
use crate::collections::digraph::Digraph;
use crate::right_side::{Alternative, Item, Term, all_items};

pub struct Sets {
    pub nullable: Vec<bool>,
    pub first: Vec<TokenSet>,
    pub follow: Vec<TokenSet>,
}

impl Grammar {
    /// An edge from each rule to those that it uses.
    pub fn references(&self) -> Digraph {
        Digraph::new(self.rules.len(), |rule| {
            all_items(&self.rules[rule].alternatives)
                .into_iter()
                .filter_map(|item| Some(item.rule()?.0))
        })
    }

    /// The rules, those that are used before their users, so that a fixpoint is reached soon.
    pub fn bottom_up(&self) -> Vec<RuleId> {
        self.references().postorder(0..self.rules.len()).into_iter().map(RuleId).collect_vec()
    }
}

impl Sets {
    pub fn new(grammar: &Grammar) -> Self {
        let empty = vec![TokenSet::default(); grammar.rules.len()];
        let mut sets =
            Self { nullable: vec![false; empty.len()], first: empty.clone(), follow: empty };
        let order = grammar.bottom_up();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &rule in &order {
                for alternative in &grammar[rule].alternatives {
                    let first = sets.first_of(&alternative.items);
                    changed |= sets.first[rule.0].add(&first);
                    if !sets.nullable[rule.0] && sets.all_nullable(&alternative.items) {
                        (sets.nullable[rule.0], changed) = (true, true);
                    }
                }
            }
        }
        for entry in grammar.entries() {
            sets.follow[entry.0].insert(TokenId::END);
        }
        changed = true;
        while std::mem::take(&mut changed) {
            for &rule in order.iter().rev() {
                let mut found = Vec::new();
                sets.visit_follows(
                    &grammar[rule].alternatives,
                    &sets.follow[rule.0],
                    &mut |item, follow| {
                        found.extend(item.rule().map(|used| (used, follow.clone())));
                    },
                );
                for (used, follow) in found {
                    changed |= sets.follow[used.0].add(&follow);
                }
            }
        }
        sets
    }

    pub fn is_nullable<A>(&self, item: &Item<Symbol, A>) -> bool {
        match &item.term {
            Term::Symbol(symbol) => symbol.rule().is_some_and(|rule| self.nullable[rule.0]),
            Term::Group(alternatives) => {
                alternatives.iter().any(|one| self.all_nullable(&one.items))
            }
            Term::List(list) => list.may_be_empty || self.is_nullable(&list.item),
            Term::Optional(_) | Term::Report(_) | Term::Guard(_) => true,
        }
    }

    pub fn all_nullable<A>(&self, items: &[Item<Symbol, A>]) -> bool {
        items.iter().all(|item| self.is_nullable(item))
    }

    pub fn first_of<A>(&self, items: &[Item<Symbol, A>]) -> TokenSet {
        let mut first = TokenSet::default();
        for leading in leading_items(self, items) {
            match leading.item.symbol() {
                Some(Symbol::Rule(rule)) => first.add(&self.first[rule.0]),
                Some(Symbol::Token(token) | Symbol::Literal(token)) => first.insert(*token),
                None => false,
            };
        }
        first
    }

    /// Calls `visit` with every item at any depth, and the tokens that can follow it.
    pub fn visit_follows<A>(
        &self,
        alternatives: &[Alternative<Symbol, A>],
        follow: &TokenSet,
        visit: &mut impl FnMut(&Item<Symbol, A>, &TokenSet),
    ) {
        for alternative in alternatives {
            let mut follow = follow.clone();
            for item in alternative.items.iter().rev() {
                self.visit_item(item, &follow, visit);
                follow = self.before(item, &follow);
            }
        }
    }

    /// What can come next just before `item`, if `follow` can come after it.
    fn before<A>(&self, item: &Item<Symbol, A>, follow: &TokenSet) -> TokenSet {
        let mut next = self.first_of(std::slice::from_ref(item));
        if self.is_nullable(item) {
            next.add(follow);
        }
        next
    }

    fn visit_item<A>(
        &self,
        item: &Item<Symbol, A>,
        follow: &TokenSet,
        visit: &mut impl FnMut(&Item<Symbol, A>, &TokenSet),
    ) {
        visit(item, follow);
        match &item.term {
            Term::Symbol(_) | Term::Report(_) | Term::Guard(_) => {}
            Term::Group(alternatives) => self.visit_follows(alternatives, follow, visit),
            Term::Optional(inner) => self.visit_item(inner, follow, visit),
            Term::List(list) => {
                let again = self.before(&list.item, follow);
                let mut after_item = list.separator.as_ref().map_or(again, |separator| {
                    self.before(separator, &self.before(&list.item, follow))
                });
                after_item.add(follow);
                self.visit_item(&list.item, &after_item, visit);
                if let Some(separator) = &list.separator {
                    let mut after_separator = self.before(&list.item, &after_item);
                    if list.allows_trailing {
                        after_separator.add(follow);
                    }
                    self.visit_item(separator, &after_separator, visit);
                }
            }
        }
    }
}

/// A symbol that can be the first to read input.
pub struct Leading<'a, A> {
    pub item: &'a Item<Symbol, A>,
    /// Something before it that must be empty for that.
    pub behind: Option<&'a Item<Symbol, A>>,
    /// Whether all that comes after it can be empty too.
    pub is_alone: bool,
}

pub fn leading_items<'a, A>(sets: &Sets, items: &'a [Item<Symbol, A>]) -> Vec<Leading<'a, A>> {
    let mut found = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let inner = |item| leading_items(sets, std::slice::from_ref(item));
        let leading = match &item.term {
            Term::Symbol(_) => vec![Leading { item, behind: None, is_alone: true }],
            Term::Group(alternatives) => {
                alternatives.iter().flat_map(|one| leading_items(sets, &one.items)).collect_vec()
            }
            Term::Optional(item) => inner(item),
            Term::List(list) => {
                let separator =
                    list.separator.iter().filter(|_| sets.is_nullable(&list.item)).flat_map(inner);
                let separator =
                    separator.map(|leading| Leading { behind: Some(&list.item), ..leading });
                inner(&list.item).into_iter().chain(separator).collect_vec()
            }
            Term::Report(_) | Term::Guard(_) => Vec::new(),
        };
        let ends_there = sets.all_nullable(&items[index + 1..]);
        found.extend(leading.into_iter().map(|leading| Leading {
            item: leading.item,
            behind: items[..index].first().or(leading.behind),
            is_alone: leading.is_alone && ends_there,
        }));
        if !sets.is_nullable(item) {
            break;
        }
    }
    found
}
