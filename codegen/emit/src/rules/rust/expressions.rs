//! Expressions.

use ll1_grammar::check::TokenSet;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{BuildKind, Node, NodeId, Variant};
use ll1_grammar::words::names::ident;
use ll1_program::{FunctionId, Level};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::printer::{Printer, tuple};
use super::statements::Lines;
use crate::context::number;
use crate::rules::values::{Expr, ListEnd, Operation};
use crate::sets;

/// Statements that must come first, and an expression that may be a `Result`.
pub struct Computation {
    pub setup: Vec<TokenStream>,
    pub value: Option<TokenStream>,
    pub is_result: bool,
}

impl Computation {
    fn plain(value: TokenStream) -> Self {
        Self { setup: Vec::new(), value: Some(value), is_result: false }
    }

    fn fallible(value: TokenStream) -> Self {
        Self { is_result: true, ..Self::plain(value) }
    }
}

impl Printer<'_> {
    /// As the end of a block.
    pub fn value(&mut self, expr: &Expr) -> Lines {
        let Computation { setup, value, is_result } = self.compute(expr);
        let value = value.map(|value| if is_result { quote!(#value?) } else { value });
        Lines { statements: setup, last: value, as_if: None }
    }

    pub fn operand(&mut self, expr: &Expr) -> TokenStream {
        self.value(expr).expression()
    }

    /// As what the method returns.
    pub fn result(&mut self, expr: &Expr) -> Lines {
        self.returned = match expr.op {
            Operation::Build { build, .. } if self.is_in_method() => {
                Some(build).filter(|&build| self.context.build_ty(build) == self.method.result)
            }
            _ => None,
        };
        let Computation { setup, value, is_result } = self.compute(expr);
        self.returned = None;
        let last = match value {
            _ if !self.can_fail && expr.op == Operation::Unit => None,
            value if is_result || !self.can_fail => value,
            Some(value) => Some(quote!(Ok(#value))),
            None => Some(quote!(Ok(()))),
        };
        Lines { statements: setup, last, as_if: None }
    }

    /// For its effect alone.
    pub fn discard(&mut self, expr: &Expr) -> Vec<TokenStream> {
        if let Operation::Build { build, .. } = expr.op {
            return self.discard_action(build, expr);
        }
        if let Some(push) = self.pushed_call(expr) {
            return vec![push];
        }
        if let Operation::Expect(token) = expr.op {
            let (opener, kind) = (self.operands(&expr.args).pop(), self.context.kind(token));
            let this = &self.this;
            return vec![match opener {
                Some(opener) => quote!(#this.close(&#opener, #kind)?;),
                None => quote!(#this.expect(#kind)?;),
            }];
        }
        let callee = match &expr.op {
            Operation::Call { callee, .. } => Some(&self.context.names.methods[callee.0]),
            Operation::Helper(name) => Some(name),
            _ => None,
        };
        let must_use = callee.is_some_and(|name| self.signatures.of(name).must_use);
        let value = self.operand(expr);
        vec![if must_use { quote!(_ = #value;) } else { quote!(#value;) }]
    }

    fn operands(&mut self, args: &[Expr]) -> Vec<TokenStream> {
        args.iter().map(|arg| self.operand(arg)).collect_vec()
    }

    /// The span from `args`, which are its start and, if that is not the last token's, its end.
    pub fn span(&mut self, args: &[Expr]) -> TokenStream {
        let (this, args) = (self.this.clone(), self.operands(args));
        if args.len() == 1 {
            quote!(#this.span_from(#(#args)*))
        } else {
            quote!(Span::between(#(#args),*))
        }
    }

    pub fn compute(&mut self, expr: &Expr) -> Computation {
        let (context, this) = (self.context, self.this.clone());
        match (&expr.op, expr.args.as_slice()) {
            (&Operation::Build { build, count }, args) => {
                return match context.tree[build].kind {
                    BuildKind::Node { node, variant } => {
                        self.node(node, variant, &args[..count], &args[count..])
                    }
                    _ => self.action(build, &args[..count], &args[count..]),
                };
            }
            (Operation::IsSome, [Expr { op: Operation::Accept(token), .. }]) => {
                let kind = context.kind(*token);
                return Computation::plain(quote!(#this.eat(#kind)));
            }
            (Operation::IsSome, [Expr { op: Operation::None(_), .. }]) => {
                return Computation::plain(quote!(false));
            }
            (Operation::IsSome, [Expr { op: Operation::Some(_), args }])
                if !args[0].any(&|op| op.has_effect(context)) && args[0].variable().is_none() =>
            {
                return Computation::plain(quote!(true));
            }
            (&Operation::Call { callee, level, ref closers, is_nested }, args) => {
                let bounds = self.bounds(callee, level, closers, args);
                if let Some(closure) = self.closure_for(callee) {
                    return self.closure_call(callee, &closure, bounds, is_nested);
                }
                let name = &context.names.methods[callee.0];
                let method =
                    if bounds.is_empty() { name } else { &context.names.climbers[&callee].method };
                return self.call(name, method, bounds, is_nested);
            }
            (Operation::Boxed, [call @ Expr { op: Operation::Call { callee, .. }, .. }]) => {
                let Computation { value, is_result, .. } = self.compute(call);
                let boxed = self.boxed_call(*callee, &quote!(#value), is_result);
                return Computation { is_result, ..Computation::plain(boxed) };
            }
            // A path that a `prefer` leaves may never show Rust what the option could hold.
            (Operation::Tuple, args)
                if args.iter().any(|arg| matches!(arg.op, Operation::None(_))) =>
            {
                let parts = args.iter().map(|arg| match arg.op {
                    Operation::None(element) if context.element_ty(element).is_known() => {
                        let ty = context.ty(&context.element_ty(element));
                        quote!(None::<#ty>)
                    }
                    _ => self.operand(arg),
                });
                return Computation::plain(tuple(&parts.collect_vec()));
            }
            (Operation::Report(message), args) => {
                let (span, message) = (self.span(args), &context.program[*message]);
                return Computation::fallible(quote!(#this.report(#span, #message)));
            }
            _ => {}
        }
        let args = self.operands(&expr.args);
        Computation::plain(match &expr.op {
            Operation::Variable(value) => {
                let name = self.variables.ident(*value);
                quote!(#name)
            }
            Operation::None(_) => quote!(None),
            Operation::Some(_) => quote!(Some(#(#args)*)),
            &Operation::Ascribe { build, input } => self.ascribed(build, input, &args[0]),
            Operation::Placeholder(ty) => self.placeholder(ty),
            Operation::OneOf => self.one_of(args),
            Operation::IsSome => quote!(#(#args)*.is_some()),
            Operation::AsName => quote!(#(#args)*.into_name()),
            Operation::NewList(element) if context.program.separators.contains_key(element) => {
                quote!(ast::Separated::default())
            }
            Operation::NewList(_) => {
                if args.is_empty() {
                    quote!(Vec::new())
                } else {
                    quote!(Vec::from([#(#args),*]))
                }
            }
            Operation::ReadyList(Some(tokens)) => {
                let set = context.set_argument(tokens, self.method.function);
                quote!(#this.new_list(#set))
            }
            Operation::ReadyList(None) => {
                quote!(Vec::with_capacity(4))
            }
            Operation::Push(end) => {
                let (list, item) = (&args[0], &args[1]);
                match end {
                    ListEnd::Front => quote!(#list.insert(0, #item)),
                    ListEnd::Back => quote!(#list.push(#item)),
                    ListEnd::Separators => quote!(#list.separators.push(#item)),
                }
            }
            Operation::Bump => quote!(#this.bump()),
            Operation::Accept(token) => {
                let kind = context.kind(*token);
                quote!(#this.accept(#kind))
            }
            Operation::Expect(token) => {
                let kind = context.kind(*token);
                return Computation::fallible(if args.is_empty() {
                    quote!(#this.take(#kind))
                } else {
                    quote!(#this.take_closer(&#(#args)*, #kind))
                });
            }
            Operation::Count => return Computation::fallible(quote!(#this.count_node(#(#args)*))),
            Operation::Helper(name) => {
                let closers = self
                    .signatures
                    .of(name)
                    .takes_closers
                    .then_some(&context.hygiene.locals.closers);
                let args =
                    args.into_iter().chain(closers.map(|closers| quote!(#closers))).collect_vec();
                return self.call(name, name, args, false);
            }
            &Operation::Level { of_prefix } => {
                let table = context.names.climbers[&self.method.function].operand_level(of_prefix);
                quote!(#table(#(#args)*))
            }
            Operation::Start => quote!(#this.start()),
            Operation::LastEnd => quote!(#this.last_end()),
            Operation::CurrentKind => quote!(#this.current_kind()),
            Operation::Unchain => {
                let table = context.names.climbers[&self.method.function].cannot_follow();
                quote!(#this.forbid(#table(#(#args)*)))
            }
            &Operation::Variant(kind, variant) => {
                let (path, _) = self.variant(kind, variant);
                if args.is_empty() { path } else { quote!(#path(#(#args),*)) }
            }
            _ => tuple(&args),
        })
    }

    /// The arguments that tell a rule with a table which operators to read. None for all.
    fn bounds(
        &mut self,
        callee: FunctionId,
        level: Level,
        closers: &TokenSet,
        args: &[Expr],
    ) -> Vec<TokenStream> {
        let context = self.context;
        let min_level = match level {
            Level::Any if closers.is_empty() => return Vec::new(),
            Level::Any => Some(number(1)),
            Level::Operand { known: Some(level), .. } => Some(number(level)),
            Level::Operand { .. } => self.operands(args).pop(),
        };
        let (kinds, own) =
            (closers.iter().map(|token| context.kind(token)), &context.hygiene.locals.closers);
        let closers = context.names.climbers[&callee].takes_closers.then(|| match level {
            Level::Any => sets::spelled(context, closers),
            _ if closers.is_empty() => quote!(#own),
            _ => quote!(#own.with([#(#kinds),*])),
        });
        min_level.into_iter().chain(closers).collect_vec()
    }

    /// Calls `method`, which has the signature of `like`.
    fn call(
        &self,
        like: &str,
        method: &str,
        args: Vec<TokenStream>,
        is_nested: bool,
    ) -> Computation {
        let (this, signature, method) = (&self.this, self.signatures.of(like), ident(method));
        let parser = &self.context.hygiene.locals.parser;
        let value = match args.as_slice() {
            [] if is_nested => quote!(#this.nested(Self::#method)),
            _ if is_nested => quote!(#this.nested(|#parser| #parser.#method(#(#args),*))),
            _ if signature.takes_self => quote!(#this.#method(#(#args),*)),
            _ => quote!(Self::#method(#(#args),*)),
        };
        Computation { is_result: signature.can_fail, ..Computation::plain(value) }
    }

    /// Calls the closure that stands for `callee`.
    fn closure_call(
        &self,
        callee: FunctionId,
        closure: &Ident,
        mut args: Vec<TokenStream>,
        is_nested: bool,
    ) -> Computation {
        let (context, this) = (self.context, &self.this);
        let (signature, parser) =
            (self.signatures.of(&context.names.methods[callee.0]), &context.hygiene.locals.parser);
        if let Some(climber) = context.names.climbers.get(&callee).filter(|_| args.is_empty()) {
            args.push(number(1));
            args.extend(climber.takes_closers.then(|| quote!(TokenSet::EMPTY)));
        }
        let value = match args.as_slice() {
            [] if is_nested => quote!(#this.nested(#closure)),
            _ if is_nested => quote!(#this.nested(|#parser| #closure(#parser, #(#args),*))),
            _ if signature.takes_self => quote!(#closure(#this #(, #args)*)),
            _ => quote!(#closure()),
        };
        Computation { is_result: signature.can_fail, ..Computation::plain(value) }
    }

    fn node(&mut self, id: NodeId, variant: usize, args: &[Expr], span: &[Expr]) -> Computation {
        let (context, this) = (self.context, self.this.clone());
        let is_counted = context.counts_depth(id, variant);
        let (node, variant) = (&context.tree[id], &context.tree[id].variants[variant]);
        let path = constructor(node, variant);
        let values = variant
            .fields
            .iter()
            .zip(args)
            .map(|(field, arg)| self.field(field, arg))
            .collect_vec();
        if variant.is_tuple {
            return Computation::plain(quote!(#path(#(#values)*)));
        }
        let bounds = self.operands(span);
        let span = match bounds.len() {
            _ if !is_counted => self.span(span),
            1 => quote!(#this.node(#(#bounds)*)?),
            _ => quote!(#this.node_between(#(#bounds),*)?),
        };
        let fields =
            variant.fields.iter().zip(values).map(|(field, value)| match ident(&field.name) {
                name if name == value.to_string() => quote!(#name),
                name => quote!(#name: #value),
            });
        Computation::plain(quote!(#path { #(#fields,)* span: #span }))
    }
}

pub fn constructor(node: &Node, variant: &Variant) -> TokenStream {
    let (name, variant) = (ident(&node.name), ident(&variant.name));
    if node.is_enum() { quote!(ast::#name::#variant) } else { quote!(ast::#name) }
}
