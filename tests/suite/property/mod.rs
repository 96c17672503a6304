//! Random grammars against an independent general parser.
//!
//! | Variable | Sets |
//! |---|---|
//! | `LL1_GRAMMARS` | how many grammars are made |
//! | `LL1_SEED` | the first seed |
//! | `LL1_FAMILY` | one family for all seeds: `plain`, `operators`, `soft`, `tails`, `mixed`, `any`, `ordered` or `lists` |
//! | `LL1_COMPILE_EVERY` | for one grammar in how many the parser is compiled |
//! | `LL1_PROGRAM` | another `ll1` to test |
//! | `LL1_RELEASES` | the programs of releases to hold it against, listed as in `PATH` |
//!
//! With `--nocapture` the test prints what became of each family. With `LL1_FAMILY=plain` it also
//! lists the refused grammars in which it found no ambiguity.

mod advice;
mod batch;
mod compiled;
mod derived;
mod diagnosis;
mod families;
mod grammar;
mod input;
mod judge;
mod losses;
mod options;
mod oracle;
mod process;
mod program;
mod releases;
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
/// Grammars that have shown a fault which few others do.
const RARE: [(Family, u64); 10] = [
    // Factoring inlines a tail-recursive rule on a path with no tail call.
    (Family::Plain, 2086),
    (Family::Plain, 6175),
    // Its shortest lost sentence is longer than most samples.
    (Family::Plain, 6392),
    (Family::Any, 5668),
    // A keyword and a name meet only once a look ahead is left out.
    (Family::Mixed, 190_002_520),
    // A second token is tested before a gate that refuses the first.
    (Family::Mixed, 190_003_360),
    // Of the options to fall back on, the first lets a keyword win.
    (Family::Any, 190_004_125),
    // The two forms of `if` copy much, and must still be one operator.
    (Family::Mixed, 190_006_280),
    // Factoring reads a closing word in a loop.
    (Family::Plain, 225),
    // An order lets an operand pass a closer of its table.
    (Family::Ordered, 7818),
];
const BOTH_FORMS: &[Form] = &[Form::Derived, Form::Typed];

struct Job {
    family: Family,
    seed: u64,
    /// The first gives the grammar's fate.
    forms: &'static [Form],
    is_compiled: bool,
}

#[test]
fn generated_parsers_agree_with_earley() {
    let (first, count) = (setting("LL1_SEED", 0), setting("LL1_GRAMMARS", 24));
    let only = std::env::var("LL1_FAMILY").ok().map(|name| {
        let family = Family::ALL.into_iter().find(|family| family.name() == name);
        family.unwrap_or_else(|| panic!("no family is called `{name}`"))
    });
    let job = |family, seed| Job::new(family, seed, count);
    let seeds = first..first + count;
    let mut jobs =
        Vec::from_iter(seeds.map(|seed| job(only.unwrap_or(Family::of_seed(seed)), seed)));
    if count <= TINY_RUN {
        return run(jobs, count).conclude();
    }
    jobs.extend(RARE.into_iter().filter(|_| only.is_none()).map(|(family, seed)| Job {
        family,
        seed,
        forms: BOTH_FORMS,
        is_compiled: true,
    }));
    let report = run(jobs, count);
    let more = Family::ALL.into_iter().flat_map(|family| {
        (first + count..).take(report.more_to_judge(family)).map(move |seed| job(family, seed))
    });
    run(more.collect(), count).merge(report).conclude();
}

impl Job {
    /// `count` is that of the grammars in the run.
    fn new(family: Family, seed: u64, count: u64) -> Self {
        // Families go round in eights and forms in threes, so every seventh seed meets each pair of them.
        let every = setting("LL1_COMPILE_EVERY", if count <= SHORT_RUN { 1 } else { 7 });
        let forms: &[Form] = match seed % 3 {
            _ if count <= TINY_RUN => BOTH_FORMS,
            0 => &[Form::Derived],
            _ => &[Form::Typed],
        };
        Self { family, seed, forms, is_compiled: seed.is_multiple_of(every) }
    }
}

/// Shares the jobs among the cores.
fn run(jobs: Vec<Job>, count: u64) -> Report {
    let jobs = Mutex::new(jobs.into_iter());
    let next = || jobs.lock().unwrap().next();
    std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> =
            (0..cores).map(|_| scope.spawn(|| work(next, count <= SHORT_RUN))).collect();
        threads.into_iter().fold(Report::default(), |all, thread| all.merge(thread.join().unwrap()))
    })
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
