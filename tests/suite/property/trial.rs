//! Takes one grammar through all checks that need no compiler.

use super::advice::{self, Claim};
use super::compiled::{Case, Parser};
use super::diagnosis::{self, Mended};
use super::families::Family;
use super::grammar::{Grammar, Term};
use super::input::Input;
use super::judge::{Choice, Judge};
use super::losses::{self, Account, Evidence};
use super::options;
use super::oracle::Oracle;
use super::oracle::tree::Origin;
use super::program::{Crash, Diagnostic, Program, Review};
use super::releases::{self, Release};
use super::report::{Fate, Findings, Kind, Outcome, Report};
use super::sample::{self, Extent, THOROUGH, USUAL};
use super::text::Form;

pub struct Trial<'a> {
    pub family: Family,
    pub seed: u64,
    pub form: Form,
    /// Where the parser goes, if it is to be compiled.
    pub batch: Option<&'a mut Vec<Parser>>,
    pub report: &'a mut Report,
}

/// A grammar, with what ll1 and the oracle make of it.
struct Subject {
    grammar: Grammar,
    oracle: Oracle,
    review: Review,
    releases: Vec<Release>,
}

impl Subject {
    fn choice(&self) -> Choice {
        match (self.grammar.has_order(), self.review.is_unproven()) {
            (false, false) => Choice::Only,
            (true, false) if self.oracle.knows_order && !self.review.says("dangling") => {
                Choice::First
            }
            _ => Choice::Any,
        }
    }
}

/// The refused grammar that a subject was mended from.
struct Before<'a> {
    subject: &'a Subject,
    account: &'a Account,
}

