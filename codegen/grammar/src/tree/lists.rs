//! Lists that a derived rule spells the long way, so that they become one `Vec`.

use super::nodes::Recursion;
use crate::check::{Alternative, Grammar, Item, RuleId};
use crate::collections::CollectVec;
use crate::read::syntax::Action;
use crate::right_side::{List, Term, all_items};
use crate::source::Span;

/// The list that `rule` is, if it spells nothing else: `L = L "," x | x`, `L = x L | ε`, `L = x ["," L]`.
pub fn by_recursion(grammar: &Grammar, rule: RuleId) -> Option<(Item, Recursion)> {
    let is_self = |item: &Item| item.rule() == Some(rule) && item.label.is_none();
    let alternatives = &grammar[rule].alternatives;
    if grammar[rule].precedence.is_some()
        || alternatives.iter().any(|one| !matches!(one.action, Action::Default))
    {
        return None;
    }
    let sequences =
        alternatives.iter().flat_map(|one| with_and_without_tail(one, is_self)).collect_vec();
    let is_left = sequences.iter().any(|items| items.first().is_some_and(is_self));
    let (mut steps, mut bases) = (Vec::new(), Vec::new());
    for items in &sequences {
        match if is_left { items.split_first() } else { items.split_last() } {
            Some((end, step)) if is_self(end) => steps.push(step),
            _ => bases.push(items.as_slice()),
        }
    }
    let uses = all_items(alternatives).into_iter().filter(|item| item.rule() == Some(rule)).count();
    if steps.is_empty() || uses != steps.len() {
        return None;
    }
    let may_be_empty = bases.iter().filter(|base| base.is_empty()).count() == 1;
    bases.retain(|base| !(base.is_empty() && may_be_empty));
    let span = alternatives.iter().map(|one| one.span).reduce(Span::to)?;
    let plain = |item| List { may_be_empty, ..List::of(item) };
    let list = match (steps.as_slice(), bases.as_slice()) {
        (_, []) if may_be_empty => plain(choice(&steps)?),
        ([step], [base]) if !may_be_empty && same(grammar, step, base) => plain(choice(&steps)?),
        ([step], [base]) if step.len() > base.len() && !(is_left && may_be_empty) => {
            let (item, separator) = if is_left {
                let (separator, item) = step.split_at(step.len() - base.len());
                (item, separator)
            } else {
                step.split_at(base.len())
            };
            if !same(grammar, item, base)
                || !separator.iter().all(|item| is_separator(grammar, item))
            {
                return None;
            }
            List {
                separator: choice(&[separator]),
                allows_trailing: may_be_empty,
                ..plain(choice(&[item])?)
            }
        }
        _ => return None,
    };
    Some((
        Item::new(Term::List(Box::new(list)), span),
        if is_left { Recursion::Left } else { Recursion::Right },
    ))
}

/// Writes `x ["," L]` out as `x` and `x "," L`.
fn with_and_without_tail(
    alternative: &Alternative,
    is_self: impl Fn(&Item) -> bool,
) -> Vec<Vec<Item>> {
    if let Some((Item { term: Term::Optional(tail), label: None, .. }, head)) =
        alternative.items.split_last()
        && let Some(tail) = sequence(tail).filter(|tail| tail.last().is_some_and(&is_self))
    {
        return vec![head.to_vec(), [head, tail].concat()];
    }
    vec![alternative.items.clone()]
}

/// The items with each `x ("," x)*` as `x+ % ","`, and with a `","?` after it as `x+ %% ","`. In a
/// complete tree, `x x*` is also `x+`, and `[x+]` is `x*`.
pub fn join_separated(grammar: &Grammar, items: &[Item]) -> Vec<Item> {
    let mut joined: Vec<Item> = Vec::new();
    for item in items {
        let previous = joined.len().wrapping_sub(1);
        if let Some((length, list)) = separated(grammar, &joined, item) {
            joined.truncate(joined.len() - length);
            joined.push(list);
        } else if let Some(Item { term: Term::List(list), span, .. }) = joined.get_mut(previous)
            && let Item { term: Term::Optional(trailing), label: None, .. } = item
            && !list.may_be_empty
            && !list.allows_trailing
            && list.separator.as_ref().is_some_and(|separator| {
                grammar.spell_item(separator) == grammar.spell_item(trailing)
            })
        {
            list.allows_trailing = true;
            *span = span.to(item.span);
        } else {
            joined.push(optional_list(grammar, item).unwrap_or_else(|| item.clone()));
        }
    }
    joined
}

