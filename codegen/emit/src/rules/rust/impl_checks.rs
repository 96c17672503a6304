//! Holds a value to the `impl` type of its rule where no signature does.

use ll1_grammar::check::RuleId;
use ll1_grammar::read::rust::is_mark;
use ll1_grammar::words::names::{lifetime, snake_case};
use ll1_grammar::words::text;
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::quote;

use super::locals::Local;
use super::printer::Printer;
use crate::context::Context;
use crate::ty::Ty;
use crate::verbatim::users;

impl Printer<'_> {
    /// A function that holds a value to the type of a rule with an `impl`. That can tell Rust the
    /// parameters of a closure or the items of an iterator, and may be the only use of an import.
    pub fn impl_check(&mut self, rule: RuleId) -> Option<Ident> {
        let context = self.context;
        let declared = context.grammar[rule].ty.as_ref().filter(|ty| !ty.has_word("use"))?;
        let is_own = self.method.function == rule.into() && self.is_in_method();
        (!is_own || declared.key().contains(['<', '(', '['])).then_some(())?;
        let mut parameters = Vec::new();
        let ty = users(&with_parameters(context, declared.tokens.clone(), &mut parameters));
        let lifetimes = context.lifetimes(&Ty::Opaque(rule));
        let lifetimes = lifetimes.iter().map(|name| lifetime(name));
        let rule_name = &context.grammar[rule].name;
        let docs = format!(" Holds `value` to the type of {}.", text::code(rule_name));
        let wish = format!("as_{}", snake_case(rule_name).trim_matches('_'));
        Some(self.declare(Local::ImplCheck(rule), &wish, |_, name| {
            quote! {
                #[doc = #docs]
                fn #name<#(#lifetimes,)* #(#parameters),*>(value: #ty) -> #ty { value }
            }
        }))
    }
}

/// The type with a parameter for each `impl`. Adds their declarations to `parameters`.
fn with_parameters(
    context: &Context,
    ty: TokenStream,
    parameters: &mut Vec<TokenStream>,
) -> TokenStream {
    let (mut tokens, mut all) = (ty.into_iter().peekable(), TokenStream::new());
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Group(group) => {
                let inside = with_parameters(context, group.stream(), parameters);
                all.extend([TokenTree::from(Group::new(group.delimiter(), inside))]);
            }
            TokenTree::Ident(word) if word == "impl" => {
                let (mut depth, mut is_arrow) = (0, false);
                let mut is_inside = |token: &TokenTree| {
                    depth += i32::from(is_mark(token, '<'))
                        - i32::from(is_mark(token, '>') && !is_arrow);
                    is_arrow = is_mark(token, '-');
                    depth > 0 || depth == 0 && !is_mark(token, ',') && !is_mark(token, ';')
                };
                let bounds = std::iter::from_fn(|| tokens.next_if(&mut is_inside)).collect();
                let bounds = users(&with_parameters(context, bounds, parameters));
                let name = context.hygiene.free(&format!("T{}", parameters.len()));
                parameters.push(quote!(#name: #bounds));
                all.extend(quote!(#name));
            }
            token => all.extend([token]),
        }
    }
    all
}
