//! Which values it matters when to drop.

use crate::check::{Alternative, Grammar, Item, Symbol};
use crate::read::rust::{RustType, flatten};
use crate::read::syntax::Action;
use crate::right_side::Term;
use crate::words::names;

/// Types that run no code of the user's when they are dropped, unless their arguments do.
const INERT: [&str; 11] =
    ["Box", "Cow", "Option", "Span", "String", "Token", "TokenKind", "Vec", "src", "static", "str"];

/// Whether dropping the item's value could run code of the user's.
pub fn may_drop(grammar: &Grammar, item: &Item) -> bool {
    match &item.term {
        Term::Symbol(Symbol::Rule(rule)) => {
            !grammar[*rule].ty.as_ref().is_some_and(|ty| is_inert(grammar, ty))
        }
        Term::Symbol(_) | Term::Report(_) | Term::Guard(_) => false,
        Term::Optional(inner) => may_drop(grammar, inner),
        Term::List(list) => may_drop(grammar, &list.item),
        Term::Group(alternatives) => alternatives.iter().any(|one| match &one.action {
            Action::Code(code) => !code.is_unit,
            _ => values(one).any(|item| may_drop(grammar, item)),
        }),
    }
}

/// The alternatives of a group whose value nothing uses may differ in type.
pub fn has_one_type(item: &Item) -> bool {
    let Term::Group(alternatives) = &item.term else {
        return item.children().into_iter().all(has_one_type);
    };
    match alternatives.as_slice() {
        [only] => matches!(only.action, Action::Code(_)) || values(only).all(has_one_type),
        _ => false,
    }
}

fn values(alternative: &Alternative) -> impl Iterator<Item = &Item> {
    alternative.default_items().into_iter().map(|index| &alternative.items[index])
}

fn is_inert(grammar: &Grammar, ty: &RustType) -> bool {
    let is_imported = |word: &String| {
        word != "Cow" && grammar.uses.iter().any(|import| import.names.contains(word))
    };
    let words = flatten(ty.tokens.clone()).into_iter().map(|token| token.to_string());
    ty.key().starts_with('&')
        || words
            .filter(|word| word.starts_with(|first: char| first.is_alphabetic() || first == '_'))
            .all(|word| {
                (names::is_primitive(&word) || INERT.contains(&word.as_str()))
                    && !is_imported(&word)
            })
}
