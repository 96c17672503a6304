//! A grammar with a table, a soft keyword or a `prefer` means what it says.

use ll1_tests::{mixfix, soft};

use crate::support::{Crate, check_trees as check, generate, ll1, refusal, run};

fn with_names(rules: &str) -> String {
    format!("skip / +/; token N = /[a-z]+/;\n{rules}")
}

/// What `ll1 parse` says.
fn parsed(grammar: &str, input: &str) -> crate::support::Run {
    let user = Crate::new();
    run(crate::support::program().arg("parse").arg(user.write("g.ll1", grammar)), input.as_bytes())
}

#[test]
fn a_level_holds_wherever_an_operator_can_end_in_its_operand() {
    let cases = [
        ("a like b or c", Some("((like a b None) or c)")),
        ("a like b - c escape d or e", Some(r#"((like a (b - c) Some("d")) or e)"#)),
        ("if a then if b then c else d or e", Some(r#"(if a (if b c Some("(d or e)")) None)"#)),
        ("a .. b | c or d", Some("((a..(b | c)) or d)")),
        ("a .. or b", Some("((a..) or b)")),
        ("a .. - b", Some("(a..(- b))")),
        ("return - a or b", Some("(return ((- a) or b))")),
        ("return or a", Some("((return ) or a)")),
        ("a like b like c", None),
    ];
    check(mixfix::parse_exp, &cases);
}

#[test]
fn an_inner_operand_ends_at_its_closer() {
    let cases = [
        ("a between b and c and d", Some("((between a b c) and d)")),
        ("a between b or c and d", Some("(between a (b or c) d)")),
        ("a between (b and c) and d", Some("(between a (b and c) d)")),
        ("a between not b and c", Some("(between a (not b) c)")),
        ("let x = a or b, y = c in d in e", Some("(let x=(a or b) y=c (d in e))")),
        ("let x = a is b in c", Some("(let x=(a is b) c)")),
        ("| a - b | | | c |", Some("(abs(a - b) | absc)")),
        ("| let x = a | b in c |", Some("abs(let x=(a | b) c)")),
    ];
    check(mixfix::parse_exp, &cases);
}

#[test]
fn an_operator_can_have_several_tokens() {
    let cases = [
        ("a is not b", Some("(a isnt b)")),
        ("a is not not b", Some("(a isnt (not b))")),
        ("not a not in b", Some("(not (a notin b))")),
    ];
    check(mixfix::parse_exp, &cases);
}

#[test]
fn a_chain_is_one_error_that_expects_what_could_come() {
    let error = mixfix::parse_exp("(a is b in c)").unwrap_err();
    assert!(
        error.to_string().ends_with("found `in` (these operators do not chain: add parentheses)")
    );
    let expected = error.expected();
    assert!(
        expected.contains(&mixfix::TokenKind::RParen) && !expected.contains(&mixfix::TokenKind::In)
    );
    assert_eq!(
        mixfix::recover_exp("(a is b in c)"),
        (Some("((a is b) in c)".to_owned()), vec![error])
    );
    let grammar = with_names("precedence s { none '<'; } s = s '<' s | '(' s ')' | N;");
    assert!(
        parsed(&grammar, "(a < b < c)").err.starts_with("error: expected `)`, found `<` (these")
    );
}

#[test]
fn what_follows_a_soft_keyword_tells_it_from_a_name() {
    let cases = [
        ("match = x", Some("N:match = N:x")),
        ("match match :", Some("match N:match")),
        ("match :", None),
    ];
    check(soft::parse_statement, &cases);
    check(
        soft::parse_pair,
        &[(":n:n", Some("N true")), (":n", Some("keyword")), (":a", Some("N false"))],
    );
    check(
        soft::parse_row,
        &[("# as ! as", Some(r#"true ["N:as"]"#)), ("# as", Some(r#"false ["N:as"]"#))],
    );
}

#[test]
fn a_soft_keyword_wins_where_nothing_decides_and_explain_says_so() {
    let cases = [
        ("match = x", Some("N:match = N:x")),
        ("match - x :", Some("match -N:x")),
        ("match - x = y", None),
    ];
    check(soft::parse_line, &cases);
    let explanation = ll1(&["explain", "tests/grammars/soft.ll1"], "").out;
    let marked: Vec<_> = explanation
        .lines()
        .filter(|line| line.contains("): ") && line.contains("the keyword wins"))
        .collect();
    assert!(matches!(marked[..], [only] if only.starts_with("line (")), "{explanation}");
}

#[test]
fn help_names_a_shortest_sentence_that_it_loses() {
    let cases = [
        ("call = d ['(' [e] ')']; d = N {'(' N ')'}; e = call | '0';", "N ( )", "f()"),
        ("S = 'b' S 'c' | 'b' | '#' N | ε;", "b b c", "b b c"),
        ("s = '|' s '|' | s '|' s | N;", "| N | N |", "| a | b |"),
    ];
    for (rules, lost, input) in cases {
        let grammar = with_names(rules);
        let message = refusal(&grammar);
        assert!(
            message.contains(&format!("loses sentences, of which a shortest is: {lost}\n")),
            "{message}"
        );
        let fix = message.split("add `").nth(1).unwrap().trim_end().trim_end_matches('`');
        let mended = format!("{grammar}\n{fix}");
        generate(&mended);
        assert_eq!(parsed(&mended, input).status, 1);
        assert!(ll1(&["explain", "-"], &mended).out.contains(&format!("a shortest is: {lost}\n")));
    }
    let lua = ll1(&["explain", "grammars/lua.ll1"], "").out;
    assert!(
        lua.lines()
            .any(|line| line.starts_with("prefer \"(\"") && line.contains("loses sentences")),
        "{lua}"
    );
}

#[test]
fn a_fix_can_take_several_declarations() {
    let grammar = with_names("file = cmd*; cmd = N [args]; args = (N | '0')+;");
    let (message, fix) = (refusal(&grammar), "prefer N in args; prefer N in cmd;");
    assert!(
        message.contains("loses no sentence\n") && message.contains(&format!("add `{fix}`")),
        "{message}"
    );
    assert_eq!(parsed(&format!("{grammar}{fix}"), "a b 0 c").out.matches("cmd").count(), 1);
}

#[test]
fn an_ambiguous_input_is_whole_and_has_two_parses() {
    for (grammar, input) in [
        ("line = sizing*; sizing = ('-' | '+')+ | '!';", "+ -"),
        ("s = '(' (a | b) ')' ';'; a = 'x'; b = 'x';", "( x ) ;"),
        ("e = e '-' e | 'n';", "n - n - n"),
        ("s = 'if' s ['else' s] | 'case' s ['else' s] 'end' | 'n';", "case if n else n end"),
    ] {
        let message = refusal(grammar);
        assert!(message.contains(&format!("ambiguous: both ways match {input}\n")), "{message}");
    }
    assert!(!refusal("S = 'a' S 'a' | ε;").contains("ambiguous"));
}

#[test]
fn a_prefer_that_leaves_an_alternative_no_sentence_is_an_error() {
    for rules in [
        "prefer 'x' in a; s = a 'x' N; a = 'y' | 'y' 'x';",
        "prefer N in a; s = a N | '!'; a = N+;",
        "prefer N in s; s = N ';' | N ';' s s;",
        "prefer 'a' in s; s = N | 'a'* 'a' s;",
    ] {
        assert!(refusal(&with_names(rules)).contains("with no sentence"), "{rules}");
    }
    assert!(!refusal("S = 'a' S 'a' | ε;").contains("prefer"));
}

#[test]
fn a_loop_that_a_prefer_never_leaves_can_be_explained_and_run() {
    let grammar = with_names("prefer 'a' in s; s = N ['a'* 'a' ';'];");
    assert!(ll1(&["explain", "-"], &grammar).out.contains("a shortest is: N a ;"));
    assert!(parsed(&grammar, "n a a ;").err.contains("expected `a`, found `;`"));
}

#[test]
fn a_soft_keyword_can_be_the_operand_of_a_shorter_operator() {
    let grammar = with_names(
        "soft 'not' = N; precedence e { prefix 'not'; left 'is'; }
         e = e 'is' e | e 'is' 'not' e | 'not' e | N;",
    );
    assert_eq!(parsed(&grammar, "a is not").out.matches("N \"not\"").count(), 1);
    assert!(!parsed(&grammar, "a is not b").out.contains("N \"not\""));
    assert_eq!(parsed(&grammar, "a is not b").status, 0);
}

#[test]
fn a_soft_prefix_operator_can_stand_before_an_alias() {
    let grammar = with_names(
        "soft 'not' 'like' = N; precedence e { prefix 'not'; left 'like'; }
         s = e [N]; e = e 'like' e | 'not' e | N;",
    );
    generate(&grammar);
    assert_eq!(["not", "not a b", "a like"].map(|input| parsed(&grammar, input).status), [0, 0, 1]);
}

#[test]
fn explain_names_what_a_level_or_a_keyword_loses() {
    for (rules, lost) in [
        ("precedence e { none '..'; } e = e '..' [e] | N;", "N .. .."),
        (
            "soft 'match' = N; s = 'match' e ':' | e ';'; e = e '(' e ')' | '(' e ')' | N;",
            "match ( N ) ;",
        ),
    ] {
        let explanation = ll1(&["explain", "-"], &with_names(rules)).out;
        assert!(explanation.contains(&format!("a shortest is: {lost}\n")), "{explanation}");
    }
}

#[test]
fn a_suggested_table_binds_a_cast_tightly() {
    let message = refusal(&with_names("e = e '+' e | '(' 'int' ')' e | 'if' '(' e ')' e | N;"));
    assert!(message.contains(r#"{ prefix "if"; left "+"; prefix "("; }"#), "{message}");
}

#[test]
fn a_prefer_keeps_its_meaning_beside_a_table() {
    let list =
        with_names("precedence s { left ','; } s = s ',' s | '[' item+ % ',' ']' | N; item = s;");
    let items = |grammar: &str| parsed(grammar, "[a, b]").out.matches("item").count();
    assert_eq!((items(&list), items(&format!("{list} prefer ',' in s;"))), (2, 1));
    generate(&with_names(
        "precedence s { left '+'; } prefer '+' 'else' in s; s = 'if' s 'then' s ['else' s] | s '+' s | N;",
    ));
}

#[test]
fn what_resolves_nothing_is_in_explain_and_no_warning() {
    for grammar in [
        "prefer 'x' in a; a = 'x' 'y';",
        "option lookahead = 2; a = 'x';",
        "precedence a { left 'x'; } a = 'x';",
        "precedence a { left '+'; prefix '+'; } a = a '+' a | 'x';",
        "precedence s { left 'and'; none 'between'; } prefer 'and' in s; s = s 'between' s 'and' s | s 'and' s | 'n';",
    ] {
        generate(grammar);
        assert!(ll1(&["explain", "-"], grammar).out.contains("resolves nothing"), "{grammar}");
    }
}

#[test]
fn the_program_words_an_error_as_the_parser_does() {
    use ll1_shipped::lua;
    let grammar = crate::support::read("grammars/lua.ll1");
    let chain = format!("x = 1{}", " + 1".repeat(2500));
    for input in [
        "x = ",
        "f(a b)",
        "do\nx = 1\n",
        "x = 'a",
        "x = '\\q'",
        "x = [[a",
        "x = ?",
        "x = 1x",
        "t = {a b}",
        &chain,
    ] {
        let error = lua::parse_chunk(input).unwrap_err();
        let said = parsed(&grammar, input).err;
        let rendered = error.render("<stdin>", input);
        let words = |text: &str| -> Vec<String> {
            let lines = text.lines().map(str::trim).filter(|line| {
                ["error", "-->", "= note"].iter().any(|start| line.starts_with(start))
            });
            lines.map(str::to_owned).collect()
        };

        assert_eq!(words(&said), words(&rendered), "{input}");
    }
    let grammar = with_names("s = t N ';' | '(' t ')' | '<' t '>'; t = {N '.'} N;");
    assert!(parsed(&grammar, "a ;").err.starts_with("error: expected N or `.`, found `;`\n"));
}
