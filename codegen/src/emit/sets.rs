//! Names for the sets of tokens that are too long to spell out where they are used.

use std::cell::RefCell;
use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::hygiene::Hygiene;
use super::{Context, docs};
use crate::analysis::{Meaning, SetMeanings, Summary};
use crate::check::{Grammar, RuleId, Sets, TokenSet};
use crate::rewrite::{FunctionId, Program};
use crate::util::names::{Namespace, ident, snake_case};
use crate::util::text;

const MOST_KINDS_INLINE: usize = 3;
/// A longer set is written as another one and the rest, so that output stays in proportion.
const MOST_KINDS_SPELLED: usize = 24;

pub struct NamedSets {
    meanings: SetMeanings,
    used: RefCell<Used>,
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
    pub fn new(grammar: &Grammar, sets: &Sets, program: &Program, hygiene: &Hygiene) -> Self {
        let meanings = SetMeanings::new(grammar, sets, program);
        let used = Used { names: Namespace::reserving(hygiene.words()), ..Used::default() };
        Self { meanings, used: RefCell::new(used) }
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
        let (name, doc) = match self.meanings.of(tokens) {
            Some(Meaning::Starts(rule)) => (
                format!("starts_{}", spell(rule).0),
                format!("What {} can start with.", spell(rule).1),
            ),
            Some(Meaning::Operators(rule)) => (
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

    /// The sets that a message can sum up, each with its words.
    pub fn summaries(&self, context: &Context) -> Vec<TokenStream> {
        let summary = |Summary { tokens, words }| {
            let set = self.value(context, &tokens, FunctionId(0));
            quote!((#set, #words))
        };
        let summaries = self.meanings.summaries(context.grammar, context.written_sets);
        summaries.into_iter().map(summary).collect()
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
