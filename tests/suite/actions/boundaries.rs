//! An action means what a function would, and no name on either side changes the other.

use std::process::Command;

use ll1_tests::awkward::{Defn, Log};
use ll1_tests::boundaries::*;

use crate::support::{Crate, generate, ll1, refusal, run};

fn log() -> Log {
    Log::default()
}

#[test]
fn a_macro_reads_the_label_of_its_own_alternative() {
    assert_eq!(parse_entries("a + . b", &mut log()).unwrap(), "b=1");
}

#[test]
fn no_return_leaves_the_rule() {
    assert_eq!(
        ["(#)", "(0)", "(9)"].map(|input| parse_closed(input, &mut log())),
        [Ok(7), Ok(0), Ok(1)]
    );
    assert!(parse_closed("(#", &mut log()).is_err() && parse_closed("(0", &mut log()).is_err());
}

#[test]
fn a_jump_with_no_loop_in_its_action_is_an_error() {
    for action in
        ["break", "if true { continue; } 1", "loop { break 'turn; }", "for _ in 0..1 {}; break"]
    {
        let message = refusal(&format!("s: u8 = s 'a' => {{ {action} }} | 'b' => {{ 1 }};"));
        assert!(message.contains("has no loop in its action"), "{message}");
    }
    generate("s: u8 = 'a' => { 'own: { while true { break; } break 'own 1 } };");
}

#[test]
fn the_copies_of_an_action_share_its_static() {
    for parse in [parse_copies, parse_grouped, parse_hidden] {
        assert_eq!(
            ["a !", "< a ?", "a !"].map(|input| parse(input, &mut log())),
            [Ok(0), Ok(1), Ok(2)]
        );
    }
}

#[test]
fn an_item_from_a_macro_stays_in_its_action() {
    assert_eq!(parse_scopes("<>", &mut log()), Ok((1, 2)));
}

#[test]
fn a_labelled_value_lives_until_the_action_ends() {
    let mut log = log();
    parse_guarded("()", &mut log).unwrap();
    assert_eq!(log.take(), ["close", "action", "guard"]);
}

#[test]
fn attributes_and_odd_tokens_are_copied_as_written() {
    let values = ["1", "2", "3", "5 +", "6 +", "7 c"]
        .map(|input| parse_attributes(input, &mut log()).unwrap());
    assert_eq!(values, [1, 2, 3, 5, 6, 7]);
    assert_eq!(
        ["1", "2"].map(|input| parse_tokens(input, &mut log())),
        [Ok((5, true)), Ok((2, true))]
    );
    assert_eq!(parse_arms("!", &mut log()), Ok(()));
    assert!(
        refusal("s: () = 'a' => { macro_rules! m { oops } };").contains("the rules of a macro")
    );
}

#[test]
fn a_type_ends_where_rust_says() {
    assert_eq!(parse_shifted("1", &mut log()), Ok([1; 4]));
    assert_eq!(parse_ranged("1", &mut log()), Ok([1]));
    assert_eq!(parse_commented("1", &mut log()), Ok(1));
    assert_eq!(parse_boxed("word", &mut log()).unwrap()(), "word");
    assert_eq!(parse_arrowed("1", &mut log()), Ok(Defn));
}

#[test]
fn a_value_does_not_borrow_the_parser() {
    assert_eq!(parse_twice("88 99", &mut log()).unwrap(), b"8899");
    assert_eq!(parse_cows("a b", &mut log()).unwrap(), "ab");
    assert!(refusal("context out: impl Write; s = 'a';").contains("write `dyn`"));
}

#[test]
fn an_error_can_borrow_from_a_label_or_come_from_a_macro() {
    for input in ["1 ab", "2 ab"] {
        assert_eq!(parse_lent(input, &mut log()).unwrap_err().message(), "a");
    }
    assert_eq!(parse_lent("4 abc", &mut log()), Ok(3));
    assert_eq!(parse_written("a", &mut log()), Ok(()));
}

