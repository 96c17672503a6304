//! What became of the grammars, and all that went wrong.

use std::collections::BTreeMap;
use std::fmt::Display;

use super::families::Family;

const SHOWN_OF_A_KIND: usize = 2;
const SEEDS_OF_A_KIND: usize = 12;
/// Fewer grammars can be refused by chance.
const LEAST_TO_JUDGE: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Crash,
    // Of the grammar.
    TableDoesNotSettle,
    SoftAddsDiagnostic,
    KeywordWinsNeedlessly,
    IdleDeclarationWarns,
    AmbiguousWithoutExample,
    ExampleNotAmbiguous,
    AmbiguousButTaken,
    NoLineToPaste,
    SuggestionUnreadable,
    SuggestionDoesNotBuild,
    // Of what a `prefer` or a suggestion costs.
    PreferNotExplained,
    NamedLossIsNoSentence,
    NamedLossIsAccepted,
    NamedLossNotShortest,
    PreferHidesLoss,
    SuggestionHidesLoss,
    AlternativeWithNoSentence,
    // Of `ll1 parse`, against the oracle.
    AcceptsNonSentence,
    RefusesSentence,
    RefusesKeywordAsName,
    DanglingLosesSentence,
    WrongTree,
    WrongPlace,
    WrongTokensInMessage,
    // Of the grammar with one more option.
    OptionAddsDiagnostic,
    OptionLosesInput,
    OptionChangesTree,
    // Against a release.
    ReleaseBuiltIt,
    ReleaseHadItem,
    ReleaseHadTree,
    // Of the compiled parser.
    DoesNotCompile,
    WrongExpectedSet,
    ChainMessage,
    CompiledVerdictDiffers,
    CompiledValueDiffers,
    CompiledErrorDiffers,
    CompiledLexicalErrorDiffers,
    RecoveryDiffers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Taken,
    TakenDangling,
    TakenInOrder,
    TakenWithAnyTree,
    TakenWithPrefer,
    TakenKeywordWins,
    TakenKeywordWinsNeedlessly,
    TakenTableUnknownToOracle,
    RefusedAmbiguous,
    RefusedDerivesNothing,
    RefusedWithNoSentence,
    RefusedNoAmbiguityFound,
    Crashed,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fate {
    pub family: Family,
    /// The outcome is that of the grammar with ll1's suggestions.
    pub is_pasted: bool,
    pub outcome: Outcome,
}

struct Failure {
    kind: Kind,
    family: Family,
    seed: u64,
    grammar: String,
    details: String,
}

/// The failures of one grammar: the first of each kind, since the rest are its echoes.
pub struct Findings {
    pub family: Family,
    pub seed: u64,
    pub grammar: String,
    details: BTreeMap<Kind, String>,
}

#[derive(Default)]
pub struct Report {
    fates: BTreeMap<Fate, usize>,
    failures: Vec<Failure>,
    pub inputs: usize,
    pub compiled: usize,
    pub held_against_release: usize,
}

/// Of the grammars of one family.
struct Tally {
    all: usize,
    taken: usize,
}

impl Tally {
    /// A generator that refused every grammar would pass all other checks.
    fn has_too_few(&self) -> bool {
        self.taken * 4 < self.all
    }
}

impl Findings {
    pub fn new(family: Family, seed: u64, grammar: String) -> Self {
        Self { family, seed, grammar, details: BTreeMap::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.details.is_empty()
    }

    pub fn fail(&mut self, kind: Kind, expected: impl Display, found: impl Display) {
        self.details.entry(kind).or_insert_with(|| format!("expected: {expected}\nfound: {found}"));
    }

    pub fn fail_on(
        &mut self,
        input: impl Display,
        kind: Kind,
        expected: impl Display,
        found: impl Display,
    ) {
        let details = || format!("input: {input}\nexpected: {expected}\nfound: {found}");
        self.details.entry(kind).or_insert_with(details);
    }
}

impl Report {
    pub fn count(&mut self, fate: Fate) {
        *self.fates.entry(fate).or_default() += 1;
    }

