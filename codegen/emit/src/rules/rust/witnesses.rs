//! Shows Rust a type that cannot be spelled, as that of a group's action cannot. A *witness* is a
//! closure that is never called, and that builds a value of the type as the grammar does.

use ll1_grammar::check::{RuleId, TokenSet};
use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::right_side::Term;
use ll1_grammar::tree::{Alternative, BuildId, Item};
use ll1_grammar::words::names::snake_case;
use ll1_program::{ElementId, Level};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::locals::Local;
use super::printer::Printer;
use crate::rules::values::{Expr, Operation};
use crate::ty::Ty;

/// The lists and options of a witness are none of the program's.
const NO_ELEMENT: ElementId = ElementId(usize::MAX);

/// So many rules deep, a witness takes only one alternative, or it could double with each rule.
const FULL_DEPTH: usize = 4;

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
        let open_count = open.len();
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
        let most = if open_count < FULL_DEPTH { alternatives.len() } else { 1 };
        let mut args = alternatives.iter().filter_map(example).take(most).collect_vec();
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
}
