//! `ll1 parse` with recovery, and with an external lexer.

use std::ops::Range;

use fastrand::Rng;
use ll1_shipped::{lua, pascal};
use ll1_tests::{blocks, interpolation, mixfix};

use crate::languages::{LUA, PASCAL};
use crate::support::{Crate, ll1, program, root, run, setting};

/// Each error as a parser displays it, after the name of its file.
pub fn reported(errors: &str) -> Vec<String> {
    let lines: Vec<_> = errors.lines().collect();
    let error = |pair: &[&str]| {
        let (message, place) =
            (pair[0].strip_prefix("error: ")?, pair[1].trim_start().strip_prefix("--> ")?);
        Some(format!("{place}: {message}"))
    };
    lines.windows(2).filter_map(error).collect()
}

/// Breaks `sample` in up to three places, many times over.
#[track_caller]
fn compare(grammar: &str, sample: &str, tokens: &[Range<usize>], recover: fn(&str) -> Vec<String>) {
    let (scratch, mut command, mut rng) =
        (Crate::new(), program(), Rng::with_seed(setting("LL1_SEED", 0)));
    command.current_dir(&scratch.folder).arg("parse").arg(root().join(grammar));
    let (mut expected, count) = (Vec::new(), setting("LL1_SLIPS", 6));
    for index in 0..count {
        let (mut input, mut places) = (sample.to_owned(), rng.choose_multiple(tokens.iter(), 3));
        places.sort_by_key(|place| std::cmp::Reverse(place.start));
        for place in places {
            let other = &sample[rng.choice(tokens).unwrap().clone()];
            input.replace_range(place.clone(), [other, "", "$"][rng.usize(..5) / 2]);
        }
        scratch.write(&index.to_string(), &input);
        command.arg(index.to_string());
        expected.extend(recover(&input).iter().map(|error| format!("{index}:{error}")));
    }
    assert!(expected.len() > usize::try_from(count).unwrap(), "{expected:?}");
    let reported = reported(&run(&mut command, b"").err);
    let only = |one: &[String], other: &[String]| {
        one.iter().filter(|error| !other.contains(error)).cloned().collect::<Vec<_>>()
    };
    assert!(
        reported == expected,
        "only reported: {:#?}\nonly expected: {:#?}",
        only(&reported, &expected),
        only(&expected, &reported)
    );
}

macro_rules! compare {
    ($grammar:literal, $module:ident::$recover:ident, $sample:expr) => {
        let tokens: Vec<_> =
            $module::Lexer::new($sample).map(|token| token.span().range()).collect();
        compare($grammar, $sample, &tokens, |input| {
            $module::$recover(input).1.iter().map(ToString::to_string).collect()
        });
    };
}

#[test]
fn it_reports_what_recovery_does() {
    compare!("grammars/lua.ll1", lua::recover_chunk, LUA);
    compare!("grammars/pascal.ll1", pascal::recover_program, PASCAL);
    compare!(
        "tests/grammars/mixfix.ll1",
        mixfix::recover_exp,
        "if a like b like c then let x = (a or b), y = c in x - y else a is not b .. c and d"
    );
}

#[test]
fn it_reads_the_text_again_as_recovery_does() {
    compare!(
        "tests/grammars/interpolation.ll1",
        interpolation::recover_script,
        "a + \"b ${c + {d;}} $e\";\nf + g;\n{ h; \"i\"; };\nj + k;\n"
    );
    compare!(
        "tests/grammars/blocks.ll1",
        blocks::recover_file,
        "a = b\nif c:\n    (d) = [e,\n  f]\n    if g:\n        h\n    i = j\nk\nl = (m)\n"
    );
}

#[test]
fn error_productions_are_reported_with_the_rest() {
    let grammar = Crate::new();
    let grammar = grammar.write(
        "g.ll1",
        "option recovery; skip / +/; pub s = ('a' (':=' | '=' !'write :=') 'b' ';')*;",
    );
    let run = ll1(&["parse", grammar.to_str().unwrap()], "a = b; a := b a := b; a = b;");
    let errors = [
        "<stdin>:1:3: write :=",
        "<stdin>:1:15: expected `;`, found `a`",
        "<stdin>:1:25: write :=",
    ];
    assert_eq!((run.status, reported(&run.err)), (1, errors.map(str::to_owned).to_vec()));
}

#[test]
fn without_recovery_it_stops_at_the_first_error() {
    assert_eq!(
        reported(&ll1(&["parse", "grammars/textbook/parentheses.ll1"], ")(()) )").err).len(),
        1
    );
}

#[test]
fn an_external_lexer_is_named() {
    let run = ll1(&["parse", "tests/grammars/external.ll1"], "NUMBER");
    assert!(
        run.status == 0 && run.err.starts_with("note: this grammar has an external lexer"),
        "{}",
        run.err
    );
}

fn errors(grammar: &str, input: &str) -> Vec<String> {
    let user = Crate::new();
    let run = ll1(&["parse", user.write("g.ll1", grammar).to_str().unwrap()], input);
    reported(&run.err).iter().map(|error| error.replace("<stdin>:", "")).collect()
}

#[test]
fn a_stray_bracket_hides_no_error_of_the_next_line() {
    let grammar = r"option recovery; skip /\s+/; token N = /[a-z]+/; pub s = (N '{' N ':' N '}')*;";
    let errors = errors(grammar, "a { x: y }}\nb { x y }\nc { x: y }\n");
    assert!(errors.len() == 2 && errors[1] == "2:7: expected `:`, found `y`", "{errors:?}");
}

#[test]
fn a_misspelt_closer_at_the_end_is_found_by_its_indentation() {
    let grammar = r"option recovery; skip /\s+/; token N = /[a-z]+/; pub p = s*; s = 'begin' s* 'end' | N '=' N ';';";
    let errors = errors(grammar, "begin\n  q = r;\nendz\n");
    assert!(errors[0].starts_with("3:1: expected `end`, found `endz`"), "{errors:?}");
}

#[test]
fn the_name_of_an_external_token_needs_no_blank_after_it() {
    let grammar =
        "option external_lexer; skip / +/; token N = /[a-z]+/; token IND; pub w = N IND ';';";
    assert_eq!((errors(grammar, "a IND;").len(), errors(grammar, "a INDb;").len()), (0, 1));
}
