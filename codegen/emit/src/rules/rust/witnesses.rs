//! Shows Rust a type that cannot be spelled, as that of a group's action cannot. A *witness* is a
//! closure that is never called, and that builds a value of the type as the grammar does.

use ll1_grammar::check::{RuleId, TokenSet};
use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::read::rust::is_mark;
use ll1_grammar::right_side::Term;
use ll1_grammar::tree::{Alternative, BuildId, Item};
use ll1_grammar::words::names::{lifetime, snake_case};
use ll1_grammar::words::text;
use ll1_program::{ElementId, Level};
use proc_macro2::{Group, Ident, Literal, TokenStream, TokenTree};
use quote::quote;

use super::locals::Local;
use super::printer::Printer;
use crate::context::Context;
use crate::rules::values::{Expr, Operation};
use crate::ty::Ty;
use crate::verbatim::users;

/// The lists and options of a witness are none of the program's.
const NO_ELEMENT: ElementId = ElementId(usize::MAX);

impl Printer<'_> {
    /// `value` with the type of this input of the build.
    pub fn ascribed(&mut self, build: BuildId, input: usize, value: &TokenStream) -> TokenStream {
        let context = self.context;
        let item = context.inputs(build)[input];
        let ty = context.item_ty(item);
        if ty.is_known() {
            let ty = context.ty(&ty);
            return quote!(core::convert::identity::<#ty>(#value));
        }
        let Some(example) = self.example(item, &mut Vec::new()) else { return value.clone() };
        let like = self.declare(Local::TypedLike, "typed_like", |_, name| {
            quote! {
                /// Gives `value` the type that a closure returns, and does not call that.
                fn #name<P, T>(value: T, _: impl Fn(&mut P) -> Parsed<T>) -> T { value }
            }
        });
        let label = item.label.as_ref().map_or("item", |label| &label.name.value);
        let wish = format!("{}_type", snake_case(label).trim_matches('_'));
        let witness = self.declare(Local::Witness(build, input), &wish, |printer, name| {
            let body = printer.in_closure(|printer| printer.result(&example).inside());
            let parser = printer.parser_parameter(&body);
            quote!(let #name = |#parser| -> Parsed<_> { #body };)
        });
        quote!(#like(#value, #witness))
    }

    /// `None` if each way to build the item needs a value of a rule that is `open`.
    fn example(&self, item: &Item, open: &mut Vec<RuleId>) -> Option<Expr> {
        let ty = self.context.item_ty(item);
        let (op, inner) = match (&item.term, item.rule()) {
            _ if ty == Ty::Unit => return Some(Expr::leaf(Operation::Unit)),
            (Term::Optional(inner), _) if !ty.is_known() => (Operation::Some(NO_ELEMENT), &**inner),
            (Term::List(list), _) if !ty.is_known() => (Operation::NewList(NO_ELEMENT), &list.item),
            (Term::Group(group), _) if !ty.is_known() => return self.example_of_any(group, open),
            (_, Some(rule)) if !ty.is_known() => return self.example_of_rule(rule, open),
            _ => return Some(Expr::leaf(Operation::Placeholder(ty))),
        };
        Some(Expr { op, args: vec![self.example(inner, open)?] })
    }

    fn example_of_rule(&self, rule: RuleId, open: &mut Vec<RuleId>) -> Option<Expr> {
        if self.locals.is_opaque(self.context, rule) {
            let (level, closers) = (Level::Any, TokenSet::default());
            let call = Operation::Call { callee: rule.into(), level, closers, is_nested: false };
            return Some(Expr::leaf(call));
        }
        (!open.contains(&rule)).then(|| open.push(rule))?;
        let example = self.example_of_any(&self.context.tree.bodies[rule.0], open);
        open.pop();
        example
    }

    /// Each alternative may show another part of the type.
    fn example_of_any(&self, alternatives: &[Alternative], open: &mut Vec<RuleId>) -> Option<Expr> {
        let example = |alternative: &Alternative| {
            let build = alternative.action;
            let inputs = self.context.inputs(build).into_iter();
            let mut args =
                inputs.map(|item| self.example(item, open)).collect::<Option<Vec<_>>>()?;
            let count = args.len();
            let start = Expr::leaf(Operation::Placeholder(Ty::Offset));
            args.extend(self.context.takes_span(build).then_some(start));
            Some(Expr { op: Operation::Build { build, count }, args })
        };
        let mut args = alternatives.iter().filter_map(example).collect_vec();
        if args.len() > 1 { Some(Expr { op: Operation::OneOf, args }) } else { args.pop() }
    }

    pub fn placeholder(&mut self, ty: &Ty) -> TokenStream {
        let name = self.declare(Local::Placeholder, "placeholder", |_, name| {
            quote! {
                /// Stands for a value in a closure that only shows a type.
                fn #name<T>() -> T { core::unreachable!() }
            }
        });
        let ty = self.context.ty(ty);
        quote!(#name::<#ty>())
    }

    pub fn one_of(&mut self, mut values: Vec<TokenStream>) -> TokenStream {
        let mut seen = Set::new();
        values.retain(|value| seen.insert(value.to_string()));
        let (last, numbers) = (values.pop(), (0..values.len()).map(Literal::usize_unsuffixed));
        if values.is_empty() {
            return quote!(#last);
        }
        let subject = self.placeholder(&Ty::Offset);
        match values.as_slice() {
            [first] => quote!(if #subject == 0 { #first } else { #last }),
            _ => quote!(match #subject { #(#numbers => #values,)* _ => #last }),
        }
    }

    /// A function that holds a value to the type of a rule with an `impl`. That can tell Rust the
    /// parameters of a closure or the items of an iterator, and may be the only use of an import.
    pub fn bounds_check(&mut self, rule: RuleId) -> Option<Ident> {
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
        Some(self.declare(Local::Bounds(rule), &wish, |_, name| {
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
