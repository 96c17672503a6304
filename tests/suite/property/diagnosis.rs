//! Checks the errors and warnings that a grammar gets.

use super::advice::{self, Claim};
use super::grammar::{Declaration, Grammar};
use super::input::Input;
use super::losses::Account;
use super::oracle::Oracle;
use super::program::{Crash, Diagnostic, Program, Review};
use super::report::{Findings, Kind};
use super::text::Form;

/// A refused grammar with all that ll1 suggests for it.
pub struct Mended {
    pub grammar: Grammar,
    /// What the lines of help say that this costs.
    pub account: Account,
}

pub fn check_wording(grammar: &Grammar, oracle: &Oracle, review: &Review, findings: &mut Findings) {
    for diagnostic in &review.diagnostics {
        let text = &diagnostic.text;
        if text.contains("resolves nothing") && !text.contains("no rule uses") {
            findings.fail(Kind::IdleDeclarationWarns, "no warning", text);
        }
        if !text.contains("ambiguous") {
            continue;
        }
        let Some(tokens) = advice::ambiguous_input(diagnostic) else {
            findings.fail(Kind::AmbiguousWithoutExample, "both ways match <tokens>", text);
            continue;
        };
        let mut sentences =
            grammar.entries.iter().filter_map(|&entry| oracle.sentence(entry, &tokens));
        if !sentences.any(|sentence| sentence.is_ambiguous()) {
            let input = Input::new(grammar.entries[0], tokens, || false);
            findings.fail_on(
                input,
                Kind::ExampleNotAmbiguous,
                "two parses from some entry point",
                text,
            );
        }
    }
}

/// `soft` must add no diagnostic to the grammar without it, unless a rule for names would too.
pub fn check_soft(
    grammar: &Grammar,
    form: Form,
    review: &Review,
    findings: &mut Findings,
) -> Result<(), Crash> {
    if grammar.soft.is_empty() || review.is_clean() {
        return Ok(());
    }
    let hard = Program::tested().review(&grammar.without_soft().text(form))?;
    let is_old =
        |one: &Diagnostic| hard.diagnostics.iter().any(|old| old.headline() == one.headline());
    if hard.builds
        && !review.diagnostics.iter().all(is_old)
        && is_exact_with_name_rule(grammar, form)?
    {
        findings.fail(
            Kind::SoftAddsDiagnostic,
            "only those of the grammar without `soft`",
            review.text(),
        );
    }
    Ok(())
}

/// Whether the keyword is said to win although a rule for names would be in no conflict.
pub fn keyword_wins_needlessly(
    grammar: &Grammar,
    form: Form,
    review: &Review,
) -> Result<bool, Crash> {
    Ok(review.keyword_wins() && is_exact_with_name_rule(grammar, form)?)
}

/// Whether it then builds, and no `prefer` or table shuts a way.
fn is_exact_with_name_rule(grammar: &Grammar, form: Form) -> Result<bool, Crash> {
    let review = Program::tested().review(&grammar.with_name_rule().text(form))?;
    let shuts_a_way = ["As `prefer` says", "An operator that can read"]
        .iter()
        .any(|words| review.explanation.contains(words));
    Ok(review.is_clean() && !shuts_a_way)
}

/// `None` unless each error comes with a suggestion.
pub fn mend(grammar: &Grammar, review: &Review, findings: &mut Findings) -> Option<Mended> {
    let is_settled = |one: &Diagnostic| {
        !one.is_error || one.helps().any(|help| advice::suggestion(help).is_some())
    };
    review.diagnostics.iter().all(is_settled).then_some(())?;
    let (mut mended, mut pasted, mut claims) = (grammar.clone(), Vec::new(), Vec::new());
    for help in review.diagnostics.iter().flat_map(Diagnostic::helps) {
        let mut unreadable = |what| findings.fail(Kind::SuggestionUnreadable, what, help);
        if Claim::WORDS.iter().any(|words| help.contains(words)) {
            let Some(claim) = Claim::read(help) else {
                unreadable("tokens up to the end of the line");
                return None;
            };
            claims.push(claim);
        }
        if let Some(text) = advice::suggestion(help).filter(|text| !pasted.contains(text)) {
            pasted.push(text);
            let Some(declarations) = advice::declarations(text) else {
                unreadable("declarations");
                return None;
            };
            mended.declarations.extend(declarations);
        }
    }
    // Help speaks only of what it suggests, so an older `prefer` may lose more.
    let has_older_cause = !grammar.preferences().is_empty();
    let mut added = mended.declarations[grammar.declarations.len()..].iter();
    let adds_table = added.any(|one| matches!(one, Declaration::Precedence(_)));
    let account = Account {
        claims,
        has_one_cause: !has_older_cause && !adds_table && mended.preferences().len() == 1,
        hiding: (!has_older_cause).then_some(Kind::SuggestionHidesLoss),
    };
    Some(Mended { grammar: mended, account })
}
