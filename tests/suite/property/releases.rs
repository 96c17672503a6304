//! What a release builds with no warning still builds so, with the same public items and trees.

use super::grammar::Grammar;
use super::input::Input;
use super::judge::Judge;
use super::losses::Evidence;
use super::program::{Answer, Crash, Diagnostic, Program, Review};
use super::report::{Findings, Kind, Report};
use crate::releases::interface::interface;
use crate::releases::programs;

/// A release that builds the grammar with no warning.
pub struct Release {
    program: Program,
    parser: String,
}

/// Of the programs that `LL1_RELEASES` lists.
pub fn that_build(grammar: &str) -> Vec<Release> {
    let release = |path| {
        let program = Program::at(path);
        Some(Release { parser: program.generate_quietly(grammar)?, program })
    };
    programs().into_iter().filter_map(release).collect()
}

impl Release {
    pub fn check_diagnostics(&self, review: &Review, findings: &mut Findings) {
        // A release that took such a grammar lost its sentences in silence.
        let is_new = |one: &Diagnostic| !one.headline().contains("with no sentence");
        if review.diagnostics.iter().any(is_new) {
            let expected = format!("no diagnostic, as from {}", self.program);
            findings.fail(Kind::ReleaseBuiltIt, expected, review.text());
        }
    }

    pub fn check_parser(
        &self,
        grammar: &Grammar,
        review: &Review,
        judge: &Judge<'_>,
        evidence: Evidence<'_>,
        findings: &mut Findings,
        report: &mut Report,
    ) -> Result<(), Crash> {
        report.held_against_release += 1;
        let items = interface(&Program::tested().generate(&findings.grammar)?);
        if let Some(lost) = interface(&self.parser).iter().find(|item| !items.contains(item)) {
            findings.fail(Kind::ReleaseHadItem, lost, format!("it only from {}", self.program));
        }
        let inputs: Vec<&Input> = evidence.inputs.iter().collect();
        let old_answers = self.program.parse(&findings.grammar, &inputs)?;
        for ((input, old), new) in inputs.into_iter().zip(old_answers).zip(evidence.answers) {
            let Answer::Accepted { outline } = &old else { continue };
            let found = match new {
                Answer::Accepted { outline: same } if same == outline => continue,
                Answer::Accepted { .. } if was_misranked(grammar, review, judge, input) => continue,
                Answer::Accepted { outline } => outline.clone(),
                Answer::Refused(refusal) => format!("{refusal:?}"),
            };
            let expected = format!("as from {}:\n{outline}", self.program);
            // To correct a wrong tree is no break.
            let mut faults = Findings::new(findings.family, findings.seed, String::new());
            judge.judge(input, old, &mut faults);
            if faults.is_empty() {
                findings.fail_on(input, Kind::ReleaseHadTree, expected, found);
            }
        }
        Ok(())
    }
}

/// Whether cc764dc could let a look ahead overrule a table, the order of operators or a soft keyword
/// on this input. The oracle takes either tree there, and `options` holds the right one.
fn was_misranked(grammar: &Grammar, review: &Review, judge: &Judge<'_>, input: &Input) -> bool {
    let sentence = judge.oracle.sentence(input.entry, &input.tokens);
    let has_table = review.explanation.contains("Precedence climbing");
    sentence.is_none_or(|one| {
        grammar.has_order() && has_table && one.is_ambiguous()
            || grammar.looks_ahead() && one.has_several_readings()
    })
}
