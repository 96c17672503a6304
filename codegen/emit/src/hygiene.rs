//! Keeps generated names and the user's from hiding each other.

use ll1_grammar::check::Grammar;
use ll1_grammar::collections::Set;
use ll1_grammar::read::rust::{flatten, is_mark};
use ll1_grammar::words::names::{first_free, ident};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;

use crate::support::mentions;

/// The names that the rule functions use unqualified, by the module that has them.
const OF_RUST: [&str; 7] = ["Option", "Some", "None", "Result", "Ok", "Err", "Into"];
const OF_PRELUDE: [&str; 3] = ["Box", "Vec", "ParseResult"];
pub const OF_SUPPORT: [&str; 4] = ["ActionError", "ActionResult", "Parsed", "Parser"];
const OF_LEXER: [&str; 1] = ["TokenSet"];

pub struct Hygiene {
    imported: Set<String>,
    has_glob: bool,
    /// The imports, the context, and the names in actions and types.
    words: Set<String>,
    /// The names of the prelude that the user's Rust cannot mean as they are there.
    redefined: Set<&'static str>,
    pub locals: Locals,
}

/// The variables that the printer binds by itself.
pub struct Locals {
    pub next: Ident,
    pub result: Ident,
    pub parser: Ident,
    pub min_level: Ident,
    pub closers: Ident,
    /// Only in the tests that look ahead.
    pub ahead: Ident,
}

impl Locals {
    pub fn has(&self, name: &str) -> bool {
        [&self.next, &self.result, &self.parser, &self.min_level, &self.closers]
            .iter()
            .any(|own| *own == name)
    }
}

