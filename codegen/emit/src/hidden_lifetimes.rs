//! Has rustc point at a type that hides a lifetime which ll1 could not see. Without that, the user
//! would only learn that the parser is borrowed twice.

use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::read::rust::{RustType, flatten};
use ll1_grammar::words::names::is_primitive;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::context::Context;
use crate::rules::nested::signatures::Signatures;
use crate::ty::Ty;

const WITHOUT_LIFETIME: &str = "Arc BTreeMap BTreeSet Box HashMap HashSet Option Rc Result Span String TokenKind Vec alloc collections core std";

/// A type with one of these has its lifetimes from ll1, or has other rules for them.
const LEFT_OUT: [&str; 8] = ["ast", "dyn", "fn", "Fn", "FnMut", "FnOnce", "for", "impl"];

/// It names only the results of methods, where rustc warns of a hidden lifetime anyway, though only
/// in code that compiles.
pub fn check(context: &Context, signatures: &Signatures) -> Option<TokenStream> {
    let mut seen = Set::new();
    let types = context.program.in_order().into_iter().filter_map(|function| {
        let Ty::Declared(rule) = context.function_ty(function) else { return None };
        let ty = context.grammar[rule].ty.as_ref()?;
        let borrows_parser = signatures.of(&context.names.methods[function.0]).takes_self;
        (borrows_parser && may_hide_one(ty) && seen.insert(ty.key()))
            .then(|| context.ty(&Ty::Declared(rule)))
    });
    let (types, name) = (types.collect_vec(), context.hygiene.free("RuleTypes"));
    (!types.is_empty()).then(|| {
        quote! {
            /// Has rustc point out a lifetime that the type of a rule hides.
            #[warn(elided_lifetimes_in_paths, reason = "write `<'src>` after it in the grammar")]
            #[allow(dead_code, clippy::type_complexity)]
            type #name = fn(#(#types),*);
        }
    })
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
