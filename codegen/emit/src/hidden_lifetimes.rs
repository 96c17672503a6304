//! Has rustc point at a type that hides a lifetime which ll1 could not see. Without that, the user
//! would only learn that the parser is borrowed twice.

use ll1_grammar::check::{Grammar, Item, RuleId};
use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::read::rust::{RustType, flatten};
use ll1_grammar::read::syntax::Action;
use ll1_grammar::right_side::{Term, all_alternatives};
use ll1_grammar::words::names::is_primitive;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::context::Context;
use crate::rules::nested::signatures::Signatures;
use crate::ty::Ty;

const WITHOUT_LIFETIME: &str = "Arc BTreeMap BTreeSet Box HashMap HashSet Option Rc Result Span String TokenKind Vec alloc collections core std";

/// A type with one of these has its lifetimes from ll1, or has other rules for them.
const LEFT_OUT: [&str; 8] = ["ast", "dyn", "fn", "Fn", "FnMut", "FnOnce", "for", "impl"];

/// It names only the types of values that wait while more is read, which could not compile with such
/// a lifetime anyway.
pub fn check(context: &Context, signatures: &Signatures) -> Option<TokenStream> {
    let (mut seen, waiting) = (Set::new(), waiting_rules(context.grammar));
    let types = context.program.in_order().into_iter().filter_map(|function| {
        let Ty::Declared(rule) = context.function_ty(function) else { return None };
        let ty = context.grammar[rule].ty.as_ref()?;
        let borrows_parser = signatures.of(&context.names.methods[function.0]).takes_self;
        (borrows_parser && waiting.contains(&rule) && may_hide_one(ty) && seen.insert(ty.key()))
            .then(|| context.ty(&Ty::Declared(rule)))
    });
    let (types, name) = (types.collect_vec(), context.hygiene.free("RuleTypes"));
    (!types.is_empty()).then(|| {
        quote! {
            /// Has rustc point out a lifetime that the type of a rule hides.
            #[deny(elided_lifetimes_in_paths, reason = "write `<'src>` after it in the grammar")]
            #[allow(dead_code, clippy::type_complexity)]
            type #name = fn(#(#types),*);
        }
    })
}

/// Those that stand before another item, or in a list, where an action or the default value needs them.
fn waiting_rules(grammar: &Grammar) -> Set<RuleId> {
    let mut waiting = Set::new();
    for one in grammar.rules.iter().flat_map(|rule| all_alternatives(&rule.alternatives)) {
        for (index, item) in one.items.iter().enumerate() {
            let is_needed = item.label.is_some() || !matches!(one.action, Action::Code(_));
            if is_needed && (index + 1 < one.items.len() || matches!(item.term, Term::List(_))) {
                let inner = item.children().into_iter().chain([item]);
                waiting.extend(inner.filter_map(Item::rule));
            }
        }
    }
    waiting
}

fn may_hide_one(ty: &RustType) -> bool {
    let is_unknown = |token: &TokenTree| {
        let word = token.to_string();
        matches!(token, TokenTree::Ident(_))
            && !is_primitive(&word)
            && WITHOUT_LIFETIME.split(' ').all(|known| known != word)
    };
    ty.lifetimes().is_empty()
        && !LEFT_OUT.iter().any(|word| ty.has_word(word))
        && flatten(ty.tokens.clone()).iter().any(is_unknown)
}
