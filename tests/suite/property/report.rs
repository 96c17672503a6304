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
}

impl Findings {
    pub fn new(family: Family, seed: u64, grammar: String) -> Self {
        Self { family, seed, grammar, details: BTreeMap::new() }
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
        self
    }

    /// Prints the failures and the tally, and panics unless all is well.
    pub fn conclude(mut self) {
        self.failures.sort_by_key(|failure| (failure.kind, failure.seed));
        self.failures.dedup_by_key(|failure| (failure.kind, failure.seed));
        let kinds = self.failures.chunk_by(|one, next| one.kind == next.kind);
        let mut problems: Vec<_> = kinds.map(show_kind).collect();
        println!("{} inputs, {} compiled parsers", self.inputs, self.compiled);
        let fates = Vec::from_iter(self.fates);
        for fates in fates.chunk_by(|(one, _), (next, _)| one.family == next.family) {
            let (family, mut all, mut taken) = (fates[0].0.family.name(), 0, 0);
            println!("{family}");
            for (Fate { is_pasted, outcome, .. }, count) in fates {
                println!(
                    "{count:7} {outcome:?}{}",
                    if *is_pasted { ", with the suggestions" } else { "" }
                );
                all += count;
                taken += if outcome.is_checked_in_full() { *count } else { 0 };
            }
            if all >= LEAST_TO_JUDGE && taken * 4 < all {
                problems.push(format!("only {taken} of {all} {family} grammars were taken"));
            }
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
