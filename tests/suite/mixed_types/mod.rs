//! Types that generated code cannot spell, in rules that are rewritten.

mod grammar;
mod seeded;

use std::fmt::Write;
use std::process::Command;

use crate::support::{Crate, generate, refusal, run};

const TOKENS: &str = "skip / +/; token N = /[a-z]+/;";

/// Rules of one grammar, and what `{:?}` shows for inputs to its entry point.
struct Case {
    entry: &'static str,
    rules: &'static str,
    results: &'static [(&'static str, &'static str)],
}

/// The cases are one grammar, which Clippy also judges.
fn check(declarations: &str, items: &str, cases: &[Case]) {
    let (mut grammar, mut calls) = (format!("{TOKENS} {declarations}\n"), String::new());
    let context = if declarations.contains("context") { ", &mut 0" } else { "" };
    for Case { entry, rules, results } in cases {
        writeln!(grammar, "pub {entry}: {rules}").unwrap();
        for (input, _) in *results {
            writeln!(calls, "println!(\"{{:?}}\", g::parse_{entry}({input:?}{context}).unwrap());")
                .unwrap();
        }
    }
    let mut user = Crate::new();
    user.write("g.rs", generate(&grammar));
    let printed = user.run(&format!("mod g; {items} fn main() {{ {calls} }}"), "");
    let wanted = cases.iter().flat_map(|case| case.results).map(|(_, result)| *result);
    assert_eq!(printed.lines().collect::<Vec<_>>(), wanted.collect::<Vec<_>>());
}

#[test]
fn an_inlined_rule_keeps_its_types() {
    let cases = [
        Case {
            entry: "empty_list",
            rules: "usize = n:mods N ';' => { n } | N '=' => { 0 };
                mods: usize = all:('pub' => { 1 } | 'static' => { 2 })* => { all.len() };",
            results: &[("a ;", "0"), ("pub static a ;", "2")],
        },
        Case {
            entry: "absent_option",
            rules: "usize = n:prefix N ';' => { n } | N '=' => { 9 };
                prefix: usize = word:('@' w:N =>? { *count += 1; Ok::<_, String>(w.text().to_owned()) })?
                    => { word.map_or(0, |word| word.len() + *count) };",
            results: &[("a ;", "0"), ("@ abc a ;", "4")],
        },
        Case {
            entry: "declared_items",
            rules: "u32 = all:bytes N ';' => { all.iter().map(|b| b.count_zeros()).sum() } | N '=' => { 9 };
                bytes: Vec<u8> = (N '!' => { 1 })*;",
            results: &[("a ;", "0"), ("a ! b ;", "7")],
        },
        Case {
            entry: "opaque",
            rules: "String = v:value ';' => { v.to_string() } | N '=' => { String::new() };
                value: impl Display = N => { 1 } | '-' N => { -1 } | '(' value ')';",
            results: &[("a ;", "\"1\""), ("( ( - a ) ) ;", "\"-1\"")],
        },
        Case {
            entry: "opaque_list",
            rules: "usize = all:adder* ';' => { all.iter().fold(0, |sum, add| add(sum)) } | N '=' => { 9 };
                adder: impl Fn(usize) -> usize = '+'? n:N => { let n = n.text().len(); move |sum| sum.pow(2) + n };",
            results: &[(";", "0"), ("ab + c ;", "5")],
        },
        Case { entry: "dropped", rules: "u8 = adder '.' => { 1 };", results: &[("a .", "1")] },
        Case {
            entry: "opaque_inside",
            rules: "u32 = p:pair ';' => { p.0.count_zeros() + p.1.map_or(0, |f| f(1)) } | N '=' => { 9 };
                pair: (u8, Option<impl Fn(u32) -> u32>) = N => { (1, None) } | '-' => { (0, Some(|x: u32| x.pow(2))) };",
            results: &[("a ;", "7"), ("- ;", "9")],
        },
        Case {
            entry: "opaque_operators",
            rules: "String = v:sum ';' => { v.to_string() } | N '=' => { String::new() };
                precedence sum { left '+'; left '*'; }
                sum: impl Display = l:sum '+' r:sum => { format!(\"({l}+{r})\") }
                    | l:sum '*' r:sum => { format!(\"({l}*{r})\") }
                    | '-' n:N => { n.text().to_uppercase() } | n:N => { n.text().to_owned() };",
            results: &[("a + b * c ;", "\"(a+(b*c))\""), ("- a * b ;", "\"(A*b)\"")],
        },
        Case {
            entry: "opaque_loop",
            rules: "String = c:call ';' => { c.to_string() };
                call: impl Display = p:place '(' => { format!(\"call {p}\") };
                place: impl Display = c:call '.' => { format!(\"{c}.\").len() } | N => { 0 };",
            results: &[("a ( . ( ;", "\"call 7\"")],
        },
    ];
    check("use core::fmt::Display; context count: usize;", "", &cases);
}

#[test]
fn a_lifetime_that_is_left_out_is_the_inputs() {
    let cases = [
        Case {
            entry: "by_path",
            rules: "usize = a:chars b:chars => { a.count() + b.count() };
                chars: core::str::Chars = n:N => { n.text().chars() };",
            results: &[("ab c", "3")],
        },
        Case {
            entry: "imported",
            rules: "usize = a:parts b:parts => { a.0.chain(b.0).count() + a.1.chain(b.1).count() };
                parts: (Parts<char>, slice::Iter<u8>) = n:N => { (n.text().split('x'), n.text().as_bytes().iter()) };",
            results: &[("axb c", "7")],
        },
        Case {
            entry: "elided",
            rules: "Vec<(&str, Option<Word<'_>>, fn(&str) -> &str)> = N '!' => { Vec::new() };",
            results: &[("a !", "[]")],
        },
    ];
    let items = "#[derive(Debug)] #[allow(dead_code)] pub struct Word<'a>(&'a str);";
    check("use crate::Word; use core::{slice, str::Split as Parts};", items, &cases);
    assert!(refusal("context names: &str; s = 'a';").contains("needs a lifetime"));
}

#[test]
fn rustc_shows_the_line_of_each_action_and_asks_for_a_lifetime_that_ll1_cannot_see() {
    let grammar = "token N = /[a-z]+/; use crate::Word;
        pub s: u8 = '(' s ')'
            | N '!' => { first_typo }
            | w:N => { second_typo };";
    let hidden = "token N = /[a-z]+/; use crate::Word;
        pub s: usize = a:word b:word => { a.0.len() + b.0.len() };
        word: Word = n:N => { crate::word(n.text()) };";
    let user = Crate::new();
    user.write("g.rs", generate(grammar));
    user.write("hidden.rs", generate(hidden));
    let entry =
        "token N = /[a-z]+/; use crate::Word; pub s: Word = n:N => { crate::word(n.text()) };";
    user.write("entry.rs", generate(entry));
    user.write("lib.rs", "pub mod g; pub mod hidden; pub mod entry; pub struct Word<'a>(&'a str); fn word(text: &str) -> Word<'_> { Word(text) }");
    let arguments = ["lib.rs", "--crate-type=lib", "--edition=2024", "--emit=metadata"];
    let errors = run(Command::new("rustc").current_dir(&user.folder).args(arguments), b"").err;
    for (typo, place) in [("first_typo", "<stdin>:3"), ("second_typo", "<stdin>:4")] {
        let shown = errors.lines().find(|line| line.contains(typo) && line.contains(" | "));
        assert!(shown.is_some_and(|line| line.ends_with(place)), "{errors}");
    }
    assert_eq!(
        errors.matches("note: write `<'src>` after it in the grammar").count(),
        2,
        "{errors}"
    );
}
