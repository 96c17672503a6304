//! The brackets that every sentence has in pairs, and what a rule has outside them.

use ll1_grammar::check::{Grammar, Item, TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::right_side::{Term, all_alternatives, all_items};
use ll1_program::Brackets;

fn token(item: &Item) -> Option<TokenId> {
    item.symbol()?.token()
}

/// Those that each alternative, of a rule or a group, opens and closes by itself.
pub fn balanced_pairs(grammar: &Grammar) -> Vec<(TokenId, TokenId)> {
    let mut pairs = Brackets::new(grammar).pairs;
    pairs.retain(|&(opener, closer)| {
        let is_balanced = |items: &[Item]| {
            let depth = items.iter().try_fold(0_usize, |depth, item| match token(item) {
                Some(token) if token == closer => depth.checked_sub(1),
                token => Some(depth + usize::from(token == Some(opener))),
            });
            depth == Some(0)
        };
        let is_loose = |item: &Item| {
            !matches!(item.term, Term::Group(_))
                && item
                    .children()
                    .into_iter()
                    .filter_map(token)
                    .any(|one| one == opener || one == closer)
        };
        grammar[opener].soft.or(grammar[closer].soft).is_none()
            && grammar.rules.iter().all(|rule| {
                all_alternatives(&rule.alternatives).iter().all(|one| is_balanced(&one.items))
                    && !all_items(&rule.alternatives).into_iter().any(is_loose)
            })
    });
    pairs
}

/// For each rule, the tokens that can stand in it outside any pair of brackets. One of them must come
/// next where a sentence of the rule goes on to be a longer one.
pub fn outer_tokens(grammar: &Grammar) -> Vec<TokenSet> {
    let (pairs, order) = (balanced_pairs(grammar), grammar.bottom_up());
    let outer_items = grammar.rules.iter().map(|rule| {
        let mut found = Vec::new();
        rule.alternatives.iter().for_each(|one| add_outer(&one.items, &pairs, &mut found));
        found
    });
    let outer_items = outer_items.collect_vec();
    let mut tokens = vec![TokenSet::default(); grammar.rules.len()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for rule in &order {
            for item in &outer_items[rule.0] {
                let more = item.rule().map_or_else(
                    || token(item).into_iter().collect(),
                    |used| tokens[used.0].clone(),
                );
                has_grown |= tokens[rule.0].add(&more);
            }
        }
    }
    tokens
}

fn add_outer<'a>(items: &'a [Item], pairs: &[(TokenId, TokenId)], found: &mut Vec<&'a Item>) {
    let mut open: Vec<(TokenId, TokenId)> = Vec::new();
    for item in items {
        match (&item.term, open.is_empty()) {
            (Term::Symbol(_), true) => found.push(item),
            (Term::Group(group), true) => {
                group.iter().for_each(|one| add_outer(&one.items, pairs, found))
            }
            (_, true) => item
                .children()
                .into_iter()
                .for_each(|inner| add_outer(std::slice::from_ref(inner), pairs, found)),
            _ => {}
        }
        open.extend(pairs.iter().find(|pair| token(item) == Some(pair.0)));
        if let Some(closed) = open.iter().rposition(|pair| token(item) == Some(pair.1)) {
            open.remove(closed);
        }
    }
}
