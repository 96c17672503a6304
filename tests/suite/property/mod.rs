//! Random grammars against an independent general parser.
//!
//! `LL1_GRAMMARS` sets how many are made, and `LL1_SEED` the first seed. With `--nocapture` the test
//! lists the refused grammars in which it found no ambiguity.

mod earley;
mod grammar;

use std::collections::{BTreeMap, VecDeque};

use crate::support::{Crate, ll1, program, run, setting};
use earley::{Oracle, Verdict};
use grammar::{Grammar, TOKENS};

const GRAMMARS_PER_COMPILE: usize = 60;
/// All inputs up to this length are tried, as far as their first wrong token.
const EXHAUSTIVE_LENGTH: usize = 5;
const LONGEST_SENTENCE: usize = 16;
/// Its parser inlines a tail-recursive rule on a path that makes no tail call, which few do.
const EMPTY_FOLD_SEED: u64 = 2086;

#[test]
fn generated_parsers_agree_with_earley() {
    let first = setting("LL1_SEED", 0);
    let mut seeds: Vec<_> = (first..first + setting("LL1_GRAMMARS", 119)).collect();
    if !seeds.contains(&EMPTY_FOLD_SEED) {
        seeds.push(EMPTY_FOLD_SEED);
    }
    let check = |seeds: &[u64]| {
        let mut batch = Batch {
            user: Crate::new(),
            modules: String::new(),
            parsers: Vec::new(),
            checks: Vec::new(),
        };
        let fates: Vec<_> = seeds.iter().map(|&seed| batch.add(seed)).collect();
        batch.run();
        fates
    };
    let mut tally = BTreeMap::new();
    for pair in seeds.chunks(2 * GRAMMARS_PER_COMPILE) {
        std::thread::scope(|scope| {
            let threads: Vec<_> = pair
                .chunks(GRAMMARS_PER_COMPILE)
                .map(|seeds| scope.spawn(|| check(seeds)))
                .collect();
            for fate in threads.into_iter().flat_map(|thread| thread.join().unwrap()) {
                *tally.entry(fate).or_insert(0) += 1;
            }
        });
    }
    println!("{tally:#?}");
    assert!(
        tally.get("taken").is_some_and(|taken| taken * 5 > seeds.len()),
        "too few were taken to show much: {tally:?}"
    );
}

struct Check {
    seed: u64,
    parser: usize,
    input: String,
    expected: String,
}

struct Batch {
    user: Crate,
    modules: String,
    parsers: Vec<String>,
    checks: Vec<Check>,
}

struct Case {
    entry: usize,
    input: String,
    verdict: Verdict,
}

/// Every short start of a sentence, each also with each wrong token after it, and some long sentences.
fn cases(oracle: &Oracle, entry: usize, seed: u64) -> Vec<Case> {
    let (mut inputs, mut rest) = (Vec::new(), VecDeque::from([Vec::new()]));
    while let Some(prefix) = rest.pop_front() {
        let expected = oracle.expected_after(entry, &prefix);
        for token in TOKENS.into_iter().filter(|_| prefix.len() < EXHAUSTIVE_LENGTH) {
            let longer = [prefix.as_slice(), &[token]].concat();
            if expected.contains(&token) { rest.push_back(longer) } else { inputs.push(longer) }
        }
        inputs.push(prefix);
    }
    let mut rng = fastrand::Rng::with_seed(seed);
    for _ in 0..20 {
        let mut input = Vec::new();
        while let Some(token) = rng.choice(
            oracle
                .expected_after(entry, &input)
                .into_iter()
                .filter(|&token| token != '$')
                .collect::<Vec<_>>(),
        ) {
            input.push(token);
            inputs.extend((input.len() > EXHAUSTIVE_LENGTH).then(|| input.clone()));
            if input.len() == LONGEST_SENTENCE {
                break;
            }
        }
    }
    let spaced = |input: &[char]| input.iter().map(char::to_string).collect::<Vec<_>>().join(" ");
    inputs
        .iter()
        .map(|input| Case { entry, input: spaced(input), verdict: oracle.parse(entry, input) })
        .collect()
}

