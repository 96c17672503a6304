//! The literals that a pattern matches too, which are told from it by their text.

use std::ops::RangeInclusive;

use ll1_grammar::collections::{CollectVec, group_by};
use ll1_grammar::lexicon::Matcher;
use ll1_grammar::words::names::ident;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use crate::context::{Context, number};

/// So many bytes change their case at once.
const VECTOR_BYTES: usize = 16;

/// With fewer keywords a `match` is as quick, and with more a perfect hash is hard to find.
const TABLE_SIZES: RangeInclusive<usize> = 8..=90;
const MOST_MULTIPLIERS: u64 = 3000;

/// What the runtime's `Keywords` needs to hash these with no collision.
pub fn multiplier(context: &Context, keywords: &[&Matcher]) -> Option<u64> {
    let is_plain =
        !context.grammar.options.ignore_case && keywords.iter().all(|one| !one.is_contextual);
    (is_plain && TABLE_SIZES.contains(&keywords.len())).then_some(())?;
    let key = |text: &String| {
        let start = text.bytes().take(8).rev().fold(0, |start, byte| start << 8 | u64::from(byte));
        start ^ text.len() as u64
    };
    let keys =
        keywords.iter().filter_map(|keyword| keyword.literal.as_ref()).map(key).collect_vec();
    let mut multipliers =
        (1..MOST_MULTIPLIERS).map(|turn| turn.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1);
    multipliers.find(|&multiplier| {
        let mut is_taken = [false; 1024];
        let slot = |key: &u64| (key.wrapping_mul(multiplier) >> 54) as usize;
        keys.iter().all(|key| !std::mem::replace(&mut is_taken[slot(key)], true))
    })
}

pub fn table(
    context: &Context,
    name: &Ident,
    keywords: &[&Matcher],
    multiplier: u64,
) -> TokenStream {
    let entries = keywords.iter().filter_map(|keyword| {
        let (text, kind) = (keyword.literal.as_ref()?, context.kind(keyword.token));
        Some(quote!((#text, #kind)))
    });
    let groups = [48, 32, 16, 0].map(|shift| format!("{:04x}", multiplier >> shift & 0xffff));
    let multiplier = format!("0x{}", groups.join("_")).parse::<TokenStream>().unwrap_or_default();
    let count = number(keywords.len());
    let table = name.to_string().trim_end_matches("_or").replacen("keyword", "keywords", 1);
    let table = ident(&table.to_uppercase());
    quote! {
        static #table: Keywords<#count> = Keywords::new(#multiplier, [#(#entries),*]);

        /// A keyword if the whole match spells one, else the match as it is.
        #[inline]
        fn #name(cursor: Cursor<'_>, (kind, end): (TokenKind, usize)) -> (TokenKind, usize) {
            (#table.find_or(cursor, end, kind), end)
        }
    }
}

pub fn by_match(context: &Context, name: &Ident, keywords: &[&Matcher]) -> TokenStream {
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
