//! The function that reads a token from its opener to its closer.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use crate::emit::{docs, number};
use crate::lexicon::{Closer, CloserPart, Matcher};
use crate::util::names::{Namespace, ident};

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
        let parts: Vec<_> = closer.parts.iter().map(part).collect();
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
            docs::grammar_block(&matcher.text.lines().map(str::to_owned).collect::<Vec<_>>()),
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
