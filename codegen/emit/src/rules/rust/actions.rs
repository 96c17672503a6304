//! The place where an action runs.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{Binding, BuildId, BuildKind};
use ll1_grammar::words::names::{ident, snake_case};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use super::expressions::Computation;
use super::locals::Local;
use super::printer::{Printer, tuple};
use crate::actions::forms::{Form, Parameter};
use crate::actions::functions;
use crate::rules::values::{Expr, Operation};
use crate::ty::Ty;
use crate::verbatim::users;

/// A longer `=>?` action gets a `let` of its own, and is no argument of the check.
const LONGEST_ARGUMENT: usize = 50;

impl Printer<'_> {
    pub fn action(&mut self, id: BuildId, args: &[Expr], span: &[Expr]) -> Computation {
        let (context, this) = (self.context, self.this.clone());
        let build = &context.tree[id];
        let BuildKind::Code { code, bindings } = &build.kind else {
            let value = tuple(&args.iter().map(|arg| self.operand(arg)).collect_vec());
            let value = Some(self.with_impl_check(id, &value).unwrap_or(value));
            return Computation { setup: Vec::new(), value, is_result: false };
        };
        let action = context.actions.of(id);
        let hides_span = bindings.iter().any(|binding| binding.label.name.value == "span");
        let span_name =
            if hides_span { context.hygiene.free("action_span") } else { ident("span") };
        let mut setup = Vec::new();
        if !span.is_empty() {
            let span = self.span(span);
            setup.push(quote!(let #span_name = #span;));
        }
        let shared = context.context_of(id).map(|shared| users(&ident(&shared.name.value)));
        context.actions.note_call(id);
        let value = match &action.form {
            _ if action.may_make_type && self.locals.may_repeat(id) => {
                let (name, args) = (self.shared_action(id), self.arguments(id, args));
                Some(quote!(#name(#(#args),*)))
            }
            Form::InLine { statements, value } => {
                setup.extend(shared.iter().map(|name| quote!(let #name = &mut *#this.context;)));
                setup.extend(self.bind_labels(bindings, args));
                // With no value and no known type, it may never return, and so be of any type.
                if value.is_none() && context.build_ty(id) != Ty::Unit {
                    Some(quote!({ #(#statements)* }))
                } else {
                    setup.extend(statements.iter().cloned());
                    value.clone().map(|value| self.with_impl_check(id, &value).unwrap_or(value))
                }
            }
            Form::Function { name, .. } => {
                let args = self.arguments(id, args);
                Some(quote!(Self::#name(#(#args),*)))
            }
            Form::Closure { body, .. } => Some(self.closure(id, args, shared.as_ref(), body)),
        };
        if !code.is_fallible {
            return Computation { setup, value, is_result: false };
        }
        let is_argument = match action.form {
            Form::InLine { .. } => action.fixes_error && code.text.len() < LONGEST_ARGUMENT,
            Form::Function { .. } => true,
            Form::Closure { .. } => false,
        };
        let value = if is_argument && shared.is_none() {
            quote!(#value)
        } else {
            let result = &context.hygiene.locals.result;
            let annotation = (!action.fixes_error && !context.actions.is_function(id))
                .then(|| quote!(: ActionResult<_>));
            setup.push(quote!(let #result #annotation = #value;));
            quote!(#result)
        };
        let bounds = self.impl_check_for(id).into_iter();
        let value = quote!(#this.check(#span_name, #value) #(.map(#bounds))*);
        Computation { setup, value: Some(value), is_result: true }
    }

    /// The arguments for an action with typed parameters, which need no ascription.
    fn arguments(&mut self, id: BuildId, labels: &[Expr]) -> Vec<TokenStream> {
        let (context, this) = (self.context, self.this.clone());
        let span = context.tree[id].sees("span").then(|| quote!(span));
        let shared = context.context_of(id).map(|_| quote!(#this.context));
        let labels = labels.iter().map(|arg| match arg.op {
            Operation::Ascribe { .. } => &arg.args[0],
            _ => arg,
        });
        labels.map(|arg| self.operand(arg)).chain(span).chain(shared).collect_vec()
    }

    /// The action as a closure that all its copies call.
    fn shared_action(&mut self, id: BuildId) -> Ident {
        let (context, action) = (self.context, self.context.actions.of(id));
        let rule = context.tree[id].rule.map_or("group", |rule| &context.grammar[rule].name);
        let wish = format!("{}_action", snake_case(rule).trim_matches('_'));
        self.declare(Local::Action(id), &wish, |printer, name| {
            let is_typed = action.labels.iter().all(|label| label.ty.is_known());
            let (mut parameters, mut patterns, mut values) = (Vec::new(), Vec::new(), Vec::new());
            for (input, Parameter { pattern, ty, .. }) in action.labels.iter().enumerate() {
                let variable = pattern.clone().into_iter().last().into_token_stream();
                let (parameter, spelled) =
                    (if is_typed { pattern } else { &variable }, context.ty(ty));
                parameters.push(quote!(#parameter: #spelled));
                patterns.push(pattern.clone());
                values.push(if ty.is_known() {
                    variable
                } else {
                    printer.ascribed(id, input, &variable)
                });
            }
            parameters.extend(functions::span_and_context_parameters(context, id));
            let (patterns, values) = (tuple(&patterns), tuple(&values));
            let typing = (!is_typed).then(|| quote!(let #patterns = #values;));
            let body = match &action.form {
                Form::InLine { statements, value } => {
                    let value = value
                        .clone()
                        .map(|value| printer.with_impl_check(id, &value).unwrap_or(value));
                    quote!(#(#statements)* #value)
                }
                Form::Function { body, .. } | Form::Closure { body, .. } => {
                    printer.with_impl_check(id, &quote!({ #body })).unwrap_or_else(|| body.clone())
                }
            };
            let may_not_use = context.tree[id].code().is_some_and(|code| code.has_unknown_macro);
            let allow = may_not_use.then(|| quote!(#[allow(unused_variables, unused_mut)]));
            quote!(#allow let #name = |#(#parameters),*| { #typing #body };)
        })
    }

    /// The function that checks the build's value against its rule's `impl`, where no signature does.
    fn impl_check_for(&mut self, id: BuildId) -> Option<Ident> {
        let context = self.context;
        let Ty::Opaque(rule) = context.build_ty(id) else { return None };
        // The signature's bounds do not reach into a closure.
        let is_in_closure = context.tree[id].code().is_some_and(|_| {
            let action = context.actions.of(id);
            action.may_make_type
                && (matches!(action.form, Form::Closure { .. }) || self.locals.may_repeat(id))
        });
        (self.returned != Some(id) || is_in_closure).then(|| self.impl_check(rule))?
    }

    /// `value` is all that the build gives. A `Result` is checked later.
    fn with_impl_check(&mut self, id: BuildId, value: &TokenStream) -> Option<TokenStream> {
        let is_result = self.context.tree[id].code().is_some_and(|code| code.is_fallible);
        let check = (!is_result).then(|| self.impl_check_for(id))??;
        Some(quote!(#check(#value)))
    }

    /// The labels go in as one argument, which shows Rust their types and is dropped as a function's are.
    fn closure(
        &mut self,
        id: BuildId,
        args: &[Expr],
        shared: Option<&TokenStream>,
        body: &TokenStream,
    ) -> TokenStream {
        let (context, this) = (self.context, self.this.clone());
        let build = &context.tree[id];
        let mut values = args.iter().map(|arg| self.typed_operand(arg)).collect_vec();
        let mut patterns =
            context.actions.of(id).labels.iter().map(|label| label.pattern.clone()).collect_vec();
        if build.sees("span") {
            values.push(quote!(span));
            patterns.push(quote!(span));
        }
        values.extend(shared.map(|_| quote!(&mut *#this.context)));
        patterns.extend(shared.cloned());
        let (ty, code) = (context.build_ty(id), build.code());
        let is_typed =
            ty.is_known() && ty != Ty::Unit && code.is_some_and(|code| !code.is_fallible);
        let body = self.with_impl_check(id, &quote!({ #body })).unwrap_or_else(|| body.clone());
        let result = is_typed.then(|| context.ty(&ty)).into_iter();
        let (values, mut patterns) = (tuple(&values), tuple(&patterns));
        if code.is_some_and(|code| code.has_unknown_macro) {
            patterns = quote!(#[allow(unused_variables, unused_mut)] #patterns);
        }
        quote!(Self::act(#values, |#patterns| #(-> #result)* { #body }))
    }

    /// A bare `None` would not show its type.
    fn typed_operand(&mut self, arg: &Expr) -> TokenStream {
        let Operation::None(element) = arg.op else { return self.operand(arg) };
        let ty = self.context.ty(&self.context.element_ty(element));
        quote!(None::<#ty>)
    }

    /// Binds the labels whose values have other names here, all at once so that none hides another.
    fn bind_labels(&mut self, bindings: &[Binding], args: &[Expr]) -> Vec<TokenStream> {
        let (mut patterns, mut values, mut constants) = (Vec::new(), Vec::new(), Vec::new());
        for (binding, arg) in bindings.iter().zip(args) {
            let label = &binding.label;
            let (name, mutable) =
                (users(&ident(&label.name.value)), label.is_mut.then(|| quote!(mut)));
            match (arg.variable(), &arg.op) {
                (Some(value), _)
                    if self.variables.name(value) == label.name.value
                        && (!label.is_mut || self.variables.is_mutable(value)) => {}
                (_, &Operation::None(element)) => {
                    let ty =
                        self.context.ty(&Ty::Option(Box::new(self.context.element_ty(element))));
                    constants.push(quote!(let #mutable #name: #ty = None;));
                }
                _ => {
                    patterns.push(quote!(#mutable #name));
                    values.push(self.operand(arg));
                }
            }
        }
        let (pattern, value) = (tuple(&patterns), tuple(&values));
        (!patterns.is_empty())
            .then(|| quote!(let #pattern = #value;))
            .into_iter()
            .chain(constants)
            .collect_vec()
    }

    /// An action whose value nothing uses.
    pub fn discard_action(&mut self, build: BuildId, expr: &Expr) -> Vec<TokenStream> {
        let ty = self.context.build_ty(build);
        let mut lines = self.value(expr);
        let last = lines.last.take().map(|value| match &ty {
            Ty::Unit => quote!(#value;),
            Ty::Unknown => quote!(_ = #value;),
            ty => {
                let ty = self.context.ty(ty);
                quote!(let _: #ty = #value;)
            }
        });
        let binds = lines
            .statements
            .iter()
            .any(|statement| statement.clone().into_iter().any(|token| token.to_string() == "let"));
        lines.statements.extend(last);
        if binds { vec![lines.expression()] } else { lines.statements }
    }
}
