//! What a branch tests.

use ll1_grammar::check::TokenSet;
use ll1_grammar::read::rust::is_mark;
use ll1_grammar::words::names::ident;
use ll1_program::Proviso;
use proc_macro2::TokenStream;
use quote::quote;

use super::printer::{Printer, tuple};
use crate::actions::guards;
use crate::hygiene::Locals;
use crate::rules::nested::code::{Body, Statement};
use crate::rules::values::{Branch, Expr, Operation, Pattern, Test};

/// A test, and its opposite.
pub struct Condition {
    pub holds: TokenStream,
    pub fails: TokenStream,
}

impl Condition {
    fn call(call: TokenStream) -> Self {
        let is_compound = call.clone().into_iter().any(|token| is_mark(&token, '&'));
        Self { fails: if is_compound { quote!(!(#call)) } else { quote!(!#call) }, holds: call }
    }
}

impl Printer<'_> {
    pub fn subject(&self, branch: &Branch<Body>) -> TokenStream {
        let name = branch.subject.map(|subject| self.variables.ident(subject));
        quote!(#name)
    }

    /// The kinds that a peek must name: those that an error lists, and the soft keywords that the
    /// last arm takes as keywords.
    pub fn peeked(&self, branch: &Branch<Body>) -> TokenSet {
        let mut peeked = TokenSet::default();
        for arm in &branch.arms {
            match &arm.pattern {
                Pattern::Tokens { tokens, is_listed: true, .. } => peeked.add(tokens),
                Pattern::Otherwise(tokens) if self.context.has_soft_keywords => {
                    peeked.add(&self.context.grammar.soft_keywords(&peeked).and(tokens))
                }
                Pattern::Rest(all) => return all.clone(),
                _ => false,
            };
        }
        peeked
    }

    pub fn set(&self, tokens: &TokenSet) -> TokenStream {
        self.context.set_argument(tokens, self.method.function)
    }

    /// The test for the first of two arms, and how many of that arm's statements it does as well.
    pub fn condition(&mut self, branch: &Branch<Body>) -> (TokenStream, usize) {
        let (condition, skip) = self.test(branch);
        (condition.holds, skip)
    }

    pub fn test(&mut self, branch: &Branch<Body>) -> (Condition, usize) {
        let (this, arm) = (self.this.clone(), &branch.arms[0]);
        let Pattern::Tokens { tokens, proviso, .. } = &arm.pattern else {
            let list = self.subject(branch);
            if arm.binds.iter().all(Option::is_none) {
                return (
                    Condition {
                        holds: quote!(#list.pop().is_some()),
                        fails: quote!(#list.pop().is_none()),
                    },
                    0,
                );
            }
            let pattern = tuple(&self.binds(arm));
            return (
                Condition { holds: quote!(let Some(#pattern) = #list.pop()), fails: quote!() },
                0,
            );
        };
        let proviso = proviso.as_ref().map(|proviso| self.proviso(proviso));
        if let Some(proviso) = proviso.clone().filter(|_| branch.test == Test::Proviso) {
            return (Condition::call(proviso), 0);
        }
        let peeked = self.peeked(branch);
        if branch.test == Test::Gate {
            return (self.gate(&peeked), 0);
        }
        let set = self.set(&peeked);
        let only_bumps = matches!(
            arm.target.statements.first(),
            Some(Statement::Let(None, Expr { op: Operation::Bump, .. }))
        );
        let mut condition = match tokens.first().map(|token| self.context.kind(token)) {
            _ if peeked == *tokens && only_bumps && proviso.is_none() => {
                return (Condition::call(quote!(#this.eat(#set))), 1);
            }
            _ if peeked == *tokens => Condition::call(quote!(#this.at(#set))),
            Some(kind) if tokens.len() == 1 => {
                let next = if peeked.is_empty() {
                    quote!(#this.current_kind())
                } else {
                    quote!(#this.peek(#set))
                };
                Condition { holds: quote!(#next == #kind), fails: quote!(#next != #kind) }
            }
            _ => {
                let own = self.context.set_constant(tokens, self.method.function);
                Condition::call(quote!(#own.contains(#this.peek(#set))))
            }
        };
        if let Some(proviso) = proviso {
            let holds = condition.holds;
            condition = Condition {
                fails: quote!(!(#holds && #proviso)),
                holds: quote!(#holds && #proviso),
            };
        }
        (condition, 0)
    }

    pub fn proviso(&self, proviso: &Proviso) -> TokenStream {
        let this = &self.this;
        match proviso {
            Proviso::Second(tokens) => {
                let tokens = self.set(tokens);
                quote!(#this.second_is(#tokens))
            }
            Proviso::Ahead(probe) => {
                let name = ident(self.context.probes.name(probe.number));
                quote!(#this.#name())
            }
            Proviso::Guard(guard) => guards::call(self.context, *guard, this, &quote!(upcoming)),
            Proviso::SecondGuard(tokens, guard) => {
                let (tokens, call) =
                    (self.set(tokens), guards::call(self.context, *guard, this, &quote!(second)));
                quote!(#this.second_is(#tokens) && #call)
            }
        }
    }

    /// Whether an operator that this call may read comes next.
    fn gate(&self, operators: &TokenSet) -> Condition {
        let (this, climber) = (&self.this, &self.context.names.climbers[&self.method.function]);
        let Locals { min_level, closers, .. } = &self.context.hygiene.locals;
        if self.context.bars_operators {
            let (table, closers) = (
                climber.operators_from(),
                climber.takes_closers.then(|| quote!(.without(#closers))),
            );
            return Condition::call(quote!(#this.at_operator(#table(#min_level) #closers)));
        }
        let (level, set) = (climber.level(), self.set(operators));
        Condition {
            holds: quote!(#level(#this.peek(#set)) >= #min_level),
            fails: quote!(#level(#this.peek(#set)) < #min_level),
        }
    }
}
