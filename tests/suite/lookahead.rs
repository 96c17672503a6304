//! Decisions that one token cannot make: stronger factoring, `lookahead = any` and `ordered`.

use ll1_tests::{in_order, in_step, lookahead};

use crate::support::{Crate, check_trees as check, generate, ll1, refusal};

fn with_names(rules: &str) -> String {
    format!("skip / +/; token N = /[a-z]+/;\n{rules}")
}

/// The lines of each rule function and test.
fn functions(code: &str) -> Vec<usize> {
    let rules =
        code.lines().skip_while(|line| !(line.starts_with("impl") && line.contains(" Parser<")));
    let lines: Vec<_> = rules
        .take_while(|&line| line != "}")
        .filter(|line| !line.trim().starts_with("//"))
        .collect();
    lines.split(|&line| line == "    }").map(<[_]>::len).collect()
}

#[test]
fn loops_out_of_step_need_no_option() {
    check(
        in_step::parse_names,
        &[
            ("b , c , *", Some(r#"star ["b", "c"]"#)),
            ("*", Some("star []")),
            ("b , c , d", Some(r#"b then ["c", "d"]"#)),
            ("b", Some("b then []")),
            ("b , c *", None),
        ],
    );
    check(
        in_step::parse_runs,
        &[
            ("a a a 1", Some("0 then [2, 4]")),
            ("a a a 2", Some("all [0, 2, 4]")),
            ("a a a a 3", Some("two then [4, 6]")),
            ("2", Some("all []")),
            ("a 3", None),
        ],
    );
}

#[test]
fn tail_calls_may_leave_nothing_to_do() {
    assert!(in_step::parse_marks("* , b * c").is_ok() && in_step::parse_marks("* , b").is_err());
}

#[test]
fn a_prefix_behind_a_table_needs_no_option() {
    check(
        in_step::parse_labelled,
        &[
            ("b : c : d + e ;", Some("(b: (c: (d + e)))")),
            ("b . c = d . e ;", Some("(set b c (d.e))")),
            ("b . c + d ;", Some("((b.c) + d)")),
            ("( b ) : c ;", None),
        ],
    );
    let unbounded =
        r#"precedence e { left "+"; } pub s = "(" N* ")" "!" | e; e = e "+" e | N | "(" e* ")";"#;
    assert!(refusal(&with_names(unbounded)).contains("add `option lookahead = any;`"));
}

#[test]
fn a_scan_passes_runs_and_brackets() {
    check(
        lookahead::parse_member,
        &[
            ("pub pub volatile a ;", Some("field [1, 1, 2] a")),
            ("pub pub a ( )", Some("method ['p', 'p'] a")),
            ("volatile a ( )", None),
        ],
    );
    check(
        lookahead::parse_labelled,
        &[
            ("a : ( b , c ) => ( d ) + e ;", Some(r#"(a: (fn ["b", "c"] (d + e)))"#)),
            ("( ( a ) => b ) + ( c ) ;", Some(r#"((fn ["a"] b) + c)"#)),
            ("( a + b ) => c ;", None),
        ],
    );
    check(
        lookahead::parse_assignment,
        &[
            ("( ( a ) ) = ( 0 )", Some("pattern(pattern(a)) = value(0)")),
            ("( ( a ) )", Some("value(value(a))")),
            ("( 0 ) = a", None),
        ],
    );
    check(
        lookahead::parse_declaration,
        &[
            ("a . b [ ] [ ] c ;", Some("c: [[a::b]]")),
            ("a . b [ c [ d ] ] . e ;", Some("a.b[c[d]].e")),
            ("a [ b ] c ;", None),
        ],
    );
}

#[test]
fn a_fixed_number_of_tokens_decides() {
    check(
        lookahead::parse_items,
        &[("a [ b ] = [ c ] d [ e ]", Some("a/b: <c>, d, <e>")), ("a [ b c ] = d", None)],
    );
    check(
        lookahead::parse_verse,
        &[
            ("1 2 3 4 1 2 !", Some("old 1 2")),
            ("1 2 3 4 1 2 ?", Some("new 10 20")),
            ("1 2 3 4 1 6 ?", Some("new 10 60")),
            ("1 2 3 4 1 6 !", None),
        ],
    );
}

#[test]
fn the_recogniser_decides_the_rest() {
    check(
        lookahead::parse_statement,
        &[
            ("if if a else b", Some("(if (if a else b))")),
            ("if while if a else b else c", Some("(if <while <if a else b>> else c)")),
            ("if a else b else c", None),
        ],
    );
    assert_eq!(lookahead::parse_palindrome("x1 x2 x2 x2 x2 x1"), Ok(3));
    assert_eq!(lookahead::parse_palindrome(&"x1 ".repeat(200)), Ok(100));
    assert!(lookahead::parse_palindrome("x1 x2 x1 x2").is_err());
}

#[test]
fn an_error_is_at_the_first_token_that_no_way_takes() {
    let message = |input| lookahead::parse_assignment(input).unwrap_err().to_string();
    assert_eq!(message("( a ) 0"), "1:7: expected `=` or end of input, found `0`");
    assert_eq!(message("( 0 ) = a"), "1:7: expected end of input, found `=`");
}

#[test]
fn recovery_goes_through_a_look_ahead() {
    let (tree, errors) = lookahead::recover_script("do ( a = b ; do ( c ) = d ; do ( e ) ( ; do f");
    assert_eq!(errors.iter().map(|error| error.column()).collect::<Vec<_>>(), [8, 40]);
    assert_eq!(format!("{:?}", tree.unwrap()).matches(r#""f""#).count(), 1);
}

#[test]
fn no_nesting_crashes_a_look_ahead() {
    let deep = format!("{}a{} = 0", "( ".repeat(50_000), " )".repeat(50_000));
    assert!(lookahead::parse_assignment(&deep).unwrap_err().to_string().contains("nested"));
    assert!(lookahead::parse_statement(&"if ".repeat(300)).is_err());
}

#[test]
fn the_earlier_way_wins_and_no_sentence_is_lost() {
    assert_eq!(["A", "a"].map(in_order::parse_value), [Ok("string"), Ok("word")]);
    check(
        in_order::parse_array,
        &[("[ nl nl ]", Some("2 None 0")), ("[ nl a nl nl ]", Some(r#"1 Some(("a", 2)) 0"#))],
    );
    assert_eq!(in_order::parse_greedy("a b c !"), Ok(2));
}

#[test]
fn a_table_comes_before_the_order() {
    check(
        in_order::parse_apply,
        &[("a b c - d", Some("(((a b) c) - d)")), ("a - - b", Some("(a - (-b))"))],
    );
    check(
        in_order::parse_is,
        &[("a is not b", Some("(a isnt b)")), ("not a is b", Some("(not (a is b))"))],
    );
    check(
        in_order::parse_range,
        &[
            ("a .. .. b", Some("(a..(..b))")),
            ("a .. b ..", Some("((a..b)..)")),
            ("a .. ..", Some("((a..)..)")),
        ],
    );
}

#[test]
fn an_inner_operand_may_hold_its_closer() {
    check(
        in_order::parse_bars,
        &[
            ("| a | b |", Some("<(a or b)>")),
            ("| a | | b", Some("(<a> or b)")),
            ("| a | | b | | c |", Some("((<a> or b) or <c>)")),
        ],
    );
}

#[test]
fn an_operand_passes_its_level_only_to_reach_a_tail() {
    check(
        in_order::parse_like,
        &[
            ("a like b or c", Some("((a like b false) or c)")),
            ("a like b or c escape d", Some("(a like (b or c) true)")),
        ],
    );
}

#[test]
fn without_a_table_the_earlier_operator_is_the_outer_one() {
    check(in_order::parse_difference, &[("a - b - c * d * e", Some("((a - b) - ((c * d) * e))"))]);
    check(in_order::parse_power, &[("a ^ b ^ c", Some("(a ^ (b ^ c))"))]);
}

#[test]
fn operators_in_rules_of_their_own_have_the_same_order() {
    for input in ["a - b - c", "a * b - c", "a - b * c * d - e"] {
        assert_eq!(in_order::parse_apart(input), in_order::parse_difference(input));
    }
    check(in_order::parse_apart, &[("a * b - c - d", Some("(((a * b) - c) - d)"))]);
}

#[test]
fn the_two_forms_of_an_operator_are_one_under_an_order() {
    check(
        in_order::parse_two_forms,
        &[
            ("a like b like c escape d", Some("(a like (b like c true) false)")),
            ("a like b or c", Some("((a like b false) or c)")),
            ("a like b or c escape d", Some("(a like (b or c) true)")),
        ],
    );
}

#[test]
fn an_empty_alternative_lends_its_place_to_no_later_one() {
    assert_eq!(["", "nl", "nl nl", "nl , nl"].map(in_order::parse_start), [1, 2, 2, 3].map(Ok));
}

#[test]
fn any_lookahead_still_refuses_an_ambiguous_grammar() {
    let rules = "option lookahead = any; pub s = a | b; a = N | '(' a ')'; b = '(' '(' N ')' ')';";
    let message = refusal(&with_names(rules));
    assert!(
        message.contains("both ways match ( ( N ) )") && message.contains("add `ordered s;`"),
        "{message}"
    );
    generate(&with_names(&format!("{rules} ordered s;")));
}

#[test]
fn explain_names_the_means() {
    let explanation = ll1(&["explain", "tests/grammars/lookahead.ll1"], "").out;
    for words in [
        "A fixed number of tokens decides",
        "A scan decides",
        "The general recogniser decides",
        "is not proven",
    ] {
        assert!(explanation.contains(words), "{words}");
    }
}

#[test]
fn many_shared_keywords_are_not_copied() {
    let letter = |number: u32| char::from_digit(10 + number % 10, 36).unwrap();
    let keyword =
        |number| format!("'k{}{}{}'", letter(number / 100), letter(number / 10), letter(number));
    let keywords: Vec<_> = (0..800).map(keyword).collect();
    let keywords = keywords.join(" | ");
    let rules = format!(
        "pub s = a '.' a '.' a '=' | b '.' b '.' b '('; a = N | {keywords}; b = 'b1' | {keywords};"
    );
    assert!(refusal(&with_names(&rules)).contains("add `option lookahead = any;`"));
    let (mut user, code) =
        (Crate::new(), generate(&with_names(&format!("option lookahead = any; {rules}"))));
    assert!(functions(&code).iter().all(|&lines| lines <= 150));
    user.write("parser.rs", code);
    let main = r#"mod parser { include!("parser.rs"); }
        fn main() {
            for input in ["kaab . khjj . kaaf =", "kaab . khjj . kaaf (", "kaab . x . kaaf ("] {
                print!("{} ", parser::parse_s(input).map_or('-', |tree| if format!("{tree:?}").contains(" b: ") { 'b' } else { 'a' }));
            }
        }"#;
    assert_eq!(user.run(main, ""), "a b - ");
}

#[test]
fn layers_of_operators_are_not_copied() {
    let signs = ["||", "&&", "|", "^", "&", "==", "<", "<<", "+", "*"];
    let layer = |(at, sign)| format!("l{at} = l{at} '{sign}' l{0} | l{0};", at + 1);
    let layers: Vec<_> = signs.into_iter().enumerate().map(layer).collect();
    let layers = format!(
        "c = l0 ['?' e ':' c]; {} l10 = u; u = '-' u | p; p = N | '(' e ')' | p '[' e ']';",
        layers.concat()
    );
    let lines = |top: &str| {
        functions(&generate(&with_names(&format!("{top} {layers}")))).iter().sum::<usize>()
    };
    let plain = lines("pub e = c;");
    for top in ["pub e = u '=' e | c;", "pub e = '(' N* % ',' ')' '=>' e | N '=>' e | c;"] {
        assert!(lines(&format!("option lookahead = any; {top}")) < plain + 80, "{top}");
    }
    let code = generate(&with_names(&format!("pub e = u '=' e | c; {layers}")));
    assert_eq!(code.matches("while self.eat(TokenKind::PipePipe)").count(), 1, "{code}");
    assert_eq!(code.matches("self.expect(TokenKind::Colon)").count(), 1, "{code}");
    assert!(functions(&code).iter().all(|&lines| lines < 70), "{code}");
    // Here two ways go through the layers, and part only after them.
    let layers =
        layers.replace("l0 ['?' e ':' c]", "l0 '?' e ':' c | l0").replace(" | l", " => Both | l");
    let code =
        generate(&with_names(&format!("pub s = N ':' s | e ';'; e = u '=' e | c; {layers}")));
    assert_eq!(code.matches("self.eat(TokenKind::Star)").count(), 1, "{code}");
    assert!(functions(&code).iter().all(|&lines| lines < 100), "{code}");
}

#[test]
fn layers_that_are_entered_late_build_the_same_trees() {
    check(
        in_step::parse_assigned,
        &[
            ("b = c = d", Some("(set b (set c d@8..9))")),
            ("b + c - d | e", Some("((b + c) - d)|e@0..13")),
            (" b ? c = d : e | f + g", Some("(if b@1..2 (set c d@9..10) e|(f + g)@13..22)")),
            ("( b | c ) = d", Some("(set b|c@2..7 d@12..13)")),
            ("b + c = d", None),
        ],
    );
    let error = in_step::parse_assigned("b c").unwrap_err();
    assert_eq!(error.expected().len(), 6, "{error}");
}

#[test]
fn an_empty_alternative_keeps_its_place_in_one_match() {
    let rules = "option ordered; pub s = f [N] '!'; x = N+ | '(' x ')'; y = N+ | '(' y* ')';
        f = ε | x 'a' x | y 'b' x | '(' f ')' | y x;";
    let code = generate(&with_names(rules));
    assert_eq!(code.matches("ast::F::A {").count() + code.matches("ast::F::B {").count(), 2);
    assert!(!code.contains("'choice"), "{code}");
    let main = format!(
        "mod parser {{ {code} }}
        fn main() {{
            for input in [\"c !\", \"c d !\", \"c b d e !\", \"( ) !\"] {{
                let tree = parser::parse_s(input).unwrap();
                println!(\"{{:?}}\", tree.f.span().range());
            }}
        }}"
    );
    assert_eq!(Crate::new().run(&main, ""), "0..0\n0..3\n0..7\n0..3\n");
}

#[test]
fn an_order_inside_a_rule_does_not_choose_for_its_caller() {
    let rules = "ordered r; pub s = r ['e'] | r 'a' 'a' 'e'; r = 'a' | 'a' r;";
    let error = refusal(&with_names(rules));
    assert!(error.contains("the grammar is ambiguous") && error.contains("ordered s;"), "{error}");
    assert!(refusal("ordered a; s = a | 'x'; a = 'c' s | 'x';").contains("ordered s;"));
    generate(&with_names("ordered r; pub s = r N | r 'a' 'f'; r = 'a' | 'a' r;"));
}

#[test]
fn a_prefer_that_is_given_twice_still_loses_sentences() {
    let rules = "ordered s, r; prefer 'e' in r; prefer 'e' in r;
        pub s = 'c' ('c' | 'c' r?) ('e' 'c' | r); r = 'd' 'b' r 'b' | 'd' 'e'? N*;";
    let explanation = ll1(&["explain", "-"], &with_names(rules)).out;
    let line = explanation.lines().find(|line| line.starts_with("prefer")).unwrap();
    assert!(!line.ends_with("loses no sentence"), "{line}");
}
