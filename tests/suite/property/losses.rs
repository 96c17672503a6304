//! Checks what ll1 says about the sentences that a declaration loses.

use std::collections::BTreeSet;

use super::advice::Claim;
use super::grammar::{Declaration, Grammar};
use super::input::Input;
use super::judge::Judge;
use super::oracle::Oracle;
use super::oracle::tree::Origin;
use super::program::{Answer, Crash, Program};
use super::report::{Findings, Kind};
use super::sample::LONGEST_SENTENCE;
use super::token::Token;

/// What is said of one or more declarations together.
pub struct Account {
    pub claims: Vec<Claim>,
    /// One preferred token is all that could lose a sentence.
    pub has_one_cause: bool,
    /// The failure if a sentence is lost and none is named. `None` if there are other causes.
    pub hiding: Option<Kind>,
}

/// The inputs that were tried on a parser, with its answers.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    pub inputs: &'a [Input],
    pub answers: &'a [Answer],
}

impl<'a> Evidence<'a> {
    /// Each with its outline.
    pub fn accepted(self) -> impl Iterator<Item = (&'a Input, &'a str)> {
        self.inputs.iter().zip(self.answers).filter_map(|(input, answer)| match answer {
            Answer::Accepted { outline } => Some((input, outline.as_str())),
            Answer::Refused(_) => None,
        })
    }

    pub fn inputs(self, is_accepted: bool) -> impl Iterator<Item = &'a Input> {
        let all = self.inputs.iter().zip(self.answers);
        all.filter(move |(_, answer)| answer.is_accepted() == is_accepted).map(|(input, _)| input)
    }
}

impl Account {
    /// The oracle of `judge` is for the grammar whose sentences the claims are about.
    pub fn check(
        &self,
        judge: &Judge<'_>,
        grammar: &Grammar,
        evidence: Evidence<'_>,
        findings: &mut Findings,
    ) -> Result<(), Crash> {
        let is_lost = |input: &&Input| {
            let sentence = judge.oracle.sentence(input.entry, &input.tokens);
            judge.oracle.knows_tables && sentence.is_some_and(|sentence| !judge.excuses(&sentence))
        };
        let lost = evidence.inputs(false).filter(is_lost).min_by_key(|input| input.tokens.len());
        let (mut bound, mut names_one) = (usize::MAX, false);
        for claim in &self.claims {
            match claim {
                Claim::ResolvesNothing => {}
                Claim::LosesNone { up_to } => bound = bound.min(*up_to),
                Claim::Loses { sentence, is_shortest } => {
                    names_one = true;
                    check_named(sentence, grammar, findings)?;
                    let shorter = lost.filter(|lost| lost.tokens.len() < sentence.len());
                    if let Some(input) = shorter.filter(|_| *is_shortest && self.has_one_cause) {
                        let found =
                            format!("it is lost, and one of {} tokens is named", sentence.len());
                        findings.fail_on(input, Kind::NamedLossNotShortest, "a tree", found);
                    }
                }
            }
        }
        let hidden = lost.filter(|lost| !names_one && lost.tokens.len() <= bound);
        if let (Some(input), Some(kind)) = (hidden, self.hiding) {
            findings.fail_on(input, kind, "a tree, or a line that names a loss", "neither");
        }
        Ok(())
    }
}

/// Checks each sentence that `ll1 explain` says a soft keyword loses.
pub fn check_keywords(
    explanation: &str,
    grammar: &Grammar,
    findings: &mut Findings,
) -> Result<(), Crash> {
    for line in explanation.lines().filter(|line| line.starts_with("soft ")) {
        if let Some(Claim::Loses { sentence, .. }) = Claim::read(line) {
            check_named(&sentence, grammar, findings)?;
        }
    }
    Ok(())
}

/// A table may refuse it too, so only the rules count.
fn check_named(named: &[Token], grammar: &Grammar, findings: &mut Findings) -> Result<(), Crash> {
    let mut rules = grammar.clone();
    rules.declarations.retain(|one| !matches!(one, Declaration::Precedence(_)));
    let oracle = Oracle::new(&rules);
    let (sentences, others): (Vec<_>, Vec<_>) = grammar
        .entries
        .iter()
        .map(|&entry| Input::new(entry, named.to_vec(), || false))
        .partition(|input| oracle.sentence(input.entry, &input.tokens).is_some());
    if sentences.is_empty() {
        findings.fail_on(&others[0], Kind::NamedLossIsNoSentence, "a sentence", "none");
    } else if Program::tested()
        .parse(&findings.grammar, &sentences)?
        .iter()
        .all(Answer::is_accepted)
    {
        findings.fail_on(&sentences[0], Kind::NamedLossIsAccepted, "an error", "a tree");
    }
    Ok(())
}

/// An alternative that some refused sentences have, and no accepted one, with the first of those.
/// A rule that no short accepted sentence surely has is left out: it may lie behind an option that is never
/// taken, or need longer inputs than were tried.
pub fn starved<'a>(judge: &Judge<'_>, evidence: Evidence<'a>) -> Option<(Origin, &'a Input)> {
    // `None` for a sentence with too many trees, which could have any alternative.
    let alternatives = |input: &Input| {
        let mut all = BTreeSet::new();
        if let Some(sentence) = judge.oracle.sentence(input.entry, &input.tokens) {
            for tree in sentence.all_trees()? {
                tree.visit(&mut |origin, _| _ = all.insert(origin));
            }
        }
        Some(all)
    };
    let mut wanted = Vec::new();
    for input in evidence.inputs(false) {
        wanted.extend(alternatives(input).into_iter().flatten().map(|origin| (origin, input)));
    }
    let mut entered: BTreeSet<_> = evidence.inputs.iter().map(|input| input.entry).collect();
    for input in evidence.inputs(true) {
        if wanted.is_empty() {
            break;
        }
        let used = alternatives(input)?;
        wanted.retain(|(origin, _)| !used.contains(origin));
        let sentence = judge.oracle.sentence(input.entry, &input.tokens);
        if input.tokens.len() <= LONGEST_SENTENCE / 2
            && sentence.is_some_and(|one| !one.is_ambiguous())
        {
            entered.extend(used.iter().map(|origin| origin.rule));
        }
    }
    wanted.into_iter().find(|(origin, _)| entered.contains(&origin.rule))
}
