//! Moves the `static`s out of an action that is a closure, which may be written in several places.
//! Each gets a module, with copies of the imports and constants that it could see.

use std::ops::Range;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Block, Item, Stmt};

use super::Planner;
use crate::emit::verbatim::{Excerpt, Shape};
use crate::read::rust::{flatten, is_mark};
use crate::util::names::{ident, snake_case};

/// An action's text with an import for each `static`, and the modules that those name.
pub struct Hoisted {
    pub text: String,
    pub items: TokenStream,
}

/// What the blocks around a statement declare.
#[derive(Clone, Default)]
struct Scope {
    /// Imports, constants and aliases, which mean the same in a copy.
    shared: Vec<Range<usize>>,
    /// The other items' names. A `static` that needs one cannot move.
    fixed: Vec<String>,
    /// Indexes the statics found so far.
    statics: Vec<usize>,
}

/// A statement that declares statics.
struct Found {
    range: Range<usize>,
    declared: Vec<Declared>,
    scope: Scope,
}

struct Declared {
    name: String,
    /// Where its `static` stands, unless it has a visibility.
    keyword: Option<usize>,
}

fn declared(statement: &Stmt) -> Vec<Declared> {
    let tokens: Vec<_> = match statement {
        Stmt::Item(Item::Static(item)) => item.to_token_stream().into_iter().collect(),
        Stmt::Macro(syn::StmtMacro { mac, .. })
            if mac.path.segments.last().is_some_and(|last| last.ident == "thread_local") =>
        {
            mac.tokens.clone().into_iter().collect()
        }
        _ => Vec::new(),
    };
    let is_word = |token: &TokenTree, word| matches!(token, TokenTree::Ident(one) if one == word);
    let at = |index: usize| {
        let (before, [keyword, rest @ ..]) = tokens.split_at(index) else { return None };
        let is_lifetime = before.last().is_some_and(|quote| is_mark(quote, '\''));
        let name = rest.iter().find(|word| !is_word(word, "mut"));
        let name = name.filter(|_| is_word(keyword, "static") && !is_lifetime)?.to_string();
        let is_public = before.iter().rev().take(2).any(|word| is_word(word, "pub"));
        Some(Declared { name, keyword: (!is_public).then(|| keyword.span().byte_range().start) })
    };
    (0..tokens.len()).filter_map(at).collect()
}

/// Adds the statics of a block, at any depth.
fn search(statements: &[Stmt], mut scope: Scope, found: &mut Vec<Found>) {
    for statement in statements {
        match statement {
            Stmt::Item(Item::Use(_) | Item::Const(_) | Item::Type(_)) => {
                scope.shared.push(statement.span().byte_range())
            }
            Stmt::Item(item) => scope.fixed.extend(fixed_name(item)),
            _ => {}
        }
    }
    let first = found.len();
    for statement in statements {
        let (declared, words) = (declared(statement), flatten(statement.to_token_stream()));
        if declared.is_empty() {
            continue;
        }
        if words.iter().any(|word| scope.fixed.contains(&word.to_string())) {
            scope.fixed.extend(declared.into_iter().map(|one| one.name));
        } else {
            let range = statement.span().byte_range();
            found.push(Found { range, declared, scope: Scope::default() });
        }
    }
    scope.statics.extend(first..found.len());
    found[first..].iter_mut().for_each(|one| one.scope = scope.clone());
    let has_blocks = |statement: &&Stmt| match statement {
        Stmt::Item(item) => matches!(item, Item::Fn(_) | Item::Impl(_)),
        _ => declared(statement).is_empty(),
    };
    for statement in statements.iter().filter(has_blocks) {
        search_tokens(statement.to_token_stream(), &scope, found);
    }
}

fn search_tokens(tokens: TokenStream, scope: &Scope, found: &mut Vec<Found>) {
    for token in tokens {
        let TokenTree::Group(group) = token else { continue };
        match Block::parse_within.parse2(group.stream()) {
            Ok(statements) if group.delimiter() == Delimiter::Brace => {
                search(&statements, scope.clone(), found)
            }
            _ => search_tokens(group.stream(), scope, found),
        }
    }
}

fn fixed_name(item: &Item) -> Option<String> {
    let name = match item {
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Mod(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Union(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

impl Planner<'_> {
    pub(super) fn hoist_statics(&self, statements: &[Stmt]) -> Hoisted {
        let (context, mut found) = (self.context, Vec::new());
        if self.code.has_static() {
            search(statements, Scope::default(), &mut found);
        }
        let stem = snake_case(&context.grammar[self.rule].name);
        let module = |one: &Found| {
            let wish = format!("{stem}_{}", snake_case(&one.declared[0].name));
            context.hygiene.free(&context.names.claim_method(&[wish])).to_string()
        };
        let modules: Vec<_> = found.iter().map(module).collect();
        let imports = |parent: &str, index: usize| {
            let import =
                |one: &Declared| format!("use {parent}::{}::{};", modules[index], one.name);
            found[index].declared.iter().map(import).collect::<Vec<_>>().join(" ")
        };
        let (mut edits, mut items) = (Vec::new(), TokenStream::new());
        for (index, one) in found.iter().enumerate() {
            let others = one.scope.statics.iter().filter(|&&other| {
                other != index && found[other].declared[0].name != one.declared[0].name
            });
            let others = others.map(|&other| imports("super", other)).collect();
            items.extend(self.module(&modules[index], others, one));
            // The later lines keep their numbers.
            let breaks = "\n".repeat(self.code.text[one.range.clone()].matches('\n').count());
            let allow = if found.len() > 1 { "#[allow(unused_imports)] " } else { "" };
            let own = imports("self", index).replace("use self", &format!("{allow}use self"));
            edits.push((one.range.clone(), own + &breaks));
            let unused =
                |range: &Range<usize>| (range.start..range.start, "#[allow(unused)] ".to_owned());
            edits.extend(one.scope.shared.iter().map(unused));
        }
        edits.sort_by_key(|(range, _)| range.start);
        edits.dedup();
        let mut text = self.code.text.clone();
        for (range, new) in edits.into_iter().rev() {
            text.replace_range(range, &new);
        }
        Hoisted { text, items }
    }

    fn module(&self, name: &str, imports: Vec<String>, found: &Found) -> TokenStream {
        let mark = |text: String, start: usize| {
            let excerpt = Excerpt { text, line: self.line_at(start), shape: Shape::Item };
            self.context.verbatim.mark(TokenStream::new(), excerpt)
        };
        let start = found.range.start;
        let mut own = self.code.text[found.range.clone()].to_owned();
        for keyword in found.declared.iter().rev().filter_map(|one| one.keyword) {
            own.insert_str(keyword - start, "pub(super) ");
        }
        let imports = imports.into_iter().map(|import| mark(import, start));
        let shared = found.scope.shared.iter();
        let shared =
            shared.map(|range| mark(self.code.text[range.clone()].to_owned(), range.start));
        let (name, own) = (ident(name), mark(own, start));
        quote! {
            #[allow(unused, clippy::wildcard_imports)]
            mod #name { use super::*; #(#imports)* #(#shared)* #own }
        }
    }
}
