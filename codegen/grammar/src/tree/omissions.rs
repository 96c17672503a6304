//! What the input can vary, and a derived type does not keep.

use crate::check::{Grammar, Item, Symbol};
use crate::right_side::Term;
use crate::source::Span;

pub struct Omission {
    pub span: Span,
    /// What the tree does not tell, in words.
    pub text: String,
}

impl Omission {
    /// For an item that gets no field.
    pub(super) fn of_item(grammar: &Grammar, item: &Item) -> Option<Self> {
        let text = match &item.term {
            Term::Optional(inner) => format!("whether {} is there", grammar.spell_item(inner)),
            Term::List(list) => format!("how often {} is there", grammar.spell_item(&list.item)),
            _ => return None,
        };
        Some(Self { span: item.span, text })
    }

    pub(super) fn of_separator(grammar: &Grammar, list: &Item, separator: &Item) -> Self {
        let (whole, own) = (grammar.spell_item(list), grammar.spell_item(separator));
        let text = match varies(grammar, separator) {
            true => format!("the separators of {whole}"),
            false => format!("whether {whole} ends in {own}"),
        };
        Self { span: list.span, text }
    }
}

/// Whether it can be more than one sequence of texts.
pub fn varies(grammar: &Grammar, item: &Item) -> bool {
    match &item.term {
        Term::Symbol(Symbol::Rule(_)) | Term::Optional(_) | Term::List(_) => true,
        &Term::Symbol(Symbol::Token(token)) => grammar[token].literal.is_none(),
        Term::Group(group) => {
            group.len() > 1 || item.children().into_iter().any(|inner| varies(grammar, inner))
        }
        Term::Symbol(Symbol::Literal(_)) | Term::Report(_) | Term::Guard(_) => false,
    }
}
