//! What all parts of the emitter work from.

use ll1_grammar::check::{Grammar, Sets, TokenId};
use ll1_grammar::collections::{CollectVec, Map};
use ll1_grammar::lexicon::Lexicon;
use ll1_grammar::source::Source;
use ll1_grammar::tree::{Alternative, BuildId, BuildKind, Item, NodeId, Tree, Variant};
use ll1_grammar::words::names::is_keyword;
use ll1_grammar::words::names::{ident, snake_case};
use ll1_program::{Brackets, Depths, Nesting, Op, Program};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::actions::forms;
use crate::{hygiene, named_sets, names, verbatim};

pub struct Context<'a> {
    pub source: &'a Source,
    pub grammar: &'a Grammar,
    pub written_sets: &'a Sets,
    pub tree: &'a Tree,
    /// For each build, an alternative that has it.
    pub alternatives: Map<BuildId, &'a Alternative>,
    pub lexicon: &'a Lexicon,
    pub program: &'a Program,
    pub nesting: Nesting,
    pub brackets: Brackets,
    pub names: names::Names,
    pub sets: named_sets::NamedSets,
    pub probes: crate::probe_names::Probes,
    pub hygiene: hygiene::Hygiene,
    pub verbatim: verbatim::Verbatim,
    pub actions: forms::Actions,
    pub has_soft_keywords: bool,
    /// Whether gates test for a set of operators, since a level alone does not say which they take.
    pub bars_operators: bool,
    pub depths: Depths,
}

impl<'a> Context<'a> {
    pub fn looks_ahead(&self) -> bool {
        !self.probes.all.is_empty() || !self.program.asked.is_empty()
    }

    /// Whether right input needs the recogniser.
    pub fn needs_route(&self) -> bool {
        self.probes.all.iter().any(|probe| probe.scan.is_none()) || !self.program.asked.is_empty()
    }

    pub fn counts_depth(&self, node: NodeId, variant: usize) -> bool {
        self.depths.counts(self.tree, node, variant)
    }

    pub fn variant_of(&self, build: BuildId) -> Option<&Variant> {
        match self.tree[build].kind {
            BuildKind::Node { node, variant } => Some(&self.tree[node].variants[variant]),
            _ => None,
        }
    }

    /// The items whose values a build of a typed rule takes.
    pub fn inputs(&self, build: BuildId) -> Vec<&'a Item> {
        let positions = match &self.tree[build].kind {
            BuildKind::Code { bindings, .. } => bindings.iter().map(|one| one.item).collect_vec(),
            BuildKind::Pick(item) => vec![*item],
            BuildKind::Tuple(items) => items.clone(),
            _ => Vec::new(),
        };
        positions.into_iter().map(|item| &self.alternatives[&build].items[item]).collect_vec()
    }

    /// Whether it is an action that needs its span, if only for an error.
    pub fn takes_span(&self, build: BuildId) -> bool {
        self.tree[build].sees("span")
            || self.tree[build].code().is_some_and(|code| code.is_fallible)
    }

    /// The grammar's context, if this action uses it.
    pub fn context_of(&self, build: BuildId) -> Option<&'a ll1_grammar::read::syntax::Context> {
        self.grammar.context.as_ref().filter(|shared| self.tree[build].sees(&shared.name.value))
    }

    pub fn kind(&self, token: TokenId) -> TokenStream {
        let variant = ident(&self.grammar[token].variant);
        quote!(TokenKind::#variant)
    }

    /// A name for a variable that holds the token.
    pub fn token_name(&self, token: TokenId) -> String {
        match snake_case(&self.grammar[token].variant) {
            name if self.grammar.is_keyword(token) && is_keyword(&name) => "keyword".to_owned(),
            name => name,
        }
    }

    pub fn has_op(&self, test: impl Fn(Op) -> bool) -> bool {
        self.program.all_ops().any(test)
    }
}

/// A number, with `_` in it if it is long.
pub fn number(value: usize) -> TokenStream {
    let digits = value.to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(if digits.len() > 5 { 3 } else { 5 })
        .rev()
        .map(String::from_utf8_lossy)
        .collect_vec();
    let literal = groups.join("_").parse().unwrap_or_else(|_| Literal::usize_unsuffixed(value));
    quote!(#literal)
}
