//! `ll1 convert`.

use crate::support::{Crate, Run, generate, ll1, program, run};

/// Converts the first of the files.
fn convert(files: &[(&str, &str)]) -> Run {
    let user = Crate::new();
    let paths: Vec<_> = files.iter().map(|(name, text)| user.write(name, text)).collect();
    run(program().arg("convert").arg(&paths[0]), b"")
}

/// The tokens of the tree, with braces around each rule that has several children.
fn tree(grammar: &str, input: &str) -> Option<String> {
    let user = Crate::new();
    let parsed = run(program().arg("parse").arg(user.write("g.ll1", grammar)), input.as_bytes());
    let mut open: Vec<Vec<String>> = vec![Vec::new()];
    for line in parsed.out.lines().chain([""]) {
        while open.len() > 1 + (line.len() - line.trim_start().len()) / 2 {
            let children = open.pop().unwrap();
            let text = if children.len() == 1 {
                children.concat()
            } else {
                format!("{{{}}}", children.join(" "))
            };
            open.last_mut().unwrap().push(text);
        }
        open.push(
            line.split_once('"')
                .map(|(_, text)| text[..text.len() - 1].to_owned())
                .into_iter()
                .collect(),
        );
    }
    (parsed.status == 0).then(|| open[0].concat())
}

#[test]
fn a_grammar_keeps_its_language_and_its_trees() {
    let converted = ll1(&["convert", "tests/antlr/Calc.g4"], "");
    assert_eq!((converted.status, converted.err.as_str()), (0, ""));
    insta::assert_snapshot!("converted", converted.out);
    let tree = |input| tree(&converted.out, input);
    assert_eq!(
        tree("a = -2 ^ 3 ^ 4! - b * 1. - à;").unwrap(),
        "{a = {{{- {2 ^ {3 ^ {4 !}}}} - {b * 1.}} - à} ;}"
    );
    assert_eq!(
        tree("/* a **/ 1 (* (* *) *) # b\r\n + 2; skip a = ;").unwrap(),
        "{{{1 + 2} ;} {skip a = ;}}"
    );
    assert!(tree(r#""a\"" + "b";"#).is_some() && tree(r#""a\\" "b";"#).is_none());

    let mut user = Crate::new();
    user.write("calc.rs", generate(&converted.out));
    let main = r#"mod calc { include!("calc.rs"); }
        fn main() {
            let calc::ast::Statement::Assign { target, .. } = &calc::parse_file("a = 1;").unwrap().statement[0] else { panic!() };
            print!("{}", target.text());
        }"#;
    assert_eq!(user.run(main, ""), "a");
}

#[test]
fn a_parser_grammar_finds_its_lexer_and_the_other_way_round() {
    let parser = (
        "SqlParser.g4",
        "parser grammar SqlParser; options { tokenVocab = SqlLexer; } query : SELECT ID (',' ID)* EOF;",
    );
    let lexer = "lexer grammar SqlLexer; SELECT : S E L E C T; COMMA : ','; ID : [a-z]+; QUOTED : '`' ~'`'* '`' -> type(ID);
        WS : ' ' -> skip; fragment S : [sS]; fragment E : [eE]; fragment L : 'l' | 'L'; fragment C : [Cc]; fragment T : [tT];";
    let converted = convert(&[parser, ("SqlLexer.g4", lexer)]);
    assert!(converted.out.contains("token SELECT = \"select\";"), "{}", converted.out);
    assert!(
        tree(&converted.out, "SeLect a, `B`").is_some()
            && tree(&converted.out, "select A").is_none()
    );
    assert_eq!(convert(&[("SqlLexer.g4", lexer), parser]).out, converted.out);
    assert!(convert(&[parser]).err.contains("cannot find `SqlLexer.g4`"));
}

#[test]
fn modes_are_converted() {
    let lexer = "lexer grammar L; ID : [a-z]+; QUOTE : '\"' -> pushMode(STR); CLOSE : '}' -> popMode; WS : ' ' -> skip;
        mode STR; END : '\"' -> type(QUOTE), popMode; OPEN : '{' -> pushMode(DEFAULT_MODE); TEXT : ~[\"{]+;";
    let parser =
        "parser grammar P; options { tokenVocab = L; } e : ID | QUOTE (TEXT | '{' e '}')* QUOTE;";
    let converted = convert(&[("P.g4", parser), ("L.g4", lexer)]);
    assert_eq!(converted.err, "");
    assert!(
        converted.out.contains("mode STR {\n    token QUOTE = \"\\\"\" pop;"),
        "{}",
        converted.out
    );
    assert!(
        tree(&converted.out, r#""a } { "b {c}" }""#).is_some()
            && tree(&converted.out, r#""a {b""#).is_none()
    );
}

#[test]
fn the_earlier_lexer_rule_wins_a_tie() {
    let converted = convert(&[(
        "G.g4",
        "grammar G; s : ID ID | LATE | 'early'; ID : [a-z]+; LATE : 'late'; WS : ' '* -> skip;",
    )]);
    assert!(
        converted.err.contains("a rule whose text another one always takes"),
        "{}",
        converted.err
    );
    assert!(
        tree(&converted.out, "late late").is_some()
            && tree(&converted.out, "early early").is_none()
    );
}

#[test]
fn what_has_no_translation_gets_a_warning_and_a_comment() {
    let grammar = "grammar G;\n@header { import a.*; }\ns : {isOn(\"}\")}? A { print('{');\n next(); } B;\nA : 'a' -> popMode, popMode;\nM : 'm' -> more;\nB : 'b';";
    let converted = convert(&[("G.g4", grammar)]);
    for (place, text) in [
        ("2:1", "import a.*"),
        ("3:5", "{isOn(\"}\")}?"),
        ("3:20", "next();"),
        ("5:21", "popMode"),
        ("6:1", "M : 'm' -> more;"),
    ] {
        assert!(converted.err.contains(&format!("G.g4:{place}")), "{place}\n{}", converted.err);
        assert!(
            converted.out.lines().any(|line| line.starts_with("//") && line.contains(text)),
            "{text}"
        );
    }
    generate(&converted.out);
}

#[test]
fn a_broken_file_is_an_error_at_its_place() {
    for (grammar, place) in [
        ("grammar G;\ns : 'a ;", "2:5"),
        ("grammar G;\ns : (A ;", "2:8"),
        ("s = 'a';", "1:1"),
        ("grammar G;\ns : t;", "2:1"),
    ] {
        let converted = convert(&[("G.g4", grammar)]);
        assert!(
            converted.status == 1 && converted.out.is_empty() && converted.err.contains(place),
            "{}",
            converted.err
        );
    }
    assert_eq!(convert(&[("G.g4", &format!("grammar G; s : {};", "(".repeat(100_000)))]).status, 1);
}

#[test]
fn an_edited_result_is_never_replaced() {
    let user = Crate::new();
    let output = user.folder.path().join("calc.ll1");
    let status =
        || ll1(&["convert", "tests/antlr/Calc.g4", "-o", output.to_str().unwrap()], "").status;
    assert_eq!([status(), status()], [0, 0]);
    user.write("calc.ll1", "// Mine.");
    assert_eq!((status(), std::fs::read_to_string(&output).unwrap().as_str()), (1, "// Mine."));
}
