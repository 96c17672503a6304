//! Diagnostics for what rewriting found. A declaration is suggested only after it was tried.

use ll1_grammar::check::{RuleId, Symbol, TokenId};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::diagnostic::{Diagnostic, Diagnostics};
use ll1_grammar::limits;
use ll1_program::Guard;

use super::examples::{Examples, spell};
use super::help::{Help, spell_all, with_cost};
use super::remedies::{self, Declaration, Remedies, Remedy};
use super::rewritten::Rewritten;
use super::search::{GuardedToken, Loss};
use crate::findings::{Conflict, ConflictCause, ConflictKind, Example, Obstacle, Place};
use crate::input::Input;

pub fn report(rewritten: &mut Rewritten, diagnostics: &mut Diagnostics) {
    rewritten.find_examples();
    let rewritten @ Rewritten { input, findings, .. } = &*rewritten;
    for diagnostic in &findings.network.diagnostics {
        diagnostics.push(diagnostic.clone());
    }
    let remedies = (!findings.conflicts.is_empty()).then(|| remedies::find(rewritten));
    if let Some(remedies) = &remedies {
        report_conflicts(rewritten, remedies, diagnostics);
    }
    report_guarded_tokens(rewritten, diagnostics);
    let mended = remedies.as_ref().and_then(|remedies| remedies.mended.as_ref());
    report_dangling_tails(rewritten, mended.unwrap_or(rewritten), diagnostics);
    if let Some(dead) = rewritten.dead_alternative() {
        let (prefer, rule) = (&input.prefers[dead.prefer].token, &input.grammar[dead.rule].name);
        let title = format!("this `prefer` leaves an alternative of `{rule}` with no sentence");
        let token = &input.grammar[prefer.value].spelling;
        diagnostics.push(
            Diagnostic::error(prefer.span, title)
                .label(format!("{token} is always read before that alternative can use it"))
                .also(dead.span, "so no input is ever parsed as this")
                .help("remove the `prefer` to see the conflict that it hides, or remove the alternative"),
        );
    }
}

fn report_conflicts<'a>(
    rewritten: &'a Rewritten<'a>,
    remedies: &'a Remedies<'a>,
    diagnostics: &mut Diagnostics,
) {
    let (input, help) = (&rewritten.input, Help::new(remedies));
    let guards = &rewritten.findings.network.guards;
    let reporter = Reporter { input, guards, examples: Examples::new(input.grammar) };
    // All conflicts among one rule's operators are one fault, with one remedy.
    let mut reported = Vec::new();
    for (conflict, remedy) in rewritten.findings.conflicts.iter().zip(&remedies.all) {
        let missing = conflict
            .operator_rules()
            .flat_map(|rule| input.missing_levels(rule, conflict.token))
            .collect_vec();
        if !missing.is_empty() {
            missing.into_iter().for_each(|error| diagnostics.push(error));
            continue;
        }
        let conflict = &rewritten.spelled_out(conflict);
        let error = match remedy.table() {
            Some(rule) if reported.contains(&rule) => continue,
            Some(rule) => {
                reported.push(rule);
                reporter.unordered_operators(conflict, rule)
            }
            None => reporter.conflict(conflict, remedy),
        };
        diagnostics.push(help.iter().fold(error, |error, help| help.offer(remedy, error)));
    }
}

fn report_guarded_tokens(rewritten: &Rewritten, diagnostics: &mut Diagnostics) {
    let grammar = rewritten.input.grammar;
    for GuardedToken { guard, prefix, token, rival } in rewritten.guarded_tokens() {
        let [token, rival] = [token, rival].map(|token| &grammar[token].spelling);
        let place = match prefix.is_empty() {
            true => "at the start of the input".to_owned(),
            false => format!("after: {}", spell(grammar, &prefix)),
        };
        let title =
            format!("the lexer cannot ask this guard whether the contextual {token} can come");
        diagnostics.push(
            Diagnostic::error(rewritten.findings.network.guards[guard.0].code.span, title)
                .label(format!("{token} can come only if this is true"))
                .note(format!("for example {place}"))
                .note(format!("where the guard is false, the text should start with {rival}, but it would still be read as {token}"))
                .help(format!("put a token between the guard and {token}, or do without one of `contextual` and the guard")),
        );
    }
}

