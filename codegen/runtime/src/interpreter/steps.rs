//! A program's rows as the steps of the recogniser.

use ll1_grammar::check::{self, Grammar, TokenId};
use ll1_program::{Climb, Instruction, Row, Rows};

use super::kinds::{TokenKind, TokenSet};
use super::recognizer::{self, Step};

pub fn steps(grammar: &Grammar, rows: &Rows) -> Vec<Step> {
    rows.all.iter().enumerate().map(|(index, row)| step(grammar, index, row)).collect()
}

fn step(grammar: &Grammar, index: usize, row: &Row) -> Step {
    let kind = |token: &TokenId| TokenKind::of(grammar, Some(*token));
    let set = |tokens: &check::TokenSet| TokenSet::from(tokens);
    let [first, second] = [0, 1].map(|target| row.targets.get(target).copied().unwrap_or(0));
    match &row.instruction {
        Instruction::Read(token) => Step::Read(kind(token), first),
        Instruction::Closes(token) => Step::Closes(kind(token), first, second),
        Instruction::Call => Step::Call(first, second),
        Instruction::Nest => Step::Nest(first),
        Instruction::If(tokens) => Step::If(set(tokens), first, second),
        Instruction::IfUnlisted(tokens) => Step::IfUnlisted(set(tokens), first, second),
        Instruction::IfSecond(tokens) => Step::IfSecond(set(tokens), first, second),
        Instruction::Climb(climb, tokens) => {
            let climb = match climb {
                Climb::Start => recognizer::Climb::Start,
                Climb::IfOperator => recognizer::Climb::IfOperator,
                Climb::IfAfter => recognizer::Climb::IfAfter,
                Climb::Looser => recognizer::Climb::Looser,
                Climb::Closers => recognizer::Climb::Closers,
                Climb::KeepClosers => recognizer::Climb::KeepClosers,
                Climb::Unchain => recognizer::Climb::Unchain,
            };
            Step::Climb(climb, set(tokens), first, second)
        }
        Instruction::Fork(number) => Step::Fork(*number, first, second),
        Instruction::IfHeld(rule) => Step::IfHeld(rule.0, first, second),
        Instruction::Hold(rule) => Step::Hold(rule.0, first),
        Instruction::List(list) => Step::List(*list, first),
        Instruction::Item(list) => Step::Item(*list, first),
        Instruction::Note(_) => Step::Note(index, first),
        Instruction::Return => Step::Return,
        Instruction::Fail => Step::Fail,
    }
}
