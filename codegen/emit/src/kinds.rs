//! `TokenKind`.

use ll1_grammar::check::{Grammar, Token, TokenId};
use ll1_grammar::collections::{CollectVec, group_by};
use ll1_grammar::read::syntax::Role;
use ll1_grammar::words::names::ident;
use ll1_grammar::words::text;
use proc_macro2::TokenStream;
use quote::quote;

use crate::context::Context;
use crate::{docs, lints};

pub fn has_rejects(grammar: &Grammar) -> bool {
    grammar.tokens.iter().any(|token| matches!(token.role, Role::Reject { .. }))
}

pub fn emit(context: &Context, derives: &[TokenStream]) -> TokenStream {
    let grammar = context.grammar;
    let tokens = grammar.token_ids().skip(1).chain([TokenId::END]).collect_vec();
    let names = tokens.iter().map(|&token| ident(&grammar[token].variant)).collect_vec();
    let variant_docs = tokens.iter().map(|&token| variant_docs(context, token));
    let displays = arms(grammar, |token| Some(&token.display), |display| quote!(#display));
    let literals = arms(grammar, |token| token.literal.as_ref(), |literal| quote!(#literal));
    let as_names = arms(
        grammar,
        |token| token.soft,
        |name| {
            let name = ident(&grammar[name].variant);
            quote!(Some(Self::#name))
        },
    );
    let rejections = arms(
        grammar,
        |token| if let Role::Reject { message } = &token.role { Some(message) } else { None },
        |message| quote!(Some(#message)),
    );
    let skipped = grammar
        .tokens
        .iter()
        .filter(|token| token.role == Role::Skip)
        .map(|token| ident(&token.variant))
        .collect_vec();
    let is_skipped = (!skipped.is_empty()).then(|| {
        quote! {
            /// Whether the parser never sees it.
            #[inline]
            #[must_use]
            pub fn is_skipped(self) -> bool { matches!(self, #(Self::#skipped)|*) }
        }
    });
    let allowed = lints::for_variant_names(
        "TokenKind",
        grammar.tokens.iter().map(|token| token.variant.as_str()),
    );
    quote! {
        /// The kinds of token. One displays as its name in error messages.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash #(, #derives)*)]
        #allowed
        pub enum TokenKind {
            #(#variant_docs #names,)*
            /// Text that is no token.
            Invalid,
        }

        impl TokenKind {
            pub(super) const ALL: &[Self] = &[#(Self::#names,)* Self::Invalid];

            #is_skipped

            /// What a soft keyword is where it cannot be a keyword.
            #[inline]
            pub(super) fn as_name(self) -> Option<Self> { match self { #as_names _ => None } }

            /// The error that a `reject` token is.
            pub(super) fn rejection(self) -> Option<&'static str> { match self { #rejections _ => None } }

            /// The text of a token that recovery inserted.
            #[cold]
            fn literal(self) -> &'static str { match self { #literals _ => "" } }
        }

        impl fmt::Display for TokenKind {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                let name = match self { #displays Self::Invalid => "invalid text" };
                formatter.write_str(name)
            }
        }
    }
}

/// A `match` arm for each distinct key.
fn arms<'a, K: PartialEq>(
    grammar: &'a Grammar,
    key: impl Fn(&'a Token) -> Option<K>,
    value: impl Fn(K) -> TokenStream,
) -> TokenStream {
    let keyed = grammar.tokens[1..]
        .iter()
        .chain(&grammar.tokens[..1])
        .filter_map(|token| Some((key(token)?, ident(&token.variant))));
    let arm = |(key, names): (K, Vec<_>)| {
        let value = value(key);
        quote!(#(Self::#names)|* => #value,)
    };
    group_by(keyed).into_iter().map(arm).collect()
}

fn variant_docs(context: &Context, id: TokenId) -> TokenStream {
    let token = &context.grammar[id];
    if !token.docs.is_empty() {
        return docs::carried(&token.docs);
    }
    let spellings = context.lexicon.matchers.iter().filter(|matcher| matcher.token == id);
    let spellings: Vec<_> = spellings
        .map(|matcher| {
            text::code(
                matcher
                    .literal
                    .as_ref()
                    .filter(|_| matcher.closer.is_none())
                    .unwrap_or(&matcher.text),
            )
        })
        .collect_vec();
    let fallback =
        spellings.is_empty().then(|| text::code(token.literal.as_ref().unwrap_or(&token.spelling)));
    docs::lines([format!(" {}", text::list(spellings.into_iter().chain(fallback), "or"))])
}
