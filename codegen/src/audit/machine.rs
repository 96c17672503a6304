//! `ll1 parse`: the predictive parser, with a table and an explicit stack.

use super::parse_tree::ParseTree;
use super::scanner::{self, Lexeme};
use super::{View, columns};
use crate::analysis::table::{Part, Production, Row};
use crate::check::{RuleId, TokenId, TokenSet};
use crate::read::syntax::Role;
use crate::rewrite::{Deed, Level, Op, Operators};
use crate::source::Span;
use crate::util::text;

/// A step of the trace shows this many symbols of the stack and of the input.
const MOST_SHOWN: usize = 12;

pub struct Refusal {
    pub span: Span,
    pub message: String,
}

pub struct Machine<'a> {
    view: &'a View,
    input: &'a str,
    lexemes: Vec<Lexeme>,
    position: usize,
    stack: Vec<Entry>,
    call: Call,
    held: Option<RuleId>,
    /// The position at which a look at the second token last failed, and what it wanted.
    second: Option<(usize, TokenSet)>,
    pub tree: ParseTree<'a>,
    trace: Option<Vec<Vec<String>>>,
}

#[derive(Clone, Copy)]
enum Entry {
    Part(Part),
    Return(Call),
}

/// What a call of a function knows.
#[derive(Clone, Copy)]
struct Call {
    function: crate::rewrite::FunctionId,
    level: usize,
    operator: Option<TokenId>,
    nesting: usize,
}

impl<'a> Machine<'a> {
    pub fn new(view: &'a View, rule: RuleId, input: &'a str) -> Self {
        let checked = &view.compiled.checked;
        let root = view.table.roots[rule.0]
            .map(|row| Entry::Part(Part::Call { row, level: Level::Any, is_nested: false }));
        Self {
            view,
            input,
            lexemes: scanner::scan(&checked.grammar, &checked.lexicon, input),
            position: 0,
            stack: root.into_iter().collect(),
            call: Call { function: rule.into(), level: 1, operator: None, nesting: 0 },
            held: None,
            second: None,
            tree: ParseTree::new(view),
            trace: None,
        }
    }

    pub fn start_trace(&mut self) {
        self.trace = Some(vec![["step", "stack", "input", "action"].map(str::to_owned).to_vec()]);
    }

    pub fn trace(&self) -> Option<String> {
        self.trace.as_ref().map(|lines| columns(lines, "   "))
    }

    pub fn run(&mut self) -> Result<(), Refusal> {
        let outcome = self.run_to_end();
        self.record(|_| {
            outcome.as_ref().map_or_else(
                |refusal| format!("error: {}", refusal.message),
                |()| "accept".to_owned(),
            )
        });
        outcome
    }

    fn run_to_end(&mut self) -> Result<(), Refusal> {
        while let Some(&entry) = self.stack.last() {
            match entry {
                Entry::Return(caller) => {
                    self.call = caller;
                    self.stack.pop();
                }
                Entry::Part(part) => self.step(part)?,
            }
        }
        if self.token() == Some(TokenId::END) {
            Ok(())
        } else {
            Err(self.unexpected(&TokenSet::of(TokenId::END)))
        }
    }

    fn lexeme(&self, ahead: usize) -> Lexeme {
        self.lexemes[(self.position + ahead).min(self.lexemes.len() - 1)]
    }

    fn token(&self) -> Option<TokenId> {
        self.lexeme(0).token
    }

    /// What the current token is where it cannot be a keyword.
    fn as_name(&self) -> Option<TokenId> {
        self.view.grammar()[self.token()?].soft
    }

