//! Each fault has a message that names its cause, and each suggested declaration works.

use crate::support::{generate, ll1, refusal};

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (grammar, cause) in cases {
        let message = refusal(grammar);
        assert!(
            message.contains(cause) && message.contains("--> <stdin>:"),
            "{grammar}\n{message}"
        );
    }
}

#[test]
fn syntax_errors() {
    check(&[
        ("a = 'x'\nb = a;", "missing `;`"),
        ("token A = /a/\na: u8 = A => { 1 }\npub b: u8 = a;", "missing `;`"),
        ("a = “x”;", "typographic quote"),
        ("<a> ::= 'x';", "angle brackets"),
        ("a = ('x' | 'y';", "this is not closed"),
        ("a = 'x;", "never closed"),
        ("a = 'x'; /* b", "comment is never closed"),
        ("a = '';", "empty"),
        ("a = 'x' % ',';", "separated list"),
        ("a: u8 = 'x' => {\n  1 +* };", "<stdin>:2:"),
        ("a: Vec<u8 = 'x' => { 1 };", "error"),
        ("a: 'x' b;", "write `=` in its place: `a = …;`"),
        ("a: 'if' b; b = 'x';", "write `=`"),
        ("a\n  : b (c '==' c)*\n  | c\n  ;", "write `=`"),
        ("a: b \"=\" c { $$ = $1; } | c;", "write `=`"),
        ("a: b c;", "write `=`"),
        ("a: &'src 1 = 'x';", "not valid Rust"),
        ("a: u8 = 'x' => f(1);", "goes in braces"),
        ("token A = /a/i; a = A;", "flags go inside"),
        ("", "no rules"),
    ]);
}

#[test]
fn names_and_options() {
    check(&[
        ("expr = trem; term = 'x';", "did you mean `term`?"),
        ("a = 'x'; a = 'y';", "defined twice"),
        ("pattern D = /1/; a = D;", "only a piece"),
        ("s = fooBar:'x' foo_bar:'y';", "`fooBar` and `foo_bar` are both"),
        ("s = 'x' => A | 'y' => A;", "two variants"),
        ("use crate::Token; s = 'x';", "has its own `Token`"),
        ("option recover; s = 'x';", "did you mean `recovery`?"),
        ("option lookahead = 3; s = 'x';", "1, 2 or `any`"),
        ("option derive = [Clone, Copy]; s = x:'x'*;", "cannot derive `Copy`"),
        ("option derive = [Default]; s = 'x' | 'y';", "cannot derive `Default`"),
        ("option derive = [Eq]; s = 'x';", "needs `PartialEq`"),
        ("skip S = / /; s = S;", "never reaches the parser"),
    ]);
}

#[test]
fn values_that_would_not_compile() {
    check(&[
        ("a: u8 = 'x' 'y';", "has no value"),
        ("a: u8 = ;", "has no value"),
        ("token N = /1/; a: f64 = N;", "is a `Token<'src>`"),
        ("token N = /1/; a: Json = N;", "is a `Token<'src>`"),
        ("a: u8 = b; b: String = 'x' => { String::new() };", "is a `String`"),
        ("a: u8 = b; b = 'x';", "is a `ast::B`"),
        ("a: u8 = v:('x' | b) => { f(v) }; b: u8 = 'y' => { 1 };", "different types"),
        ("a: u8 = ['x' v:b] => { v }; b: u8 = 'y' => { 1 };", "cannot see the label `v`"),
        ("a: &'a str = t:'x' => { t.text() };", "`'src`"),
        ("a = 'x' => { 1 };", "needs a rule with a type"),
    ]);
}

