//! The grammars of compiler courses, with their known sets, tables and traces.

use ll1_shipped::*;
use serde_json::Value;

use crate::support::{Crate, ll1, on_small_stack, refusal};

fn json(command: &str, grammar: &str, flags: &[&str]) -> Value {
    let run = ll1(
        &[&[command, &format!("grammars/textbook/{grammar}.ll1"), "--json"], flags].concat(),
        "",
    );
    serde_json::from_str(&run.out).expect(&run.err)
}

/// Each of `expected` is `rule: FIRST / FOLLOW`, sorted, with `ε` for a nullable rule.
#[track_caller]
fn check_sets(grammar: &str, flags: &[&str], expected: &[&str]) {
    let words = |set: &Value| {
        let mut words: Vec<_> = set
            .as_array()
            .unwrap()
            .iter()
            .map(|word| word.as_str().unwrap().trim_matches('"'))
            .collect();
        words.sort_unstable();
        words.join(" ")
    };
    let line = |rule: &Value| {
        let empty = if rule["nullable"] == true { " ε" } else { "" };
        format!(
            "{}: {}{empty} / {}",
            rule["name"].as_str().unwrap(),
            words(&rule["first"]),
            words(&rule["follow"])
        )
    };
    let found: Vec<_> =
        json("sets", grammar, flags)["rules"].as_array().unwrap().iter().map(line).collect();
    assert!(expected.iter().all(|line| found.iter().any(|found| found == line)), "{found:#?}");
}

#[track_caller]
fn check_table(grammar: &str, flags: &[&str], count: usize, conflicts: &[&str]) {
    let table = json("table", grammar, flags);
    let cells = table["cells"].as_array().unwrap();
    let crowded = cells.iter().filter(|cell| cell["productions"].as_array().unwrap().len() > 1);
    let crowded: Vec<_> = crowded
        .map(|cell| {
            format!("{} {}", cell["rule"].as_str().unwrap(), cell["token"].as_str().unwrap())
        })
        .collect();
    assert_eq!(
        (cells.len(), crowded),
        (count, conflicts.iter().map(ToString::to_string).collect())
    );
}

/// The words of the trace's last step.
fn last_step(grammar: &str, flags: &[&str], input: &str) -> String {
    let run = ll1(
        &[&["parse", &format!("grammars/textbook/{grammar}.ll1"), "--trace"], flags].concat(),
        input,
    );
    run.out.lines().last().expect(&run.err).split_whitespace().collect::<Vec<_>>().join(" ")
}

const AS_WRITTEN: &[&str] = &["--as-written"];

#[test]
fn expression_grammar() {
    for flags in [AS_WRITTEN, &[]] {
        check_sets(
            "expression",
            flags,
            &[
                "E: ( id / $ )",
                "E': + ε / $ )",
                "T: ( id / $ ) +",
                "T': * ε / $ ) +",
                "F: ( id / $ ) * +",
            ],
        );
        check_table("expression", flags, 13, &[]);
        assert_eq!(last_step("expression", flags, "id+id*id"), "17 $ $ accept");
        assert!(last_step("expression", flags, "id+*").starts_with("8 $ E' T * $ error"));
    }
    assert_eq!(expression::parse_e("id+id*id").unwrap().e_prime.len(), 1);
    assert_eq!(expression::parse_e("id+*").unwrap_err().column(), 4);
}

#[test]
fn first_and_follow() {
    check_sets("first-follow", AS_WRITTEN, &["S: a c / $", "A: a c / b", "B: b / c", "C: c / $ b"]);
    check_table("first-follow", AS_WRITTEN, 6, &[]);
    assert!(first_follow::parse_s("aacbc").is_ok() && first_follow::parse_s("abc").is_err());
}

#[test]
fn left_recursion_before_nullable_rules() {
    check_sets(
        "nullable",
        AS_WRITTEN,
        &["S: u / $", "B: w / v x y z", "D: x y ε / z", "E: y ε / x z", "F: x ε / z"],
    );
    check_table("nullable", AS_WRITTEN, 10, &["B \"w\""]);
    check_table("nullable", &[], 14, &[]);
    assert!(nullable::parse_s("uwvvz").is_ok() && nullable::parse_s("uwxyz").is_err());
    let refused = ll1(&["parse", "grammars/textbook/nullable.ll1", "--as-written"], "uwz");
    assert!(refused.status == 1 && refused.err.contains("conflict: B on \"w\""), "{}", refused.err);
}

