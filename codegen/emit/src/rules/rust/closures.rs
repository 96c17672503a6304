//! Declares a method's locals, and prints the functions that it has as closures.

use ll1_grammar::collections::Set;
use ll1_program::FunctionId;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::locals::Local;
use super::printer::{Printer, Tail};
use crate::rules::nested::code::Method;
use crate::rules::nested::inference;
use crate::support::mentions;

impl Printer<'_> {
    /// The name of `local`. The first time, `print` gives its declaration, which follows those that it uses.
    pub fn declare(
        &mut self,
        local: Local,
        wish: &str,
        print: impl FnOnce(&mut Self, &Ident) -> TokenStream,
    ) -> Ident {
        if let Some(name) = self.locals.name(local) {
            return name;
        }
        let name = self.locals.open(self.context, local, wish);
        let declaration = print(self, &name);
        self.locals.close(declaration);
        name
    }

    /// The parameter by which a closure with this body takes the parser.
    pub fn parser_parameter(&self, body: &TokenStream) -> TokenStream {
        let (parser, mut words) = (&self.context.hygiene.locals.parser, Set::new());
        mentions(body.clone(), &mut words);
        match words.contains(&parser.to_string()) {
            true => quote!(#parser: &mut Self),
            false => quote!(_: &mut Self),
        }
    }

    /// The closure to call in place of `callee`, if there is one.
    pub fn closure_for(&mut self, callee: FunctionId) -> Option<Ident> {
        let method = self.locals.record_call(self.context, callee)?;
        let wish = format!("read_{}", method.name.trim_matches('_'));
        Some(self.declare(Local::Function(callee), &wish, |printer, name| {
            let closure = printer.as_closure(method, name);
            let comment =
                format!(" `{}`, with the type that its inlined actions have.", method.name);
            quote!(#[comment = #comment] let #name = #closure;)
        }))
    }

    fn as_closure(&mut self, method: &Method, name: &Ident) -> TokenStream {
        let (context, signature) = (self.context, self.signatures.of(&method.name));
        let crate::hygiene::Locals { parser, min_level, closers, .. } = &context.hygiene.locals;
        let climber = context.names.climbers.get(&method.function);
        let is_recursive = climber.is_none() && method.calls(method.function);
        let mut method = method.clone();
        let untyped = is_recursive.then_some(method.function);
        inference::ascribe(context, &mut method, untyped);
        let mut printer =
            Printer::new(context, self.signatures, &method, self.locals, quote!(#parser));
        let enums = printer.declare_enums();
        let body = printer.body(&method.body, Tail::Return).inside();
        let parameters = [
            signature.takes_self.then(|| quote!(#parser: &mut Self)),
            is_recursive.then(|| quote!(#name)),
            climber.map(|_| quote!(#min_level: usize)),
            climber.filter(|one| one.takes_closers).map(|_| quote!(#closers: TokenSet)),
        ];
        let parameters = parameters.into_iter().flatten();
        let result = signature.can_fail.then(|| quote!(-> Parsed<_>));
        let closure = quote!(|#(#parameters),*| #result { #enums #body });
        if !is_recursive {
            return closure;
        }
        let recursive = self.declare(Local::Recursive, "recursive", |_, name| {
            quote! {
                /// Lets a closure call itself, as its second parameter.
                fn #name<P, T>(
                    rule: impl Fn(&mut P, &dyn Fn(&mut P) -> Parsed<T>) -> Parsed<T> + Copy,
                ) -> impl Fn(&mut P) -> Parsed<T> + Copy {
                    move |#parser| rule(#parser, &#name(rule))
                }
            }
        });
        quote!(#recursive(#closure))
    }
}