/// `[x+]` as `x*`.
fn optional_list(grammar: &Grammar, item: &Item) -> Option<Item> {
    let Term::Optional(inner) = &item.term else { return None };
    grammar.options.complete_tree.then_some(())?;
    let joined = join_separated(grammar, sequence(inner)?);
    let [Item { term: Term::List(list), label, .. }] = joined.as_slice() else { return None };
    let term = Term::List(Box::new(List { may_be_empty: true, ..(**list).clone() }));
    let label = item.label.clone().or(label.clone());
    (!list.may_be_empty).then_some(Item { label, term, span: item.span })
}

/// The list that `tail` makes with the items just before it, and how many of those it takes.
fn separated(grammar: &Grammar, before: &[Item], tail: &Item) -> Option<(usize, Item)> {
    let Term::List(list) = &tail.term else { return None };
    let whole = sequence(&list.item)?;
    let head_of = |repeated: &[Item]| {
        let head = before.get(before.len().checked_sub(repeated.len())?..)?;
        same(grammar, head, repeated).then_some(head)
    };
    let (first, rest) = whole.split_first()?;
    (list.may_be_empty && list.separator.is_none()).then_some(())?;
    let (head, separator) = match head_of(whole).filter(|_| grammar.options.complete_tree) {
        Some(head) => (head, None),
        None => (head_of(rest).filter(|_| is_separator(grammar, first))?, Some(first.clone())),
    };
    let mut item = choice(&[head])?;
    let label = match (item.label.take(), &tail.label) {
        // `first:x rest:("," x)*` asks for two fields.
        (Some(first), Some(rest)) if first.name.value != rest.name.value => return None,
        (first, rest) => first.or(rest.clone()),
    };
    let span = item.span.to(tail.span);
    let list = List { separator, ..List::of(item) };
    Some((head.len(), Item { label, term: Term::List(Box::new(list)), span }))
}

/// A literal, or a choice of `,` and `;`: nothing that a tree would keep.
fn is_separator(grammar: &Grammar, item: &Item) -> bool {
    let is_punctuation = |one: &Alternative| {
        let text = |item: &Item| grammar[item.literal()?].literal.as_deref();
        matches!(one.items.as_slice(), [only] if matches!(text(only), Some("," | ";")))
    };
    let alternatives = match (&item.term, item.rule()) {
        (Term::Group(alternatives), _) => Some(alternatives),
        (_, rule) => rule.map(|rule| &grammar[rule].alternatives),
    };
    item.label.is_none()
        && (item.literal().is_some()
            || alternatives.is_some_and(|all| all.iter().all(is_punctuation)))
}

fn same(grammar: &Grammar, one: &[Item], other: &[Item]) -> bool {
    grammar.spell_items(one) == grammar.spell_items(other)
}

fn sequence(item: &Item) -> Option<&[Item]> {
    match &item.term {
        Term::Group(group) => match group.as_slice() {
            [Alternative { items, action: Action::Default, .. }] => Some(items),
            _ => None,
        },
        _ => Some(std::slice::from_ref(item)),
    }
}

/// One item for a choice of sequences, none of them empty.
fn choice(sequences: &[&[Item]]) -> Option<Item> {
    if let [[only]] = sequences {
        return Some(only.clone());
    }
    let alternative = |items: &&[Item]| {
        Some(Alternative {
            items: items.to_vec(),
            action: Action::Default,
            span: items.first()?.span.to(items.last()?.span),
        })
    };
    let alternatives: Vec<_> = sequences.iter().map(alternative).collect::<Option<_>>()?;
    let span = alternatives.iter().map(|one| one.span).reduce(Span::to)?;
    Some(Item::new(Term::Group(alternatives), span))
}
