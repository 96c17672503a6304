//! Stage 6: the Rust file. Everything is built with `quote!`, parsed by `syn` and printed by
//! `prettyplease`, so text from the grammar can only end up in literals and comments. Only actions
//! are copied as text, by `verbatim`.

mod actions;
mod ast;
mod docs;
mod entries;
mod file;
mod format;
mod hygiene;
mod kinds;
mod lexer;
mod lints;
mod lookahead;
mod names;
mod operators;
mod recovery;
mod rules;
mod sets;
mod support;
mod types;
mod unicode_names;
mod verbatim;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::analysis::{Brackets, Depths, Nesting};
use crate::check::{Grammar, Sets, TokenId};
use crate::lexicon::Lexicon;
use crate::rewrite::{FunctionId, Op, Program};
use crate::source::Source;
use crate::tree::{BuildId, BuildKind, NodeId, Tree, Variant};
use crate::util::names::{ident, snake_case};

/// The results of the earlier stages.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub source: &'a Source,
    pub grammar: &'a Grammar,
    pub sets: &'a Sets,
    pub tree: &'a Tree,
    pub lexicon: &'a Lexicon,
    pub program: &'a Program,
}

/// Assumes that no stage reported an error. The same input gives the same bytes. An `Err` is a
/// fault in ll1.
pub fn emit(input: Input) -> syn::Result<String> {
    file::file(&Context::new(input))
}

/// The code of each function by itself.
#[cfg(feature = "cli")]
pub fn functions(input: Input) -> syn::Result<Vec<(FunctionId, String)>> {
    let context = Context::new(input);
    let print = |(function, methods): (FunctionId, Vec<TokenStream>)| {
        let methods = context.verbatim.hide(context.hygiene.qualify(quote!(#(#methods)*)));
        Ok((function, format::print(syn::parse2(methods)?, &context.verbatim)))
    };
    rules::emit(&context).methods.into_iter().map(print).collect()
}

struct Context<'a> {
    source: &'a Source,
    grammar: &'a Grammar,
    written_sets: &'a Sets,
    tree: &'a Tree,
    lexicon: &'a Lexicon,
    program: &'a Program,
    nesting: Nesting,
    brackets: Brackets,
    names: names::Names,
    sets: sets::NamedSets,
    hygiene: hygiene::Hygiene,
    verbatim: verbatim::Verbatim,
    actions: actions::Actions,
    has_soft_keywords: bool,
    /// Whether gates test for a set of operators, since a level alone does not say which they take.
    bars_operators: bool,
    depths: Depths,
}

impl<'a> Context<'a> {
    fn new(Input { source, grammar, sets, tree, lexicon, program }: Input<'a>) -> Self {
        let hygiene = hygiene::Hygiene::new(grammar);
        let mut context = Self {
            source,
            grammar,
            written_sets: sets,
            tree,
            lexicon,
            program,
            nesting: Nesting::new(program),
            brackets: Brackets::new(grammar),
            names: names::Names::new(grammar, program, &hygiene),
            sets: sets::NamedSets::new(grammar, sets, program, &hygiene),
            hygiene,
            verbatim: verbatim::Verbatim::new(source),
            actions: actions::Actions::default(),
            has_soft_keywords: grammar.tokens.iter().any(|token| token.soft.is_some()),
            bars_operators: program.bars_operators(),
            depths: Depths::new(grammar, tree, program),
        };
        context.actions = actions::Actions::plan(&context);
        context
    }

    /// In the grammar's order, a shared loop after the first of its rules.
    fn functions_in_order(&self) -> Vec<FunctionId> {
        let mut functions: Vec<_> = self.program.live().collect();
        functions.sort_by_key(|&function| self.program[function].rule);
        functions
    }

    fn counts_depth(&self, node: NodeId, variant: usize) -> bool {
        self.depths.counts(self.tree, node, variant)
    }

    fn variant_of(&self, build: BuildId) -> Option<&Variant> {
        match self.tree[build].kind {
            BuildKind::Node { node, variant } => Some(&self.tree[node].variants[variant]),
            _ => None,
        }
    }

    /// The grammar's context, if this action uses it.
    fn context_of(&self, build: BuildId) -> Option<&'a crate::read::syntax::Context> {
        self.grammar.context.as_ref().filter(|shared| self.tree[build].sees(&shared.name.value))
    }

    fn kind(&self, token: TokenId) -> TokenStream {
        let variant = ident(&self.grammar[token].variant);
        quote!(TokenKind::#variant)
    }

    /// A name for a variable that holds the token.
    fn token_name(&self, token: TokenId) -> String {
        match snake_case(&self.grammar[token].variant) {
            name if self.grammar.is_keyword(token) && crate::util::names::is_keyword(&name) => {
                "keyword".to_owned()
            }
            name => name,
        }
    }

    fn has_op(&self, test: impl Fn(Op) -> bool) -> bool {
        self.program.all_ops().any(test)
    }
}

/// A number, with `_` in it if it is long.
fn number(value: usize) -> TokenStream {
    let digits = value.to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(if digits.len() > 5 { 3 } else { 5 })
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    let literal = groups.join("_").parse().unwrap_or_else(|_| Literal::usize_unsuffixed(value));
    quote!(#literal)
}
