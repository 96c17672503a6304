//! `ll1 parse`. The recogniser of recovery makes each decision, and the tree and the trace follow it.

mod trace;
mod tree;
mod wording;

use ll1_grammar::check::{RuleId, TokenId};
use ll1_grammar::source::Span;
use ll1_program::{Brackets, Deed, Event, FunctionId, Op, Opener, Purpose, Rows, Step, StepId};
use ll1_runtime::interpreter::{
    Interpreter, Lexeme, Mistake, Outcome, Recovery, Run, Text, Unclosed,
};

use super::table::Form;
use super::view::View;
use tree::ParseTree;
pub use wording::Refusal;

pub struct Parser<'a> {
    view: &'a View,
    interpreter: Interpreter<'a>,
    recovery: Option<Recovery>,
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
    /// Set for mended tokens, where the parse goes on after an error production.
    reports: Option<Vec<Refusal>>,
}

impl<'a> Parser<'a> {
    pub fn new(view: &'a View) -> Self {
        let (grammar, compiled) = (view.grammar(), &view.compiled);
        let rows = |purpose| Rows::new(grammar, &compiled.tree, &compiled.program, purpose);
        let is_rewritten = view.form == Form::Rewritten;
        let limit = if is_rewritten { grammar.options.max_nesting } else { usize::MAX };
        let recovery = (is_rewritten && grammar.options.recovery)
            .then(|| Recovery::new(grammar, &compiled.checked.sets, rows(Purpose::Recovery)));
        Self {
            view,
            interpreter: Interpreter::new(grammar, rows(Purpose::Observing), limit),
            recovery,
        }
    }

    pub fn parse(&self, rule: RuleId, input: &'a str, is_traced: bool) -> Parse<'a> {
        let mut parse = Parse { history: is_traced.then(Vec::new), ..self.begin(rule, input) };
        let mut run = self.interpreter.start(rule, self.text(input));
        parse.refusal = parse.run(&mut run).err();
        if let Some(scanner) =
            run.scanner().filter(|one| parse.lexemes.last() == Some(&one.current))
        {
            parse.lexemes.extend(scanner.clone().rest());
        }
        parse
    }

    /// With recovery, all that `recover_<rule>` would give. Else the one at which `parse` stopped.
    pub fn errors(&self, parse: &Parse<'a>) -> Vec<Refusal> {
        let (Some(first), Some(recovery)) = (&parse.refusal, &self.recovery) else {
            return parse.refusal.iter().cloned().collect();
        };
        let Parse { rule, input, .. } = *parse;
        let mended = recovery.mend(rule, self.text(input));
        let mut errors: Vec<_> =
            mended.mistakes.iter().map(|one| Refusal::of(self.view, input, one)).collect();
        let has_error_at =
            |errors: &[Refusal], offset| errors.iter().any(|one| one.span.start == offset);
        if !mended.lexemes.is_empty() {
            let (lexemes, reports) = (mended.lexemes.clone(), Some(Vec::new()));
            let mut replay = Parse { lexemes, reports, ..self.begin(rule, input) };
            let last = replay.run(&mut self.interpreter.replay(rule, &mended)).err();
            errors.extend(last.filter(|last| !has_error_at(&errors, last.span.start)));
            // A literal that a repair inserted has its own error.
            let is_inserted = |span: Span| {
                let mut real = mended.lexemes.iter().filter(|one| !one.span.range().is_empty());
                let next = || {
                    real.find(|one| one.span.start >= span.start)
                        .map_or(input.len(), |one| one.span.start)
                };
                span.range().is_empty().then(next).is_some_and(|next| has_error_at(&errors, next))
            };
            let mut reports = replay.reports.unwrap_or_default();
            reports.retain(|report| !is_inserted(report.span));
            errors.extend(reports);
        }
        // An error production can be lost to a repair of what follows it.
        if errors.is_empty() || !first.is_about_token && !has_error_at(&errors, first.span.start) {
            errors.push(first.clone());
        }
        errors.sort_by_key(|error| error.span.start);
        errors.truncate(Recovery::MOST_ERRORS);
        errors
    }

    pub fn text(&self, source: &'a str) -> Text<'a> {
        Text { grammar: self.view.grammar(), lexicon: &self.view.compiled.checked.lexicon, source }
    }

    fn begin(&self, rule: RuleId, input: &'a str) -> Parse<'a> {
        Parse {
            view: self.view,
            rule,
            input,
            lexemes: Vec::new(),
            position: 0,
            history: None,
            tree: ParseTree::new(self.view),
            refusal: None,
            reports: None,
        }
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

    fn run(&mut self, run: &mut Run) -> Result<(), Refusal> {
        let mut events = Vec::new();
        loop {
            let outcome = run.feed(&mut events);
            if let Some(scanner) = run.scanner() {
                self.lexemes.push(scanner.current);
                if !matches!(outcome, Outcome::Read) {
                    self.lexemes.extend(scanner.clone().rest());
                }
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
            let mistake = match outcome {
                Outcome::Read => continue,
                Outcome::Accepted => return Ok(()),
                Outcome::TooNested => Mistake {
                    found: self.lexeme(0),
                    expected: None,
                    is_chain: false,
                    unclosed: None,
                },
                Outcome::Refused(expectation) => Mistake {
                    found: self.lexeme(usize::from(expectation.is_about_second)),
                    expected: Some(expectation.tokens),
                    is_chain: expectation.is_chain,
                    unclosed: failed_read
                        .and_then(|(function, step)| self.unclosed(function, step)),
                },
            };
            return Err(Refusal::of(self.view, self.input, &mistake));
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
            let report = Refusal::new(Span::new(start.min(end), end), message);
            let Some(reports) = &mut self.reports else { return Err(report) };
            reports.push(report);
        }
        self.tree.apply(deed, here.start);
        let limit = self.view.grammar().options.max_tree_depth;
        if self.tree.depth > limit {
            let message = format!("the syntax tree is too deep (the depth limit is {limit})");
            return Err(Refusal::new(here, message));
        }
        Ok(())
    }

    /// The token that the read at `step` would have closed.
    fn unclosed(&self, function: FunctionId, step: StepId) -> Option<Unclosed> {
        let (grammar, compiled) = (self.view.grammar(), &self.view.compiled);
        let Step::Read { token: closer, .. } = compiled.program[function][step] else {
            return None;
        };
        let openers =
            Brackets::new(grammar).openers(grammar, &compiled.tree, &compiled.program[function]);
        let &Opener { token: opener, under, .. } = openers.get(&step)?;
        Some(Unclosed { start: self.tree.start_of(under)?, opener, closer, is_certain: false })
    }
}
