//! The grammar's part of error recovery: the rule functions as steps, and which tokens may be inserted.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::{Context, number, sets};
use crate::analysis::Opener;
use crate::check::{Grammar, RuleId, Symbol, TokenId, TokenSet};
use crate::read::syntax::Role;
use crate::rewrite::{Choice, FunctionId, Level, Op, Step, StepId};

/// Where a row goes on.
#[derive(Clone, Copy)]
enum Target {
    Step(FunctionId, StepId),
    /// So many rows further down.
    Down(usize),
}

struct Row {
    name: &'static str,
    argument: Option<TokenStream>,
    targets: Vec<Target>,
}

fn row(name: &'static str, argument: impl Into<Option<TokenStream>>, targets: &[Target]) -> Row {
    Row { name, argument: argument.into(), targets: targets.to_vec() }
}

struct Table<'a> {
    context: &'a Context<'a>,
    rows: Vec<Row>,
    /// For each step of each function, its first row, if it has any.
    starts: Vec<Vec<Option<usize>>>,
}

impl<'a> Table<'a> {
    fn new(context: &'a Context<'a>) -> Self {
        let mut table = Self {
            context,
            rows: Vec::new(),
            starts: vec![Vec::new(); context.program.functions.len()],
        };
        for function in context.functions_in_order() {
            let openers =
                context.brackets.openers(context.grammar, context.tree, &context.program[function]);
            for step in (0..context.program[function].steps.len()).map(StepId) {
                let rows = table.rows_of(function, step, openers.get(&step));
                table.starts[function.0].push((!rows.is_empty()).then_some(table.rows.len()));
                table.rows.extend(rows);
            }
        }
        table
    }

    fn index(&self, function: FunctionId, mut step: StepId) -> usize {
        loop {
            match self.starts[function.0][step.0] {
                Some(row) => return row,
                None => step = self.context.program[function][step].successors()[0],
            }
        }
    }

