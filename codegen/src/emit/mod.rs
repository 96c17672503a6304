//! Stage 6: the Rust file. Everything is built with `quote!`, parsed by `syn` and printed by
//! `prettyplease`, so text from the grammar can only end up in literals and comments.

mod ast;
mod brackets;
mod docs;
mod entries;
mod file;
mod format;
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

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::analysis::Nesting;
use crate::check::{Grammar, Sets, TokenId};
use crate::lexicon::Lexicon;
use crate::rewrite::{FunctionId, Op, Program};
use crate::source::Source;
use crate::tree::{BuildId, BuildKind, Field, NodeId, Tree, Type, Variant};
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
    let methods = rules::emit(&Context::new(input)).methods;
    methods
        .into_iter()
        .map(|(function, methods)| {
            Ok((function, format::print(syn::parse2(quote!(#(#methods)*))?)))
        })
        .collect()
}

struct Context<'a> {
    source: &'a Source,
    grammar: &'a Grammar,
    written_sets: &'a Sets,
    tree: &'a Tree,
    lexicon: &'a Lexicon,
    program: &'a Program,
    nesting: Nesting,
    brackets: brackets::Brackets,
    names: names::Names,
    sets: sets::NamedSets,
    has_soft_keywords: bool,
    /// Whether a tree could pass `max_tree_depth`, so that the parser must count.
    bounds_depth: bool,
}

impl<'a> Context<'a> {
    fn new(Input { source, grammar, sets, tree, lexicon, program }: Input<'a>) -> Self {
        Self {
            source,
            grammar,
            written_sets: sets,
            tree,
            lexicon,
            program,
            nesting: Nesting::new(program),
            brackets: brackets::Brackets::new(grammar),
            names: names::Names::new(grammar, program),
            sets: sets::NamedSets::new(grammar, sets, program),
            has_soft_keywords: grammar.tokens.iter().any(|token| token.soft.is_some()),
            bounds_depth: can_pass_depth_limit(grammar, tree, program),
        }
    }

    /// In the grammar's order, a shared loop after the first of its rules.
    fn functions_in_order(&self) -> Vec<FunctionId> {
        let mut functions: Vec<_> = self.program.live().collect();
        functions.sort_by_key(|&function| self.program[function].rule);
        functions
    }

    /// Whether the parser counts this variant's depth. A leaf is counted with its parent.
    fn counts_depth(&self, node: NodeId, variant: usize) -> bool {
        let is_deep = |field: &Field| match field.ty.element() {
            Type::Node(held) => self.tree[*held].is_deep,
            element => matches!(element, Type::Declared(_)) && self.tree[node].is_deep,
        };
        self.bounds_depth && self.tree[node].variants[variant].fields.iter().any(is_deep)
    }

    fn variant_of(&self, build: BuildId) -> Option<&Variant> {
        match self.tree[build].kind {
            BuildKind::Node { node, variant } => Some(&self.tree[node].variants[variant]),
            _ => None,
        }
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

/// Without a loop that builds a recursive type, each trip round the recursion adds at most one node
/// of each type, and the nesting limit bounds the depth already.
fn can_pass_depth_limit(grammar: &Grammar, tree: &Tree, program: &Program) -> bool {
    use crate::rewrite::Note;
    let builds_deep_node = |op| matches!(op, Op::Build(build) if matches!(tree[build].kind, BuildKind::Node { node, .. } if tree[node].is_deep));
    let mut notes = program.functions.iter().flat_map(|function| &function.notes);
    let has_loop = notes.any(|note| {
        matches!(note, Note::LeftRecursion(_) | Note::Precedence | Note::TailRecursion)
    });
    let deep_types = tree.nodes.iter().filter(|node| node.is_deep).count();
    let options = &grammar.options;
    program.all_ops().any(builds_deep_node)
        && (has_loop || deep_types.saturating_mul(options.max_nesting + 1) > options.max_tree_depth)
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
