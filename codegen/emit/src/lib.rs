//! The Rust file. Everything is built with `quote!`, parsed by `syn` and printed by
//! `prettyplease`, so text from the grammar can only end up in literals and comments. Only actions
//! are copied as text, by `verbatim`.

mod actions;
mod ast;
mod context;
mod docs;
mod entries;
mod file;
mod format;
mod hidden_lifetimes;
mod hygiene;
mod kinds;
mod lexer;
mod lints;
mod named_sets;
mod names;
mod operators;
mod probe_names;
mod probes;
mod recovery;
mod rules;
mod sets;
mod shape;
mod support;
mod ty;
mod types;
mod unicode_names;
mod verbatim;
mod visitor;

use ll1_grammar::check::{Grammar, Sets};
use ll1_grammar::lexicon::Lexicon;
use ll1_grammar::right_side::all_alternatives;
use ll1_grammar::source::Source;
use ll1_grammar::tree::Tree;
use ll1_program::{Brackets, Depths, Nesting, Program};

use actions::{forms, planner};
use context::Context;

/// An `Err` is a fault in ll1.
pub use syn::Result;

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
    file::file(&prepare(input))
}

/// The code of each function by itself.
#[cfg(feature = "audit")]
pub fn functions(input: Input) -> syn::Result<Vec<(ll1_program::FunctionId, String)>> {
    let context = prepare(input);
    let print = |(function, methods): (ll1_program::FunctionId, Vec<proc_macro2::TokenStream>)| {
        let methods = context.verbatim.hide(context.hygiene.qualify(quote::quote!(#(#methods)*)));
        Ok((function, format::print(syn::parse2(methods)?, &context.verbatim)))
    };
    rules::emit(&context).methods.into_iter().map(print).collect()
}

/// The definition of each of the tree's nodes.
#[cfg(feature = "audit")]
pub fn definitions(input: Input) -> syn::Result<Vec<String>> {
    let context = prepare(input);
    let print = |node| Ok(format::print(ast::definition(&context, node)?, &context.verbatim));
    input.tree.nodes.iter().map(print).collect()
}

/// The rule functions as blocks and as nested code, for debugging.
#[cfg(feature = "audit")]
pub fn display(input: Input) -> [String; 2] {
    rules::display(&prepare(input))
}

fn prepare<'a>(Input { source, grammar, sets, tree, lexicon, program }: Input<'a>) -> Context<'a> {
    let hygiene = hygiene::Hygiene::new(grammar);
    let names = names::Names::new(grammar, program, &hygiene);
    let alternatives = tree.bodies.iter().flat_map(|body| all_alternatives(body));
    let mut context = Context {
        source,
        grammar,
        written_sets: sets,
        tree,
        alternatives: alternatives.map(|one| (one.action, one)).collect(),
        lexicon,
        program,
        nesting: Nesting::new(program),
        brackets: Brackets::new(grammar),
        probes: probe_names::Probes::new(grammar, tree, program, &names),
        names,
        sets: named_sets::NamedSets::new(grammar, sets, program, &hygiene),
        hygiene,
        verbatim: verbatim::Verbatim::new(source),
        actions: forms::Actions::default(),
        has_soft_keywords: grammar.tokens.iter().any(|token| token.soft.is_some()),
        bars_operators: program.bars_operators(),
        depths: Depths::new(grammar, tree, program),
    };
    context.actions = planner::plan(&context);
    context
}