/// Whether the user's Rust has `name`, and never as `Box` and `Vec` are written: before `::` or `<`.
fn is_redefined(grammar: &Grammar, name: &str) -> bool {
    let types = grammar.rules.iter().filter_map(|rule| rule.ty.as_ref());
    let types = types.chain(grammar.context.iter().map(|context| &context.ty));
    let pieces = types.map(|ty| &ty.tokens).chain(grammar.actions().map(|code| &code.block));
    let tokens = flatten(quote!(#(#pieces;)*));
    let mut followers = (tokens.windows(2))
        .filter(|pair| matches!(&pair[0], TokenTree::Ident(word) if word == name))
        .map(|pair| &pair[1])
        .peekable();
    followers.peek().is_some()
        && (name == "ParseResult"
            || followers.all(|next| !is_mark(next, ':') && !is_mark(next, '<')))
}

impl Hygiene {
    pub fn new(grammar: &Grammar) -> Self {
        let imported: Set<_> =
            grammar.uses.iter().flat_map(|import| import.names.clone()).collect();
        let mut words = imported.clone();
        let types = grammar.rules.iter().filter_map(|rule| rule.ty.as_ref());
        for ty in types.chain(grammar.context.iter().map(|context| &context.ty)) {
            mentions(ty.tokens.clone(), &mut words);
        }
        words.extend(grammar.context.iter().map(|context| context.name.value.clone()));
        for code in grammar.actions() {
            let mut all = Set::new();
            mentions(code.block.clone(), &mut all);
            // A word in lower case that it does not mention is a field or a method.
            words.extend(
                all.into_iter()
                    .filter(|word| word.starts_with(char::is_uppercase) || word == "rust"),
            );
            words.extend(code.mentions.iter().cloned());
        }
        let local = |wishes: [&str; 2]| {
            ident(&first_free(&wishes.map(str::to_owned), |name| !words.contains(name)))
        };
        let locals = Locals {
            next: local(["next", "next_kind"]),
            result: local(["result", "outcome"]),
            ahead: local(["ahead", "tokens_ahead"]),
            parser: local(["parser", "own_parser"]),
            min_level: local(["min_level", "lowest_level"]),
            closers: local(["closers", "closing_kinds"]),
        };
        Self {
            imported,
            has_glob: grammar.uses.iter().any(|import| import.has_glob),
            redefined: OF_PRELUDE
                .into_iter()
                .filter(|name| words.contains(*name) && is_redefined(grammar, name))
                .collect(),
            words,
            locals,
        }
    }

    pub fn is_imported(&self, name: &str) -> bool {
        self.imported.contains(name)
    }

    /// The names that no generated item or variable may take.
    pub fn words(&self) -> impl Iterator<Item = String> {
        self.words.iter().cloned()
    }

    /// `wish`, or a name like it that the user's Rust does not have.
    pub fn free(&self, wish: &str) -> Ident {
        ident(&first_free(&[wish.to_owned()], |name| !self.words.contains(name)))
    }

    /// A name for a parameter where no action can see it.
    pub fn unimported(&self, wish: &str) -> Ident {
        ident(&first_free(&[wish.to_owned()], |name| !self.is_imported(name)))
    }

    /// The module through which generated code must reach `name`, if the user's could be another.
    pub fn module_of(&self, name: &str) -> Option<Ident> {
        // A glob beats Rust's own names, and loses to the imports of the generated file.
        let may_be_shadowed = self.has_glob || self.is_imported(name);
        let would_hide = may_be_shadowed && self.words.contains(name);
        match name {
            _ if !may_be_shadowed => None,
            _ if OF_RUST.contains(&name) => Some(self.free("rust")),
            _ if OF_PRELUDE.contains(&name) => Some(ident("prelude")),
            _ if OF_SUPPORT.contains(&name) && would_hide => Some(ident("support")),
            _ if OF_LEXER.contains(&name) && would_hide => Some(ident("lexer")),
            _ => None,
        }
    }

    /// Generated code, with a path for each name that needs one.
    pub fn qualify(&self, tokens: TokenStream) -> TokenStream {
        if !self.has_glob && self.imported.is_empty() {
            return tokens;
        }
        let (mut qualified, mut colons) = (TokenStream::new(), 0);
        for token in tokens {
            let is_in_path = colons >= 2;
            colons = if is_mark(&token, ':') { colons + 1 } else { 0 };
            match token {
                TokenTree::Group(group) if group.delimiter() != Delimiter::None => {
                    let inside = self.qualify(group.stream());
                    qualified.extend([TokenTree::from(Group::new(group.delimiter(), inside))]);
                }
                TokenTree::Ident(name) if !is_in_path => {
                    let module = self.module_of(&name.to_string()).into_iter();
                    qualified.extend(quote!(#(#module::)* #name));
                }
                token => qualified.extend([token]),
            }
        }
        qualified
    }

    /// A glob, so that the user's imports win. Two globs with one name would be an error, so a name
    /// that the user's Rust has in a sense of its own is left to the user's glob.
    pub fn prelude_import(&self) -> TokenStream {
        let allow = self.module_of("ParseResult").map(|_| quote!(#[allow(unused_imports)]));
        let is_users = |name: &&str| self.has_glob && self.redefined.contains(*name);
        if !OF_PRELUDE.iter().any(is_users) {
            return quote!(#allow use self::prelude::*;);
        }
        let names = OF_PRELUDE.iter().filter(|name| !is_users(name) && !self.is_imported(name));
        let names = names.map(|name| ident(name));
        quote!(#(#allow use self::prelude::#names;)*)
    }

    /// The module for Rust's own names, if an import could shadow one.
    pub fn rust_module(&self) -> Option<TokenStream> {
        let name = OF_RUST.iter().find_map(|name| self.module_of(name))?;
        Some(quote! {
            /// Rust's own names, which an import of the grammar could shadow.
            #[allow(unused_imports)]
            mod #name {
                pub(super) use core::convert::Into;
                pub(super) use core::option::Option::{self, None, Some};
                pub(super) use core::result::Result::{self, Err, Ok};
            }
        })
    }
}
