//! Moves the `static`s out of an action that is a closure, which may be written in several places.

use std::collections::BTreeMap;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Item, Stmt};

use super::Planner;
use crate::emit::verbatim::{Excerpt, Shape};
use crate::read::rust::{is_mark, lexemes};
use crate::util::names::snake_case;

/// An action's text with an import for each `static`, and the items that those name.
pub struct Hoisted {
    pub text: String,
    pub items: TokenStream,
}

/// The names of the statics that the statement declares.
fn declared(statement: &Stmt) -> Vec<String> {
    let call = match statement {
        Stmt::Item(Item::Static(item)) => return vec![item.ident.to_string()],
        Stmt::Macro(call) => &call.mac,
        _ => return Vec::new(),
    };
    let is_known = call.path.segments.last().is_some_and(|last| last.ident == "thread_local");
    let tokens: Vec<_> = call.tokens.clone().into_iter().filter(|_| is_known).collect();
    let name = |(index, token): (usize, &TokenTree)| match &tokens[..index] {
        [.., quote, _] if is_mark(quote, '\'') => None,
        [.., TokenTree::Ident(word)] if word == "static" => Some(token.to_string()),
        _ => None,
    };
    tokens.iter().enumerate().filter_map(name).collect()
}

impl Planner<'_> {
    /// Nothing moves if the action has another item, which a `static` could need.
    pub(super) fn hoist_statics(&self, statements: &[Stmt]) -> Hoisted {
        let (context, mut text, mut items) = (self.context, self.code.text.clone(), Vec::new());
        let stays = |one: &Stmt| matches!(one, Stmt::Item(_)) && declared(one).is_empty();
        let statements = if statements.iter().any(stays) { &[] } else { statements };
        let stem = snake_case(&context.grammar[self.rule].name);
        let outer = |name: String| {
            let unique = context.names.claim_method(&format!("{stem}_{}", snake_case(&name)));
            (name, context.hygiene.free(&unique.to_uppercase()).to_string())
        };
        let names: BTreeMap<_, _> = statements.iter().flat_map(declared).map(outer).collect();
        for statement in statements.iter().rev().filter(|one| !declared(one).is_empty()) {
            let range = statement.span().byte_range();
            let own = &self.code.text[range.clone()];
            let renamed = lexemes(own)
                .map(|lexeme| names.get(lexeme.text).map_or(lexeme.text, String::as_str));
            let excerpt = Excerpt {
                text: renamed.collect(),
                line: self.line_at(range.start),
                shape: Shape::Item,
            };
            items.push(context.verbatim.mark(statement.to_token_stream(), excerpt));
            let import = |name: String| format!("use self::{} as {name};", names[&name]);
            let imports: Vec<_> = declared(statement).into_iter().map(import).collect();
            // The later lines keep their numbers.
            text.replace_range(
                range,
                &(imports.join(" ") + &"\n".repeat(own.matches('\n').count())),
            );
        }
        Hoisted { text, items: items.into_iter().rev().collect() }
    }
}
