use ll1_tests::interpolation::{Lexer, parse_script, recover_script};

use super::{check, diagnostics};

fn parse(input: &str) -> Result<String, impl std::fmt::Display + use<>> {
    parse_script(input).map(|all| all.join("; "))
}

#[test]
fn interpolation_nests() {
    check(
        "interpolation",
        parse,
        &[
            (r#""a ${b + "c${ d }"} $e $ f"; g;"#, "<a |=(b + <c|=d>)| |=e| |$| f>; g"),
            (r#""${ { a; } }\"";"#, r#"<=["a"]|\">"#),
            (r#"/* /* " */ { */ a;"#, "a"),
            ("} a;", "1:1: expected a name, `\"`, `{` or end of input, found `}`"),
        ],
    );
}

#[test]
fn an_error_names_what_is_never_closed() {
    check(
        "interpolation",
        parse,
        &[
            (r#""a ${b"#, "1:4: unclosed `${`"),
            (r#""a ${b"; c;"#, "1:4: unclosed `${`"),
            (r#"a; "b"#, "1:4: unclosed `\"`"),
            ("a; /* /* */ b", "1:4: unclosed `/*`"),
            (r#""${a b}";"#, "1:6: expected `}` or `+`, found `b`"),
        ],
    );
}

#[test]
fn pushes_count_against_the_nesting_limit() {
    let comments = |depth| "/*".repeat(depth) + &" */".repeat(depth);
    assert!(parse_script(&comments(256)).is_ok());
    for input in [comments(257), "/* ".repeat(100_000), "\"${".repeat(100_000)] {
        assert!(parse_script(&input).unwrap_err().message().contains("nested too deeply"));
        assert_eq!(recover_script(&input).1.len(), 1);
    }
}

#[test]
fn recovery_reads_on_in_the_mode_that_its_repair_leaves() {
    let (all, errors) = recover_script("a; \"x ${b\"; c + + d; \"y\";");
    assert_eq!((all.unwrap().last().unwrap().as_str(), errors.len()), ("<y>", 2));
}

#[test]
fn recovery_finds_no_fault_in_what_was_sound() {
    let (_, errors) = recover_script("/*\";*/?;*/");
    assert_eq!(errors[0].column(), 7);
}

#[test]
fn the_lexer_loses_no_text() {
    for input in ["\"a ${ {b} } $c\" /* d /* */", "\"${\"${", "é } \"\\"] {
        assert_eq!(Lexer::with_skipped(input).map(|token| token.text()).collect::<String>(), input);
    }
}

#[test]
fn faults_of_modes_are_found() {
    for (grammar, words) in [
        ("mode m { token B = 'b'; } s = 'a' B;", "mode `m` is never entered"),
        ("token A = 'a' push m; mode m { token B = 'b'; } s = A B;", "mode `m` cannot be left"),
        (
            "token A = 'a' push m; mode m { token B = 'b' pop; } s = A 'c' B;",
            "add `also \"c\";` to the mode `m`",
        ),
        (
            "token A = 'a' push strnig; mode string { token B = 'b' pop; } s = A B;",
            "did you mean `string`?",
        ),
        (
            "token A = 'a' push m; mode m { token B = 'b' pop; token B = 'c'; } s = A B;",
            "`B` is defined twice",
        ),
        (
            "token A = 'a' push m; mode m { token B = /b+/ pop; token C = /b/; } s = A B C;",
            "`C` can never match",
        ),
        (
            "mode m { token A = 'a'; } mode n { token B = 'a'; also A; } s = 'a';",
            "several modes have a token",
        ),
        ("mode m { token A = 'a'; } mode n { also A; } s = A;", "no token of the mode `default`"),
        ("mode m { s = 'a'; }", "expected `token`, `skip`, `reject`, `also` or `}`"),
    ] {
        assert!(diagnostics(grammar).contains(words), "{grammar}\n{}", diagnostics(grammar));
    }
    assert_eq!(
        diagnostics(
            "s = mode layout contextual push; mode = 'a'; layout = 'b'; contextual = 'c'; push = 'd';"
        ),
        ""
    );
    assert_eq!(
        diagnostics("token A = 'a' switch m; mode m { token B = 'b'; also 'c'; } s = 'c' A B 'c';"),
        ""
    );
}
