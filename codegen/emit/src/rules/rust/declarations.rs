//! What a method declares before its first statement.

use ll1_grammar::collections::{CollectVec, SortedMap};
use ll1_grammar::words::names::{self, Namespace, ident};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::printer::{LocalEnum, Printer};
use crate::docs;
use crate::rules::nested::traversal::Event;
use crate::rules::values::{Enum, Expr, Operation};

impl Printer<'_> {
    /// Their fields are generic, so that the types of actions need not be known.
    pub fn declare_enums(&mut self) -> TokenStream {
        let mut found: SortedMap<Enum, SortedMap<usize, &[Expr]>> = SortedMap::new();
        self.method.body.walk(&mut |event| {
            if let Event::Expr(Expr {
                op: Operation::Variant(kind @ (Enum::Pending(_) | Enum::Entry(_)), variant),
                args,
            }) = event
            {
                found.entry(*kind).or_default().entry(*variant).or_insert(args);
            }
        });
        let mut enum_names = Namespace::reserving(self.context.hygiene.words());
        let mut declarations = TokenStream::new();
        for (kind, variants) in found {
            let name = ident(
                &enum_names.claim(&[if matches!(kind, Enum::Pending(_)) {
                    "PendingCall"
                } else {
                    "LoopState"
                }
                .to_owned()]),
            );
            let mut variant_names = Namespace::default();
            let mut local = LocalEnum { name: name.clone(), variants: SortedMap::new() };
            let (mut types, mut declared) = (Vec::new(), Vec::new());
            for (position, (index, args)) in variants.into_iter().enumerate() {
                let ordinal = ["First", "Second", "Third", "Fourth", "Fifth", "Sixth"]
                    .get(position)
                    .copied()
                    .unwrap_or("Later");
                let variant = ident(&variant_names.claim(&[names::camel_case(ordinal)]));
                let fields: Vec<_> = (types.len()..types.len() + args.len())
                    .map(|number| format_ident!("T{number}"))
                    .collect_vec();
                declared.push(if fields.is_empty() {
                    quote!(#variant)
                } else {
                    quote!(#variant(#(#fields),*))
                });
                types.extend(fields);
                local.variants.insert(index, (variant, args.len()));
            }
            let docs = docs::lines([match kind {
                Enum::Pending(_) => " What was read before each kind of tail call.",
                _ => " Where the loop goes on, and the values that it has there.",
            }]);
            declarations.extend(quote!(#docs enum #name<#(#types),*> { #(#declared),* }));
            self.enums.insert(kind, local);
        }
        declarations
    }
}