    pub fn add(&mut self, Findings { family, seed, grammar, details }: Findings) {
        for (kind, details) in details {
            self.failures.push(Failure { kind, family, seed, grammar: grammar.clone(), details });
        }
    }

    pub fn merge(mut self, other: Self) -> Self {
        for (fate, count) in other.fates {
            *self.fates.entry(fate).or_default() += count;
        }
        self.failures.extend(other.failures);
        self.inputs += other.inputs;
        self.compiled += other.compiled;
        self.held_against_release += other.held_against_release;
        self
    }

    fn tally(&self, family: Family) -> Tally {
        let count = |counts: fn(Outcome) -> bool| {
            let fates = self.fates.iter().filter(|(fate, _)| fate.family == family);
            fates.filter(|(fate, _)| counts(fate.outcome)).map(|(_, count)| count).sum()
        };
        Tally { all: count(|_| true), taken: count(Outcome::is_checked_in_full) }
    }

    /// How many more grammars of the family it takes to tell whether too few of them are taken.
    pub fn more_to_judge(&self, family: Family) -> usize {
        let tally = self.tally(family);
        if tally.has_too_few() { LEAST_TO_JUDGE.saturating_sub(tally.all) } else { 0 }
    }

    /// Prints the failures and the tally, and panics unless all is well.
    pub fn conclude(mut self) {
        self.failures.sort_by_key(|failure| (failure.kind, failure.seed));
        self.failures.dedup_by_key(|failure| (failure.kind, failure.seed));
        let kinds = self.failures.chunk_by(|one, next| one.kind == next.kind);
        let mut problems: Vec<_> = kinds.map(show_kind).collect();
        println!(
            "{} inputs, {} compiled parsers, {} held against a release",
            self.inputs, self.compiled, self.held_against_release
        );
        for fates in Vec::from_iter(&self.fates).chunk_by(|one, next| one.0.family == next.0.family)
        {
            let (tally, family) = (self.tally(fates[0].0.family), fates[0].0.family.name());
            println!("{family}");
            for (Fate { is_pasted, outcome, .. }, count) in fates {
                println!(
                    "{count:7} {outcome:?}{}",
                    if *is_pasted { ", with the suggestions" } else { "" }
                );
            }
            if tally.all >= LEAST_TO_JUDGE && tally.has_too_few() {
                let Tally { taken, all } = tally;
                problems.push(format!("only {taken} of {all} {family} grammars were taken"));
            }
        }
        if !crate::releases::programs().is_empty() && self.held_against_release == 0 {
            problems.push("no release built any of the grammars".to_owned());
        }
        assert!(problems.is_empty(), "failing grammars, by kind:\n{}", problems.join("\n"));
    }
}

impl Outcome {
    fn is_checked_in_full(self) -> bool {
        matches!(
            self,
            Self::Taken
                | Self::TakenInOrder
                | Self::TakenDangling
                | Self::TakenWithPrefer
                | Self::TakenKeywordWins
        )
    }
}

/// Prints the smallest grammars that fail in one way, and gives a line that sums up all of them.
fn show_kind(failures: &[Failure]) -> String {
    let mut smallest = Vec::from_iter(failures);
    smallest.sort_by_key(|failure| failure.grammar.len());
    for Failure { kind, family, seed, grammar, details } in smallest.iter().take(SHOWN_OF_A_KIND) {
        let family = family.name();
        println!("--- {kind:?}: LL1_FAMILY={family} LL1_SEED={seed} LL1_GRAMMARS=1");
        println!("{grammar}{}\n", details.trim_end());
    }
    let seeds = Vec::from_iter(failures.iter().take(SEEDS_OF_A_KIND).map(|failure| failure.seed));
    format!("{:7} {:?}, from seeds {seeds:?}", failures.len(), failures[0].kind)
}

#[test]
#[should_panic(expected = "only 0 of 20 soft grammars were taken")]
fn a_short_run_that_takes_too_few_grammars_goes_on_and_fails() {
    let refused =
        Fate { family: Family::Soft, is_pasted: false, outcome: Outcome::RefusedAmbiguous };
    let mut report = Report::default();
    report.count(refused);
    (0..report.more_to_judge(Family::Soft)).for_each(|_| report.count(refused));
    report.conclude();
}
