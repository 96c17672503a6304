//! The grammar's part of error recovery: the rule functions as steps, and which tokens may be inserted.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::words::names::ident;
use ll1_program::{Climb, Instruction, Purpose, RepairSets, Row, Rows};
use proc_macro2::TokenStream;
use quote::quote;

use crate::context::{Context, number};
use crate::sets;

fn step(context: &Context, row: &Row) -> TokenStream {
    let set = |tokens| Some(context.set_value(tokens, row.function));
    let own_set = |tokens| Some(sets::spelled(context, tokens));
    let (name, argument) = match &row.instruction {
        Instruction::Read(token) => ("Read", Some(context.kind(*token))),
        Instruction::Closes(token) => ("Closes", Some(context.kind(*token))),
        Instruction::Call => ("Call", None),
        Instruction::Nest => ("Nest", None),
        Instruction::If(tokens) => ("If", set(tokens)),
        Instruction::IfUnlisted(tokens) => ("IfUnlisted", set(tokens)),
        Instruction::IfSecond(tokens) => ("IfSecond", set(tokens)),
        Instruction::Climb(climb, tokens) => {
            let (name, set) = (
                ident(&format!("{climb:?}")),
                if *climb == Climb::IfOperator { set(tokens) } else { own_set(tokens) },
            );
            ("Climb", Some(quote!(Climb::#name, #set)))
        }
        Instruction::Fork(Some(probe)) => {
            let probe = number(context.probes.fork(*probe));
            ("Fork", Some(quote!(Some(#probe))))
        }
        Instruction::Fork(None) => ("Fork", Some(quote!(None))),
        Instruction::IfHeld(rule) => ("IfHeld", Some(number(rule.0))),
        Instruction::Hold(rule) => ("Hold", Some(number(rule.0))),
        Instruction::List(list) => ("List", Some(number(*list))),
        Instruction::Item(list) => ("Item", Some(number(*list))),
        Instruction::Return => ("Return", None),
        Instruction::Fail | Instruction::Note(_) => ("Fail", None),
    };
    let arguments =
        argument.into_iter().chain(row.targets.iter().copied().map(number)).collect_vec();
    let (name, arguments) =
        (ident(name), (!arguments.is_empty()).then(|| quote!((#(#arguments),*))));
    quote!(Step::#name #arguments)
}

pub struct Recovery {
    /// For each rule that is an entry point, its first step.
    pub entry_steps: Vec<usize>,
    pub items: TokenStream,
}

pub fn emit(context: &Context) -> Recovery {
    let grammar = context.grammar;
    let table = Rows::new(grammar, context.tree, context.program, Purpose::Recovery);
    let rows = table.all.iter().enumerate().map(|(index, row)| {
        let is_first = index == 0 || table.all[index - 1].function != row.function;
        let comment =
            is_first.then(|| format!(" {index}: {}", context.names.methods[row.function.0]));
        let (comment, step) = (comment.into_iter(), step(context, row));
        quote!(#(#[comment = #comment])* #step)
    });
    let RepairSets {
        unusable,
        made_up,
        operators,
        quotes,
        punctuation,
        openers,
        closers,
        opening_brackets,
        closing_brackets,
        mode_openers,
    } = RepairSets::new(grammar, context.written_sets, &context.brackets, &table)
        .map(|set| sets::spelled(context, set));
    let entries = table.starts.iter().map(|start| start.unwrap_or(0));
    let items = quote! {
        /// What a repair never inserts.
        const UNUSABLE: TokenSet = #unusable.with([TokenKind::Invalid]);
        /// Nor does it insert what stands for a value.
        const MADE_UP: TokenSet = #made_up;
        /// It inserts an operator, or a quote that starts a string, only as a last resort.
        const OPERATORS: TokenSet = #operators;
        const QUOTES: TokenSet = #quotes;
        /// What is most often just forgotten.
        const PUNCTUATION: TokenSet = #punctuation;
        const OPENERS: TokenSet = #openers;
        const CLOSERS: TokenSet = #closers;
        const OPENING_BRACKETS: TokenSet = #opening_brackets;
        const CLOSING_BRACKETS: TokenSet = #closing_brackets;
        /// What may have pushed a mode.
        const MODE_OPENERS: TokenSet = #mode_openers;
        const STEPS: &[Step] = &[#(#rows),*];
    };
    Recovery { entry_steps: entries.collect_vec(), items }
}
