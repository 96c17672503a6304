//! In the type of a rule with parameters, each stands for the type of its argument.

use proc_macro2::TokenStream;
use quote::quote;

use super::grammar::{Grammar, Instance, Item, Symbol};
use crate::collections::{CollectVec, Order};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::read::syntax::Action;
use crate::right_side::Term;
use crate::words::names::ident;

/// A derived type gets no lifetimes yet, since they depend on these types.
pub fn fill_in(grammar: &mut Grammar, diagnostics: &mut Diagnostics) {
    let mut instances =
        grammar.rule_ids().filter(|&rule| grammar[rule].instance.is_some()).collect_vec();
    // The name of an instance holds those of its arguments.
    instances.order_by(|&rule| grammar[rule].name.len());
    for rule in instances {
        let Some(Instance { arguments, ty: Some(written) }) = &grammar[rule].instance else {
            continue;
        };
        let ty = written.substitute(&mut |name| {
            let argument = arguments.iter().find(|one| one.parameter == name)?;
            Some(type_of(grammar, &argument.item).unwrap_or_else(|| {
                let title =
                    format!("the type of `{}` needs that of this argument", grammar[rule].name);
                let error = Diagnostic::error(argument.item.span, title)
                    .label("only Rust knows what its action gives")
                    .also(written.span, format!("`{name}` stands for it here"));
                diagnostics.push(error.help("move it to a rule with a type"));
                quote!(())
            }))
        });
        if ty.key().len() > limits::RUST_BYTES {
            let title = format!("a type may have {} bytes, with its arguments", limits::RUST_BYTES);
            return diagnostics.push(Diagnostic::error(ty.span, title));
        }
        grammar.rules[rule.0].ty = Some(ty);
    }
}

fn type_of(grammar: &Grammar, item: &Item) -> Option<TokenStream> {
    let inner = |item| type_of(grammar, item);
    match &item.term {
        &Term::Symbol(Symbol::Rule(rule)) => Some(match &grammar[rule].ty {
            Some(ty) => ty.tokens.clone(),
            None => {
                let name = ident(&grammar[rule].type_name);
                quote!(ast::#name)
            }
        }),
        Term::Symbol(_) => Some(quote!(Token<'src>)),
        Term::Report(_) | Term::Guard(_) => Some(quote!(())),
        Term::Optional(item) => inner(item).map(|ty| quote!(Option<#ty>)),
        Term::List(list) => inner(&list.item).map(|ty| quote!(Vec<#ty>)),
        Term::Group(group) => {
            let one = group.iter().find(|one| !matches!(one.action, Action::Code(_)))?;
            let values = one.default_items().into_iter().map(|index| inner(&one.items[index]));
            Some(match values.collect::<Option<Vec<_>>>()?.as_slice() {
                [only] => only.clone(),
                values => quote!((#(#values),*)),
            })
        }
    }
}
