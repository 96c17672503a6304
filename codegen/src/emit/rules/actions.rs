//! The user's actions, in place.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Stmt;

use super::code::{Expr, Operation};
use super::expressions::Computation;
use super::print::{Printer, tuple};
use crate::emit::types::Ty;
use crate::read::rust::{Code, is_mark};
use crate::tree::{Binding, BuildId, BuildKind};
use crate::util::names::ident;

/// Macros that are known not to return from the function.
const PLAIN_MACROS: &str = "assert assert_eq assert_ne cfg concat dbg debug_assert debug_assert_eq eprint eprintln \
    format format_args matches panic print println stringify todo unimplemented unreachable vec write writeln";

impl Printer<'_> {
    pub fn action(&mut self, id: BuildId, args: &[Expr], span: &[Expr]) -> Computation {
        let (context, this) = (self.context, self.this.clone());
        let build = &context.tree[id];
        let BuildKind::Code { code, bindings } = &build.kind else {
            return Computation { setup: Vec::new(), value: None, is_result: false };
        };
        let mut setup = Vec::new();
        let span_name = if bindings.iter().any(|binding| binding.label.name.value == "span") {
            quote!(action_span)
        } else {
            quote!(span)
        };
        if !span.is_empty() {
            let span = self.span(span);
            setup.push(quote!(let #span_name = #span;));
        }
        let shared = context
            .grammar
            .context
            .as_ref()
            .map(|declared| &declared.name.value)
            .filter(|name| build.sees(name));
        setup.extend(
            shared.map(|name| ident(name)).map(|name| quote!(let #name = &mut *#this.context;)),
        );
        setup.extend(self.bind_labels(bindings, args));
        let ty = context.build_ty(id);
        let statements = syn::parse2::<syn::Block>(code.block.clone())
            .map(|block| block.stmts)
            .unwrap_or_default();
        let block = &code.block;
        if code.is_fallible {
            let (value, is_simple) = fallible_value(code, &statements);
            let value = if is_simple && shared.is_none() {
                value
            } else {
                let annotation =
                    (!fixes_error_type(code, &statements)).then(|| quote!(: ActionResult<_>));
                setup.push(quote!(let result #annotation = #value;));
                quote!(result)
            };
            return Computation {
                setup,
                value: Some(quote!(#this.check(#span_name, #value))),
                is_result: true,
            };
        }
        let value = match split(&statements) {
            _ if can_leave(block.clone(), false) => {
                let result = (ty.is_known() && ty != Ty::Unit).then(|| context.ty(&ty)).into_iter();
                Some(quote!((|| #(-> #result)* #block)()))
            }
            _ if statements.iter().any(|statement| matches!(statement, Stmt::Item(_))) => {
                Some(block.clone())
            }
            (before, last) if last.is_some() || ty == Ty::Unit => {
                setup.extend(before.iter().map(ToTokens::to_token_stream));
                last
            }
            _ => Some(block.clone()),
        };
        Computation { setup, value, is_result: false }
    }

    /// Binds the labels whose values have other names here, all at once so that none hides another.
    fn bind_labels(&mut self, bindings: &[Binding], args: &[Expr]) -> Vec<TokenStream> {
        let (mut patterns, mut values, mut constants) = (Vec::new(), Vec::new(), Vec::new());
        for (binding, arg) in bindings.iter().zip(args) {
            let label = &binding.label;
            let (name, mutable) = (ident(&label.name.value), label.is_mut.then(|| quote!(mut)));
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
            .collect()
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

/// The statements of a block, and its value.
fn split(statements: &[Stmt]) -> (&[Stmt], Option<TokenStream>) {
    match statements.split_last() {
        Some((last @ Stmt::Expr(_, None), before)) => (before, Some(last.to_token_stream())),
        Some((last @ Stmt::Macro(call), before)) if call.semi_token.is_none() => {
            (before, Some(last.to_token_stream()))
        }
        _ => (statements, None),
    }
}

/// The value of a `=>?` action, and whether it can be an argument as it stands.
fn fallible_value(code: &Code, statements: &[Stmt]) -> (TokenStream, bool) {
    let block = &code.block;
    match split(statements) {
        _ if can_leave(block.clone(), true) => (quote!((|| #block)()), false),
        ([], Some(only)) => {
            (only, fixes_error_type(code, statements) && code.span.range().len() < 50)
        }
        _ => (block.clone(), false),
    }
}

/// Whether `return`, `?` or, if `suspects_macros`, an unknown macro stands outside all closures.
fn can_leave(tokens: TokenStream, suspects_macros: bool) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let word_at = |index: usize, word: &str| matches!(tokens.get(index), Some(TokenTree::Ident(ident)) if ident == word);
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        let before = index.wrapping_sub(1);
        let starts_operand = index == 0
            || word_at(before, "move")
            || is_mark(&tokens[before], ',')
            || is_mark(&tokens[before], '=');
        let skip_to = |from: usize, ends: &dyn Fn(&TokenTree) -> bool| {
            (from..tokens.len()).find(|&at| ends(&tokens[at])).unwrap_or(tokens.len())
        };
        match token {
            _ if is_mark(token, '|') && starts_operand => {
                index = skip_to(skip_to(index + 1, &|token| is_mark(token, '|')), &|token| {
                    is_mark(token, ',') || is_mark(token, ';')
                });
            }
            _ if word_at(index, "fn")
                && matches!(tokens.get(index + 1), Some(TokenTree::Ident(_))) =>
            {
                index = skip_to(
                    index,
                    &|token| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace),
                );
            }
            TokenTree::Group(group) if can_leave(group.stream(), suspects_macros) => return true,
            TokenTree::Ident(name)
                if suspects_macros
                    && tokens.get(index + 1).is_some_and(|next| is_mark(next, '!')) =>
            {
                let is_call = matches!(tokens.get(index + 2), Some(TokenTree::Group(_)))
                    && !crate::util::names::is_keyword(&name.to_string());
                if is_call && !PLAIN_MACROS.split(' ').any(|plain| name == plain)
                    || name == "return"
                {
                    return true;
                }
            }
            _ if is_mark(token, '?') || word_at(index, "return") => return true,
            _ => {}
        }
        index += 1;
    }
    false
}

/// Whether the action itself shows its error type. One that only says `Ok(…)` and `Err(….into())`
/// does not, and gets the boxed one.
fn fixes_error_type(code: &Code, statements: &[Stmt]) -> bool {
    last_fixes_error(statements) || returns_fixed_error(code.block.clone())
}

fn last_fixes_error(statements: &[Stmt]) -> bool {
    matches!(statements.last(), Some(Stmt::Expr(last, None)) if fixes_error(last))
}

fn fixes_error(expr: &syn::Expr) -> bool {
    let is_named =
        |call: &syn::ExprCall, name: &str| call.func.to_token_stream().to_string() == name;
    match expr {
        syn::Expr::If(choice) => {
            last_fixes_error(&choice.then_branch.stmts)
                || choice.else_branch.as_ref().is_some_and(|(_, other)| fixes_error(other))
        }
        syn::Expr::Match(choice) => choice.arms.iter().any(|arm| fixes_error(&arm.body)),
        syn::Expr::Block(block) => last_fixes_error(&block.block.stmts),
        syn::Expr::Call(call) if is_named(call, "Err") => {
            call.args.iter().all(|error| match error {
                syn::Expr::MethodCall(call) => call.method != "into",
                syn::Expr::Call(call) => {
                    !is_named(call, "Box :: new")
                        && !is_named(call, "Box :: from")
                        && !is_named(call, "From :: from")
                }
                _ => true,
            })
        }
        syn::Expr::Call(call) => !is_named(call, "Ok"),
        syn::Expr::Macro(_) | syn::Expr::Return(_) | syn::Expr::Try(_) => false,
        other => !other.to_token_stream().to_string().ends_with(". into ())"),
    }
}

fn returns_fixed_error(tokens: TokenStream) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(index, token)| match token {
        TokenTree::Group(group) => returns_fixed_error(group.stream()),
        TokenTree::Ident(word) if word == "return" => {
            let value = tokens[index + 1..]
                .iter()
                .take_while(|token| !is_mark(token, ';') && !is_mark(token, ','));
            syn::parse2(value.cloned().collect()).is_ok_and(|value| fixes_error(&value))
        }
        _ => false,
    })
}
