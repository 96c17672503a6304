//! The actions that are functions of their own.

use ll1_grammar::read::rust::Code;
use ll1_grammar::tree::BuildId;
use ll1_grammar::words::names::{ident, lifetime};
use ll1_grammar::words::text;
use proc_macro2::TokenStream;
use quote::quote;

use super::forms::{Action, Form};
use crate::context::Context;
use crate::ty::Ty;
use crate::verbatim::users;
use crate::{docs, entries};

/// The members of an `impl`, for those that the rule functions have called.
pub fn functions(context: &Context) -> TokenStream {
    context.actions.called.borrow().iter().filter_map(|&build| function(context, build)).collect()
}

fn function(context: &Context, id: BuildId) -> Option<TokenStream> {
    let (build, action) = (&context.tree[id], context.actions.of(id));
    let (Form::Function { name, body }, code) = (&action.form, build.code()?) else { return None };
    let labels = action.labels.iter().map(|label| {
        let (pattern, ty) = (&label.pattern, context.ty(&label.ty));
        quote!(#pattern: #ty)
    });
    let parameters = labels.chain(span_and_context_parameters(context, id));
    let (ty, docs) = (context.build_ty(id), docs::grammar_block(&text::wrap(&build.text, 80)));
    let Wrapped { result, body } = match code.is_fallible {
        true => fallible(context, id, code, body),
        false => plain(context, action, code, &ty, body),
    };
    // Only the macro knows which of its words are variables. A `let` may hide `span` or the context.
    let mut given =
        context.grammar.context.iter().map(|shared| shared.name.value.as_str()).chain(["span"]);
    let may_not_use =
        code.has_unknown_macro || given.any(|name| build.sees(name) && code.declares(name));
    let allow = may_not_use.then(|| quote!(#[allow(unused_variables, unused_mut)]));
    Some(quote!(#docs #allow fn #name(#(#parameters),*) #result { #body }))
}

/// The parameters that follow the labels: `span` and the context, if the action uses them.
pub fn span_and_context_parameters(
    context: &Context,
    id: BuildId,
) -> impl Iterator<Item = TokenStream> {
    let span = context.tree[id].sees("span").then(|| quote!(span: Span));
    let shared = context.context_of(id).map(|shared| {
        let (name, ty) = (users(&ident(&shared.name.value)), entries::reference(&shared.ty.tokens));
        quote!(#name: #ty)
    });
    span.into_iter().chain(shared)
}

struct Wrapped {
    result: TokenStream,
    body: TokenStream,
}

/// The body as an expression that a `return` in it does not leave.
fn contained(code: &Code, body: &TokenStream) -> TokenStream {
    if code.can_leave() { quote!(Self::act((), |()| { #body })) } else { quote!({ #body }) }
}

/// A rule of the type `()` takes any value from its action, and forgets it.
fn plain(context: &Context, action: &Action, code: &Code, ty: &Ty, body: &TokenStream) -> Wrapped {
    let (value, contained) = (context.ty(ty), contained(code, body));
    match ty {
        Ty::Unit if action.gives_unit => Wrapped { result: quote!(), body: body.clone() },
        Ty::Unit => Wrapped { result: quote!(), body: quote!(_ = #contained;) },
        _ => Wrapped { result: quote!(-> #value), body: body.clone() },
    }
}

/// An error may borrow from a label or the context, so it is boxed while those are still there.
fn fallible(context: &Context, id: BuildId, code: &Code, body: &TokenStream) -> Wrapped {
    let (action, ty) = (context.actions.of(id), context.build_ty(id));
    let (value, result) = (context.ty(&ty), &context.hygiene.locals.result);
    let forgets = ty == Ty::Unit && !action.gives_unit;
    let can_lend = action.labels.iter().any(|label| !context.is_copy(&label.ty))
        || context.context_of(id).is_some();
    // A closure would drop what it captures in another order than a function does.
    let keeps_order = !code.can_leave() || !action.labels.iter().any(|label| label.may_drop);
    let boxed = |body| Wrapped { result: quote!(-> ActionResult<#value>), body };
    if forgets || action.fixes_error && can_lend && keeps_order {
        let annotation = (!action.fixes_error).then(|| quote!(: ActionResult<_>));
        let (contained, forget) =
            (contained(code, body), forgets.then(|| quote!(.map(core::mem::drop))));
        let convert = action.fixes_error.then(|| quote!(.map_err(Into::into)));
        return boxed(quote!(let #result #annotation = #contained; #result #forget #convert));
    }
    if !action.fixes_error {
        return boxed(body.clone());
    }
    let mut used = context.grammar.lifetimes();
    used.retain(|name| {
        context.context_has_lifetime(name)
            || action.labels.iter().any(|label| context.has_lifetime(&label.ty, name))
    });
    let used = used.iter().map(|name| lifetime(name));
    Wrapped {
        result: quote!(-> Result<#value, impl Into<ActionError> + use<#(#used),*>>),
        body: body.clone(),
    }
}
