//! What the recogniser did, as the steps of a predictive parser with a table and a stack.

use ll1_grammar::check::{RuleId, TokenId};
use ll1_grammar::words::text;
use ll1_program::Event;
use ll1_runtime::interpreter::Lexeme;

use super::wording::Refusal;
use crate::audit::table::{Part, Row};
use crate::audit::view::{View, columns};

/// A step of the trace shows this many symbols of the stack and of the input.
const MOST_SHOWN: usize = 12;

pub struct Input<'a> {
    pub text: &'a str,
    pub lexemes: &'a [Lexeme],
    /// How many of them the parser read.
    pub read: usize,
}

struct Trace<'a> {
    view: &'a View,
    input: &'a Input<'a>,
    history: std::slice::Iter<'a, Event>,
    /// Whether the token after those that were read is the one that does not fit.
    fails_at_next: bool,
    position: usize,
    stack: Vec<Part>,
    lines: Vec<Vec<String>>,
}

pub fn trace(
    view: &View,
    rule: RuleId,
    input: &Input,
    history: &[Event],
    refusal: Option<&Refusal>,
) -> String {
    let next = input.lexemes.get(input.read + 1);
    let mut trace = Trace {
        view,
        input,
        history: history.iter(),
        fails_at_next: refusal
            .is_some_and(|one| next.is_none_or(|next| one.span.start < next.span.start)),
        position: 0,
        stack: view.table.roots[rule.0].map(Part::Tail).into_iter().collect(),
        lines: vec![["step", "stack", "input", "action"].map(str::to_owned).to_vec()],
    };
    while trace.step().is_some() {}
    trace.record(
        refusal.map_or_else(|| "accept".to_owned(), |one| format!("error: {}", one.message)),
    );
    columns(&trace.lines, "   ")
}

impl Trace<'_> {
    /// Takes a part off the stack, unless the parser has stopped before it.
    fn step(&mut self) -> Option<()> {
        let (view, part) = (self.view, *self.stack.last()?);
        if matches!(part, Part::Token(_) | Part::Do(_) | Part::Call(_) | Part::Fail) {
            self.history.next()?;
        }
        if let Part::Token(token) = part {
            self.record(format!("match {}", view.grammar()[token].spelling));
            self.position += 1;
        }
        let Some(row) = part.row().map(|row| &view.table[row]) else {
            return self.stack.pop().map(drop);
        };
        let production = match row.choice {
            Some(_) => {
                let &Event::Arm(arm) = self.history.next()? else { return None };
                &row.productions[arm]
            }
            None => &row.productions[0],
        };
        if !row.is_hidden {
            // The parser went on by a default, to learn what else was expected.
            (!self.is_empty_cell(row)).then_some(())?;
            self.record(format!("{} → {}", row.name, view.spell(production)));
        }
        self.stack.pop();
        self.stack.extend(production.parts.iter().rev());
        Some(())
    }

    fn is_empty_cell(&self, row: &Row) -> bool {
        let current = self.input.lexemes[self.position].token;
        let name = current.and_then(|token| self.view.grammar()[token].soft);
        let has_cell =
            |token| row.productions.iter().any(|production| production.cells.contains(token));
        self.fails_at_next
            && self.position == self.input.read
            && ![current, name].into_iter().flatten().any(has_cell)
    }

    /// The top of the stack is on the right.
    fn record(&mut self, action: String) {
        let (view, Input { text: source, lexemes, .. }) = (self.view, self.input);
        let names = self.stack.iter().rev().filter_map(|&part| match part {
            Part::Token(token) => Some(view.grammar()[token].spelling.clone()),
            _ => Some(view.table[part.row()?].name.clone()),
        });
        let shortened = |words: &mut dyn Iterator<Item = String>| {
            let shown: Vec<_> = words.take(MOST_SHOWN).collect();
            shown.into_iter().chain(words.next().map(|_| "…".to_owned())).collect::<Vec<_>>()
        };
        let mut stack = shortened(&mut names.chain(["$".to_owned()]));
        stack.reverse();
        let input =
            shortened(&mut lexemes[self.position..].iter().map(|lexeme| match lexeme.token {
                Some(TokenId::END) => "$".to_owned(),
                _ => {
                    text::visible(&source[lexeme.span.range()].chars().take(16).collect::<String>())
                }
            }));
        self.lines.push(vec![
            self.lines.len().to_string(),
            stack.join(" "),
            input.join(" "),
            action,
        ]);
    }
}
