//! The guards, each a function of its own.

use ll1_grammar::read::rust::Code;
use ll1_grammar::words::names::ident;
use ll1_grammar::words::text;
use ll1_program::GuardId;
use proc_macro2::TokenStream;
use quote::quote;

use crate::context::Context;
use crate::verbatim::{Excerpt, Shape, users};
use crate::{docs, entries};

/// Which of `next` and the context a guard takes.
fn takes<'a>(
    context: &Context<'a>,
    code: &Code,
) -> (bool, Option<&'a ll1_grammar::read::syntax::Context>) {
    let shared = context
        .grammar
        .context
        .as_ref()
        .filter(|shared| code.mentions.contains(&shared.name.value));
    (
        code.mentions.contains("next") && shared.is_none_or(|shared| shared.name.value != "next"),
        shared,
    )
}

/// The members of an `impl`, for the guards that some decision asks.
pub fn functions(context: &Context) -> TokenStream {
    let mut all = TokenStream::new();
    for (index, guard) in context.program.guards.iter().enumerate() {
        if !context.program.all_arms().any(|arm| arm.guard() == Some(GuardId(index))) {
            continue;
        }
        let (code, (takes_next, shared)) = (&guard.code, takes(context, &guard.code));
        let shared = shared.map(|shared| {
            let (name, ty) =
                (users(&ident(&shared.name.value)), entries::reference(&shared.ty.tokens));
            quote!(#name: #ty)
        });
        let parameters = takes_next.then(|| quote!(next: Token<'src>)).into_iter().chain(shared);
        let (text, line) =
            (code.text[1..code.text.len() - 1].to_owned(), context.source.line(code.span));
        let body =
            context.verbatim.mark(code.block.clone(), Excerpt { text, line, shape: Shape::Body });
        let docs = docs::paragraph(&format!(
            "A guard of {}.",
            text::code(&context.grammar[guard.rule].name)
        ));
        let may_not_use = code.has_unknown_macro || code.declares("next");
        let (name, allow) = (
            ident(&context.probes.guards[index]),
            may_not_use.then(|| quote!(#[allow(unused_variables)])),
        );
        all.extend(quote!(#docs #allow fn #name(#(#parameters),*) -> bool { #body }));
    }
    all
}

/// `this` is the parser. If it looks ahead anywhere, it keeps the verdict for its recogniser.
/// `token` is its method that gives `next`.
pub fn call(
    context: &Context,
    guard: GuardId,
    this: &TokenStream,
    token: &TokenStream,
) -> TokenStream {
    let (takes_next, shared) = takes(context, &context.program.guards[guard.0].code);
    let (name, parser) = (ident(&context.probes.guards[guard.0]), &context.hygiene.locals.parser);
    let call = |this: &TokenStream| {
        let next = takes_next.then(|| quote!(#this.#token()));
        let arguments = next.into_iter().chain(shared.map(|_| quote!(#this.context)));
        quote!(Self::#name(#(#arguments),*))
    };
    if !context.looks_ahead() {
        return call(this);
    }
    let parameter = if takes_next || shared.is_some() { quote!(#parser) } else { quote!(_) };
    let call = call(&parameter);
    quote!(#this.heed(|#parameter| #call))
}
