//! How a message sums up the tokens that it expects.

use crate::parse_errors::reported;
use crate::support::{Crate, generate, ll1};

const BLOCKS: &str = "skip / +/; pub file = top*; top = decl | 'func' block;
    decl = 'const' | 'type' | 'var'; block = '{' stat+ % ';' '}';
    stat = decl | 'func' '(' ')' | 'if' | 'for' | 'go' | ε;";

/// Each grammar with inputs and what they expect.
const CASES: [(&str, &[(&str, &str)]); 5] = [
    (BLOCKS, &[("func { )", "a declaration, `func`, `;`, `}`, `if`, `for` or `go`")]),
    // The rule `key` starts as `value` does, and is used more.
    (
        "skip / +/; pub file = key key key '=' value; key = word '.'; value = word '!';
        word = 'a' | 'b' | 'c' | 'd' | 'e' | 'f';",
        &[("a. a. a. = =", "a word")],
    ),
    // Only with its caller does `list` expect all that starts an `item`.
    (
        "skip / +/; pub file = '[' (item | '1' | '2') | list ('x' | '3' | '4'); list = word+;
        item = word | 'x'; word = 'a' | 'b' | 'c';",
        &[("a [", "a word, `x`, `3` or `4`"), ("[ [", "an item, `1` or `2`")],
    ),
    // Only together do the alternatives of `file` expect that.
    (
        "skip / +/; pub file = '[' (item | '1' | '2') | '(' word | '(' 'x' | '(' ('3' | '4');
        item = word | 'x'; word = 'a' | 'b' | 'c';",
        &[("( (", "a word, `x`, `3` or `4`"), ("[ [", "an item, `1` or `2`")],
    ),
    (
        "skip / +/; pub file = 'x' ['+' | '-' | '*' | '/' | '<' | '>' | 'and' | 'or' | '&'] [';'];",
        &[("x x", "`+`, `-`, `*`, `and`, `or`, `;`, end of input or one of 4 others")],
    ),
];

#[test]
fn a_message_names_few_things_and_only_rules_that_can_stand_there() {
    let (mut user, mut expected) = (Crate::new(), String::new());
    let (mut modules, mut calls) = (String::new(), String::new());
    for (index, (grammar, cases)) in CASES.into_iter().enumerate() {
        user.write(&format!("p{index}.rs"), generate(grammar));
        modules += &format!("pub mod p{index} {{ include!(\"p{index}.rs\"); }}");
        let path = user.write("file.ll1", grammar);
        for (input, things) in cases {
            let error = reported(&ll1(&["parse", path.to_str().unwrap()], input).err).remove(0);
            assert!(error.contains(&format!(": expected {things}, found")), "{input}\n{error}");
            calls += &format!(
                "println!(\"<stdin>:{{}}\", p{index}::parse_file({input:?}).unwrap_err());"
            );
            expected += &format!("{error}\n");
        }
    }
    calls += "assert_eq!(p4::parse_file(\"x x\").unwrap_err().expected().len(), 11);";
    assert_eq!(user.run(&format!("{modules} fn main() {{ {calls} }}"), ""), expected);
}
