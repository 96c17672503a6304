//! An option for hard decisions only adds: with it a grammar still builds, and its trees stay.

use super::advice::Claim;
use super::grammar::{Declaration, Grammar};
use super::losses::Evidence;
use super::oracle::{Oracle, Sentence};
use super::program::{Answer, Crash, Program, Review};
use super::report::{Findings, Kind};
use super::text::Form;

/// For a grammar that builds.
pub fn check(
    grammar: &Grammar,
    form: Form,
    oracle: &Oracle,
    review: &Review,
    evidence: Evidence<'_>,
    findings: &mut Findings,
) -> Result<(), Crash> {
    let one_rule = Declaration::Ordered(findings.seed as usize % grammar.rules.len());
    let all =
        [Declaration::SecondToken, Declaration::AnyLookahead, Declaration::AllOrdered, one_rule];
    let has_lossy_prefer = grammar.preferences().into_iter().any(|preference| {
        let claim = Claim::explained(&review.explanation, preference);
        !matches!(claim, Some(Claim::ResolvesNothing | Claim::LosesNone { up_to: usize::MAX }))
    });
    let (inputs, outlines): (Vec<_>, Vec<_>) = evidence.accepted().unzip();
    for added in all.into_iter().filter(|added| !grammar.declarations.contains(added)) {
        let mut with_option = grammar.clone();
        with_option.declarations.push(added.clone());
        let text = with_option.text(form);
        let after = Program::tested().check(&text)?;
        // A `prefer` may no longer be the one that a dangling tail asks for.
        let must_be_clean = review.is_clean() && grammar.preferences().is_empty();
        if !after.builds || must_be_clean && !after.is_clean() {
            let expected = format!("no new diagnostic with `{added}`");
            findings.fail(Kind::OptionAddsDiagnostic, expected, after.text());
            continue;
        }
        // Which sentences such a `prefer` takes away depends on where its choice is made.
        if has_lossy_prefer {
            continue;
        }
        // Where ll1 has said that an input may have two parses, it is for an order to pick one. So it is
        // under a table for operators of no usual form.
        let may_reorder = with_option.has_order()
            && (review.says("dangling") || review.is_unproven() || !oracle.knows_tables);
        // A look ahead ranks a soft keyword over its name only at the token where the ways part.
        let may_rerank = review.keyword_wins() || grammar.looks_ahead();
        let answers = Program::tested().parse(&text, &inputs)?;
        for ((input, &outline), answer) in inputs.iter().zip(&outlines).zip(answers) {
            let may_differ = |sentence: Sentence<'_>| {
                may_reorder && sentence.is_ambiguous()
                    || may_rerank && sentence.has_several_readings()
            };
            let (kind, found) = match answer {
                Answer::Refused(refusal) => (Kind::OptionLosesInput, format!("{refusal:?}")),
                Answer::Accepted { outline: other } if other == outline => continue,
                Answer::Accepted { .. }
                    if oracle.sentence(input.entry, &input.tokens).is_some_and(may_differ) =>
                {
                    continue;
                }
                Answer::Accepted { outline } => (Kind::OptionChangesTree, outline),
            };
            findings.fail_on(format!("{input}, with `{added}`"), kind, outline, found);
        }
    }
    Ok(())
}
