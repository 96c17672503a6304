//! An option for hard decisions breaks no grammar that works without it.

use std::fmt::Write;

use crate::support::{Crate, generate, ll1};

const TOKENS: &str = "skip ' '; token N = /[a-z]/;";
const OPTIONS: [&str; 4] =
    ["option lookahead = 2;", "option lookahead = any;", "option ordered;", "ordered s;"];

#[track_caller]
fn assert_same_trees(rules: &str, inputs: &[&str]) {
    let user = Crate::new();
    let files = inputs.iter().map(|input| user.write(input, input).display().to_string());
    let files: Vec<_> = files.collect();
    let arguments = ["parse", "-"].into_iter().chain(files.iter().map(String::as_str));
    let arguments: Vec<_> = arguments.collect();
    let trees = |option| {
        let ran = ll1(&arguments, &format!("{option} {TOKENS} {rules}"));
        assert!(ran.status == 0 && ran.err.is_empty(), "{option}\n{}", ran.err);
        ran.out
    };
    let plain = trees("");
    OPTIONS.into_iter().for_each(|option| assert_eq!(trees(option), plain, "{option}"));
}

const IS_NOT: &str = "
    precedence s { prefix 'NOT'; left 'IS' 'LIKE' 'NOT'; prefix '-'; }
    pub s = N | ('-' | 'NOT') s | s ['NOT'] 'LIKE' s ['ESCAPE' s] | s 'NOT' 'NULL'
        | s 'IS' ['NOT'] ['DISTINCT' 'FROM'] s | 'CASE' [s] ('WHEN' s 'THEN' s)+ 'END';";

#[test]
fn a_table_settles_the_same_with_an_option() {
    assert_same_trees(
        IS_NOT,
        &["a IS NOT b", "a IS NOT NOT b", "a IS NOT DISTINCT FROM b NOT NULL"],
    );
    assert_same_trees(
        "precedence s { prefix 'IF'; left 'ELSE'; } s = 'IF' s | 'IF' s 'ELSE' s | s 'ELSE' s | N;",
        &["IF a ELSE b", "IF IF a ELSE b ELSE c ELSE d"],
    );
}

#[test]
fn a_table_settles_the_same_beside_a_decision_that_needs_the_option() {
    let hard = "pub t = a '=' | b '!'; a = N | '(' a ')'; b = N | '(' b ')';";
    generate(&format!("option lookahead = any; {TOKENS} {IS_NOT} {hard}"));
}

#[test]
fn a_soft_keyword_beats_its_name_with_an_option() {
    assert_same_trees("soft 'y' = N; s = N [t] | s 'y'; t = 'y' N;", &["n y y", "n y n y"]);
    assert_same_trees(
        "soft 'y' = N; s = '!' t ['y']; t = N | '(' t ')' '?' | ;",
        &["! y", "! y y"],
    );
}

/// Only its guards tell the alternatives apart, and they lie behind a whole `term`.
#[test]
fn guards_decide_the_same_with_an_option() {
    let rules = r#"token OP = /[+*]/;
        s: String = add | mul;
        add: String = left:term plus right:term => { format!("add({left}, {right})") };
        mul: String = left:term star right:term => { format!("mul({left}, {right})") };
        term: String = n:N => { n.text().to_owned() } | '(' s ')';
        plus: () = &{ next.text() == "+" } OP;
        star: () = &{ next.text() == "*" } OP;"#;
    let (mut user, mut main) = (Crate::new(), String::new());
    for (index, option) in OPTIONS.iter().enumerate() {
        user.write(&format!("parser_{index}.rs"), generate(&format!("{option} {TOKENS} {rules}")));
        let call = r#"print!("{};", parser::parse_s("(a + b) * c").unwrap());"#;
        writeln!(main, r#"{{ #[path = "parser_{index}.rs"] mod parser; {call} }}"#).unwrap();
    }
    let printed = user.run(&format!("fn main() {{ {main} }}"), "");
    assert_eq!(printed, "mul(add(a, b), c);".repeat(OPTIONS.len()));
}
