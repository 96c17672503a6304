//! `parse_<rule>` and `recover_<rule>`.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::read::rust::{RustType, is_mark};
use ll1_grammar::words::names::{ident, snake_case};
use ll1_grammar::words::text;
use ll1_program::Op;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::context::{Context, number};
use crate::recovery::Recovery;
use crate::rules::nested::signatures::Signatures;
use crate::ty::Ty;
use crate::verbatim::users;
use crate::{docs, lints};

pub fn emit(
    context: &Context,
    signatures: &Signatures,
    recovery: Option<&Recovery>,
) -> TokenStream {
    context.grammar.entries().map(|rule| entry(context, signatures, recovery, rule)).collect()
}

/// `&mut Type`
pub fn reference(ty: &TokenStream) -> TokenStream {
    let has_bounds = ty.clone().into_iter().any(|token| is_mark(&token, '+'))
        && ty.to_string().starts_with("dyn ");
    let ty = users(ty);
    if has_bounds { quote!(&mut (#ty)) } else { quote!(&mut #ty) }
}

/// The type with this lifetime left to elision.
pub fn elided(ty: TokenStream, lifetime: &str) -> TokenStream {
    let mut tokens: Vec<TokenTree> = Vec::new();
    for token in ty {
        let follows = |distance: usize, mark| {
            tokens.len() >= distance && is_mark(&tokens[tokens.len() - distance], mark)
        };
        match token {
            TokenTree::Ident(name) if name == lifetime && follows(1, '\'') && follows(2, '&') => {
                _ = tokens.pop()
            }
            TokenTree::Ident(name) if name == lifetime && follows(1, '\'') => {
                tokens.push(format_ident!("_").into())
            }
            TokenTree::Group(group) => {
                tokens.push(Group::new(group.delimiter(), elided(group.stream(), lifetime)).into())
            }
            token => tokens.push(token),
        }
    }
    tokens.into_iter().collect()
}

/// The lifetimes that a signature with the context must name, and `&mut Type` without the others.
/// `is_used` tells those that it has elsewhere.
pub fn with_lifetimes(
    context: &Context,
    is_used: impl Fn(&String) -> bool,
) -> (Vec<String>, Option<TokenStream>) {
    let declared = context.grammar.context.as_ref().map(|shared| &shared.ty);
    let own = declared.map(RustType::lifetimes).unwrap_or_default();
    let (named, others): (Vec<_>, Vec<_>) =
        context.grammar.lifetimes().into_iter().partition(|name| {
            let count = own.iter().filter(|one| *one == name).count();
            is_used(name) || count > usize::from(name != "src") || context.is_in_a_bound(name)
        });
    let plain = |ty: &RustType| others.iter().fold(ty.tokens.clone(), |ty, name| elided(ty, name));
    (named, declared.map(|ty| reference(&plain(ty))))
}

fn entry(
    context: &Context,
    signatures: &Signatures,
    recovery: Option<&Recovery>,
    rule: RuleId,
) -> TokenStream {
    let (grammar, ty) = (context.grammar, context.rule_ty(rule));
    let shared = grammar.context.as_ref();
    let has_arena = grammar.options.arena;
    let (named, shared_ty) = with_lifetimes(context, |name| {
        shared.is_some() && context.has_lifetime(&ty, name) || has_arena && name == "src"
    });
    let is_named = named.iter().any(|name| name == "src");
    let (source, value) = match is_named {
        true => (quote!(&'src str), context.public_ty(&ty)),
        false => (quote!(&str), elided(context.public_ty(&ty), "src")),
    };
    let generics = context.lifetime_parameters(&named);
    let [text, tokens] = ["source", "tokens"].map(|name| context.hygiene.unimported(name));
    let mut params = vec![quote!(#text: #source)];
    let (mut setup, mut arguments) = (quote!(), vec![quote!(Lexer::new(#text))]);
    if grammar.options.external_lexer {
        params
            .push(quote!(#tokens: impl IntoIterator<Item = (TokenKind, core::ops::Range<usize>)>));
        (setup, arguments) = (
            quote!(let mut #tokens = #tokens.into_iter();),
            vec![quote!(lexer::Supplied::new(#text, &mut #tokens))],
        );
    }
    let is_context = |name: &&str| shared.is_some_and(|shared| shared.name.value == *name);
    let arena = ["arena", "bump"].into_iter().find(|name| !is_context(name)).filter(|_| has_arena);
    let arena = arena.map(|name| context.hygiene.unimported(name)).into_iter().collect_vec();
    params.splice(1..1, arena.iter().map(|arena| quote!(#arena: &'src ::bumpalo::Bump)));
    arguments.extend(arena.iter().map(|arena| quote!(#arena)));
    if let Some(shared) = shared {
        let own = shared.name.value.as_str();
        let name = if text == own || tokens == own {
            context.hygiene.unimported("context")
        } else {
            ident(own)
        };
        params.push(quote!(#name: #shared_ty));
        arguments.push(quote!(#name));
    }
    let (parser, method) =
        (quote!(Parser::new(#(#arguments),*)), method(context, signatures, rule));
    let (name, code) = (snake_case(&grammar[rule].rust_name), text::code(&grammar[rule].name));
    let (parse, recover) = (format_ident!("parse_{name}"), format_ident!("recover_{name}"));
    let (own_docs, summary) = (
        docs::carried_paragraph(&grammar[rule].docs),
        docs::paragraph(&format!("Parses all of `source` as {code}.")),
    );
    let step = recovery.map(|recovery| number(recovery.entry_steps[rule.0]));
    let start = context.looks_ahead().then(|| quote!(.starting_at(#step)));
    let allowed = lints::for_result(context, &ty);
    let mut items = quote! {
        #own_docs #summary
        ///
        /// # Errors
        ///
        /// The first place at which `source` is wrong.
        #[allow(dead_code, unreachable_pub)]
        #allowed
        pub fn #parse #generics(#(#params),*) -> ParseResult<#value> {
            #setup
            #parser #start.run(#method)
        }
    };
    if grammar.options.recovery {
        // With no action of the user's and no input to use up, a second run cannot be seen.
        let can_rerun = shared.is_none()
            && context.program.guards.is_empty()
            && !grammar.options.external_lexer
            && !context.has_op(
                |op| matches!(op, Op::Build(build) if context.tree[build].code().is_some()),
            );
        let value_pattern = if ty == Ty::Unit { quote!(()) } else { quote!(value) };
        let body = match can_rerun {
            true => quote! {
                match #parse(#text #(, #arena)*) {
                    Ok(#value_pattern) => (Some(#value_pattern), Vec::new()),
                    Err(error) => #parser.recover(#text, #step, Some(error), #method),
                }
            },
            false => quote!(#setup #parser.recover(#text, #step, None, #method)),
        };
        let summary = docs::paragraph(&format!(
            "Parses all of `source` as {code}, and goes on after errors. Gives the value built from what was sound, and all errors in source order."
        ));
        let must_use = shared.is_none().then(|| quote!(#[must_use]));
        items.extend(quote! {
            #summary
            #[allow(dead_code, unreachable_pub)]
        #allowed
            #must_use
            pub fn #recover #generics(#(#params),*) -> (Option<#value>, Vec<ParseError>) { #body }
        });
    }
    items
}

/// The rule's function, in the shape that `run` takes.
fn method(context: &Context, signatures: &Signatures, rule: RuleId) -> TokenStream {
    let name = &context.names.methods[rule.0];
    let (signature, name) = (signatures.of(name), ident(name));
    let (param, call) = if signature.takes_self {
        let parser = &context.hygiene.locals.parser;
        (quote!(#parser), quote!(#parser.#name()))
    } else {
        (quote!(_), quote!(Parser::#name()))
    };
    match context.rule_ty(rule) {
        _ if signature.can_fail => quote!(Parser::#name),
        Ty::Unit => quote!(|#param| { #call; Ok(()) }),
        _ => quote!(|#param| Ok(#call)),
    }
}