#[test]
fn comments_are_kept_and_strings_untouched() {
    assert_eq!(parse_prose("1", &mut log()), Ok("two\n  lines // and no comment"));
    let code = ll1(&["generate", "tests/grammars/boundaries.ll1"], "").out;
    assert!(code.contains("text() // Kept.") && code.contains(" //  compile_error!"), "{code}");
}

#[test]
fn rustc_shows_the_line_of_the_grammar() {
    let grammar = "token N = /1/;\ns: u8 = value:t => { valeu } | t\n'+' => {\n    let sum = 1;\n    sum + \"1\"\n};\nt: u8 = N =>? { 1 };\npub u: u8 = N => {\n    1;\n};\npub v: u8 = s;";
    let user = Crate::new();
    let path = user.write("wrong.ll1", grammar);
    user.write("lib.rs", ll1(&["generate", path.to_str().unwrap()], "").out);
    let errors = run(
        Command::new("rustc").current_dir(&user.folder).args([
            "--edition=2024",
            "--crate-type=lib",
            "lib.rs",
        ]),
        b"",
    )
    .err;
    for line in [2, 5, 7, 8] {
        assert!(errors.contains(&format!("// wrong.ll1:{line}\n")), "{errors}");
    }
}

const IMPORTS: &str = r"
    use crate::V::*;
    use crate::{Parser, STARTS_E, closers, e_operator_level, min_level, next, result};
    context parser: u8;
    option recovery;
    token N = /[0-9]/;
    precedence e { left '+'; left '&'; }
    pub s: Vec<u8> = (e ';')*;
    e: u8 = a:e '+' b:e => { a + b + min_level() + closers() + e_operator_level() }
        | a:e '&' b:e '+' c:e => { a * b * c }
        | value:atom => { value + next() + STARTS_E }
        | '-' v:['!' => { None }] => { v.map_or(0, |v| v as u8) + Ok as u8 }
        | '?' =>? { result(Parser.0 + *parser) };
    atom: u8 = N => { 1 } | 'a' => { 2 } | 'b' => { 3 } | 'c' => { 4 };
";

#[test]
fn imports_and_generated_names_do_not_hide_each_other() {
    let mut user = Crate::new();
    user.write("imports.rs", generate(IMPORTS));
    let main = r#"
        #![deny(unreachable_pub)]
        #![allow(dead_code, non_upper_case_globals, clippy::enum_glob_use, clippy::unnecessary_wraps)]
        mod imports { include!("imports.rs"); }
        enum V { Some, None, Ok, Err, Option, Result }
        const Parser: (u8,) = (7,);
        const STARTS_E: u8 = 0;
        const fn min_level() -> u8 { 10 }
        const fn closers() -> u8 { 20 }
        const fn e_operator_level() -> u8 { 40 }
        const fn next() -> u8 { 0 }
        fn result(value: u8) -> Result<u8, String> { Ok(value) }
        fn main() { print!("{:?}", imports::recover_s("1+a;b&a+c;-!;-;?;", &mut 1)); }"#;
    assert_eq!(user.run(main, ""), "(Some([73, 24, 3, 2, 8]), [])");
}

#[test]
fn a_glob_can_have_names_of_the_prelude() {
    let mut user = Crate::new();
    let grammar = "use crate::own::*;
        pub s: ParseResult = all:shape+ => { ParseResult(all) };
        shape: Shape = 'b' => { Box(2) } | 'v' => { Box(Vec::<u8>::new().len()) };";
    user.write("glob.rs", generate(grammar));
    let main = r#"
        #![allow(clippy::wildcard_imports)]
        mod glob { include!("glob.rs"); }
        mod own {
            pub use Shape::Box;
            #[derive(Debug)] pub enum Shape { Box(#[allow(dead_code)] usize) }
            pub struct ParseResult(pub Vec<Shape>);
        }
        fn main() { print!("{:?}", glob::parse_s("bv").unwrap().0); }"#;
    assert_eq!(user.run(main, ""), "[Box(2), Box(0)]");
}

#[test]
fn a_static_keeps_the_names_around_it() {
    assert_eq!(["a !", "< a ?"].map(|input| parse_staying(input, &mut log())), [Ok(112), Ok(112)]);
    assert_eq!(parse_same("99 + +", &mut log()), Ok(1));
}
