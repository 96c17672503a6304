//! The names of the parser's methods and of the items beside them.

use std::cell::RefCell;

use ll1_grammar::check::Grammar;
use ll1_grammar::collections::{CollectVec, Map};
use ll1_grammar::words::names::is_keyword;
use ll1_grammar::words::names::{Namespace, first_free, ident, snake_case};
use ll1_program::{FunctionId, Program};
use proc_macro2::Ident;

use crate::hygiene::Hygiene;

pub struct Names {
    /// By function.
    pub methods: Vec<String>,
    pub climbers: Map<FunctionId, Climber>,
    pub held_types: Map<FunctionId, String>,
    taken: RefCell<Namespace>,
}

/// What belongs to a rule with operators.
pub struct Climber {
    /// The method that takes a level.
    pub method: String,
    /// Whether that also takes the operators that end the operand.
    pub takes_closers: bool,
    stem: String,
}

impl Climber {
    pub fn level(&self) -> Ident {
        ident(&format!("{}_operator_level", self.stem))
    }

    pub fn operators_from(&self) -> Ident {
        ident(&format!("{}_operators_from", self.stem))
    }

    pub fn operand_level(&self, of_prefix: bool) -> Ident {
        ident(&format!("{}_level_after_{}", self.stem, if of_prefix { "prefix" } else { "infix" }))
    }

    pub fn cannot_follow(&self) -> Ident {
        ident(&format!("{}_cannot_chain", self.stem))
    }
}

fn is_table_of(stem: &str, name: &str) -> bool {
    let endings = [
        "_operator_level",
        "_operators_from",
        "_level_after_prefix",
        "_level_after_infix",
        "_cannot_chain",
    ];
    name.strip_prefix(stem).is_some_and(|ending| endings.contains(&ending))
}

/// Whether Rust's conventions give the name a meaning that a rule's function does not have.
fn is_misleading(name: &str) -> bool {
    let has_prefix = ["from_", "into_", "to_"].iter().any(|prefix| name.starts_with(prefix));
    has_prefix || is_keyword(name) || name == "parser"
}

impl Names {
    pub fn new(grammar: &Grammar, program: &Program, hygiene: &Hygiene) -> Self {
        let mut taken = Namespace::reserving(crate::support::parser_methods());
        let own = program.functions.iter().map(|function| {
            let (name, rule) = (function.name(grammar), &grammar[function.rule]);
            snake_case(if name == rule.name { &rule.rust_name } else { &name })
        });
        let own = own.collect_vec();
        // A rule keeps its own name if it can, before any other gets a substitute.
        let keeps = own.iter().map(|name| !is_misleading(name) && taken.take(name)).collect_vec();
        let method = |(name, keeps): (&String, bool)| {
            if keeps { name.clone() } else { taken.claim(&[format!("parse_{name}")]) }
        };
        let methods = own.iter().zip(keeps).map(method).collect_vec();
        let (mut climbers, mut held_types) = (Map::new(), Map::new());
        let mut types = Namespace::reserving(hygiene.words());
        for function in program.live() {
            if program[function].operators().is_some() {
                let stem = methods[function.0].clone();
                climbers.insert(
                    function,
                    Climber {
                        method: taken.claim(&[format!("{stem}_at_level")]),
                        takes_closers: program.is_called_with_closers(function),
                        stem: first_free(&[stem], |stem| {
                            !hygiene.words().any(|word| is_table_of(stem, &word))
                        }),
                    },
                );
            }
            if !program[function].members().is_empty() {
                held_types.insert(
                    function,
                    types.claim(&[format!("Held{}", grammar[program[function].rule].type_name)]),
                );
            }
        }
        Self { methods, climbers, held_types, taken: RefCell::new(taken) }
    }

    pub fn claim_method(&self, wishes: &[String]) -> String {
        self.taken.borrow_mut().claim(wishes)
    }
}
