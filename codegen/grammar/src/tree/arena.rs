//! What `option arena` puts in the arena. An arena drops nothing, so a value that may have to be
//! dropped keeps its `Box` or `Vec`, and so does each node that holds it.

use super::nodes::{NodeId, Type};
use crate::check::{Grammar, RuleId};
use crate::collections::bitset::BitSet;
use crate::words::names;

#[derive(Default)]
pub struct Arena {
    pub is_used: bool,
    /// Those whose values may have to be dropped.
    pub owning_nodes: BitSet<NodeId>,
    pub owning_rules: BitSet<RuleId>,
}

impl Arena {
    /// Whether its lists, and a box around it, are in the arena.
    pub fn takes(&self, ty: &Type) -> bool {
        let owns = |element: &Type| match *element {
            Type::Node(node) => self.owning_nodes.contains(node),
            Type::Declared(rule) => self.owning_rules.contains(rule),
            _ => false,
        };
        self.is_used && !ty.elements().into_iter().any(owns)
    }
}

/// Whether the rule's declared type may have to be dropped, other than for a node that it names.
pub fn may_own(grammar: &Grammar, rule: RuleId) -> bool {
    let Some(declared) = &grammar[rule].ty else { return false };
    grammar.options.derived("Copy").is_none()
        && !syn::parse2(declared.tokens.clone()).is_ok_and(|ty| is_plain(grammar, &ty))
}

fn is_plain(grammar: &Grammar, ty: &syn::Type) -> bool {
    let inner = |ty| is_plain(grammar, ty);
    let path = match ty {
        syn::Type::Reference(_) => return true,
        syn::Type::Paren(paren) => return inner(&paren.elem),
        syn::Type::Array(array) => return inner(&array.elem),
        syn::Type::Tuple(tuple) => return tuple.elems.iter().all(inner),
        syn::Type::Path(ty) if ty.qself.is_none() => &ty.path,
        _ => return false,
    };
    let (first, name) = (&path.segments[0], path.segments[0].ident.to_string());
    let is_imported = grammar.uses.iter().any(|import| import.names.contains(&name));
    match (name.as_str(), &first.arguments) {
        _ if is_imported => false,
        ("Option", syn::PathArguments::AngleBracketed(all)) => {
            all.args.iter().all(|one| matches!(one, syn::GenericArgument::Type(ty) if inner(ty)))
        }
        ("ast" | "Span" | "Token" | "TokenKind", _) => true,
        _ => names::is_primitive(&name),
    }
}
