//! The kinds of random grammar.

mod draft;
mod lists;
mod lookalikes;
mod operators;
mod plain;
mod soft;
mod tails;

use super::grammar::{Declaration, Grammar};
use super::token::Token;
use draft::{Draft, terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Plain,
    Operators,
    Soft,
    Tails,
    Mixed,
    Any,
    Ordered,
    Lists,
}

impl Family {
    /// In the order of their seeds.
    pub const ALL: [Self; 8] = [
        Self::Mixed,
        Self::Plain,
        Self::Operators,
        Self::Soft,
        Self::Tails,
        Self::Any,
        Self::Ordered,
        Self::Lists,
    ];

    pub fn of_seed(seed: u64) -> Self {
        Self::ALL[(seed % Self::ALL.len() as u64) as usize]
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn grammar(self, seed: u64) -> Grammar {
        let mut draft = Draft::new(seed);
        match self {
            Self::Plain => return plain::grammar(seed, plain::LETTERS),
            Self::Operators => operators::grammar(&mut draft, &[]),
            Self::Soft => soft::grammar(&mut draft),
            Self::Tails => tails::grammar(&mut draft),
            Self::Lists => lists::grammar(&mut draft),
            Self::Mixed => mixed(&mut draft),
            Self::Any => looking_ahead(&mut draft, Declaration::AnyLookahead),
            Self::Ordered if draft.one_in(5) => looking_ahead(&mut draft, Declaration::Ordered(0)),
            Self::Ordered => looking_ahead(&mut draft, Declaration::AllOrdered),
        }
        draft.grammar
    }
}

fn looking_ahead(draft: &mut Draft, declaration: Declaration) {
    match draft.rng.u8(..12) {
        0..=3 => lookalikes::brackets(draft),
        4 => lookalikes::lists(draft),
        5 | 6 => draft.scramble(plain::LETTERS),
        7 | 8 => draft.scramble(["a", "b", "c", "a", "b"]),
        9 => tails::grammar(draft),
        10 => soft::grammar(draft),
        _ => mixed(draft),
    }
    draft.grammar.declarations.retain(|one| !matches!(one, Declaration::Prefer { .. }));
    draft.grammar.declarations.push(declaration);
}

fn mixed(draft: &mut Draft) {
    match draft.rng.u8(..10) {
        8 => lookalikes::brackets(draft),
        9 => lookalikes::lists(draft),
        0..=2 => soft_operators(draft),
        3 | 4 => statements_over_operators(draft),
        // The table is for ll1 to suggest.
        5 => {
            operators::grammar(draft, &[]);
            draft.grammar.declarations.retain(|one| !matches!(one, Declaration::Precedence(_)));
        }
        6 => {
            tails::statement(draft, 0, terms!["N"]);
            let head = terms![draft.pick(&["x", "let"]), 0];
            draft.add_with_tail(0, head, terms!["y", 0]);
        }
        _ => {
            draft.scramble(soft::ALPHABET);
            draft.prefer_at_random();
        }
    }
    draft.soften();
    if draft.one_in(8) {
        draft.prefer_at_random();
    }
}

fn soft_operators(draft: &mut Draft) {
    // The same draws make the same grammar again, so a trial run tells which words it will have.
    let mut trial = Draft { rng: draft.rng.clone(), grammar: draft.grammar.clone() };
    operators::grammar(&mut trial, &[]);
    let mut words = operators::WORDS.to_vec();
    words.retain(|word| trial.grammar.tokens().contains(Token::of(word)));
    operators::grammar(draft, &trial.several(&words, 1, 2));
}

fn statements_over_operators(draft: &mut Draft) {
    let expression = draft.rule([]);
    operators::expression(draft, expression, &[]);
    let statement = if draft.rng.bool() { draft.rule([]) } else { 0 };
    let simple = match draft.rng.u8(..3) {
        0 => terms!["e", expression],
        1 => terms!["x", expression, ";"],
        _ => terms![expression],
    };
    match draft.rng.bool() {
        true => tails::statement(draft, statement, simple),
        false => draft.add(statement, simple),
    }
    if draft.rng.bool() {
        draft.add(statement, terms!["N", ":", expression]);
    }
    if statement > 0 {
        let separator = draft.rng.bool().then_some(",");
        let list = draft.list(terms![statement], separator);
        draft.add(0, terms![list]);
    }
}
