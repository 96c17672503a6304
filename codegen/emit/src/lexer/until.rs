//! The function that reads a token from its opener to its closer.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::lexicon::{CharSet, Closer, CloserPart, Matcher};
use ll1_grammar::words::case::folded;
use ll1_grammar::words::names::{Namespace, ident};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::candidates::Emitter;
use super::classes::character;
use crate::context::{Context, number};
use crate::docs;

impl Emitter<'_> {
    pub(super) fn until(
        &mut self,
        matcher: &Matcher,
        closer: &Closer,
        opener: &TokenStream,
    ) -> Ident {
        let (mut variables, mut groups) = (Namespace::default(), TokenStream::new());
        let part = |part: &CloserPart| match *part {
            CloserPart::Text(ref text) => quote!(#text),
            CloserPart::Echo { before, after } => {
                let group = ident(&variables.claim(&["group".to_owned()]));
                let before = (before > 0).then(|| number(before)).into_iter();
                let after = (after > 0).then(|| number(after)).into_iter();
                groups.extend(
                    quote!(let #group = cursor.text.get(cursor.offset #(+ #before)*..offset #(- #after)*)?;),
                );
                quote!(#group)
            }
        };
        let parts = closer.parts.iter().map(part).collect_vec();
        let search = match closer.is_nested {
            true => {
                let function = opener
                    .clone()
                    .into_iter()
                    .next()
                    .filter(|_| opener.clone().into_iter().count() == 2);
                let opener =
                    function.map_or_else(|| quote!(|cursor| #opener), |function| quote!(#function));
                quote!(end_of_nested(#opener, &[#(#parts),*]))
            }
            false => quote!(end_of_closer(&[#(#parts),*])),
        };
        let (name, docs) = (
            self.name(matcher.token, ""),
            docs::grammar_block(&matcher.text.lines().map(str::to_owned).collect_vec()),
        );
        self.functions.extend(quote! {
            #docs
            fn #name(cursor: Cursor<'_>) -> Option<usize> {
                let offset = #opener?;
                #groups
                Cursor { offset, ..cursor }.#search
            }
        });
        name
    }
}

/// With `ignore_case`, a function that folds the letters that closers can hold, if there are any.
pub fn folding(context: &Context) -> Option<TokenStream> {
    context.grammar.options.ignore_case.then_some(())?;
    let mut letters = CharSet::empty();
    for closer in context.lexicon.matchers.iter().filter_map(|matcher| matcher.closer.as_ref()) {
        letters.add(&closer.letters);
    }
    let letters = Some(letters.cased().in_any_case()).filter(|letters| !letters.is_empty())?;
    let (from, to): (Vec<_>, Vec<_>) = letters
        .beyond_ascii()
        .letters()
        .filter(|&letter| folded(letter) != letter)
        .map(|letter| (character(letter), character(folded(letter))))
        .unzip();
    let beyond_ascii = (!from.is_empty()).then(|| {
        quote! {
            const FROM: &[char] = &[#(#from),*];
            const TO: &[char] = &[#(#to),*];
            if !letter.is_ascii() {
                return FROM.binary_search(&letter).map_or(letter, |index| TO[index]);
            }
        }
    });
    Some(quote! {
        /// The same character for all cases of a letter that a closer can hold.
        #[inline]
        fn fold_case(letter: char) -> char { #beyond_ascii letter.to_ascii_lowercase() }
    })
}
