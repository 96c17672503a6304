//! The literals that a pattern matches too, which are told from it by their text.

use ll1_grammar::collections::{CollectVec, group_by};
use ll1_grammar::lexicon::Matcher;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use crate::context::{Context, number};

/// So many bytes change their case at once.
const VECTOR_BYTES: usize = 16;

pub fn emit(context: &Context, name: &Ident, keywords: &[&Matcher]) -> TokenStream {
    let ignore_case = context.grammar.options.ignore_case;
    let texts =
        keywords.iter().filter_map(|keyword| Some((keyword.token, keyword.literal.as_ref()?)));
    let texts: Vec<_> = texts
        .map(|(token, text)| {
            (token, if ignore_case { text.to_ascii_lowercase() } else { text.clone() })
        })
        .collect_vec();
    let longest = texts.iter().map(|(_, text)| text.len()).max().unwrap_or(0);
    let arm = |(token, texts): (ll1_grammar::check::TokenId, Vec<String>)| {
        let texts = texts.iter().map(|text| Literal::byte_string(text.as_bytes()));
        let kind = context.kind(token);
        let guard =
            context.grammar[token].contextual.is_some().then(|| quote!(if allowed.contains(#kind)));
        (quote!(#(#texts)|* #guard), kind)
    };
    let (texts, kinds): (Vec<_>, Vec<_>) = group_by(texts).into_iter().map(arm).unzip();
    if ignore_case {
        // The runtime has the `keyword_or` that uses these.
        let room = number(longest.next_multiple_of(VECTOR_BYTES));
        return quote! {
            /// No keyword is longer.
            const KEYWORD_BYTES: usize = #room;

            /// The keyword that `text`, which is in lower case, spells.
            #[inline]
            fn keyword_of(text: &[u8]) -> Option<TokenKind> {
                match text { #(#texts => Some(#kinds),)* _ => None }
            }
        };
    }
    let allowed =
        keywords.iter().any(|keyword| keyword.is_contextual).then(|| quote!(, allowed: TokenSet));
    quote! {
        /// A keyword if the whole match spells one, else the match as it is.
        #[inline]
        fn #name(cursor: Cursor<'_>, (kind, end): (TokenKind, usize) #allowed) -> (TokenKind, usize) {
            let kind = match cursor.bytes_to(end) { #(#texts => #kinds,)* _ => kind };
            (kind, end)
        }
    }
}
