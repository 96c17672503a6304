//! An option for hard decisions only adds: with it a grammar still builds, and its trees stay.

use super::grammar::{Declaration, Grammar};
use super::losses::Evidence;
use super::oracle::Oracle;
use super::program::{Answer, Crash, Program, Review};
use super::report::{Findings, Kind};
use super::text::Form;

/// For a grammar that builds.
pub fn check(
    grammar: &Grammar,
    oracle: &Oracle,
    review: &Review,
    evidence: Evidence<'_>,
    findings: &mut Findings,
) -> Result<(), Crash> {
    let one_rule = Declaration::Ordered(findings.seed as usize % grammar.rules.len());
    let all =
        [Declaration::SecondToken, Declaration::AnyLookahead, Declaration::AllOrdered, one_rule];
    let (inputs, outlines): (Vec<_>, Vec<_>) = evidence.accepted().unzip();
    for added in all.into_iter().filter(|added| !grammar.declarations.contains(added)) {
        let mut with_option = grammar.clone();
        with_option.declarations.push(added.clone());
        let text = with_option.text(Form::Derived);
        let after = Program::tested().check(&text)?;
        if !after.builds || review.is_clean() && !after.is_clean() {
            let expected = format!("no new diagnostic with `{added}`");
            findings.fail(Kind::OptionAddsDiagnostic, expected, after.text());
            continue;
        }
        // The warning says that an input has two parses, and it is for an order to pick one.
        let may_reorder = with_option.has_order() && review.says("dangling");
        let answers = Program::tested().parse(&text, &inputs)?;
        for ((input, &outline), answer) in inputs.iter().zip(&outlines).zip(answers) {
            let is_ambiguous = || {
                oracle.sentence(input.entry, &input.tokens).is_some_and(|one| one.is_ambiguous())
            };
            let (kind, found) = match answer {
                Answer::Refused(refusal) => (Kind::OptionLosesInput, format!("{refusal:?}")),
                Answer::Accepted { outline: other } if other == outline => continue,
                Answer::Accepted { .. } if may_reorder && is_ambiguous() => continue,
                Answer::Accepted { outline } => (Kind::OptionChangesTree, outline),
            };
            findings.fail_on(format!("{input}, with `{added}`"), kind, outline, found);
        }
    }
    Ok(())
}
