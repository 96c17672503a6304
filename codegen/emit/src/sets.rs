//! Names for the sets of tokens that are too long to spell out where they are used.

use ll1_grammar::check::{RuleId, TokenSet};
use ll1_grammar::collections::{CollectVec, Order};
use ll1_grammar::words::names::{ident, snake_case};
use ll1_grammar::words::text;
use ll1_program::{FunctionId, Meaning, Summary};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::context::Context;
use crate::docs;
use crate::named_sets::Constant;

const MOST_KINDS_INLINE: usize = 3;
/// A longer set is written as another one and the rest, so that output stays in proportion.
const MOST_KINDS_SPELLED: usize = 24;

impl Context<'_> {
    /// Something that converts into a `TokenSet`.
    pub fn set_argument(&self, tokens: &TokenSet, user: FunctionId) -> TokenStream {
        let kinds = tokens.iter().map(|token| self.kind(token));
        match tokens.len() {
            1 => quote!(#(#kinds)*),
            0..=MOST_KINDS_INLINE => quote!([#(#kinds),*]),
            _ => {
                let name = self.set_constant(tokens, user);
                quote!(#name)
            }
        }
    }

    pub fn set_constant(&self, tokens: &TokenSet, user: FunctionId) -> Ident {
        let used = &mut *self.sets.used.borrow_mut();
        if let Some(name) = used.by_tokens.get(tokens) {
            return name.clone();
        }
        let spell = |rule: RuleId| {
            (snake_case(&self.grammar[rule].name), text::code(&self.grammar[rule].name))
        };
        let (name, doc) = match self.sets.meanings.of(tokens) {
            Some(Meaning::Starts(rule)) => (
                format!("starts_{}", spell(rule).0),
                format!("What {} can start with.", spell(rule).1),
            ),
            Some(Meaning::Operators(rule)) => (
                format!("{}_operators", spell(rule).0),
                format!("The infix and postfix operators of {}.", spell(rule).1),
            ),
            None => {
                let (name, code) = spell(self.program[user].rule);
                (format!("next_in_{name}"), format!("What can come next at a choice in {code}."))
            }
        };
        let words =
            tokens.iter().map(|token| snake_case(&self.grammar[token].variant)).collect_vec();
        let (first, last) =
            (words.first().cloned().unwrap_or_default(), words.iter().rev().take(8));
        let ranges = last.map(|last| format!("{}_to_{last}", first.trim_end_matches('_')));
        let wishes = [name].into_iter().chain(ranges).map(|name| name.to_uppercase()).collect_vec();
        let name = ident(&used.names.claim(&wishes));
        used.by_tokens.insert(tokens.clone(), name.clone());
        used.constants.push(Constant { name: name.clone(), doc, tokens: tokens.clone() });
        name
    }

    /// A `TokenSet`, as a module beside the rule functions spells it.
    pub fn set_value(&self, tokens: &TokenSet, user: FunctionId) -> TokenStream {
        if tokens.len() <= MOST_KINDS_INLINE {
            return spelled(self, tokens);
        }
        let name = self.set_constant(tokens, user);
        quote!(super::#name)
    }

    /// The sets that a message can sum up, each with its words.
    pub fn set_summaries(&self) -> Vec<TokenStream> {
        let summary = |Summary { tokens, unless, words, .. }| {
            let (set, unless) = (self.set_value(&tokens, FunctionId(0)), spelled(self, &unless));
            quote!((#set, #words, #unless))
        };
        let summaries = Summary::all(self.grammar, self.written_sets, self.program);
        summaries.into_iter().map(summary).collect_vec()
    }

    pub fn set_definitions(&self) -> TokenStream {
        let used = self.sets.used.borrow();
        let mut by_size =
            used.constants.iter().map(|constant| (constant.tokens.len(), constant)).collect_vec();
        by_size.order_by(|(size, _)| *size);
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
                    let rest =
                        tokens.minus(part).iter().map(|token| self.kind(token)).collect_vec();
                    quote!(#base.with([#(#rest),*]))
                }
                None => spelled(self, tokens),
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
