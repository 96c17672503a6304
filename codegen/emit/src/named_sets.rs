//! The sets of tokens that have been given a name.

use std::cell::RefCell;

use ll1_grammar::check::{Grammar, Sets, TokenSet};
use ll1_grammar::collections::Map;
use ll1_grammar::words::names::Namespace;
use ll1_program::{Program, SetMeanings};
use proc_macro2::Ident;

use crate::hygiene::Hygiene;

pub struct NamedSets {
    pub meanings: SetMeanings,
    pub used: RefCell<Used>,
}

#[derive(Default)]
pub struct Used {
    pub constants: Vec<Constant>,
    pub by_tokens: Map<TokenSet, Ident>,
    pub names: Namespace,
}

pub struct Constant {
    pub name: Ident,
    pub doc: String,
    pub tokens: TokenSet,
}

impl NamedSets {
    pub fn new(grammar: &Grammar, sets: &Sets, program: &Program, hygiene: &Hygiene) -> Self {
        let meanings = SetMeanings::new(grammar, sets, program);
        let used = Used { names: Namespace::reserving(hygiene.words()), ..Used::default() };
        Self { meanings, used: RefCell::new(used) }
    }
}
