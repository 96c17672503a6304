//! Moves the `static`s out of an action that is a closure, which may be written in several places.
//! Each gets a module, with copies of the imports and constants that it could see.

use std::ops::Range;

use ll1_grammar::collections::{CollectVec, Order};
use ll1_grammar::read::rust::{flatten, is_mark};
use ll1_grammar::words::names::{ident, snake_case};
use ll1_program::Op;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Block, Item, Stmt, UseTree};

use super::forms::Hoisted;
use super::planner::Planner;
use crate::verbatim::{Excerpt, Shape};

const GLOB: &str = "*";

/// What the blocks around a statement declare.
#[derive(Clone, Default)]
struct Scope {
    /// Imports, constants and aliases, which mean the same in a copy. The innermost come last.
    shared: Vec<Shared>,
    /// The names of the items that cannot be copied. A `static` that needs one cannot move.
    fixed: Vec<String>,
    /// Set by a glob that cannot be copied, or a `cfg`.
    is_closed: bool,
    /// Indexes the statics found so far.
    statics: Vec<usize>,
}

#[derive(Clone)]
struct Shared {
    names: Vec<String>,
    range: Range<usize>,
}

impl Scope {
    /// Whether the statement would mean something else in a module.
    fn holds(&self, statement: &Stmt) -> bool {
        let words = flatten(statement.to_token_stream());
        let is_tied = |(index, word): (usize, &TokenTree)| {
            let (word, before) = (word.to_string(), &words[..index]);
            let is_member = matches!(before, [.., dot] if is_mark(dot, '.'))
                || matches!(before, [.., one, other] if is_mark(one, ':') && is_mark(other, ':'));
            let starts_path = words.get(index + 1).is_some_and(|colon| is_mark(colon, ':'));
            !is_member
                && (self.fixed.contains(&word)
                    || starts_path && (word == "self" || word == "super"))
        };
        self.is_closed || words.iter().enumerate().any(is_tied)
    }

    fn declare(&mut self, statements: &[Stmt]) {
        let items = statements.iter().filter_map(|statement| match statement {
            Stmt::Item(item) => Some((statement, item, names(item))),
            _ => None,
        });
        let (shared, fixed): (Vec<_>, Vec<_>) =
            items.filter(|(_, item, _)| !matches!(item, Item::Static(_))).partition(
                |(_, item, _)| matches!(item, Item::Use(_) | Item::Const(_) | Item::Type(_)),
            );
        for (.., names) in shared.iter().chain(&fixed) {
            self.shared.retain(|outer| {
                !outer.names.iter().any(|name| name != GLOB && names.contains(name))
            });
        }
        self.fixed.extend(fixed.into_iter().flat_map(|(.., names)| names));
        let mut rest = shared;
        while let Some(tied) = rest.iter().position(|(statement, ..)| self.holds(statement)) {
            let (.., names) = rest.remove(tied);
            self.is_closed |= names.iter().any(|name| name == GLOB);
            self.fixed.extend(names);
        }
        let copy = |(statement, _, names): (&Stmt, _, _)| Shared {
            names,
            range: statement.span().byte_range(),
        };
        self.shared.extend(rest.into_iter().map(copy));
    }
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
        Stmt::Item(Item::Static(item)) => item.to_token_stream().into_iter().collect_vec(),
        Stmt::Macro(syn::StmtMacro { mac, .. })
            if mac.path.segments.last().is_some_and(|last| last.ident == "thread_local") =>
        {
            mac.tokens.clone().into_iter().collect_vec()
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
    (0..tokens.len()).filter_map(at).collect_vec()
}

/// Adds the statics of a block, at any depth.
fn search(statements: &[Stmt], mut scope: Scope, found: &mut Vec<Found>) {
    scope.declare(statements);
    let first = found.len();
    for statement in statements {
        let declared = declared(statement);
        if declared.is_empty() {
            continue;
        }
        if scope.holds(statement) || has_cfg(statement) {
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
        let is_closed = scope.is_closed || has_cfg(statement);
        search_tokens(statement.to_token_stream(), &Scope { is_closed, ..scope.clone() }, found);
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

fn has_cfg(statement: &Stmt) -> bool {
    let words = flatten(statement.to_token_stream());
    words.windows(2).any(|pair| is_mark(&pair[0], '#') && pair[1].to_string().starts_with("cfg"))
}

/// The names that the item declares, with [`GLOB`] for those of a glob.
fn names(item: &Item) -> Vec<String> {
    let name = match item {
        Item::Use(import) => return imported(&import.tree),
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Macro(item) => item.ident.as_ref(),
        Item::Mod(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Trait(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        Item::Union(item) => Some(&item.ident),
        _ => None,
    };
    name.iter().map(ToString::to_string).collect_vec()
}

fn imported(tree: &UseTree) -> Vec<String> {
    match tree {
        UseTree::Path(path) => imported(&path.tree),
        UseTree::Group(group) => group.items.iter().flat_map(imported).collect_vec(),
        UseTree::Name(name) => vec![name.ident.to_string()],
        UseTree::Rename(rename) => vec![rename.rename.to_string()],
        UseTree::Glob(_) => vec![GLOB.to_owned()],
    }
}

impl Planner<'_> {
    pub fn hoist_statics(&self, statements: &[Stmt]) -> Hoisted {
        let (context, mut found) = (self.context, Vec::new());
        let is_run = |op: &Op| *op == Op::Build(self.alternative.action);
        if self.code.has_static() && context.program.all_ops().filter(is_run).count() > 1 {
            search(statements, Scope::default(), &mut found);
        }
        let stem = snake_case(&context.grammar[self.rule].name);
        let module = |one: &Found| {
            let wish = format!("{stem}_{}", snake_case(&one.declared[0].name));
            context.hygiene.free(&context.names.claim_method(&[wish])).to_string()
        };
        let modules = found.iter().map(module).collect_vec();
        let imports = |parent: &str, index: usize| {
            let import =
                |one: &Declared| format!("use {parent}::{}::{};", modules[index], one.name);
            found[index].declared.iter().map(import).collect_vec().join(" ")
        };
        let (mut edits, mut items) = (Vec::new(), TokenStream::new());
        for (index, one) in found.iter().enumerate() {
            let others = one.scope.statics.iter().filter(|&&other| {
                other != index && found[other].declared[0].name != one.declared[0].name
            });
            let others = others.map(|&other| imports("super", other)).collect_vec();
            items.extend(self.module(&modules[index], others, one));
            // The later lines keep their numbers.
            let breaks = "\n".repeat(self.code.text[one.range.clone()].matches('\n').count());
            let allow = if found.len() > 1 { "#[allow(unused_imports)] " } else { "" };
            let own = imports("self", index).replace("use self", &format!("{allow}use self"));
            edits.push((one.range.clone(), own + &breaks));
            let unused = |Shared { range, .. }: &Shared| {
                (range.start..range.start, "#[allow(unused)] ".to_owned())
            };
            edits.extend(one.scope.shared.iter().map(unused));
        }
        edits.order_by(|(range, _)| range.start);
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
        let shared = shared.map(|Shared { range, .. }| {
            mark(self.code.text[range.clone()].to_owned(), range.start)
        });
        let (name, own) = (ident(name), mark(own, start));
        quote! {
            #[allow(non_upper_case_globals, unused, clippy::wildcard_imports)]
            mod #name { use super::*; #(#imports)* #(#shared)* #own }
        }
    }
}
