//! `ll1 parse`: the predictive parser, with a table and an explicit stack.

use super::parse_tree::ParseTree;
use super::scanner::{self, Lexeme};
use super::{Form, Refusal, View, columns};
use crate::analysis::peek::Peek;
use crate::analysis::table::{Part, Production, Row};
use crate::analysis::{Brackets, Opener};
use crate::check::{RuleId, TokenId};
use crate::rewrite::{Climbing, Deed, Function, FunctionId, Op, Step, StepId};
use crate::source::Span;
use crate::util::text;

/// A step of the trace shows this many symbols of the stack and of the input.
const MOST_SHOWN: usize = 12;

pub struct Machine<'a> {
    view: &'a View,
    input: &'a str,
    lexemes: Vec<Lexeme>,
    position: usize,
    peek: Peek,
    stack: Vec<Entry>,
    call: Call,
    held: Option<RuleId>,
    pub tree: ParseTree<'a>,
    trace: Option<Vec<Vec<String>>>,
    /// Set at an empty cell. The parser goes on to learn what was expected, but the trace ends there.
    is_doomed: bool,
}

#[derive(Clone)]
enum Entry {
    Part(Part),
    Return(Call),
}

/// What a call of a function knows.
#[derive(Clone)]
struct Call {
    function: FunctionId,
    climbing: Climbing,
    nesting: usize,
}

impl<'a> Machine<'a> {
    pub fn new(view: &'a View, rule: RuleId, input: &'a str) -> Self {
        let checked = &view.compiled.checked;
        let mut machine = Self {
            view,
            input,
            lexemes: scanner::scan(&checked.grammar, &checked.lexicon, input),
            position: 0,
            peek: Peek::default(),
            stack: view.table.roots[rule.0].map(Part::Tail).map(Entry::Part).into_iter().collect(),
            call: Call { function: rule.into(), climbing: Climbing::default(), nesting: 0 },
            held: None,
            tree: ParseTree::new(view),
            trace: None,
            is_doomed: false,
        };
        machine.move_to(0);
        machine.call.climbing.operator = machine.peek.current;
        machine
    }

    pub fn start_trace(&mut self) {
        self.trace = Some(vec![["step", "stack", "input", "action"].map(str::to_owned).to_vec()]);
    }

    pub fn trace(&self) -> Option<String> {
        self.trace.as_ref().map(|lines| columns(lines, "   "))
    }

    pub fn run(&mut self) -> Result<(), Refusal> {
        let outcome = self.run_to_end();
        match (&outcome, self.trace.as_mut().and_then(|lines| lines.last_mut()?.last_mut())) {
            (Err(refusal), Some(action)) if self.is_doomed => {
                *action = format!("error: {}", refusal.message)
            }
            (Err(refusal), _) => self.record(|_| format!("error: {}", refusal.message)),
            (Ok(()), _) => self.record(|_| "accept".to_owned()),
        }
        outcome
    }

    fn run_to_end(&mut self) -> Result<(), Refusal> {
        while let Some(entry) = self.stack.last().cloned() {
            match entry {
                Entry::Return(caller) => {
                    self.call = caller;
                    self.stack.pop();
                }
                Entry::Part(part) => self.step(part)?,
            }
        }
        if self.peek.is_at(self.view.grammar(), TokenId::END) {
            Ok(())
        } else {
            Err(self.unexpected())
        }
    }

    fn lexeme(&self, ahead: usize) -> Lexeme {
        self.lexemes[(self.position + ahead).min(self.lexemes.len() - 1)]
    }

    fn move_to(&mut self, position: usize) {
        self.position = position;
        let expected = std::mem::take(&mut self.peek.expected_second);
        let (current, second) = (self.lexeme(0).token, self.lexeme(1).token);
        self.peek = Peek { current, second, expected, ..Peek::default() };
    }

