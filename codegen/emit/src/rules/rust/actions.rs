//! The place where an action runs.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{Binding, BuildId, BuildKind};
use ll1_grammar::words::names::ident;
use proc_macro2::TokenStream;
use quote::quote;

use super::expressions::Computation;
use super::printer::{Printer, tuple};
use crate::actions::forms::Form;
use crate::rules::values::{Expr, Operation};
use crate::ty::Ty;
use crate::verbatim::users;

/// A longer `=>?` action gets a `let` of its own, and is no argument of the check.
const LONGEST_ARGUMENT: usize = 50;

impl Printer<'_> {
    pub fn action(&mut self, id: BuildId, args: &[Expr], span: &[Expr]) -> Computation {
        let (context, this) = (self.context, self.this.clone());
        let (build, action) = (&context.tree[id], context.actions.of(id));
        let BuildKind::Code { code, bindings } = &build.kind else {
            return Computation { setup: Vec::new(), value: None, is_result: false };
        };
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
            Form::InLine { statements, value } => {
                setup.extend(shared.iter().map(|name| quote!(let #name = &mut *#this.context;)));
                setup.extend(self.bind_labels(bindings, args));
                // With no value and no known type, it may never return, and so be of any type.
                if value.is_none() && context.build_ty(id) != Ty::Unit {
                    Some(quote!({ #(#statements)* }))
                } else {
                    setup.extend(statements.iter().cloned());
                    value.clone()
                }
            }
            Form::Function { name, .. } => {
                let labels = args.iter().map(|arg| self.operand(arg)).collect_vec();
                let span = build.sees("span").then(|| quote!(span));
                let args = labels
                    .into_iter()
                    .chain(span)
                    .chain(shared.as_ref().map(|_| quote!(#this.context)));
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
        Computation { setup, value: Some(quote!(#this.check(#span_name, #value))), is_result: true }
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
        self.untyped_nones.get(&element).map_or_else(|| quote!(None::<#ty>), |none| quote!(#none()))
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
                    constants.push(match self.untyped_nones.get(&element) {
                        Some(none) => quote!(let #mutable #name = #none();),
                        None => quote!(let #mutable #name: #ty = None;),
                    });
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