    fn rows_of(&self, id: FunctionId, step: StepId, opener: Option<&Opener>) -> Vec<Row> {
        let (context, function) = (self.context, &self.context.program[id]);
        let to = |step| Target::Step(id, step);
        let parent = |name| quote!(super::#name);
        match &function[step] {
            &Step::Read { token, next } => {
                let closes = opener.map(|opener| {
                    row("Closes", context.kind(opener.token), &[to(opener.next), Target::Down(1)])
                });
                closes.into_iter().chain([row("Read", context.kind(token), &[to(next)])]).collect()
            }
            &Step::Call { callee, level, ref closers, next } => {
                let closers = (!closers.is_empty())
                    .then(|| row("Closers", sets::spelled(context, closers), &[Target::Down(1)]));
                let operand = match level {
                    Level::Operand { of_prefix, .. } => Some(row(
                        "Operand",
                        parent(context.names.climbers[&callee].operand_level(of_prefix)),
                        &[Target::Down(1)],
                    )),
                    Level::Any => None,
                };
                let nest =
                    context.nesting.counts(id, step).then(|| row("Nest", None, &[Target::Down(1)]));
                operand
                    .into_iter()
                    .chain(closers)
                    .chain(nest)
                    .chain([row("Call", None, &[Target::Step(callee, StepId::START), to(next)])])
                    .collect()
            }
            &Step::Do { deed, next } => match deed.op {
                Op::Unchain => vec![row(
                    "Unchain",
                    parent(context.names.climbers[&id].cannot_follow()),
                    &[to(next)],
                )],
                Op::NewList(list) => vec![row("List", number(list.0 + 1), &[to(next)])],
                Op::Push(list) | Op::Save { list, .. } => {
                    vec![row("Item", number(list.0 + 1), &[to(next)])]
                }
                Op::EndItem => vec![row("Item", number(0), &[to(next)])],
                _ => Vec::new(),
            },
            Step::Choose(choice) => self.choice(id, choice),
            Step::Held(cases) => cases
                .iter()
                .map(|case| row("IfHeld", number(case.rule.0), &[to(case.next), Target::Down(1)]))
                .chain([row("Fail", None, &[])])
                .collect(),
            Step::Return { held } => held
                .iter()
                .map(|rule| row("Hold", number(rule.0), &[Target::Down(1)]))
                .chain([row("Return", None, &[])])
                .collect(),
            Step::Fail => vec![row("Fail", None, &[])],
        }
    }

    fn choice(&self, id: FunctionId, choice: &Choice) -> Vec<Row> {
        let context = self.context;
        let (arms, default) =
            choice.arms.split_at(choice.arms.len() - usize::from(choice.has_default));
        let set = |tokens: &TokenSet| context.sets.value(context, tokens, id);
        if let ([operators], [exit], true) = (arms, default, choice.is_gate) {
            let climber = &context.names.climbers[&id];
            let test = match context.bars_operators {
                true => {
                    let table = climber.operators_from();
                    quote!(super::#table)
                }
                false => {
                    let (set, level) = (set(&operators.tokens), climber.level());
                    quote!(#set, super::#level)
                }
            };
            let targets = [Target::Step(id, operators.next), Target::Step(id, exit.next)];
            return vec![row("IfOperator", test, &targets)];
        }
        let keywords = TokenSet::union_of(choice.arms.iter().map(|arm| &arm.tokens));
        let mut rows = Vec::new();
        for arm in arms {
            let is_listed = context.program[id].is_listed(arm, context.grammar);
            let taken = |distance| match arm.second {
                Some(_) => Target::Down(distance),
                None => Target::Step(id, arm.next),
            };
            let soft = match context.has_soft_keywords && is_listed {
                true => context.grammar.soft_keywords(&arm.tokens).minus(&keywords),
                false => TokenSet::default(),
            };
            rows.extend(
                (!soft.is_empty())
                    .then(|| row("IfUnlisted", set(&soft), &[taken(2), Target::Down(1)])),
            );
            let (test, extra) =
                (if is_listed { "If" } else { "IfUnlisted" }, usize::from(arm.second.is_some()));
            rows.push(row(test, set(&arm.tokens), &[taken(1), Target::Down(1 + extra)]));
            let targets = [Target::Step(id, arm.next), Target::Down(1)];
            rows.extend(arm.second.as_ref().map(|second| row("IfSecond", set(second), &targets)));
        }
        let Some(default) = default.first() else {
            return rows.into_iter().chain([row("Fail", None, &[])]).collect();
        };
        let count = rows.len();
        for (index, row) in rows.iter_mut().enumerate() {
            for target in row.targets.iter_mut().filter(
                |target| matches!(target, Target::Down(distance) if index + distance == count),
            ) {
                *target = Target::Step(id, default.next);
            }
        }
        rows
    }
}

pub struct Recovery {
    /// For each rule that is an entry point, its first step.
    pub entry_steps: Vec<usize>,
    pub items: TokenStream,
}

pub fn emit(context: &Context) -> Recovery {
    let (grammar, table) = (context.grammar, Table::new(context));
    let first_rows: HashMap<_, _> = context
        .program
        .live()
        .filter_map(|function| {
            Some((table.starts[function.0].iter().find_map(|&row| row)?, function))
        })
        .collect();
    let rows = table.rows.iter().enumerate().map(|(index, Row { name, argument, targets })| {
        let targets = targets.iter().map(|target| match *target {
            Target::Step(function, step) => number(table.index(function, step)),
            Target::Down(distance) => number(index + distance),
        });
        let arguments: Vec<_> = argument.iter().cloned().chain(targets).collect();
        let comment = first_rows
            .get(&index)
            .map(|function| format!(" {index}: {}", context.names.methods[function.0]))
            .into_iter();
        let (name, arguments) = (
            crate::util::names::ident(name),
            (!arguments.is_empty()).then(|| quote!((#(#arguments),*))),
        );
        quote!(#(#[comment = #comment])* Step::#name #arguments)
    });
    let all: TokenSet =
        grammar.token_ids().skip(1).filter(|&token| grammar[token].role == Role::Token).collect();
    let insertable: TokenSet = all
        .minus(&value_literals(grammar))
        .iter()
        .filter(|&token| grammar[token].literal.is_some() && grammar[token].soft.is_none())
        .collect();
    let (opening, closing): (Vec<_>, Vec<_>) = context.brackets.pairs.iter().copied().unzip();
    let (opening, closing) = (TokenSet::from_iter(opening), TokenSet::from_iter(closing));
    let closers = TokenSet::union_of([&closing, &context.brackets.closing_words]);
    let mut punctuation: TokenSet = all
        .iter()
        .filter(|&token| matches!(grammar[token].literal.as_deref(), Some("," | ";")))
        .collect();
    punctuation.add(&closers);
    let [made_up, punctuation, closers, opening, closing] =
        [all.minus(&insertable), punctuation, closers, opening, closing]
            .map(|set| sets::spelled(context, &set));
    let unusable = sets::spelled(
        context,
        &grammar.token_ids().filter(|&token| !all.contains(token)).collect(),
    );
    let entries = grammar.rule_ids().map(|rule| {
        if grammar[rule].is_entry { table.index(rule.into(), StepId::START) } else { 0 }
    });
    let items = quote! {
        /// What a repair never inserts.
        const UNUSABLE: TokenSet = #unusable.with([TokenKind::Invalid]);
        /// What stands for a value. If a repair inserts one, the list item around it is dropped.
        const MADE_UP: TokenSet = #made_up;
        /// What is most often just forgotten.
        const PUNCTUATION: TokenSet = #punctuation;
        const CLOSERS: TokenSet = #closers;
        const OPENING_BRACKETS: TokenSet = #opening;
        const CLOSING_BRACKETS: TokenSet = #closing;
        const STEPS: &[Step] = &[#(#rows),*];
    };
    Recovery { entry_steps: entries.collect(), items }
}

/// Literals such as `nil` and `0`, which are alternatives beside names and numbers.
fn value_literals(grammar: &Grammar) -> TokenSet {
    let sole_symbols = |rule: RuleId| {
        grammar[rule]
            .alternatives
            .iter()
            .filter_map(|one| one.items.first().filter(|_| one.items.len() == 1)?.symbol().copied())
    };
    let is_number = |&token: &TokenId| {
        grammar[token].literal.as_ref().is_some_and(|text| text.starts_with(char::is_numeric))
    };
    let mut values: TokenSet = grammar.token_ids().filter(is_number).collect();
    for rule in grammar.rule_ids() {
        let nested = sole_symbols(rule).filter_map(Symbol::rule).flat_map(sole_symbols);
        let tokens: TokenSet = sole_symbols(rule).chain(nested).filter_map(Symbol::token).collect();
        if tokens.iter().any(|token| grammar[token].literal.is_none()) {
            values.add(&tokens);
        }
    }
    values
}