impl Trial<'_> {
    pub fn run(mut self) -> Fate {
        self.try_grammar(self.family.grammar(self.seed), None)
    }

    fn findings(&self, text: String) -> Findings {
        Findings::new(self.family, self.seed, text)
    }

    fn try_grammar(&mut self, grammar: Grammar, before: Option<&Before<'_>>) -> Fate {
        let mut findings = self.findings(grammar.text(self.form));
        let fate = self.examine(grammar, before, &mut findings).unwrap_or_else(|Crash(output)| {
            findings.fail(Kind::Crash, "a result or a diagnostic", output);
            Fate { family: self.family, is_pasted: before.is_some(), outcome: Outcome::Crashed }
        });
        self.report.add(findings);
        fate
    }

    fn examine(
        &mut self,
        grammar: Grammar,
        before: Option<&Before<'_>>,
        findings: &mut Findings,
    ) -> Result<Fate, Crash> {
        let family = self.family;
        let fate = |outcome| Fate { family, is_pasted: before.is_some(), outcome };
        let review = Program::tested().review(&findings.grammar)?;
        if review.says("derives nothing") {
            return Ok(fate(Outcome::RefusedDerivesNothing));
        }
        let releases = releases::that_build(&findings.grammar);
        let subject = Subject { oracle: Oracle::new(&grammar), grammar, review, releases };
        let Subject { grammar, oracle, review, releases } = &subject;
        releases.iter().for_each(|release| release.check_diagnostics(review, findings));
        diagnosis::check_wording(grammar, oracle, review, findings);
        diagnosis::check_soft(grammar, self.form, review, findings)?;
        if family == Family::Operators && before.is_none() {
            assert!(oracle.knows_tables, "the oracle cannot read:\n{}", findings.grammar);
            if !review.is_clean() {
                findings.fail(Kind::TableDoesNotSettle, "no diagnostic", review.text());
            }
        }
        if review.builds {
            return Ok(fate(self.taken(&subject, before, findings)?));
        }
        // A conflict can hide that a `prefer` which was already there leaves an alternative dead.
        let is_old_fault = |before: &Before<'_>| {
            review.says("with no sentence")
                && before.subject.grammar.preferences().len() == grammar.preferences().len()
        };
        if let Some(before) = before.filter(|before| !is_old_fault(before)) {
            let found =
                format!("{}after pasting from:\n{}", review.text(), before.subject.review.text());
            findings.fail(Kind::SuggestionDoesNotBuild, "no error", found);
        } else if let Some(Mended { grammar, account }) = diagnosis::mend(grammar, review, findings)
        {
            return Ok(
                self.try_grammar(grammar, Some(&Before { subject: &subject, account: &account }))
            );
        }
        let is_conflict =
            |one: &&Diagnostic| one.is_error && one.text.contains("= note: for example");
        if let Some(conflict) = review
            .diagnostics
            .iter()
            .filter(is_conflict)
            .find(|one| one.helps().last().and_then(advice::suggestion).is_none())
        {
            findings.fail(Kind::NoLineToPaste, "help that ends in a declaration", &conflict.text);
        }
        Ok(fate(self.refused(&subject)))
    }

    fn refused(&self, Subject { grammar, oracle, review, .. }: &Subject) -> Outcome {
        if review.says("with no sentence") {
            return Outcome::RefusedWithNoSentence;
        }
        let inputs =
            sample::inputs(grammar, oracle, self.seed, Extent { size: USUAL.size / 2, ..USUAL });
        let mut sentences =
            inputs.iter().filter_map(|input| oracle.sentence(input.entry, &input.tokens));
        if sentences.any(|sentence| sentence.is_ambiguous()) {
            return Outcome::RefusedAmbiguous;
        }
        if self.family == Family::Plain && std::env::var_os("LL1_FAMILY").is_some() {
            println!("seed {}:\n{}{}", self.seed, grammar.text(Form::Derived), review.text());
        }
        Outcome::RefusedNoAmbiguityFound
    }

    fn taken(
        &mut self,
        subject: &Subject,
        before: Option<&Before<'_>>,
        findings: &mut Findings,
    ) -> Result<Outcome, Crash> {
        let Subject { grammar, oracle, review, releases } = subject;
        losses::check_keywords(&review.explanation, grammar, findings)?;
        let account = explained(subject, findings);
        let is_idle = |claim: &Claim| matches!(claim, Claim::ResolvesNothing);
        let judge = Judge {
            oracle,
            is_dangling: review.says("dangling"),
            keyword_wins: review.keyword_wins(),
            prefers: account.as_ref().is_none_or(|account| !account.claims.iter().all(is_idle)),
            choice: subject.choice(),
        };
        let inputs = sample::inputs(grammar, oracle, self.seed, USUAL);
        let answers = Program::tested().parse(&findings.grammar, &inputs)?;
        self.report.inputs += inputs.len();

        let evidence = Evidence { inputs: &inputs, answers: &answers };
        options::check(grammar, self.form, oracle, review, evidence, findings)?;
        for release in releases {
            release.check_parser(grammar, review, &judge, evidence, findings, self.report)?;
        }
        if let Some(Before { subject, account }) = before {
            let judge = Judge { oracle: &subject.oracle, ..judge };
            account.check(&judge, grammar, evidence, findings)?;
        }
        if judge.prefers {
            if let Some(account) = account {
                account.check(&judge, grammar, evidence, findings)?;
            }
            if oracle.knows_tables && losses::starved(&judge, evidence).is_some() {
                self.confirm_starved(grammar, &judge, findings)?;
            }
        }

        // Under an order, a keyword also wins where a name would else beat it, and may lose nothing by that.
        let is_lost = |input: &Input| oracle.sentence(input.entry, &input.tokens).is_some();
        let must_be_exact = !grammar.has_order() || evidence.inputs(false).any(is_lost);

        let case = |(input, answer)| Case { demand: judge.judge(&input, answer, findings), input };
        let cases = inputs.into_iter().zip(answers).map(case).collect();
        let own = self.findings(findings.grammar.clone());
        if let Some(batch) = &mut self.batch {
            let (code, entries) =
                (Program::tested().generate(&own.grammar)?, grammar.entries.clone());
            batch.push(Parser { code, form: self.form, entries, cases, findings: own });
        }

        if must_be_exact && diagnosis::keyword_wins_needlessly(grammar, self.form, review)? {
            findings.fail(
                Kind::KeywordWinsNeedlessly,
                "as exact as with a rule for names",
                &review.explanation,
            );
            return Ok(Outcome::TakenKeywordWinsNeedlessly);
        }
        Ok(match judge {
            _ if !oracle.knows_tables => Outcome::TakenTableUnknownToOracle,
            Judge { prefers: true, .. } => Outcome::TakenWithPrefer,
            Judge { keyword_wins: true, .. } => Outcome::TakenKeywordWins,
            Judge { choice: Choice::First, .. } => Outcome::TakenInOrder,
            Judge { choice: Choice::Any, .. } => Outcome::TakenWithAnyTree,
            Judge { is_dangling: true, .. } => Outcome::TakenDangling,
            _ => Outcome::Taken,
        })
    }

    fn confirm_starved(
        &self,
        grammar: &Grammar,
        judge: &Judge<'_>,
        findings: &mut Findings,
    ) -> Result<(), Crash> {
        let inputs = sample::inputs(grammar, judge.oracle, self.seed, THOROUGH);
        let answers = Program::tested().parse(&findings.grammar, &inputs)?;
        let starved = losses::starved(judge, Evidence { inputs: &inputs, answers: &answers });
        // ll1 takes a call to succeed on any token that starts its rule, so it can miss an
        // alternative that only its own recursion could finish. Random sentences can miss a live one too.
        let is_recursive = |Origin { rule, alternative }| {
            let mut items = grammar.rules[rule].alternatives[alternative].items.iter();
            items.any(|item| matches!(item.term, Term::Rule(callee) if callee == rule))
        };
        let starved = starved.filter(|&(origin, _)| !is_recursive(origin));
        if let Some((Origin { rule, alternative }, input)) = starved {
            let found =
                format!("none of {} inputs is accepted with r{rule}.{alternative}", inputs.len());
            findings.fail_on(
                input,
                Kind::AlternativeWithNoSentence,
                "an error \"with no sentence\"",
                found,
            );
        }
        Ok(())
    }
}

/// What `ll1 explain` says of the preferred tokens. `None` if it leaves one out.
fn explained(
    Subject { grammar, review, .. }: &Subject,
    findings: &mut Findings,
) -> Option<Account> {
    let mut claims = Vec::new();
    for preference in grammar.preferences() {
        let Some(claim) = Claim::explained(&review.explanation, preference) else {
            let expected = format!("a line on what preferring {} costs", preference.token);
            findings.fail(Kind::PreferNotExplained, expected, &review.explanation);
            return None;
        };
        claims.push(claim);
    }
    Some(Account { has_one_cause: claims.len() == 1, claims, hiding: Some(Kind::PreferHidesLoss) })
}
