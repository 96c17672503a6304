use super::diagnostics;
use crate::support::{Crate, generate, shipped_parser};

#[test]
fn a_token_can_depend_on_what_stands_around_it() {
    let mut user = Crate::new();
    user.write("g.rs", generate(
        r#"skip /\s/; token CALL = /[a-z]+/ before /\(/; token N = /[a-z]+/; token SIGN = "-" before /[0-9]/;
        token FLOAT = /[0-9]+\./ not before /[.a-z]/; token INT = /[0-9]+/; token TITLE = /(?m)^=+/;
        token NOTE = "%" not before /%/ until "%";
        s = (CALL | N | SIGN | FLOAT | INT | TITLE | NOTE | "if" | "(" | "-" | "." | "=" | "%%")*;"#));
    let main = r#"mod g; fn main() {
        for token in g::Lexer::new("== f( if( f -1 - 1. 1..a\n== = %% %a% 2.") { print!("{:?} ", token.kind()); }
    }"#;
    assert_eq!(
        user.run(main, ""),
        "Title Call LParen If LParen N Sign Int Minus Float Int Dot Dot N Title Equals PercentPercent Note Float "
    );
    assert!(diagnostics("token A = /a/ before /bc/; s = A;").contains("looks at one character"));
}

#[test]
fn a_string_with_escapes_is_a_loop_with_named_helpers() {
    let code = shipped_parser("lua");
    let string =
        code.split("fn scan_literal_string(").nth(1).unwrap().split("\n    }").next().unwrap();
    assert!(string.contains("end_of_escape(cursor)") && !string.contains("state"), "{string}");
    assert_eq!(code.matches("fn end_of_escape(").count(), 1);
}

#[test]
fn an_old_grammar_with_an_external_lexer_gains_no_fault() {
    assert_eq!(diagnostics("option external_lexer; pattern P = /a/; token A; s = A '+' 'if';"), "");
    assert!(diagnostics("option external_lexer; token A = /a*/; s = A;").starts_with("warning"));
}
