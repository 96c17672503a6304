//! Has rustc point at a type that hides a lifetime which ll1 could not see. Without that, the user
//! would only learn that the parser is borrowed twice.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::read::rust::{FUNCTION_TYPES, RustType, flatten};
use ll1_grammar::right_side::{Term, all_alternatives};
use ll1_grammar::tree::{BuildKind, Item};
use ll1_grammar::words::names::is_primitive;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::context::Context;
use crate::rules::nested::signatures::Signatures;
use crate::ty::Ty;

const WITHOUT_LIFETIME: &str = "Arc BTreeMap BTreeSet Box HashMap HashSet Option Rc Result Span String TokenKind Vec alloc collections core std";

/// A type with one of these has its lifetimes from ll1, or has other rules for them.
const EXEMPTING_WORDS: [&str; 4] = ["ast", "dyn", "for", "impl"];

/// A type alias under a lint against hidden lifetimes. It names only the types of values that are kept
/// while more is read or that an entry point gives, since those could not compile with such a lifetime anyway.
pub fn lint_alias(context: &Context, signatures: &Signatures) -> Option<TokenStream> {
    let (mut seen, mut live) = (Set::new(), rules_live_across_reads(context));
    live.extend(context.grammar.entries());
    let types = context.program.in_order().into_iter().filter_map(|function| {
        let Ty::Declared(rule) = context.function_ty(function) else { return None };
        let ty = context.grammar[rule].ty.as_ref()?;
        let borrows_parser = signatures.of(&context.names.methods[function.0]).takes_self;
        (borrows_parser && live.contains(&rule) && may_hide_one(ty) && seen.insert(ty.key()))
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

/// The rules whose values are kept while more is read: before another item, or in a list.
fn rules_live_across_reads(context: &Context) -> Set<RuleId> {
    let mut rules = Set::new();
    for one in context.tree.bodies.iter().flat_map(|body| all_alternatives(body)) {
        for (index, item) in one.items.iter().enumerate() {
            let is_kept = match &context.tree[one.action].kind {
                BuildKind::Nothing | BuildKind::IsPresent => false,
                BuildKind::Pick(picked) => *picked == index,
                BuildKind::Tuple(items) => items.contains(&index),
                BuildKind::Code { bindings, .. } => bindings.iter().any(|one| one.item == index),
                BuildKind::Node { .. } => true,
            };
            if is_kept && (index + 1 < one.items.len() || matches!(item.term, Term::List(_))) {
                let inner = item.children().into_iter().chain([item]);
                rules.extend(inner.filter_map(Item::rule));
            }
        }
    }
    rules
}

fn may_hide_one(ty: &RustType) -> bool {
    let is_unknown = |token: &TokenTree| {
        let word = token.to_string();
        matches!(token, TokenTree::Ident(_))
            && !is_primitive(&word)
            && WITHOUT_LIFETIME.split(' ').all(|known| known != word)
    };
    ty.lifetimes().is_empty()
        && !EXEMPTING_WORDS.iter().chain(&FUNCTION_TYPES).any(|word| ty.has_word(word))
        && flatten(ty.tokens.clone()).iter().any(is_unknown)
}