/// `mended` has what the help for the conflicts suggests.
fn report_dangling_tails(rewritten: &Rewritten, mended: &Rewritten, diagnostics: &mut Diagnostics) {
    let grammar = rewritten.input.grammar;
    let tails = rewritten.findings.dangling.iter().filter(|tail| !tail.by_table).collect_vec();
    let prefer = |tail: &crate::findings::Dangling| {
        Declaration::Prefer(tail.rule, tail.second.unwrap_or(tail.token))
    };
    // A `prefer` holds wherever its rule is used, so it can settle more than the tail.
    let preferring = (!tails.is_empty() && !mended.findings.has_errors()).then(|| {
        let mut input = mended.input.clone();
        tails.iter().for_each(|tail| input.declare(prefer(tail), None));
        Rewritten::new(input)
    });
    let preferring = preferring.filter(|other| !other.parses_like(mended));
    if preferring.is_some() && rewritten.findings.has_errors() {
        // It would make the help for the conflicts untrue, so it waits until they are mended.
        return;
    }
    for tail in &tails {
        let (token, rule) =
            (&grammar[tail.second.unwrap_or(tail.token)].spelling, &grammar[tail.rule].name);
        let title = format!("a dangling {token} could belong to an enclosing `{rule}` too");
        let mut warning = Diagnostic::warning(tail.span, title).label("it goes to the nearest");
        let budget = limits::search_moves(tails.len());
        let loss = preferring.as_ref().map(|other| other.loss_by(&[prefer(tail)], budget));
        if let Some(loss) = loss.filter(Loss::is_found) {
            warning = with_cost(
                warning,
                "a `prefer` holds wherever the rule is used, and so",
                &loss,
                grammar,
            );
        }
        let text = spell_all(&rewritten.input, &[prefer(tail)]);
        diagnostics.push(warning.declare("to say that this is meant,", text));
    }
}

struct Reporter<'a> {
    input: &'a Input<'a>,
    guards: &'a [Guard],
    examples: Examples<'a>,
}

impl Reporter<'_> {
    fn conflict(&self, conflict: &Conflict, remedy: &Remedy) -> Diagnostic {
        let grammar = self.input.grammar;
        let (rule, token) = (&grammar[conflict.rule].name, &grammar[conflict.token].spelling);
        let [first, second] = &conflict.places;
        let (title, one, other) = match conflict.kind {
            ConflictKind::ConsumeOrStop => (
                format!("`{rule}` could consume {token} or stop before it"),
                format!("this can consume {token}"),
                "and this can take it if the other stops".to_owned(),
            ),
            _ if conflict.token == TokenId::END && first.span == second.span => (
                format!("an option or list in `{rule}` can be empty in two ways"),
                "it can be left out".to_owned(),
                "and what it holds can be empty".to_owned(),
            ),
            _ if conflict.token == TokenId::END => (
                format!("`{rule}` has two ways through it that can both be empty"),
                "this can be empty".to_owned(),
                "and so can this".to_owned(),
            ),
            ConflictKind::Alternatives => (
                format!("the next token cannot choose between two alternatives of `{rule}`"),
                format!("this one can start with {token}"),
                "and so can this one".to_owned(),
            ),
        };
        if let Some(Example { tokens, fault: ConflictCause::UnaskedGuard(guard), .. }) =
            &conflict.example
        {
            let title = format!("a look ahead in `{rule}` cannot ask the guard that decides it");
            return Diagnostic::error(second.span, title)
                .label(self.label(other, second))
                .also(first.span, self.label(one, first))
                .also(self.guards[guard.0].code.span, "this is asked only after the choice")
                .note(format!(
                    "without the guards, both ways match {}, so the parser could pick one that a guard then refuses",
                    spell(grammar, tokens)
                ))
                .help("let one alternative read what the two share, so that the guard stands where they part");
        }
        let error = Diagnostic::error(second.span, title)
            .label(self.label(other, second))
            .also(first.span, self.label(one, first));
        let error = error.note(self.example(conflict));
        if remedy.can_be_pasted() && remedy.declarations == [Declaration::SecondToken] {
            return error;
        }
        let (cause, fix) = match self.ambiguity(conflict) {
            Some(note) => (
                note,
                "remove one of the two, or change it so that they match different input".to_owned(),
            ),
            None => self.cause(conflict),
        };
        error.note(cause).help(fix)
    }

    /// A note with a whole input that has two parses, if one is found.
    fn ambiguity(&self, conflict: &Conflict) -> Option<String> {
        let Example { tokens, has_guard, .. } = conflict.example.as_ref()?;
        let claim =
            if *has_guard { "if the guards allow it," } else { "the grammar is ambiguous:" };
        Some(format!("{claim} both ways match {}", spell(self.input.grammar, tokens)))
    }

    fn label(&self, text: String, place: &Place) -> String {
        let through =
            place.through.iter().map(|&rule| self.input.grammar[rule].name.as_str()).collect_vec();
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
            Obstacle::Meeting | Obstacle::Unbounded => (
                "the two can stay alike without bound, which is beyond LL parsing".to_owned(),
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
            Obstacle::Guard(_) => (
                "a guard would have to be asked before an action that comes before it".to_owned(),
                "spell the start that they share the same way in both, so that its actions need not wait".to_owned(),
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

    fn unordered_operators(&self, conflict: &Conflict, rule: RuleId) -> Diagnostic {
        let (name, ambiguity) = (&self.input.grammar[rule].name, self.ambiguity(conflict));
        let fault = if ambiguity.is_some() { "are ambiguous" } else { "need an order" };
        Diagnostic::error(conflict.places[0].span, format!("the operators of `{name}` {fault}"))
            .label("this could take the operand just before it, or the whole operation")
            .also(
                conflict.call.unwrap_or(conflict.places[1].span),
                format!("since this `{name}` can end right there"),
            )
            .note(ambiguity.unwrap_or_else(|| self.example(conflict)))
    }
}