#[test]
fn tokens() {
    check(&[
        ("token A = /a*/; s = A;", "matches the empty string"),
        ("token A = /[a&&b]/; s = A;", "matches nothing"),
        ("token A = /[a-z]+/; token B = /ab/; s = A B;", "`B` can never match"),
        ("token A = /a|b/; s = A 'a' 'b';", "`A` can never match"),
        ("skip '/' until '!'; s = '//';", "can never match"),
        ("token A = /a.*?b/; s = A;", "use `until`"),
        ("token A = /(?U)a+/; s = A;", "repeat lazily"),
        ("token A = /[a/; s = A;", "unclosed character class"),
        ("token A = /(a/; s = A;", "unclosed group"),
        ("token A = /a\\b/; s = A;", "look around"),
        ("token A = /{DIGIT}/; pattern DIGITS = /1/; s = A;", "did you mean `DIGITS`?"),
        ("token A = /{P}/; pattern P = /1{P}/; s = A;", "contains itself"),
        ("token A = /a+(b)/ until '$1'; s = A;", "fixed place"),
        ("token A = /(a+)(b)/ until '$2'; s = A;", "`$2` needs a group at a fixed place"),
        ("token A = /(a)/ until '$2'; s = A;", "no group `$2`"),
        ("token A = 'a' until '${1}'; s = A;", "no group `${1}`"),
        ("token A = /(?<tag>a)/ until '${tga}'; s = A;", "no group `${tga}`"),
        ("pattern P = /(a)/; token A = /{P}/ until '$1'; s = A;", "no group `$1`"),
        ("pattern P = /(?<n>a)/; token A = /{P}/ until '$n'; s = A;", "no group `$n`"),
        ("token A = /<(a*)/ until '$1'; s = A;", "can be empty"),
        ("token A; s = A;", "has no pattern"),
    ]);
}

#[test]
fn grammars_that_no_rewrite_mends() {
    check(&[
        ("A = B A 'x' | 'y'; B = 'b' | ε;", "left recursion in `A` hides behind a nullable `B`"),
        ("Z = 'd' | X Y Z; Y = 'c' | ε; X = Y | 'a';", "hides behind a nullable"),
        ("A = A | 'x';", "derives itself"),
        ("A = B | 'x'; B = A;", "derives itself"),
        ("A = 'x' A;", "derives nothing"),
        ("A = ('x'?)*;", "can be empty"),
        ("S = A | B; A = 'x' 'y'; B = 'x' 'y';", "ambiguous: both ways match x y"),
        ("S = 'a' S 'a' | ε;", "beyond LL"),
        ("S = A | B; A = '(' A ')' | 'a'; B = '(' B ']' | 'b';", "beyond LL"),
        ("S = 'x'? | 'y'*;", "can both be empty"),
        ("precedence E { left '+'; } E = E '+' E | E '*' E | 'n';", "no level"),
        (
            "S: () = A E 'p' | B E 'q'; A: () = 'n' => { a() }; B: () = 'n' => { b() }; E: () = '(' E ')' => { e() } | 'x';",
            "before those of `E`",
        ),
    ]);
}

#[test]
fn all_faults_come_in_one_run() {
    let message = refusal("token A = /a*/;\ns = t u;\nt = (;\nv = 'x' 'y' w;\n");
    assert_eq!(message.matches("error:").count(), 4, "{message}");
    let message = refusal("s = a b; a = 'x' | 'x'; b = 'y' 'z' | 'y' 'z';");
    assert_eq!(message.matches("error:").count(), 2, "{message}");
}

#[test]
fn warnings() {
    let cases = [
        ("a = 'x'; b = 'y';", "rule `b` is never used"),
        ("token T = /t/; a = 'x';", "token `T` is never used"),
        ("prefer 'z' in a; a = 'x' 'y';", "no rule uses"),
        ("s = 'if' s ['else' s] | 'x';", "dangling"),
    ];
    for (grammar, cause) in cases {
        let run = ll1(&["check", "-"], grammar);
        assert!(
            run.status == 0 && run.err.starts_with("warning") && run.err.contains(cause),
            "{grammar}\n{}",
            run.err
        );
        assert_eq!(ll1(&["check", "--deny-warnings", "-"], grammar).status, 1);
    }
}