    fn function(&self) -> &'a Function {
        &self.view.compiled.program[self.call.function]
    }

    /// Takes `part` off the stack, unless it fails.
    fn step(&mut self, part: Part) -> Result<(), Refusal> {
        let view = self.view;
        match part {
            Part::Token(token, step) => self.read(token, step)?,
            Part::Fail => return Err(self.unexpected()),
            Part::Hold(rule) => self.held = Some(rule),
            Part::Do(deed) => self.deed(deed)?,
            Part::Tail(row) => return self.expand(&view.table[row], None),
            Part::Call { row, step, is_nested } => {
                let call = self.enter(&view.table[row], step, is_nested)?;
                return self.expand(&view.table[row], Some(call));
            }
        }
        self.stack.pop();
        Ok(())
    }

    fn read(&mut self, token: TokenId, step: StepId) -> Result<(), Refusal> {
        let (grammar, tree) = (self.view.grammar(), &self.view.compiled.tree);
        if self.peek.is_at(grammar, token) {
            self.record(|_| format!("match {}", grammar[token].spelling));
            self.tree.push_token(token, self.lexeme(0).span);
            self.move_to(self.position + 1);
            return Ok(());
        }
        let openers = Brackets::new(grammar).openers(grammar, tree, self.function());
        let opener = openers
            .get(&step)
            .and_then(|&Opener { token, under, .. }| Some((token, self.tree.start_of(under)?)));
        Err(opener.into_iter().fold(self.unexpected(), |refusal, (token, start)| {
            refusal.with_opener(self.input, start, &grammar[token].display)
        }))
    }

    fn enter(&self, row: &Row, step: StepId, is_nested: bool) -> Result<Call, Refusal> {
        let limit = self.view.grammar().options.max_nesting;
        if is_nested && self.call.nesting == limit && self.view.form == Form::Rewritten {
            let message = format!("the input is nested too deeply (the nesting limit is {limit})");
            return Err(Refusal::new(self.lexeme(0).span, message));
        }
        let mut climbing =
            match (&self.function()[step], self.view.compiled.program[row.function].operators()) {
                (Step::Call { level, closers, .. }, Some(operators)) => {
                    self.call.climbing.enter(operators, *level, closers)
                }
                _ => Climbing::default(),
            };
        climbing.operator = self.peek.current;
        Ok(Call {
            function: row.function,
            climbing,
            nesting: self.call.nesting + usize::from(is_nested),
        })
    }

    fn deed(&mut self, deed: Deed) -> Result<(), Refusal> {
        let here = self.lexeme(0).span;
        match deed.op {
            Op::Report { message, has_subject } => {
                let last_end = |start: usize| {
                    let before = self.lexemes.partition_point(|lexeme| lexeme.span.start < start);
                    before.checked_sub(1).map_or(0, |last| self.lexemes[last].span.end)
                };
                let after = deed.under.checked_sub(1).and_then(|under| self.tree.start_of(under));
                let end = last_end(after.unwrap_or(here.start));
                let start = self.tree.start_of(deed.under).filter(|_| has_subject).unwrap_or(end);
                let message = self.view.compiled.program[message].clone();
                return Err(Refusal::new(Span::new(start.min(end), end), message));
            }
            Op::Unchain => self.peek.unchain(self.function(), &self.call.climbing),
            _ => self.tree.apply(deed, here.start),
        }
        let limit = self.view.grammar().options.max_tree_depth;
        if self.tree.depth > limit {
            let message = format!("the syntax tree is too deep (the depth limit is {limit})");
            return Err(Refusal::new(here, message));
        }
        Ok(())
    }

    fn expand(&mut self, row: &'a Row, call: Option<Call>) -> Result<(), Refusal> {
        let production = self.choose(row).ok_or_else(|| self.unexpected())?;
        if !row.is_hidden {
            self.record(|view| format!("{} → {}", row.name, view.spell(production)));
            self.is_doomed |= self.trace.is_some() && self.is_empty_cell(row);
        }
        self.stack.pop();
        self.stack.extend(call.map(|call| Entry::Return(std::mem::replace(&mut self.call, call))));
        self.stack.extend(production.parts.iter().rev().copied().map(Entry::Part));
        Ok(())
    }

    fn choose(&mut self, row: &'a Row) -> Option<&'a Production> {
        let (grammar, function) = (self.view.grammar(), &self.view.compiled.program[row.function]);
        match row.choice.map(|step| &function[step]) {
            Some(Step::Choose(choice)) => row.productions.get(self.peek.choose(
                grammar,
                function,
                choice,
                &mut self.call.climbing,
            )?),
            Some(_) => row.productions.iter().find(|production| production.held == self.held),
            None => row.productions.first(),
        }
    }

    fn is_empty_cell(&self, row: &Row) -> bool {
        let name = self.peek.current.and_then(|token| self.view.grammar()[token].soft);
        let mut readings = [self.peek.current, name].into_iter().flatten();
        let has_cell =
            |token| row.productions.iter().any(|production| production.cells.contains(token));
        self.peek.expected_second.is_empty() && !readings.any(has_cell)
    }

    fn unexpected(&self) -> Refusal {
        let Peek { current, expected, expected_second, forbidden, .. } = &self.peek;
        if !expected_second.is_empty() {
            return Refusal::unexpected(self.view, self.input, self.lexeme(1), expected_second);
        }
        let refusal = Refusal::unexpected(self.view, self.input, self.lexeme(0), expected);
        if current.is_some_and(|token| forbidden.contains(token)) {
            refusal.about_chain()
        } else {
            refusal
        }
    }

    /// Adds a step to the trace. The top of the stack is on the right.
    fn record(&mut self, action: impl FnOnce(&View) -> String) {
        let (view, Some(trace)) = (self.view, self.trace.as_mut().filter(|_| !self.is_doomed))
        else {
            return;
        };
        let names = self.stack.iter().rev().filter_map(|entry| match *entry {
            Entry::Part(Part::Token(token, _)) => Some(view.grammar()[token].spelling.clone()),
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
