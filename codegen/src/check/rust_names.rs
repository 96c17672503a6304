//! Names and types that would not compile.

use std::collections::HashMap;

use super::resolve::duplicate;
use super::{Alternative, Grammar};
use crate::body::all_alternatives;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::rust::{RustType, flatten, is_mark};
use crate::util::names;

/// What every generated file defines beside the user's imports.
const GENERATED: [&str; 14] = [
    "ActionResult",
    "Parsed",
    "Lexer",
    "ParseError",
    "ParseResult",
    "Parser",
    "Span",
    "Token",
    "TokenKind",
    "TokenSet",
    "lexer",
    "prelude",
    "recovery",
    "support",
];

pub fn check(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    check_rule_names(grammar, diagnostics);
    let has_tree = grammar.rules.iter().any(|rule| rule.ty.is_none());
    for import in &grammar.uses {
        for name in import
            .names
            .iter()
            .filter(|&name| GENERATED.contains(&name.as_str()) || has_tree && name == "ast")
        {
            let error =
                Diagnostic::error(import.span, format!("the generated file has its own `{name}`"));
            diagnostics.push(error.help("import yours under another name, with `as`"));
        }
    }
    let context = grammar.context.iter();
    for ty in grammar
        .rules
        .iter()
        .filter_map(|rule| rule.ty.as_ref())
        .chain(context.map(|context| &context.ty))
    {
        check_lifetimes(ty, diagnostics);
    }
    if let Some(name) = grammar.context.as_ref().map(|context| &context.name)
        && (!names::is_identifier(&name.value)
            || names::is_keyword(&name.value)
            || name.value == "span")
    {
        let error =
            Diagnostic::error(name.span, format!("`{}` cannot name the context", name.value));
        diagnostics
            .push(error.help("choose a name that a Rust variable can have, other than `span`"));
    }
    for alternative in grammar.rules.iter().flat_map(|rule| all_alternatives(&rule.alternatives)) {
        check_labels(alternative, diagnostics);
    }
}

fn check_rule_names(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let mut owners = HashMap::new();
    for rule in &grammar.rules {
        let function = names::snake_case(&rule.name);
        let derived = rule.ty.is_none().then(|| names::camel_case(&rule.name));
        let clash = [function].into_iter().chain(derived).find_map(|name| {
            let first = *owners.entry(name.clone()).or_insert(rule);
            (first.name != rule.name).then_some((name, first))
        });
        if let Some((name, first)) = clash {
            let title = format!("`{}` and `{}` are both `{name}` in Rust", first.name, rule.name);
            diagnostics.push(
                Diagnostic::error(rule.name_span, title)
                    .also(first.name_span, "the other")
                    .help("rename one"),
            );
        }
    }
}

fn check_lifetimes(ty: &RustType, diagnostics: &mut Diagnostics) {
    let tokens = flatten(ty.tokens.clone());
    let has_own_scope = ["fn", "Fn", "FnMut", "FnOnce", "for"].iter().any(|word| ty.has_word(word));
    let is_elided =
        tokens.windows(2).any(|pair| is_mark(&pair[0], '&') && !is_mark(&pair[1], '\''));
    let is_unknown =
        ty.lifetimes().iter().any(|lifetime| lifetime != "src" && lifetime != "static");
    if ty.key() == "Token" || !has_own_scope && (is_elided || is_unknown) {
        let error = Diagnostic::error(ty.span, "this type needs a lifetime that the parser has");
        diagnostics.push(error.help("`'src` is the input's lifetime: `&'src str`, `Token<'src>`"));
    }
}

fn check_labels(alternative: &Alternative, diagnostics: &mut Diagnostics) {
    let mut seen = HashMap::new();
    for label in alternative.items.iter().filter_map(|item| item.label.as_ref()) {
        if let Some(first) = seen.insert(&label.name.value, label.name.span) {
            diagnostics.push(duplicate(&label.name, first));
        }
    }
}
