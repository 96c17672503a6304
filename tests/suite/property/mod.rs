//! Random grammars against an independent general parser.
//!
//! | Variable | Sets |
//! |---|---|
//! | `LL1_GRAMMARS` | how many grammars are made |
//! | `LL1_SEED` | the first seed |
//! | `LL1_FAMILY` | one family for all seeds: `plain`, `operators`, `soft`, `tails`, `mixed`, `any` or `ordered` |
//! | `LL1_COMPILE_EVERY` | for one grammar in how many the parser is compiled |
//! | `LL1_PROGRAM` | another `ll1` to test |
//!
//! With `--nocapture` the test prints what became of each family. With `LL1_FAMILY=plain` it also
//! lists the refused grammars in which it found no ambiguity.

mod advice;
mod batch;
mod compiled;
mod diagnosis;
mod families;
mod grammar;
mod input;
mod judge;
mod losses;
mod oracle;
mod process;
mod program;
mod report;
mod sample;
mod text;
mod token;
mod trial;

use std::sync::Mutex;

use crate::support::setting;
use families::Family;
use report::Report;
use text::Form;
use trial::Trial;

const PARSERS_PER_COMPILE: usize = 20;
/// A run of no more grammars tries each in both forms, so that one seed shows any of its failures.
const TINY_RUN: u64 = 10;
/// Compiling costs more than all else. A longer run compiles only some parsers, and lints none.
const SHORT_RUN: u64 = 500;
/// Its parser inlines a tail-recursive rule on a path that makes no tail call, which few do.
const EMPTY_FOLD_SEED: u64 = 2086;

struct Job {
    family: Family,
    seed: u64,
    /// The first gives the grammar's fate.
    forms: &'static [Form],
    is_compiled: bool,
}

#[test]
fn generated_parsers_agree_with_earley() {
    let count = setting("LL1_GRAMMARS", 21);
    let jobs = Mutex::new(jobs(count).into_iter());
    let next = || jobs.lock().unwrap().next();
    let reports: Vec<_> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> =
            (0..cores).map(|_| scope.spawn(|| work(next, count <= SHORT_RUN))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    reports.into_iter().fold(Report::default(), Report::merge).conclude();
}

fn jobs(count: u64) -> Vec<Job> {
    const BOTH: &[Form] = &[Form::Derived, Form::Typed];
    let only = std::env::var("LL1_FAMILY").ok().map(|name| {
        let family = Family::ALL.into_iter().find(|family| family.name() == name);
        family.unwrap_or_else(|| panic!("no family is called `{name}`"))
    });
    // Families go round in sevens and forms in threes, so every eighth seed meets each pair of them.
    let every = setting("LL1_COMPILE_EVERY", if count <= SHORT_RUN { 1 } else { 8 });
    let job = |seed| Job {
        family: only.unwrap_or(Family::of_seed(seed)),
        seed,
        forms: match seed % 3 {
            _ if count <= TINY_RUN => BOTH,
            0 => &[Form::Derived],
            _ => &[Form::Typed],
        },
        is_compiled: seed % every == 0,
    };
    let first = setting("LL1_SEED", 0);
    let mut jobs: Vec<_> = (first..first + count).map(job).collect();
    if count > TINY_RUN && only.is_none_or(|family| family == Family::Plain) {
        jobs.retain(|job| job.seed != EMPTY_FOLD_SEED);
        jobs.push(Job {
            family: Family::Plain,
            seed: EMPTY_FOLD_SEED,
            forms: BOTH,
            is_compiled: true,
        });
    }
    jobs
}

fn work(next: impl Fn() -> Option<Job>, lints: bool) -> Report {
    let (mut report, mut parsers) = (Report::default(), Vec::new());
    while let Some(Job { family, seed, forms, is_compiled }) = next() {
        for &form in forms {
            let batch = is_compiled.then_some(&mut parsers);
            let fate = Trial { family, seed, form, batch, report: &mut report }.run();
            if form == forms[0] {
                report.count(fate);
            }
        }
        if parsers.len() >= PARSERS_PER_COMPILE {
            batch::test(std::mem::take(&mut parsers), lints, &mut report);
        }
    }
    batch::test(parsers, lints, &mut report);
    report
}
