//! Compiles random grammars, and checks the values of their sentences.

use std::fmt::Write;

use fastrand::Rng;

use super::grammar::Grammar;
use crate::support::{Crate, ll1, setting};

const GRAMMARS_PER_COMPILE: usize = 25;
const SENTENCES: usize = 8;

/// The random actions have more brackets than they need.
const ALLOWED: &str = "#![allow(unused_parens, unused_braces)]";

#[test]
fn grammars_with_mixed_types_compile_and_give_their_values() {
    let (first, count) = (setting("LL1_SEED", 0), setting("LL1_TYPE_GRAMMARS", 10));
    let (seeds, mut taken): (Vec<_>, u64) = ((first..first + count).collect(), 0);
    for seeds in seeds.chunks(GRAMMARS_PER_COMPILE) {
        let (mut user, mut modules, mut checks) =
            (Crate::new().without_clippy(), String::new(), String::new());
        for &seed in seeds {
            let grammar = Grammar::new(seed);
            let generated = ll1(&["generate", "-"], &grammar.text());
            assert!(!generated.err.contains("bug in ll1"), "seed {seed}: {}", generated.err);
            // With a warning of that kind, a sentence could have another parse.
            if generated.status != 0 || generated.err.contains("prefer") {
                continue;
            }
            taken += 1;
            user.write(&format!("seed_{seed}.ll1"), grammar.text());
            user.write(&format!("seed_{seed}.rs"), generated.out);
            write!(modules, "mod seed_{seed};").unwrap();
            let mut rng = Rng::with_seed(seed);
            for sentence in (0..100).filter_map(|_| grammar.sentence(&mut rng)).take(SENTENCES) {
                let (text, weight) =
                    (sentence.text, Some(sentence.weight).filter(|_| !grammar.has_operators()));
                writeln!(
                    checks,
                    "check({seed}, {text:?}, seed_{seed}::parse_r0({text:?}, &mut 0).ok(), {weight:?});"
                )
                .unwrap();
            }
        }
        let main = format!(
            "{ALLOWED} {modules}
            #[allow(dead_code)]
            fn check(seed: u64, text: &str, found: Option<usize>, weight: Option<usize>) {{
                assert!(found.is_some() && weight.or(found) == found, \"seed {{seed}}: {{text}}: {{found:?}}\");
            }}
            fn main() {{ {checks} }}"
        );
        user.run(&main, "");
    }
    println!("ll1 took {taken} of {count} grammars");
    assert!(taken * 3 >= count || count < 10, "ll1 took only {taken} of {count} grammars");
}
