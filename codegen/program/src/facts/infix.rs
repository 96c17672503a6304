//! The tokens that a grammar uses as operators, with or without a precedence table.

use ll1_grammar::check::{Alternative, Grammar, Item, RuleId, Sets, TokenSet};
use ll1_grammar::right_side::{Term, all_alternatives, all_items};

/// The tokens that can join a whole operand to another.
pub fn infix_tokens(grammar: &Grammar, sets: &Sets) -> TokenSet {
    let mut found = TokenSet::default();
    for rule in grammar.rule_ids() {
        let alternatives = &grammar[rule].alternatives;
        for alternative in alternatives {
            found.add(&after_first_operand(grammar, sets, rule, alternative).unwrap_or_default());
        }
        for alternative in all_alternatives(alternatives) {
            for pair in alternative.items.windows(2).filter(|pair| repeats(&pair[0], &pair[1])) {
                found.add(&sets.first_of(&pair[1..]));
            }
        }
        // `term+ % "+"`
        for item in all_items(alternatives) {
            if let Term::List(list) = &item.term {
                found.add(&sets.first_of(list.separator.as_slice()));
            }
        }
    }
    found
}

/// The `+` of `sum = sum "+" term`, `sum = term "+" sum | term` and `sum = term more_terms`.
fn after_first_operand(
    grammar: &Grammar,
    sets: &Sets,
    rule: RuleId,
    alternative: &Alternative,
) -> Option<TokenSet> {
    let (first, rest) = alternative.items.split_first()?;
    let operand =
        first.symbol().filter(|_| first.literal().is_none() && !sets.is_nullable(first))?;
    let is_alone = |other: &Alternative| {
        other.items.first().and_then(Item::symbol) == Some(operand)
            && sets.all_nullable(&other.items[1..])
    };
    let is_operand = |item: &Item| item.symbol() == Some(operand) || item.rule() == Some(rule);
    let has_operand = |item: &Item| {
        let inner = item.rule().map(|callee| all_items(&grammar[callee].alternatives));
        is_operand(item) || inner.into_iter().flatten().any(is_operand)
    };
    let later = all_items(std::slice::from_ref(alternative));
    let joins = first.rule() == Some(rule)
        || grammar[rule].alternatives.iter().any(is_alone)
            && later.into_iter().skip(1).any(has_operand);
    let tokens = sets.first_of(rest);
    // In `items = item items`, nothing stands between the two.
    (joins && !sets.first_of(&alternative.items[..1]).is_subset(&tokens)).then_some(tokens)
}

/// Whether they are like `term {"+" term | "-" term}`.
fn repeats(operand: &Item, next: &Item) -> bool {
    let Term::List(list) = &next.term else { return false };
    let Term::Group(alternatives) = &list.item.term else { return false };
    let ends_alike = |one: &Alternative| matches!(&one.items[..], [_, last] if last.symbol() == operand.symbol());
    operand.symbol().is_some() && alternatives.iter().all(ends_alike)
}