impl Batch {
    /// Says what became of the grammar.
    fn add(&mut self, seed: u64) -> &'static str {
        let grammar = Grammar::random(seed);
        let (typed, derived) = (
            ll1(&["generate", "-"], &grammar.text(true)),
            ll1(&["generate", "-"], &grammar.text(false)),
        );
        let context = format!("seed {seed}:\n{}{}{}", grammar.text(false), typed.err, derived.err);
        assert!(
            typed.status <= 1 && derived.status <= 1 && !context.contains("bug in ll1"),
            "{context}"
        );
        if derived.err.contains("derives nothing") {
            return "refused: a rule derives nothing";
        }
        let oracle = Oracle::new(&grammar);
        let cases: Vec<_> =
            grammar.entries.iter().flat_map(|&entry| cases(&oracle, entry, seed)).collect();
        let is_ambiguous = cases.iter().any(|case| matches!(case.verdict, Verdict::Ambiguous));
        let is_taken = |run: &crate::support::Run| run.status == 0 && !run.err.contains("dangling");
        assert!(
            !is_ambiguous || !is_taken(&typed) && !is_taken(&derived),
            "ambiguous, but taken in silence: {context}"
        );
        if is_taken(&typed) {
            self.add_parser(seed, "typed", &typed.out, &cases);
            self.check_table(&grammar.text(true), &cases, &context);
        }
        if is_taken(&derived) {
            self.add_parser(seed, "derived", &derived.out, &cases);
            self.check_table(&grammar.text(false), &cases, &context);
        }
        match (derived.status, is_ambiguous) {
            (0, _) if is_taken(&derived) => "taken",
            (0, _) => "taken with a warning of a dangling tail",
            (_, true) => "refused: ambiguous",
            _ => {
                println!("seed {seed}:\n{}{}", grammar.text(false), derived.err);
                "refused: no ambiguity found"
            }
        }
    }

    fn add_parser(&mut self, seed: u64, kind: &str, code: &str, cases: &[Case]) {
        let module = format!("{kind}_{seed}");
        self.user.write(&format!("{module}.rs"), code);
        self.modules += &format!("mod {module} {{ include!(\"{module}.rs\"); }}\n");
        if kind == "typed" {
            self.modules += &format!(
                "impl Show for {module}::Token<'_> {{ fn show(&self) -> String {{ self.text().to_owned() }} }}\n"
            );
        }
        for cases in cases.chunk_by(|one, next| one.entry == next.entry) {
            let entry = cases[0].entry;
            let recover = if kind == "typed" {
                String::new()
            } else {
                format!(", {module}::recover_r{entry}")
            };
            self.parsers.push(format!("{kind}!({module}::parse_r{entry}{recover})"));
            self.checks.extend(cases.iter().map(|Case { input, verdict, .. }| {
                let expected = match verdict {
                    Verdict::Accepted { value, actions, .. } if kind == "typed" => {
                        format!("{value} by {}", actions.join(" "))
                    }
                    Verdict::Refused { position, expected } => {
                        format!("refused at {position} expecting {}", String::from_iter(expected))
                    }
                    _ => format!("tree at 0..{}", input.len()),
                };
                Check { seed, parser: self.parsers.len() - 1, input: input.clone(), expected }
            }));
        }
    }

    /// `ll1 parse` on a sample of the first entry's cases.
    fn check_table(&self, grammar: &str, cases: &[Case], context: &str) {
        let own: Vec<_> = cases.iter().filter(|case| case.entry == 0).collect();
        let (accepted, refused): (Vec<&Case>, Vec<_>) =
            own.into_iter().partition(|case| matches!(case.verdict, Verdict::Accepted { .. }));
        let sample = [accepted, refused]
            .map(|cases| cases.iter().copied().step_by(cases.len() / 20 + 1).collect::<Vec<_>>())
            .concat();
        let (mut trees, mut places) = (String::new(), Vec::new());
        let mut command = program();
        for (index, case) in sample.iter().enumerate() {
            self.user.write(&format!("input{index}"), &case.input);
            trees += &format!("==> input{index} <==\n");
            match &case.verdict {
                Verdict::Accepted { outline, .. } => trees += outline,
                Verdict::Refused { position, .. } => places
                    .push(format!("input{index}:1:{}", case.input.len().min(2 * position) + 1)),
                Verdict::Ambiguous => {}
            }
        }
        command
            .current_dir(&self.user.folder)
            .args(["parse", "-"])
            .args((0..sample.len()).map(|index| format!("input{index}")));
        let parsed = run(&mut command, grammar.as_bytes());
        let reported: Vec<_> = parsed
            .err
            .lines()
            .filter_map(|line| line.trim().strip_prefix("--> "))
            .filter(|place| place.starts_with("input"))
            .collect();
        assert_eq!(parsed.out, trees, "{context}");
        assert_eq!(reported, places, "{context}");
    }

    fn run(mut self) {
        let driver = include_str!("driver.rs.txt");
        let main = format!(
            "{driver}\n{}\nconst PARSERS: &[Parse] = &[{}];",
            self.modules,
            self.parsers.join(",\n")
        );
        let inputs: String =
            self.checks.iter().map(|check| format!("{}:{}\n", check.parser, check.input)).collect();
        let output = self.user.run(&main, &inputs);
        assert_eq!(output.lines().count(), self.checks.len());
        for (found, Check { seed, input, expected, .. }) in output.lines().zip(&self.checks) {
            assert_eq!(
                found,
                expected,
                "seed {seed}, input `{input}`:\n{}",
                Grammar::random(*seed).text(true)
            );
        }
    }
}
