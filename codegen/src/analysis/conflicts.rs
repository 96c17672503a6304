//! Diagnostics for what rewriting found. A declaration is suggested only after it was tried.

use std::cell::OnceCell;

use super::examples::Examples;
use crate::check::{Grammar, Prefer, RuleId, Symbol, TokenId, TokenSet};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::rewrite::{
    self, Conflict, ConflictKind, Dangling, Findings, Input, Note, Obstacle, Place, Program,
};
use crate::source::Spanned;

/// Each round adds the tokens on which the same rules still conflict.
const MOST_PREFER_ROUNDS: usize = 3;

pub fn report(
    input: &Input,
    program: &Program,
    findings: &Findings,
    diagnostics: &mut Diagnostics,
) {
    for diagnostic in &findings.diagnostics {
        diagnostics.push(diagnostic.clone());
    }
    if !findings.conflicts.is_empty() {
        let (with_second_token, with_prefers) = Default::default();
        let reporter = Reporter {
            input,
            findings,
            examples: Examples::new(input.grammar),
            with_second_token,
            with_prefers,
        };
        let mut ordered = Vec::new();
        for conflict in &findings.conflicts {
            match reporter.unordered_operators(conflict) {
                Some((rule, _)) if ordered.contains(&rule) => {}
                Some((rule, table)) => {
                    ordered.push(rule);
                    diagnostics.push(reporter.ambiguous_operators(conflict, rule, &table));
                }
                None => diagnostics.push(reporter.conflict(conflict)),
            }
        }
    }
    for dangling in &findings.dangling {
        diagnostics.push(dangling_tail(input.grammar, dangling));
    }
    if !diagnostics.has_errors() {
        idle_declarations(input, program, findings, diagnostics);
    }
}

fn dangling_tail(grammar: &Grammar, dangling: &Dangling) -> Diagnostic {
    let (token, rule) = (
        &grammar[dangling.second.unwrap_or(dangling.token)].spelling,
        &grammar[dangling.rule].name,
    );
    Diagnostic::warning(
        dangling.span,
        format!("a dangling {token} could belong to an enclosing `{rule}` too"),
    )
    .label("it goes to the nearest")
    .help(format!("to say that this is meant, add `prefer {token} in {rule};`"))
}

fn idle_declarations(
    input: &Input,
    program: &Program,
    findings: &Findings,
    diagnostics: &mut Diagnostics,
) {
    for prefer in findings.idle_prefers.iter().map(|&index| &input.prefers[index]) {
        let (token, rule) =
            (&input.grammar[prefer.token.value].spelling, &input.grammar[prefer.rule].name);
        let warning = Diagnostic::warning(prefer.token.span, "this `prefer` resolves nothing");
        diagnostics.push(
            warning
                .label(format!("`{rule}` never has to choose between reading {token} and stopping"))
                .help("remove it"),
        );
    }
    let mut notes = program.live().flat_map(|function| &program[function].notes);
    if let Some(span) = input
        .grammar
        .options
        .second_token
        .filter(|_| !notes.any(|note| matches!(note, Note::SecondToken(_))))
    {
        diagnostics.push(
            Diagnostic::warning(span, "this option resolves nothing")
                .label("one token makes every decision")
                .help("remove it"),
        );
    }
}

struct Reporter<'a> {
    input: &'a Input<'a>,
    findings: &'a Findings,
    examples: Examples<'a>,
    /// The conflicts that remain with `lookahead = 2`.
    with_second_token: OnceCell<Vec<Conflict>>,
    /// The `prefer`s to add, and the conflicts that remain with them.
    with_prefers: OnceCell<(Vec<Prefer>, Vec<Conflict>)>,
}

