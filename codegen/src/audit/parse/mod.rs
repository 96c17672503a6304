//! `ll1 parse`. The recogniser of recovery makes each decision, and the tree and the trace follow it.

mod matches;
mod scanner;
mod trace;
mod tree;
mod wording;

use ll1_grammar::check::{RuleId, TokenId};
use ll1_grammar::source::Span;
use ll1_program::{Brackets, Deed, Event, FunctionId, Op, Opener, Purpose, Rows, Step, StepId};
use ll1_runtime::interpreter::{Expectation, Interpreter, Outcome, Run};

use super::table::Form;
use super::view::View;
use matches::Text;
use scanner::{Lexeme, Scanner};
use tree::ParseTree;
pub use wording::Refusal;

pub struct Parser<'a> {
    view: &'a View,
    interpreter: Interpreter<'a>,
}

/// What has become of one input.
pub struct Parse<'a> {
    view: &'a View,
    rule: RuleId,
    input: &'a str,
    lexemes: Vec<Lexeme>,
    /// How many of them were read.
    position: usize,
    /// All that succeeded, if it is to be traced.
    history: Option<Vec<Event>>,
    pub tree: ParseTree<'a>,
    pub refusal: Option<Refusal>,
}

impl<'a> Parser<'a> {
    pub fn new(view: &'a View) -> Self {
        let (grammar, compiled) = (view.grammar(), &view.compiled);
        let rows = Rows::new(grammar, &compiled.tree, &compiled.program, Purpose::Observing);
        let limit =
            if view.form == Form::Rewritten { grammar.options.max_nesting } else { usize::MAX };
        Self { view, interpreter: Interpreter::new(grammar, rows, limit) }
    }

    pub fn parse(&self, rule: RuleId, input: &'a str, is_traced: bool) -> Parse<'a> {
        let (view, checked) = (self.view, &self.view.compiled.checked);
        let mut parse = Parse {
            view,
            rule,
            input,
            lexemes: Vec::new(),
            position: 0,
            history: is_traced.then(Vec::new),
            tree: ParseTree::new(view),
            refusal: None,
        };
        let text = Text { grammar: &checked.grammar, lexicon: &checked.lexicon, source: input };
        let mut run = self.interpreter.start(rule, Scanner::new(text));
        parse.refusal = parse.run(&mut run).err();
        if parse.lexemes.last() == Some(&run.tokens().current) {
            parse.lexemes.extend(run.tokens().clone().rest());
        }
        parse
    }
}

impl Parse<'_> {
    pub fn trace(&self) -> Option<String> {
        let (history, refusal) = (self.history.as_deref()?, self.refusal.as_ref());
        let input = trace::Input { text: self.input, lexemes: &self.lexemes, read: self.position };
        Some(trace::trace(self.view, self.rule, &input, history, refusal))
    }

    fn lexeme(&self, ahead: usize) -> Lexeme {
        self.lexemes[(self.position + ahead).min(self.lexemes.len() - 1)]
    }

    fn run(&mut self, run: &mut Run<Scanner>) -> Result<(), Refusal> {
        let mut events = Vec::new();
        loop {
            let outcome = run.feed(&mut events);
            self.lexemes.push(run.tokens().current);
            if !matches!(outcome, Outcome::Read) {
                self.lexemes.extend(run.tokens().clone().rest());
            }
            let mut failed_read = None;
            for event in events.drain(..) {
                if let Event::Step(function, step) = event {
                    match self.view.compiled.program[function][step] {
                        Step::Read { token, .. } if matches!(outcome, Outcome::Read) => {
                            self.read(token)
                        }
                        Step::Read { .. } => {
                            failed_read = Some((function, step));
                            break;
                        }
                        Step::Do { deed, .. } => self.apply(deed)?,
                        _ => {}
                    }
                }
                self.history.iter_mut().for_each(|history| history.push(event));
            }
            match outcome {
                Outcome::Read => {}
                Outcome::Accepted => return Ok(()),
                Outcome::TooNested => {
                    let limit = self.view.grammar().options.max_nesting;
                    let message =
                        format!("the input is nested too deeply (the nesting limit is {limit})");
                    return Err(Refusal::new(self.lexeme(0).span, message));
                }
                Outcome::Refused(expectation) => {
                    let refusal = self.unexpected(&expectation);
                    return Err(match failed_read {
                        Some((function, step)) => self.with_opener(refusal, function, step),
                        None => refusal,
                    });
                }
            }
        }
    }

    fn read(&mut self, token: TokenId) {
        self.tree.push_token(token, self.lexeme(0).span);
        self.position += 1;
    }

    fn apply(&mut self, deed: Deed) -> Result<(), Refusal> {
        let here = self.lexeme(0).span;
        if let Op::Report { message, has_subject } = deed.op {
            let after = deed.under.checked_sub(1).and_then(|under| self.tree.start_of(under));
            let next = after.unwrap_or(here.start);
            let before = self.lexemes.partition_point(|lexeme| lexeme.span.start < next);
            let end = before.checked_sub(1).map_or(0, |last| self.lexemes[last].span.end);
            let start = self.tree.start_of(deed.under).filter(|_| has_subject).unwrap_or(end);
            let message = self.view.compiled.program[message].clone();
            return Err(Refusal::new(Span::new(start.min(end), end), message));
        }
        self.tree.apply(deed, here.start);
        let limit = self.view.grammar().options.max_tree_depth;
        if self.tree.depth > limit {
            let message = format!("the syntax tree is too deep (the depth limit is {limit})");
            return Err(Refusal::new(here, message));
        }
        Ok(())
    }

    fn unexpected(&self, expectation: &Expectation) -> Refusal {
        let found = self.lexeme(usize::from(expectation.is_about_second));
        let refusal = Refusal::unexpected(self.view, self.input, found, &expectation.tokens);
        if expectation.is_chain { refusal.about_chain() } else { refusal }
    }

    /// Names the token that the read at `step` would have closed, if there is one.
    fn with_opener(&self, refusal: Refusal, function: FunctionId, step: StepId) -> Refusal {
        let (grammar, compiled) = (self.view.grammar(), &self.view.compiled);
        let Step::Read { token: closer, .. } = compiled.program[function][step] else {
            return refusal;
        };
        let openers =
            Brackets::new(grammar).openers(grammar, &compiled.tree, &compiled.program[function]);
        let opener = openers
            .get(&step)
            .and_then(|&Opener { token, under, .. }| Some((token, self.tree.start_of(under)?)));
        opener.into_iter().fold(refusal, |refusal, (token, start)| {
            refusal.with_opener(
                self.input,
                start,
                [token, closer].map(|token| grammar[token].display.as_str()),
            )
        })
    }
}
