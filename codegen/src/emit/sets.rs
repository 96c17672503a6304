//! Names for the sets of tokens that are too long to spell out where they are used.

use std::cell::RefCell;
use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Context, docs};
use crate::check::{Grammar, RuleId, Sets, TokenSet};
use crate::rewrite::{FunctionId, Program};
use crate::util::names::{Namespace, ident, snake_case};
use crate::util::text;

const MOST_KINDS_INLINE: usize = 3;
/// A longer set is written as another one and the rest, so that output stays in proportion.
const MOST_KINDS_SPELLED: usize = 24;
const MOST_SUMMARIES: usize = 32;

pub struct NamedSets {
    meanings: HashMap<TokenSet, Meaning>,
    used: RefCell<Used>,
}

#[derive(Clone, Copy)]
enum Meaning {
    Starts(RuleId),
    Operators(RuleId),
}

#[derive(Default)]
struct Used {
    constants: Vec<Constant>,
    by_tokens: HashMap<TokenSet, Ident>,
    names: Namespace,
}

struct Constant {
    name: Ident,
    doc: String,
    tokens: TokenSet,
}

impl NamedSets {
    pub fn new(grammar: &Grammar, sets: &Sets, program: &Program) -> Self {
        let uses = grammar.references().reversed().successors;
        // Of the rules that start alike, the one that is most used names the set.
        let mut rules: Vec<_> = grammar.rule_ids().filter(|&rule| grammar[rule].is_used).collect();
        rules.sort_by_key(|&rule| {
            (
                grammar[rule].display.is_some(),
                !sets.nullable[rule.0],
                uses[rule.0].len(),
                grammar[rule].alternatives.len(),
            )
        });
        let mut meanings: HashMap<_, _> = rules
            .into_iter()
            .map(|rule| (sets.first[rule.0].clone(), Meaning::Starts(rule)))
            .collect();
        for function in &program.functions {
            meanings.extend(function.operators().map(|operators| {
                (operators.trailing.keys().copied().collect(), Meaning::Operators(function.rule))
            }));
        }
        Self { meanings, used: RefCell::default() }
    }

    /// Something that converts into a `TokenSet`.
    pub fn argument(&self, context: &Context, tokens: &TokenSet, user: FunctionId) -> TokenStream {
        let kinds = tokens.iter().map(|token| context.kind(token));
        match tokens.len() {
            1 => quote!(#(#kinds)*),
            0..=MOST_KINDS_INLINE => quote!([#(#kinds),*]),
            _ => {
                let name = self.constant(context, tokens, user);
                quote!(#name)
            }
        }
    }

    pub fn constant(&self, context: &Context, tokens: &TokenSet, user: FunctionId) -> Ident {
        let used = &mut *self.used.borrow_mut();
        if let Some(name) = used.by_tokens.get(tokens) {
            return name.clone();
        }
        let spell = |rule: RuleId| {
            (snake_case(&context.grammar[rule].name), text::code(&context.grammar[rule].name))
        };
        let (name, doc) = match self.meanings.get(tokens) {
            Some(&Meaning::Starts(rule)) => (
                format!("starts_{}", spell(rule).0),
                format!("What {} can start with.", spell(rule).1),
            ),
            Some(&Meaning::Operators(rule)) => (
                format!("{}_operators", spell(rule).0),
                format!("The infix and postfix operators of {}.", spell(rule).1),
            ),
            None => {
                let (name, code) = spell(context.program[user].rule);
                (format!("next_in_{name}"), format!("What can come next at a choice in {code}."))
            }
        };
        let name = ident(&used.names.claim(&[name.to_uppercase()]));
        used.by_tokens.insert(tokens.clone(), name.clone());
        used.constants.push(Constant { name: name.clone(), doc, tokens: tokens.clone() });
        name
    }

    /// A `TokenSet`, as a module beside the rule functions spells it.
    pub fn value(&self, context: &Context, tokens: &TokenSet, user: FunctionId) -> TokenStream {
        if tokens.len() <= MOST_KINDS_INLINE {
            return spelled(context, tokens);
        }
        let name = self.constant(context, tokens, user);
        quote!(super::#name)
    }

    /// The sets that a message can sum up, each with its words, the largest first. If the grammar
    /// gives any rule a name for messages, only those rules count.
    pub fn summaries(&self, context: &Context) -> Vec<TokenStream> {
        let grammar = context.grammar;
        let has_names = grammar.rules.iter().any(|rule| rule.display.is_some());
        let words = |meaning: &Meaning| match *meaning {
            Meaning::Operators(_) => Some("an operator".to_owned()),
            Meaning::Starts(rule) if has_names => grammar[rule].display.clone(),
            Meaning::Starts(rule) => (!context.written_sets.nullable[rule.0])
                .then(|| text::with_article(&grammar[rule].name)),
        };
        let mut found: Vec<_> = self
            .meanings
            .iter()
            .filter(|(tokens, _)| tokens.len() > 2)
            .filter_map(|(tokens, meaning)| Some((tokens, words(meaning)?)))
            .collect();
        found.sort_by_cached_key(|(tokens, words)| {
            (std::cmp::Reverse(tokens.len()), words.clone(), tokens.iter().collect::<Vec<_>>())
        });
        let summary = |(tokens, words): (&TokenSet, String)| {
            let set = self.value(context, tokens, FunctionId(0));
            quote!((#set, #words))
        };
        found.into_iter().take(MOST_SUMMARIES).map(summary).collect()
    }

    pub fn definitions(&self, context: &Context) -> TokenStream {
        let used = self.used.borrow();
        let mut by_size: Vec<_> =
            used.constants.iter().map(|constant| (constant.tokens.len(), constant)).collect();
        by_size.sort_by_key(|(size, _)| *size);
        let definition = |Constant { name, doc, tokens }: &Constant| {
            let size = tokens.len();
            let smaller = &by_size[..by_size.partition_point(|(other, _)| *other < size)];
            let value = match smaller
                .iter()
                .rev()
                .take_while(|_| size > MOST_KINDS_SPELLED)
                .find(|(_, other)| other.tokens.is_subset(tokens))
            {
                Some((_, Constant { name: base, tokens: part, .. })) => {
                    let rest: Vec<_> =
                        tokens.minus(part).iter().map(|token| context.kind(token)).collect();
                    quote!(#base.with([#(#rest),*]))
                }
                None => spelled(context, tokens),
            };
            let docs = docs::lines([format!(" {doc}")]);
            quote!(#docs const #name: TokenSet = #value;)
        };
        used.constants.iter().map(definition).collect()
    }
}

pub fn spelled(context: &Context, tokens: &TokenSet) -> TokenStream {
    let kinds = tokens.iter().map(|token| context.kind(token));
    if tokens.is_empty() { quote!(TokenSet::EMPTY) } else { quote!(TokenSet::of([#(#kinds),*])) }
}
