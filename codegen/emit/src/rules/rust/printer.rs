//! From code to Rust: methods and statements.

use ll1_grammar::collections::{CollectVec, SortedMap};
use ll1_grammar::tree::BuildId;
use ll1_grammar::words::names::ident;
use ll1_program::FunctionId;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::locals::LocalItems;
use super::statements::Lines;
use super::variables::Variables;
use crate::context::Context;
use crate::rules::nested::code::{Body, Method, Part, Statement};
use crate::rules::nested::signatures::Signatures;
use crate::rules::values::{BlockId, Enum, Expr, Operation, Value};
use crate::ty::Ty;
use crate::{docs, hygiene, lints};

pub struct Printer<'a> {
    pub context: &'a Context<'a>,
    pub signatures: &'a Signatures,
    pub method: &'a Method,
    pub variables: Variables,
    /// `self`, or the parameter of the closure that is being printed.
    pub this: TokenStream,
    /// Whether `return` takes a `Result`.
    pub can_fail: bool,
    /// The enums that this method declares, and for each variant its name and how many fields it has.
    pub enums: SortedMap<Enum, LocalEnum>,
    pub locals: &'a LocalItems<'a>,
    /// The build that is being printed, if the method returns it as its own rule's value.
    pub returned: Option<BuildId>,
    /// Set while code is printed only to be compared.
    pub is_anonymous: bool,
    pub open: Vec<Enclosing>,
}

pub struct LocalEnum {
    pub name: Ident,
    pub variants: SortedMap<usize, (Ident, usize)>,
}

/// A loop or a labelled block around the code that is being printed.
pub struct Enclosing {
    pub head: Option<BlockId>,
    /// The scope that a `break` out of it ends.
    pub ends: Option<BlockId>,
    pub is_named: bool,
    pub label: Lifetime,
}

/// What it means to run off the end of a block.
#[derive(Clone, Copy, PartialEq)]
pub enum Tail {
    Return,
    Break(BlockId),
    Continue(BlockId),
    /// Like `Continue`, with the block's value as the loop's new variables.
    Assign(BlockId),
}

