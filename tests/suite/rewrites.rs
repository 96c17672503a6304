//! Grammars that are not LL(1) as written keep their trees.

use ll1_tests::{operators, second, shapes};

use crate::support::{check_trees as check, on_small_stack};

#[test]
fn left_recursion() {
    check(
        shapes::parse_left_with_prefixes,
        &[("a.b.c=d.e", Some("(((a.b).c=d).e)")), ("a", Some("a")), ("a=b", None)],
    );
    check(shapes::parse_empty_base, &[("", Some("ε")), ("a b", Some("((ε a) b)"))]);
}

#[test]
fn each_member_of_a_left_recursive_group_is_an_entry_point() {
    check(
        shapes::parse_var,
        &[
            ("a", Some("var(a)")),
            ("f().x", Some("var(p(call(p(var(f)))).x)")),
            ("f()", None),
            ("(a)", None),
        ],
    );
    check(shapes::parse_call, &[("(a)()", Some("call(p[p(var(a))])")), ("f().x", None)]);
    check(
        shapes::parse_p,
        &[("a.b", Some("p(var(p(var(a)).b))")), ("f()", Some("p(call(p(var(f))))")), ("()", None)],
    );
}

#[test]
fn choice_between_members_of_a_group() {
    let assignment = Some("var(p(call(p(var(f)))).x) = p(var(y))");
    let call = Some("call(p(var(p(var(f)).x)))");
    check(
        shapes::parse_stat,
        &[
            ("f().x = y", assignment),
            ("f.x()", call),
            ("f() = y", None),
            ("(a) = y", None),
            ("a.b", None),
        ],
    );
}

#[test]
fn shared_prefixes() {
    check(
        shapes::parse_behind_rules,
        &[("a = b", Some("s(assign(a,b))")), ("a()", Some("t(invoke(a))")), ("a", None)],
    );
    check(
        shapes::parse_optional_prefix,
        &[("a:b", Some("Some(\"a\") b")), ("b", Some("None b")), ("a:", None)],
    );
    check(
        shapes::parse_optional_prefix_rule,
        &[("a:b", Some("alias(a) b")), ("b", Some("none b")), ("a:b:c", None)],
    );
}

#[test]
fn a_copied_action_still_knows_the_type_of_an_absent_group() {
    check(shapes::parse_untyped_option, &[("a + b", Some("Some(\"PLUS\")")), ("a", Some("None"))]);
}

#[test]
fn optional_parts_in_a_shared_prefix() {
    let cases = [
        ("#a 1 2 3", Some("first a Some(1) Some(2) 3")),
        ("#a 3", Some("first a None None 3")),
        ("#a 1 3", Some("first a Some(1) None 3")),
        ("#a 2", Some("second a None 2")),
        ("#a 1 2", Some("second a Some(1) 2")),
        ("#a 1", Some("third a 1")),
        ("#a", None),
    ];
    check(shapes::parse_optional_parts, &cases);
}

#[test]
fn loops_against_what_follows_them() {
    check(
        shapes::parse_same_body,
        &[("a b +", Some(r#"plus["a", "b"]"#)), ("-", Some("minus[]")), ("a", None)],
    );
    check(
        shapes::parse_path,
        &[("a.b.c", Some(r#"["a", "b"] c"#)), ("c", Some("[] c")), ("a.", None)],
    );
    check(
        shapes::parse_trailing,
        &[("a,b;", Some(r#"a [(',', "b")] Some(';')"#)), ("a", Some("a [] None")), ("a,,", None)],
    );
}

#[test]
fn loop_against_its_caller() {
    let cases = [
        ("a,b,...", Some(r#"names(a ["b"]) true"#)),
        ("a", Some("names(a []) false")),
        ("...", Some("any")),
        ("a,", None),
    ];
    check(shapes::parse_params, &cases);
    check(
        shapes::parse_far_caller,
        &[("#a,b,+", Some(r#"far(wrapper(names(a ["b"])))"#)), ("#a,b", None)],
    );
}

#[test]
fn tail_recursion_takes_constant_stack() {
    check(shapes::parse_tail, &[("a,b,c", Some("(a (b c))")), ("a,", None)]);
    on_small_stack(|| {
        let list = "x,".repeat(999_999) + "x";
        assert_eq!(shapes::parse_count(&list), Ok(1_000_000));
        assert_eq!(shapes::parse_mutual_count(&list), Ok(1_000_000));
    });
}

#[test]
fn precedence_orders_every_fixity() {
    let cases = [
        ("a + b * c - d", Some("((a+(b*c))-d)")),
        ("a ^ b ^ c", Some("(a^(b^c))")),
        ("-a ^ -b * c", Some("((- (a^(- b)))*c)")),
        ("not a < b or c", Some("((not (a<b))orc)")),
        ("a * not b + c", Some("(a*(not (b+c)))")),
        ("-a![b + c] ^ d", Some("(- (((a!)[(b+c)])^d))")),
        ("a ? b or c : d ? e : f", Some("(a?(borc):(d?e:f))")),
        ("(a < b) < c", Some("((a<b)<c)")),
        ("a < b > c", None),
        ("a or b < c < d", None),
    ];
    check(operators::parse_exp, &cases);
}

#[test]
fn an_operator_that_cannot_chain_is_not_expected() {
    use operators::TokenKind::{Less, Plus};
    for input in ["a < b < c", "a or b < c )"] {
        let error = operators::parse_exp(input).unwrap_err();
        assert!(error.expected().contains(&Plus) && !error.expected().contains(&Less), "{error}");
    }
}

#[test]
fn second_token_decides() {
    use second::ast::Stat;
    let block =
        second::parse_block("a = b + c; a + b; if a then b; else c; if a then b; d end").unwrap();
    assert!(matches!(
        block.stat[..],
        [Stat::Assign { .. }, Stat::Exp(_), Stat::If { .. }, Stat::If { .. }, Stat::Exp(_)]
    ));
    let error = second::parse_block("if a then b; + end").unwrap_err();
    assert_eq!(error.to_string(), "1:14: expected N, `if` or `else`, found `+`");
    assert_eq!(second::recover_block("if a then b; + end").1[0], error);
}

#[test]
fn recursive_lists_that_start_alike_are_one_loop() {
    assert_eq!(["a, b, c : d", "a, b = c"].map(shapes::parse_two_lists), [Ok(3), Ok(20)]);
    let long = format!("{}a : b", "a,".repeat(100_000));
    on_small_stack(move || assert_eq!(shapes::parse_two_lists(&long), Ok(100_001)));
}