#[test]
fn left_recursive_expressions() {
    check_sets(
        "left-recursive",
        &[],
        &["Exp': + - ε / $ )", "Term': * ε / $ ) + -", "Factor: ( number / $ ) * + -"],
    );
    check_table("left-recursive", &[], 18, &[]);
    assert_eq!(last_step("left-recursive", &[], "3+4"), "14 $ $ accept");
    let left_recursive::ast::Exp::Addop { exp, .. } = left_recursive::parse_exp("1-2-3").unwrap()
    else {
        panic!()
    };
    assert_eq!(exp.span().range(), 0..3);
    assert_eq!(ebnf::parse_exp("-1*(2+3)-4").unwrap().span().range(), 0..10);
}

#[test]
fn dangling_else_goes_to_the_nearest_if() {
    let input = "if (0) if (1) other else other";
    check_sets(
        "dangling-else",
        AS_WRITTEN,
        &["else-part: else ε / $ else", "Statement: if other / $ else", "Exp: 0 1 / )"],
    );
    check_table("dangling-else", AS_WRITTEN, 7, &["else-part \"else\""]);
    assert_eq!(last_step("dangling-else", AS_WRITTEN, input), "22 $ $ accept");
    let dangling_else::ast::Statement::IfStmt(outer) =
        dangling_else::parse_statement(input).unwrap()
    else {
        panic!()
    };
    assert!(
        matches!(outer.else_part, dangling_else::ast::ElsePart::Empty { .. })
            && outer.statement.span().range() == (7..30)
    );
    use dangling_else_unfactored::ast::{IfStmt, Statement};
    let Statement::IfStmt(IfStmt::If { statement, .. }) =
        dangling_else_unfactored::parse_statement(input).unwrap()
    else {
        panic!()
    };
    assert!(matches!(*statement, Statement::IfStmt(IfStmt::IfElse { .. })));
}

#[test]
fn dangling_else_without_prefer_warns_and_parses() {
    let user = Crate::new();
    let grammar =
        crate::support::read("grammars/textbook/dangling-else.ll1").replace("prefer", "// prefer");
    let path = user.write("if.ll1", grammar);
    let run = ll1(
        &["parse", path.to_str().unwrap(), "--as-written", "--trace"],
        "if (0) if (1) other else other",
    );
    assert_eq!((run.status, run.out.lines().count()), (0, 23));
    assert!(
        ll1(&["check", path.to_str().unwrap()], "").err.contains("prefer \"else\" in else-part;")
    );
}

#[test]
fn factored_grammars() {
    assert!(
        shared_prefix::parse_p("ictsesz").is_ok()
            && shared_prefix::parse_p("ictsz").is_ok()
            && shared_prefix::parse_p("ictse").is_err()
    );
    check_sets("statement-sequence", AS_WRITTEN, &["Stmt: s / $ ;"]);
    assert_eq!(statement_sequence::parse_stmt_sequence("s;s;s").unwrap().len(), 3);
    assert!(statement_sequence::parse_stmt_sequence("s;").is_err());
}

#[test]
fn balanced_parentheses() {
    check_sets("parentheses", AS_WRITTEN, &["S: ( ε / $ )"]);
    check_table("parentheses", AS_WRITTEN, 3, &[]);
    assert_eq!(last_step("parentheses", AS_WRITTEN, "()"), "6 $ $ accept");
    assert!(parentheses::parse_s("(()())()").is_ok() && parentheses::parse_s("(()").is_err());
}

#[test]
fn mesh_of_a_million_nodes() {
    check_sets("mesh", AS_WRITTEN, &["NodeList: node ε / num", "ElemList: sqr tri ε / $"]);
    check_table("mesh", AS_WRITTEN, 9, &[]);
    on_small_stack(|| {
        let input = format!("1000000 {} 1 tri 1 2 3 4", "node 1 0.5 1.5 ".repeat(1_000_000));
        let mesh = mesh::parse_mesh(&input).unwrap();
        assert_eq!((mesh.node_list.len(), mesh.elem_list.len()), (1_000_000, 1));
    });
}

#[test]
fn ambiguous_subtraction_is_refused() {
    assert!(refusal("Exp → Exp '-' Exp | 'num';").contains("precedence Exp { left \"-\"; }"));
}
