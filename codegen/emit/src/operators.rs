//! A `precedence` table as functions from an operator to a level.

use ll1_grammar::collections::{CollectVec, SortedMap, SortedSet, group_by};
use ll1_grammar::words::text;
use ll1_program::{Deed, FunctionId, Level, Op, Operators, Step};
use proc_macro2::TokenStream;
use quote::quote;

use crate::context::{Context, number};
use crate::{docs, sets};

pub fn tables(context: &Context) -> TokenStream {
    let functions = context.program.in_order().into_iter();
    functions
        .filter_map(|function| {
            Some(tables_of(context, function, context.program[function].operators()?))
        })
        .collect()
}

fn tables_of(context: &Context, function: FunctionId, operators: &Operators) -> TokenStream {
    let (names, steps) = (&context.names.climbers[&function], &context.program[function].steps);
    let rule = text::code(&context.grammar[context.program[function].rule].name);
    let table = |name, doc: String, levels: Vec<(usize, TokenStream)>| {
        let arms = group_by(levels).into_iter().collect::<SortedMap<_, _>>().into_iter().map(
            |(level, kinds)| {
                let level = number(level);
                quote!(#(#kinds)|* => #level,)
            },
        );
        let docs = docs::paragraph(&doc);
        quote!(#docs fn #name(operator: TokenKind) -> usize { match operator { #(#arms)* _ => 0 } })
    };
    let levels =
        operators.trailing.iter().map(|(&token, operator)| (operator.level, context.kind(token)));
    let mut tables = match context.bars_operators {
        true => operators_by_level(context, function, operators),
        false => table(
            names.level(),
            format!(
                "How tightly an infix or postfix operator of {rule} binds; 0 for any other token."
            ),
            levels.collect_vec(),
        ),
    };
    for of_prefix in [false, true] {
        let is_needed = |step: &Step| match step {
            Step::Call { level: Level::Operand { of_prefix: side, known }, .. } => {
                *side == of_prefix && known.is_none()
            }
            _ => false,
        };
        if steps.iter().any(is_needed) {
            let levels = operators
                .side(of_prefix)
                .iter()
                .map(|(&token, operator)| (operator.operand_level(), context.kind(token)));
            let kind = if of_prefix { "a prefix" } else { "an infix" };
            let doc = format!("The loosest level in the operand after {kind} operator of {rule}.");
            tables.extend(table(names.operand_level(of_prefix), doc, levels.collect_vec()));
        }
    }
    if steps.iter().any(|step| matches!(step, Step::Do { deed: Deed { op: Op::Unchain, .. }, .. }))
    {
        let sets = operators
            .trailing
            .keys()
            .map(|&token| (operators.cannot_follow(token), context.kind(token)));
        let arms =
            group_by(sets.filter(|(set, _)| !set.is_empty())).into_iter().map(|(set, kinds)| {
                let set = sets::spelled(context, &set);
                quote!(#(#kinds)|* => #set,)
            });
        let (name, docs) = (
            names.cannot_follow(),
            docs::paragraph(&format!(
                "The operators that share a `none` level of {rule} with this one."
            )),
        );
        tables.extend(quote!(#docs fn #name(operator: TokenKind) -> TokenSet { match operator { #(#arms)* _ => TokenSet::EMPTY } }));
    }
    tables
}

fn operators_by_level(
    context: &Context,
    function: FunctionId,
    operators: &Operators,
) -> TokenStream {
    let levels: SortedSet<_> = operators.trailing.values().map(|operator| operator.level).collect();
    let mut lowest = 1;
    let arms = levels.into_iter().map(|level| {
        let set = sets::spelled(context, &operators.at_least(level));
        let (from, to) = (number(lowest), number(level));
        let pattern = match level - std::mem::replace(&mut lowest, level + 1) {
            0 => to,
            1 => quote!(#from | #to),
            _ => quote!(#from..=#to),
        };
        quote!(#pattern => #set,)
    });
    let rule = text::code(&context.grammar[context.program[function].rule].name);
    let docs = docs::paragraph(&format!(
        "The infix and postfix operators of {rule} that bind at least this tightly."
    ));
    let name = context.names.climbers[&function].operators_from();
    quote!(#docs const fn #name(level: usize) -> TokenSet { match level { #(#arms)* _ => TokenSet::EMPTY } })
}