    fn operators(&self) -> Option<&'a Operators> {
        self.view.compiled.program[self.call.function].operators()
    }

    /// Takes `part` off the stack, unless it fails.
    fn step(&mut self, part: Part) -> Result<(), Refusal> {
        let view = self.view;
        match part {
            Part::Token(token) if self.token() == Some(token) || self.as_name() == Some(token) => {
                self.record(|_| format!("match {}", view.grammar()[token].spelling));
                self.tree.push_token(token, self.lexeme(0).span);
                self.position += 1;
            }
            Part::Token(token) => return Err(self.unexpected(&TokenSet::of(token))),
            Part::Fail => return Err(self.unexpected(&TokenSet::default())),
            Part::Hold(rule) => self.held = Some(rule),
            Part::Do(deed) => self.deed(deed)?,
            Part::Tail(row) => return self.expand(&view.table[row], None),
            Part::Call { row, level, is_nested } => {
                let limit = view.grammar().options.max_nesting;
                if is_nested && self.call.nesting == limit && view.form == super::Form::Rewritten {
                    return Err(Refusal {
                        span: self.lexeme(0).span,
                        message: format!(
                            "the input is nested too deeply (the nesting limit is {limit})"
                        ),
                    });
                }
                let level = match (level, self.operators(), self.call.operator) {
                    (Level::Operand { of_prefix, .. }, Some(operators), Some(token)) => {
                        operators.side(of_prefix).get(&token).map(|one| one.operand_level())
                    }
                    _ => None,
                };
                let nesting = self.call.nesting + usize::from(is_nested);
                let call = Call {
                    function: view.table[row].function,
                    level: level.unwrap_or(1),
                    operator: self.token(),
                    nesting,
                };
                return self.expand(&view.table[row], Some(call));
            }
        }
        self.stack.pop();
        Ok(())
    }

    fn deed(&mut self, deed: Deed) -> Result<(), Refusal> {
        let here = self.lexeme(0).span;
        match deed.op {
            Op::Report { message, has_subject } => {
                let end =
                    self.position.checked_sub(1).map_or(0, |last| self.lexemes[last].span.end);
                let start = self.tree.start_of(deed.under).filter(|_| has_subject).unwrap_or(end);
                return Err(Refusal {
                    span: Span::new(start.min(end), end),
                    message: self.view.compiled.program[message].clone(),
                });
            }
            Op::Unchain => {
                let chained = self.operators().zip(self.call.operator).zip(self.token());
                if chained.is_some_and(|((operators, last), next)| {
                    operators.cannot_follow(last).contains(next)
                }) {
                    return Err(Refusal {
                        span: here,
                        message: "these operators do not chain: add parentheses".to_owned(),
                    });
                }
            }
            _ => self.tree.apply(deed, here.start),
        }
        Ok(())
    }

    fn expand(&mut self, row: &'a Row, call: Option<Call>) -> Result<(), Refusal> {
        let Some(production) = self.choose(row) else {
            return Err(self.unexpected(&TokenSet::union_of(
                row.productions.iter().map(|production| &production.cells),
            )));
        };
        if !row.is_hidden {
            self.record(|view| format!("{} → {}", row.name, view.spell(production)));
        }
        self.stack.pop();
        self.stack.extend(call.map(|call| Entry::Return(std::mem::replace(&mut self.call, call))));
        if row.is_gate {
            self.call.operator = self.token();
        }
        self.stack.extend(production.parts.iter().rev().copied().map(Entry::Part));
        Ok(())
    }

    /// A production that reads the token beats one that leaves it to the caller, and a keyword as
    /// itself beats that keyword as a name.
    fn choose(&mut self, row: &'a Row) -> Option<&'a Production> {
        if row.is_hidden {
            return row.productions.first();
        }
        if row.productions.iter().any(|production| production.held.is_some()) {
            return row.productions.iter().find(|production| production.held == self.held);
        }
        let readings = [Some(self.token()?), self.as_name()];
        for token in readings.into_iter().flatten().filter(|&token| token != TokenId::END) {
            for production in row
                .productions
                .iter()
                .filter(|production| production.arm.as_ref().is_some_and(|arm| arm.contains(token)))
            {
                let level = self
                    .operators()
                    .and_then(|operators| operators.trailing.get(&token))
                    .map(|operator| operator.level);
                match &production.second {
                    Some(second)
                        if !self.lexeme(1).token.is_some_and(|next| second.contains(next)) =>
                    {
                        self.second = Some((self.position, second.clone()))
                    }
                    _ if row.is_gate && level < Some(self.call.level) => {}
                    _ => return Some(production),
                }
            }
        }
        let may_end = |production: &&Production| {
            production.arm.as_ref().is_none_or(|arm| arm.contains(TokenId::END))
        };
        let fits = |production: &&Production| {
            readings.into_iter().flatten().any(|token| production.cells.contains(token))
        };
        let has_looked_ahead =
            self.second.as_ref().is_some_and(|(position, _)| *position == self.position);
        // An error production is about what was read before, so it comes first whatever follows.
        let reports = |production: &&Production| {
            production
                .parts
                .iter()
                .any(|part| matches!(part, Part::Do(Deed { op: Op::Report { .. }, .. })))
        };
        row.productions
            .iter()
            .filter(may_end)
            .find(|production| fits(production) || has_looked_ahead || reports(production))
    }

    fn unexpected(&self, expected: &TokenSet) -> Refusal {
        let grammar = self.view.grammar();
        let (Lexeme { token, span }, expected) = match &self.second {
            Some((position, second)) if *position == self.position => (self.lexeme(1), second),
            _ => (self.lexeme(0), expected),
        };
        let shown = format!(
            "`{}`",
            text::visible(&self.input[span.range()].chars().take(40).collect::<String>())
        );
        let message = match token.map(|token| (token, &grammar[token].role)) {
            None => format!("no token starts with {shown} here"),
            Some((_, Role::Reject { message })) => message.clone(),
            Some((token, _)) => {
                let found = if token == TokenId::END { &grammar[token].display } else { &shown };
                let mut names: Vec<_> =
                    expected.iter().map(|token| grammar[token].display.clone()).collect();
                names.rotate_left(usize::from(expected.contains(TokenId::END)));
                if names.is_empty() {
                    format!("unexpected {found}")
                } else {
                    format!("expected {}, found {found}", text::list(names, "or"))
                }
            }
        };
        Refusal { span, message }
    }

    /// Adds a step to the trace. The top of the stack is on the right.
    fn record(&mut self, action: impl FnOnce(&View) -> String) {
        let (view, Some(trace)) = (self.view, &mut self.trace) else { return };
        let names = self.stack.iter().rev().filter_map(|entry| match *entry {
            Entry::Part(Part::Token(token)) => Some(view.grammar()[token].spelling.clone()),
            Entry::Part(part) => Some(view.table[part.row()?].name.clone()),
            Entry::Return(_) => None,
        });
        let shortened = |words: &mut dyn Iterator<Item = String>| {
            let shown: Vec<_> = words.take(MOST_SHOWN).collect();
            shown.into_iter().chain(words.next().map(|_| "…".to_owned())).collect::<Vec<_>>()
        };
        let mut stack = shortened(&mut names.chain(["$".to_owned()]));
        stack.reverse();
        let input =
            shortened(&mut self.lexemes[self.position..].iter().map(|lexeme| match lexeme.token {
                Some(TokenId::END) => "$".to_owned(),
                _ => text::visible(
                    &self.input[lexeme.span.range()].chars().take(16).collect::<String>(),
                ),
            }));
        trace.push(vec![trace.len().to_string(), stack.join(" "), input.join(" "), action(view)]);
    }
}
