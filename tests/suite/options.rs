//! An option for hard decisions breaks no grammar that works without it.

use std::fmt::Write;

use crate::support::{Crate, generate, ll1};

const TOKENS: &str = "skip ' '; token N = /[a-z]/;";
const OPTIONS: [&str; 4] =
    ["option lookahead = 2;", "option lookahead = any;", "option ordered;", "ordered s;"];

/// What `ll1 parse` prints, with no diagnostic.
fn trees(rules: &str, inputs: &[&str]) -> String {
    let user = Crate::new();
    let file = |(nth, input)| user.write(&format!("{nth}.txt"), input).display().to_string();
    let files: Vec<_> = inputs.iter().enumerate().map(file).collect();
    let arguments = ["parse", "-"].into_iter().chain(files.iter().map(String::as_str));
    let ran = ll1(&arguments.collect::<Vec<_>>(), &format!("{TOKENS} {rules}"));
    assert!(ran.status == 0 && ran.err.is_empty(), "{rules}\n{}", ran.err);
    ran.out.replace(&user.folder.path().display().to_string(), "")
}

#[track_caller]
fn assert_same_trees(options: &[&str], rules: &str, inputs: &[&str]) {
    let plain = trees(rules, inputs);
    for option in options {
        assert_eq!(trees(&format!("{rules} {option}"), inputs), plain, "{option}");
    }
}

const IS_NOT: &str = "
    precedence s { prefix 'NOT'; left 'IS' 'LIKE' 'NOT'; prefix '-'; }
    pub s = N | ('-' | 'NOT') s | s ['NOT'] 'LIKE' s ['ESCAPE' s] | s 'NOT' 'NULL'
        | s 'IS' ['NOT'] ['DISTINCT' 'FROM'] s | 'CASE' [s] ('WHEN' s 'THEN' s)+ 'END';";

#[test]
fn a_table_settles_the_same_with_an_option() {
    assert_same_trees(
        &OPTIONS,
        IS_NOT,
        &["a IS NOT b", "a IS NOT NOT b", "a IS NOT DISTINCT FROM b NOT NULL"],
    );
    assert_same_trees(
        &OPTIONS,
        "precedence s { prefix 'IF'; left 'ELSE'; } s = 'IF' s | 'IF' s 'ELSE' s | s 'ELSE' s | N;",
        &["IF a ELSE b", "IF IF a ELSE b ELSE c ELSE d"],
    );
}

#[test]
fn a_table_settles_the_same_beside_a_decision_that_needs_the_option() {
    let hard = "pub t = a '=' | b '!'; a = N | '(' a ')'; b = N | '(' b ')';";
    let options = [format!("option lookahead = any; {hard}"), format!("option ordered; {hard}")];
    let inputs = ["a IS NOT b", "a IS NOT NOT b", "a IS NOT DISTINCT FROM b NOT NULL"];
    assert_same_trees(&options.each_ref().map(String::as_str), IS_NOT, &inputs);
}

#[test]
fn a_soft_keyword_beats_its_name_with_an_option() {
    assert_same_trees(
        &OPTIONS,
        "soft 'y' = N; s = N [t] | s 'y'; t = 'y' N;",
        &["n y y", "n y n y"],
    );
    assert_same_trees(
        &OPTIONS,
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

/// Each `e` and each token of the trees, with the number of `e`s around it.
fn nesting(trees: &str) -> Vec<(usize, &str)> {
    let (mut open, mut all) = (Vec::new(), Vec::new());
    for line in trees.lines().filter(|line| !line.trim().starts_with("own")) {
        let indentation = line.len() - line.trim_start().len();
        open.retain(|&outer| outer < indentation);
        all.push((open.len(), line.trim()));
        open.extend((line.trim() == "e").then_some(indentation));
    }
    all
}

#[test]
fn an_order_is_the_same_for_operators_in_rules_of_their_own() {
    let inputs = ["a - b - c", "~ a - b * c - d", "a * ~ b - c !", "~ ~ a ! * b * c"];
    let mut forms = ["e '-' e", "e '*' e", "'~' e", "N", "e '!'"];
    for turn in 0..15 {
        forms.swap(turn % 5, turn * 2 % 3);
        let own = forms.iter().enumerate().map(|(nth, form)| format!("own{nth} = {form};"));
        let [in_place, apart] = [
            format!("e = {};", forms.join(" | ")),
            format!("e = own0 | own1 | own2 | own3 | own4; {}", own.collect::<String>()),
        ]
        .map(|rules| trees(&format!("option ordered; {rules}"), &inputs));
        assert_eq!(nesting(&apart), nesting(&in_place), "{forms:?}");
    }
}