#[test]
fn each_suggested_declaration_makes_the_grammar_build() {
    let grammars = [
        "E = E '-' E | 'n';",
        "E = E Op E | '-' E | E '!' | '(' E ')' | 'n'; Op = '+' | '-';",
        "E = Sum | Neg | 'n'; Sum = E '+' E; Neg = '~' E;",
        "precedence E { left '+'; } S = '(' 'n'* ')' '!' | E; E = E '+' E | 'n' | '(' E* ')';",
        "S = P '=' E | E; P = 'n' | '(' P ')'; E = 'n' | '(' E ')' | '0';",
        "V = 's' | N; N = 'n' | 's';",
        "S = 'if' S | 'if' S 'else' S | 'x';",
        "S = 'if' S Else | 'x'; Else = 'else' S | ;",
        "S = 'if' S ['else' S] | 'try' S 'else' S | 'x';",
        "E = 'match' E 'with' ('|' E)+ | 'x';",
        "B = S*; S = C | 'n' '=' P; P = 'n' | C | '(' P ')'; C = P '(' P ')';",
        "S = A A; A = 'x'*;",
        "S = 'x'* 'x'? 'y';",
    ];
    grammars.into_iter().for_each(assert_fixes_work);
}

fn assert_fixes_work(grammar: &str) {
    let message = ll1(&["check", "-"], grammar).err;
    let fixes: Vec<_> =
        message.lines().filter_map(|line| line.split_once("add `")?.1.strip_suffix('`')).collect();
    assert!(!fixes.is_empty(), "{grammar}\n{message}");
    generate(&format!("{}\n{grammar}", fixes.join("\n")));
}

#[test]
fn a_conflict_shows_both_places_an_example_and_a_fix() {
    let lua = crate::support::read("grammars/lua.ll1").replace("prefer \"(\" in prefixexp;", "");
    insta::assert_snapshot!(refusal(&lua));
}

/// Each error's title, and its example.
fn ambiguities(grammar: &str) -> Vec<(String, Option<String>)> {
    let message = refusal(grammar);
    let summary = |error: &str| {
        let line = |text: &str| text.lines().next().unwrap().to_owned();
        (line(error), error.split_once("both ways match ").map(|(_, rest)| line(rest)))
    };
    message.split("error: ").skip(1).map(summary).collect()
}

#[test]
fn an_example_goes_through_both_ways_that_it_blames() {
    // The shortest way into `loop` is ambiguous, and its own choice is not.
    let rules = "s = lead loop; lead = 'x' | word; word = 'x';
        loop = 'for' a 'in' | 'for' b 'of'; a = 'n' | '(' a ')'; b = 'n' | '(' b ')';";
    let lead = "the next token cannot choose between two alternatives of `lead`";
    let errors = ambiguities(&format!("option lookahead = any; {rules}"));
    assert!(matches!(&errors[..], [(title, Some(_))] if title == lead), "{errors:?}");
    let errors = ambiguities(rules);
    assert_eq!(errors.len(), 2, "{errors:?}");
    assert!(
        errors.iter().all(|(title, example)| (title == lead) == example.is_some()),
        "{errors:?}"
    );
}

#[test]
fn one_cause_in_many_instances_is_one_error_with_a_line_to_paste() {
    let grammar = "option lookahead = any;
        s = item<'a'> item<'b'>;
        item<X> = 'for' a<X> 'in' | 'for' b<X> 'of' | 'async' body<X> | 'break' [label] ';';
        a<X> = X | '(' a<X> ')'; b<X> = X | '(' b<X> ')';
        body<X> = '{' item<X>* '}' | '{' X* % ',' '}';
        label = 'l' | ;";
    let mut errors = ambiguities(grammar);
    errors.sort();
    let [(option, Some(empty)), (body, Some(braces))] = &errors[..] else { panic!("{errors:?}") };
    assert!(
        option.starts_with("an option or list in `item<") && empty.contains("break ;"),
        "{errors:?}"
    );
    assert!(body.contains("alternatives of `body<") && braces.contains("async { }"), "{errors:?}");
    assert_fixes_work(grammar);
}

#[test]
fn explain_says_that_an_error_production_is_no_negation() {
    let ran = ll1(&["explain", "-"], "token N = /[a-z]+/; pub a = !'x' N;");
    assert!(ran.status == 0 && ran.err.is_empty(), "{}", ran.err);
    assert!(ran.out.contains(r#"`!"x"` is an error production, not a negation"#), "{}", ran.out);
}