pub fn tuple(parts: &[TokenStream]) -> TokenStream {
    if let [only] = parts { only.clone() } else { quote!((#(#parts),*)) }
}

pub struct Printed {
    /// A rule with operators has a second, which starts at the loosest level.
    pub methods: Vec<TokenStream>,
    pub calls: Vec<FunctionId>,
}

/// `method` is one of `all`.
pub fn method(
    context: &Context,
    signatures: &Signatures,
    method: &Method,
    all: &[Method],
) -> Printed {
    let locals = LocalItems::new(context, method, all);
    let methods = definitions(Printer::new(context, signatures, method, &locals, quote!(self)));
    Printed { methods, calls: locals.calls() }
}

fn definitions(mut printer: Printer) -> Vec<TokenStream> {
    let Printer { context, signatures, method, .. } = printer;
    let signature = signatures.of(&method.name);
    let enums = printer.declare_enums();
    let body = printer.body(&method.body, Tail::Return).inside();
    let [functions, closures] = printer.locals.declarations();
    let declarations = [enums, functions, closures];
    let (name, result) = (ident(&method.name), context.result_ty(&method.result));
    let result = match (signature.can_fail, &method.result) {
        (true, _) => quote!(-> Parsed<#result>),
        (_, Ty::Unit) => quote!(),
        _ => quote!(-> #result),
    };
    let params = method.params.iter().map(|&param| {
        let (name, ty) = (printer.pattern(param), context.ty(&method.values[param].ty));
        quote!(#name: #ty)
    });
    let closers = signature.takes_closers.then_some(&context.hygiene.locals.closers);
    let params = params.chain(closers.map(|closers| quote!(#closers: TokenSet)));
    let params =
        signature.takes_self.then(|| quote!(&mut self)).into_iter().chain(params).collect_vec();
    let allow = super::allowed::for_method(context, method, params.len(), &printer.variables.all());
    if let Some(part) = &method.part {
        let docs = match part {
            Part::Arm(parsed) => docs::grammar_block(&ll1_grammar::words::text::wrap(parsed, 80)),
            Part::Middle(method) => {
                docs::paragraph(&format!("A part of {}.", ll1_grammar::words::text::code(method)))
            }
            Part::Shared => docs::paragraph(&format!(
                "The rest of {}, also for a function that has read its start before it could choose.",
                ll1_grammar::words::text::code(&context.names.methods[method.function.0])
            )),
            Part::Rest(method) => docs::paragraph(&format!(
                "The rest of {}. It stands apart to keep the stack small in deep input.",
                ll1_grammar::words::text::code(method)
            )),
        };
        return vec![
            quote!(#docs #allow fn #name(#(#params),*) #result { #(#declarations)* #body }),
        ];
    }
    let docs = docs::function(context, method.function);
    if context.program[method.function].operators().is_none() {
        return vec![
            quote!(#docs #allow fn #name(#(#params),*) #result { #(#declarations)* #body }),
        ];
    }
    let climber = &context.names.climbers[&method.function];
    let hygiene::Locals { min_level, closers, .. } = &context.hygiene.locals;
    let (or_closer, param, none) = match climber.takes_closers {
        true => (
            format!(", nor any of `{closers}`,"),
            quote!(, #closers: TokenSet),
            quote!(, TokenSet::EMPTY),
        ),
        false => Default::default(),
    };
    let climber_docs = docs::lines([format!(
        " {} with no operator looser than `{min_level}`{or_closer} at its top.",
        ll1_grammar::words::text::code(&method.name)
    )]);
    let (climber, complex) = (ident(&climber.method), lints::for_result(context, &method.result));
    vec![
        quote!(#docs #complex fn #name(&mut self) #result { self.#climber(1 #none) }),
        quote!(#climber_docs #allow fn #climber(&mut self, #min_level: usize #param) #result { #(#declarations)* #body }),
    ]
}

impl<'a> Printer<'a> {
    pub fn new(
        context: &'a Context<'a>,
        signatures: &'a Signatures,
        method: &'a Method,
        locals: &'a LocalItems<'a>,
        this: TokenStream,
    ) -> Self {
        Self {
            context,
            signatures,
            method,
            variables: Variables::new(context, method),
            this,
            can_fail: signatures.of(&method.name).can_fail,
            enums: SortedMap::new(),
            locals,
            returned: None,
            is_anonymous: false,
            open: Vec::new(),
        }
    }

    /// Whether no closure is being printed.
    pub fn is_in_method(&self) -> bool {
        self.this.to_string() == "self"
    }

    /// Prints the body of a closure that takes the parser and can fail.
    pub fn in_closure(&mut self, print: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let parser = &self.context.hygiene.locals.parser;
        let outer = (
            std::mem::replace(&mut self.this, quote!(#parser)),
            std::mem::replace(&mut self.can_fail, true),
        );
        let inside = print(self);
        (self.this, self.can_fail) = outer;
        inside
    }

    pub fn body(&mut self, body: &Body, tail: Tail) -> Lines {
        self.statements_from(body, 0, tail)
    }

    /// The body without its first `skip` statements.
    pub fn statements_from(&mut self, body: &Body, skip: usize, tail: Tail) -> Lines {
        let rest = &body.statements[skip..];
        let whole = self.wrapped_call(rest, &body.end, tail);
        if let Some(lines) = whole.or_else(|| self.continued_call(rest, &body.end, tail)) {
            return lines;
        }
        let statements = body.statements[skip..]
            .iter()
            .flat_map(|statement| self.statement(statement))
            .collect_vec();
        self.end(body, tail).after(statements)
    }

    pub fn pattern(&self, value: Value) -> TokenStream {
        let (mutable, name) =
            (self.variables.is_mutable(value).then(|| quote!(mut)), self.variables.ident(value));
        quote!(#mutable #name)
    }

    /// `: Type`, where Rust might not find it in time.
    pub fn annotation(&self, value: Value, init: Option<&Expr>) -> Option<TokenStream> {
        let info = &self.method.values[value];
        let is_empty = init.is_some_and(|init| matches!(init.op, Operation::None(_)))
            || self.variables.untyped_lists.contains(&value)
                && init.is_some_and(|init| {
                    matches!(init.op, Operation::NewList(_) | Operation::ReadyList(_))
                        && init.args.is_empty()
                });
        let needs_one = is_empty
            || self.method.annotated.contains(&value)
            || info.ty.is_known() && init.is_some_and(|init| init.op.is_action(self.context))
            || info.is_from_action
                && info.ty.is_known()
                && init.is_none_or(|init| matches!(init.op, Operation::Build { .. }));
        let ty = match (&info.ty, self.variables.first_push.get(&value)) {
            (Ty::Vec(_), Some(Expr { op: Operation::Tuple, args })) if !info.ty.is_known() => {
                let fields = args.iter().map(|arg| {
                    self.context
                        .ty(arg.variable().map_or(&Ty::Unknown, |arg| &self.method.values[arg].ty))
                });
                let fields = tuple(&fields.collect_vec());
                quote!(Vec<#fields>)
            }
            (ty, _) => self.context.ty(ty),
        };
        needs_one.then(|| quote!(: #ty))
    }

    pub fn statement(&mut self, statement: &Statement) -> Vec<TokenStream> {
        match statement {
            Statement::Let(None, expr) => self.discard(expr),
            Statement::Let(Some(value), expr)
                if expr.variable().is_some_and(|old| self.variables.can_stand_for(old, *value)) =>
            {
                Vec::new()
            }
            Statement::Let(Some(value), expr) => {
                let (pattern, ty, init) =
                    (self.pattern(*value), self.annotation(*value, Some(expr)), self.operand(expr));
                let allow = ty.as_ref().map(lints::for_annotation);
                vec![quote!(#allow let #pattern #ty = #init;)]
            }
            Statement::Scope { label, outputs, body } => self.scope(*label, outputs, body),
            Statement::Item(body) => {
                let parser = &self.context.hygiene.locals.parser;
                let inside = self.in_closure(|printer| printer.body(body, Tail::Return).inside());
                let this = &self.this;
                vec![quote!(#this.list_item(|#parser| { #inside })?;)]
            }
        }
    }
}
