//! Names and types that would not compile.

use super::grammar::{Alternative, Grammar, Options, Rule};
use super::resolve::duplicate;
use crate::collections::{CollectVec, Map, Order, Set};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::rust::{FUNCTION_TYPES, RustType, flatten, is_mark};
use crate::right_side::all_alternatives;
use crate::words::names::{self, Namespace};

/// What every generated file defines beside the user's imports.
const GENERATED: [&str; 9] = [
    "Lexer",
    "ParseError",
    "Span",
    "Token",
    "TokenKind",
    "lexer",
    "prelude",
    "recovery",
    "support",
];

pub fn check(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let has_tree = grammar.options.visitor || grammar.rules.iter().any(|rule| rule.ty.is_none());
    for import in &grammar.uses {
        for name in import.names.iter().filter(|&name| {
            GENERATED.contains(&name.as_str())
                || has_tree && name == "ast"
                || grammar.options.source_map && name == "SourceMap"
        }) {
            let error =
                Diagnostic::error(import.span, format!("the generated file has its own `{name}`"));
            diagnostics.push(error.help("import yours under another name, with `as`"));
        }
    }
    let known = grammar.lifetimes();
    if let Some(context) = &grammar.context {
        check_lifetimes(&context.ty, &known, false, diagnostics);
    }
    for ty in grammar.rules.iter().filter_map(|rule| rule.ty.as_ref()) {
        check_lifetimes(ty, &known, true, diagnostics);
    }
    if let Some(ty) =
        grammar.context.iter().map(|context| &context.ty).find(|ty| ty.has_word("impl"))
    {
        let error = Diagnostic::error(
            ty.span,
            "the context must have one type, which `impl` does not give it",
        );
        diagnostics.push(error.help("write `dyn` in place of `impl`"));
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

/// Of the rules that would share a function or a type, the one that is spelled as Rust spells it
/// keeps its name, or else the first. The others get a number.
pub fn name_rules(rules: &mut [Rule], options: &Options) {
    let in_rust = |name: &str, is_derived: bool| {
        [names::snake_case(name)].into_iter().chain(is_derived.then(|| names::camel_case(name)))
    };
    let mut rules = rules.iter_mut().collect_vec();
    for rule in rules.iter_mut().filter(|rule| options.complete_tree && rule.instance.is_some()) {
        let words = names::snake_case(&rule.rust_name);
        rule.rust_name = words.split('_').take(names::MOST_WORDS).collect_vec().join("_");
    }
    rules.order_by(|rule| names::snake_case(&rule.rust_name) != rule.name);
    let wished: Set<_> =
        rules.iter().flat_map(|rule| in_rust(&rule.rust_name, rule.ty.is_none())).collect();
    let mut taken: Set<String> = options.names_in_ast().map(str::to_owned).collect();
    for rule in &mut rules {
        let is_derived = rule.ty.is_none();
        if in_rust(&rule.rust_name, is_derived).any(|name| taken.contains(&name)) {
            rule.rust_name = names::first_free(&[names::snake_case(&rule.rust_name)], |wish| {
                in_rust(wish, true).all(|name| !wished.contains(&name) && !taken.contains(&name))
            });
        }
        taken.extend(in_rust(&rule.rust_name, is_derived));
    }
    let mut types = Namespace::default();
    rules.order_by(|rule| rule.ty.is_some());
    for rule in rules {
        rule.type_name = types.claim(&[names::camel_case(&rule.rust_name)]);
    }
}

/// The type of a rule `may_elide` a lifetime, which is then `'src`.
fn check_lifetimes(
    ty: &RustType,
    known: &[String],
    may_elide: bool,
    diagnostics: &mut Diagnostics,
) {
    let tokens = flatten(ty.tokens.clone());
    let has_own_scope = ty.has_word("for") || FUNCTION_TYPES.iter().any(|word| ty.has_word(word));
    let is_elided = !may_elide
        && tokens.windows(2).any(|pair| is_mark(&pair[0], '&') && !is_mark(&pair[1], '\''));
    let is_known =
        |name: &String| known.contains(name) || name == "static" || may_elide && name == "_";
    let is_unknown = !ty.lifetimes().iter().all(is_known);
    if !has_own_scope && (is_elided || is_unknown) {
        let error = Diagnostic::error(ty.span, "this type needs a lifetime that the parser has");
        diagnostics.push(error.help("`'src` is the input's lifetime: `&'src str`, `Token<'src>`. A context can bring others: `context arena: Arena<'a>;`"));
    }
}

fn check_labels(alternative: &Alternative, diagnostics: &mut Diagnostics) {
    let mut seen = Map::new();
    for label in alternative.items.iter().filter_map(|item| item.label.as_ref()) {
        if let Some(first) = seen.insert(&label.name.value, label.name.span) {
            diagnostics.push(duplicate(&label.name, first));
        }
    }
}
