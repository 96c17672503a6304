//! Whether Rust can infer the error type of a `=>?` action.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::read::rust::Code;
use ll1_grammar::read::rust::is_mark;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Stmt;

/// Whether the action itself shows its error type. One that only says `Ok(…)` and `Err(….into())`
/// does not, and gets the boxed one.
pub fn is_fixed(code: &Code, statements: &[Stmt]) -> bool {
    last_fixes_error(statements) || returns_fixed_error(code.block.clone())
}

fn last_fixes_error(statements: &[Stmt]) -> bool {
    let writes = statements
        .last()
        .and_then(called_macro)
        .is_some_and(|name| name == "write" || name == "writeln");
    writes || matches!(statements.last(), Some(Stmt::Expr(last, None)) if fixes_error(last))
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
    let tokens = tokens.into_iter().collect_vec();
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

/// The macro whose call is the whole statement.
pub fn called_macro(statement: &Stmt) -> Option<&Ident> {
    match statement {
        Stmt::Macro(syn::StmtMacro { mac, .. })
        | Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { mac, .. }), _) => mac.path.get_ident(),
        _ => None,
    }
}
