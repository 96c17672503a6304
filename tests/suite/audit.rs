//! The `ll1` program.

use std::process::Stdio;

use crate::support::{Crate, ll1, program, root};

#[test]
fn exit_status_tells_a_fault_from_a_wrong_call() {
    let status = |arguments: &[&str], input| ll1(arguments, input).status;
    assert_eq!(status(&["check", "grammars/textbook", "tests/grammars/shapes.ll1"], ""), 0);
    assert_eq!(
        (
            status(&["check", "-"], "s = t;"),
            status(&["check", "missing.ll1"], ""),
            status(&["parse", "grammars/json.ll1"], "[")
        ),
        (1, 1, 1)
    );
    for call in [
        &["frobnicate"][..],
        &["check"],
        &["generate", "-", "--check"],
        &["parse", "-"],
        &["parse", "grammars/json.ll1", "--rule", "nope"],
    ] {
        assert_eq!(status(call, ""), 2, "{call:?}");
    }
    assert!(!ll1(&["check", "-"], "s = t;").err.contains('\u{1b}'));
}

#[test]
fn generate_gives_the_build_scripts_bytes_and_checks_them() {
    let user = Crate::new();
    ll1::Config::new().out_dir(&user.folder).build(root().join("grammars/json.ll1")).unwrap();
    let file = user.folder.path().join("json.rs");
    let check =
        || ll1(&["generate", "grammars/json.ll1", "-o", file.to_str().unwrap(), "--check"], "");
    assert_eq!(check().status, 0);
    let edited = std::fs::read_to_string(&file).unwrap().replace("fn member(", "fn edited(");
    user.write("json.rs", &edited);
    let stale = check();
    assert!(
        stale.status == 1
            && stale.out.contains("-    fn edited(")
            && stale.out.contains("+    fn member("),
        "{}",
        stale.out
    );
    assert_eq!(std::fs::read_to_string(&file).unwrap(), edited);
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let mut command = program();
    let mut child = command
        .current_dir(root())
        .args(["generate", "grammars/lua.ll1"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn explain_shows_each_rewrite() {
    insta::assert_snapshot!(ll1(&["explain", "grammars/calculator.ll1"], "").out);
    assert!(
        ll1(&["explain", "-"], "token A = /a+b/; s = A 'a';")
            .out
            .contains("`A` can read on without bound")
    );
}

#[test]
fn tables_mark_conflicts_and_stay_narrow() {
    insta::assert_snapshot!(
        ll1(&["table", "--as-written", "grammars/textbook/nullable.ll1"], "").out
    );
    for command in ["table", "sets"] {
        let printed = ll1(&[command, "grammars/lua.ll1"], "").out;
        assert!(
            printed.contains("funcbody") && printed.lines().all(|line| line.chars().count() <= 120),
            "{printed}"
        );
    }
}

#[test]
fn parse_honours_precedence_prefer_soft_keywords_and_a_second_token() {
    let tree = |grammar: &str, rule, input| ll1(&["parse", grammar, "--rule", rule], input).out;
    insta::assert_snapshot!(tree("grammars/lua.ll1", "field", "x = -a ^ 2 .. f(y)"));
    assert_eq!(tree("grammars/lua.ll1", "chunk", "a = f (g)()").matches(" stat\n").count(), 1);
    assert!(
        tree("grammars/graphql.ll1", "document", "type type { type: type }")
            .contains("NAME \"type\"")
    );
    assert!(ll1(&["parse", "tests/grammars/operators.ll1"], "a < b < c").err.contains("1:7"));
    assert!(
        ll1(&["parse", "tests/grammars/second.ll1"], "if a then b; + end").err.contains("1:14")
    );
    assert!(
        ll1(&["parse", "tests/grammars/external.ll1"], "NUMBER + ( NUMBER )")
            .out
            .starts_with("sum\n  sum\n")
    );
}

#[test]
fn each_link_of_a_report_has_its_target_on_the_page() {
    for grammar in ["calculator", "lua"] {
        let page = ll1(&["report", &format!("grammars/{grammar}.ll1")], "").out;
        let links: Vec<_> =
            page.split("href=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
        assert!(
            links.len() > 30
                && !page.contains(" src=")
                && page.contains("<svg")
                && page.contains("fn exp")
        );
        for link in links {
            assert!(
                link.strip_prefix('#').is_some_and(|id| page.contains(&format!("id=\"{id}\""))),
                "{link}"
            );
        }
    }
}

#[test]
fn each_form_can_be_printed() {
    let dump = ll1(&["dump", "-"], "s = s '+' 'a' | 'a';").out;
    let forms: Vec<_> = dump.split("# ").skip(1).collect();
    assert_eq!(forms.len(), 4, "{dump}");
    for (form, word) in forms.iter().zip(["perhaps", "on \"+\"", "jump to", "loop"]) {
        assert!(form.contains(word), "{form}");
    }
}