impl Reporter<'_> {
    fn conflict(&self, conflict: &Conflict) -> Diagnostic {
        let grammar = self.input.grammar;
        let (rule, token) = (&grammar[conflict.rule].name, &grammar[conflict.token].spelling);
        let [first, second] = &conflict.places;
        let (title, one, other) = match conflict.kind {
            ConflictKind::ConsumeOrStop => (
                format!("`{rule}` could consume {token} or stop before it"),
                format!("this can consume {token}"),
                "and this can take it if the other stops".to_owned(),
            ),
            _ if conflict.token == TokenId::END => (
                format!("`{rule}` is ambiguous: two ways through it can both be empty"),
                "this can be empty".to_owned(),
                "and so can this".to_owned(),
            ),
            ConflictKind::Alternatives => (
                format!("the next token cannot choose between two alternatives of `{rule}`"),
                format!("this one can start with {token}"),
                "and so can this one".to_owned(),
            ),
        };
        let error = Diagnostic::error(second.span, title)
            .label(self.label(other, second))
            .also(first.span, self.label(one, first));
        let error = error.note(self.example(conflict));
        if self.second_token_decides(conflict) {
            return error.help("a second token decides it: add `option lookahead = 2;`");
        }
        let (cause, fix) = self.cause(conflict);
        error.note(cause).help(self.prefer(conflict).unwrap_or(fix))
    }

    fn label(&self, text: String, place: &Place) -> String {
        let through: Vec<_> =
            place.through.iter().map(|&rule| self.input.grammar[rule].name.as_str()).collect();
        let through = if through.len() > 5 {
            [&through[..2], &["…"], &through[through.len() - 2..]].concat()
        } else {
            through
        };
        if through.is_empty() { text } else { format!("{text}, through {}", through.join(" → ")) }
    }

    fn example(&self, conflict: &Conflict) -> String {
        if conflict.token == TokenId::END {
            return match self.examples.input(conflict.start, &conflict.prefix).as_str() {
                "" => "for example at the start of the input".to_owned(),
                input => format!("for example after: {input}"),
            };
        }
        let symbols = [conflict.prefix.as_slice(), &[Symbol::Token(conflict.token)]].concat();
        format!(
            "for example at the last {} in: {} …",
            self.input.grammar[conflict.token].spelling,
            self.examples.input(conflict.start, &symbols)
        )
    }

    /// Why no rewrite helps, and the fix if no declaration does.
    fn cause(&self, conflict: &Conflict) -> (String, String) {
        let marker = "give one of the two a token of its own to start with";
        match &conflict.obstacle {
            Obstacle::Ambiguity(symbols) => (
                match self.examples.input(conflict.start, symbols).as_str() {
                    "" => "the grammar is ambiguous: both ways match the empty input".to_owned(),
                    input => format!("the grammar is ambiguous: both ways match {input}"),
                },
                "remove one of the two, or change it so that they match different input".to_owned(),
            ),
            Obstacle::Unbounded => (
                "the two can stay alike without bound, so this is ambiguous or beyond LL parsing"
                    .to_owned(),
                format!("{marker}, or parse both with one rule and tell them apart afterwards"),
            ),
            Obstacle::Operators(rule) => (
                format!(
                    "deciding later would mean taking apart `{}`, which its precedence table keeps whole",
                    self.input.grammar[*rule].name
                ),
                format!(
                    "{marker}, or parse both as `{}` and tell them apart afterwards",
                    self.input.grammar[*rule].name
                ),
            ),
            Obstacle::ActionOrder(rule) => (
                format!("an action would have to wait for the decision, but run before those of `{}`", self.input.grammar[*rule].name),
                "spell the start that they share the same way in both, and move what differs into their last actions".to_owned(),
            ),
            Obstacle::TooLarge => (
                format!(
                    "deciding later would pass the limit on rewriting, {} states for a rule",
                    limits::REWRITE_STATES
                ),
                format!("{marker}, or move what they share into one rule"),
            ),
        }
    }

    fn remaining(&self, input: &Input) -> Vec<Conflict> {
        rewrite::rewrite(input).1.conflicts
    }

    fn is_mended(conflict: &Conflict, remaining: &[Conflict]) -> bool {
        !remaining.iter().any(|other| {
            other.is_same_cause(conflict)
                || other.start == conflict.start && other.token == conflict.token
        })
    }

    fn second_token_decides(&self, conflict: &Conflict) -> bool {
        !self.input.second_token
            && !self.findings.is_exhausted
            && Self::is_mended(
                conflict,
                self.with_second_token.get_or_init(|| {
                    self.remaining(&Input { second_token: true, ..self.input.clone() })
                }),
            )
    }

    fn prefer(&self, conflict: &Conflict) -> Option<String> {
        if conflict.kind != ConflictKind::ConsumeOrStop || self.findings.is_exhausted {
            return None;
        }
        let (added, remaining) = self.with_prefers.get_or_init(|| self.try_prefers());
        let grammar = self.input.grammar;
        let tokens: TokenSet = added
            .iter()
            .filter(|prefer| prefer.rule == conflict.rule)
            .map(|prefer| prefer.token.value)
            .collect();
        Self::is_mended(conflict, remaining).then(|| {
            format!(
                "if it should always consume, add `prefer {} in {};`",
                grammar.spell_tokens(&tokens),
                grammar[conflict.rule].name
            )
        })
    }

    fn try_prefers(&self) -> (Vec<Prefer>, Vec<Conflict>) {
        let mut input = self.input.clone();
        let mut remaining = self.findings.conflicts.clone();
        for _ in 0..MOST_PREFER_ROUNDS {
            let known = input.prefers.len();
            let is_reported = |conflict: &&Conflict| {
                self.findings.conflicts.iter().any(|reported| reported.rule == conflict.rule)
            };
            for conflict in remaining
                .iter()
                .filter(|conflict| conflict.kind == ConflictKind::ConsumeOrStop)
                .filter(is_reported)
            {
                for value in conflict.tokens.iter() {
                    if !input
                        .prefers
                        .iter()
                        .any(|prefer| prefer.rule == conflict.rule && prefer.token.value == value)
                    {
                        input.prefers.push(Prefer {
                            rule: conflict.rule,
                            token: Spanned { value, span: conflict.places[0].span },
                        });
                    }
                }
            }
            if input.prefers.len() == known {
                break;
            }
            remaining = self.remaining(&input);
        }
        (input.prefers.split_off(self.input.prefers.len()), remaining)
    }

    /// The rule whose operators are the cause, and a table for it.
    fn unordered_operators(&self, conflict: &Conflict) -> Option<(RuleId, String)> {
        let rules = conflict
            .prefix
            .last()
            .and_then(|symbol| symbol.rule())
            .filter(|_| conflict.kind == ConflictKind::ConsumeOrStop);
        rules
            .into_iter()
            .find_map(|rule| Some((rule, self.input.suggest_precedence(rule, conflict.token)?)))
    }

    fn ambiguous_operators(&self, conflict: &Conflict, rule: RuleId, table: &str) -> Diagnostic {
        let name = &self.input.grammar[rule].name;
        Diagnostic::error(
            conflict.places[0].span,
            format!("the operators of `{name}` are ambiguous"),
        )
        .label("this could take the operand just before it, or the whole operation")
        .also(
            conflict.call.unwrap_or(conflict.places[1].span),
            format!("since this `{name}` can end right there"),
        )
        .note(self.example(conflict))
        .help(format!("order them, loosest first: add `{table}`"))
    }
}
