//! Rules with parameters, imports, and contexts with lifetimes.

use std::process::Command;

use ll1::Config;

use crate::support::{Crate, Run, generate, ll1, program, refusal, run};

const TOKENS: &str = "skip / +/; token N = /[a-z]+/;\n";

/// Runs `body` as `main`, with the parser's items in scope.
fn output(code: &str, items: &str, body: &str) -> String {
    let mut user = Crate::new();
    user.write("parser.rs", code);
    user.run(&format!("mod parser; #[allow(clippy::wildcard_imports)] use parser::*; {items} fn main() {{ {body} }}"), "")
}

#[test]
fn a_parameter_has_the_type_of_its_argument() {
    let rules = r#"
        list<X, Sep>: Vec<X> = X+ % Sep;
        within<L, X, R>: X = L X R;
        pair<A, B>: (A, B) = A B;
        size: usize = n:N => { n.text().len() };
        node = N ["!" within<"(", list<node, ",">, ")">];
        pub sizes: Vec<Vec<usize>> = list<within<"[", list<size, "," | ";">, "]">, ",">;
        pub nodes: Vec<ast::Node<'src>> = list<node, ";">;
        pub mixed: (Token<'src>, Vec<(usize, Option<usize>)>) = pair<"+", list<size "=" [size], ",">>;"#;
    let body = r#"
        println!("{:?}", parse_sizes("[a, bc; def], [g]"));
        let nodes = parse_nodes("a ! (b, c); d").unwrap();
        println!("{} {:?}", nodes.len(), nodes[0].within_l_paren_list_node_comma_r_paren.as_ref().map(Vec::len));
        let (sign, pairs) = parse_mixed("+ a = bc, d =").unwrap();
        println!("{} {pairs:?}", sign.text());"#;
    assert_eq!(
        output(&generate(&format!("{TOKENS}{rules}")), "", body),
        "Ok([[1, 2, 3], [1]])\n2 Some(2)\n+ [(1, Some(2)), (1, None)]\n"
    );
}

#[test]
fn types_need_not_spell_out_their_lifetimes() {
    let rules = "each<Item>: Box<dyn Iterator<Item = Item> + 'src> = all:Item* => { Box::new(all.into_iter()) };
        pub s: (Token, Vec<ast::D>) = n:N mut all:each<d> => { (n, all.by_ref().collect()) }; d = '!' N;
        pub shown: impl std::fmt::Debug = N => { 1 };";
    let body = r#"println!("{} {:?}", parse_s("a ! b ! c").unwrap().1.len(), parse_shown("a"));"#;
    assert_eq!(output(&generate(&format!("{TOKENS}{rules}")), "", body), "2 Ok(1)\n");
}

#[test]
fn instances_are_rewritten_and_take_declarations() {
    let rules = r#"
        precedence binary { left Loose; left Tight; }
        binary<X, Loose, Tight>: String
            = a:binary<X, Loose, Tight> op:(Loose | Tight) b:binary<X, Loose, Tight> => { format!("({a}{}{b})", op.text()) }
            | x:X => { x.text().to_owned() };
        chain<X> = chain<X> "." X => Dot | X;
        pub sum: String = binary<N, "+", "*">;
        pub odd: String = binary<N, "*", "+">;
        pub path = chain<N>;"#;
    let body = r#"
        println!("{} {}", parse_sum("a+b*c").unwrap(), parse_odd("a+b*c").unwrap());
        println!("{}", matches!(parse_path("a.b").unwrap().chain_n, ast::ChainN::Dot { .. }));"#;
    assert_eq!(
        output(&generate(&format!("{TOKENS}{rules}")), "", body),
        "(a+(b*c)) ((a+b)*c)\ntrue\n"
    );
}

#[test]
fn the_help_for_an_instance_can_be_pasted() {
    for rules in [
        "pub s = either<N, (N | '0')>; either<A, B> = A | B;",
        "pub s = many<N '!'?>+; many<X> = X+;",
    ] {
        let error = refusal(&format!("{TOKENS}{rules}"));
        let line = error.rsplit("add `").next().unwrap().split('`').next().unwrap();
        assert!(line.contains('<'), "{error}");
        assert_eq!(ll1(&["check", "-"], &format!("{TOKENS}{rules}{line}")).status, 0, "{line}");
    }
}

#[test]
fn a_tail_does_not_dangle_from_another_instance() {
    let rules =
        "pub s = opt<'a', t>; t = opt<'b', u>; u = N | '(' s ')'; opt<K, X> = 'if' X ['else' K];";
    let run = ll1(&["check", "-"], &format!("{TOKENS}{rules}"));
    assert!(!run.err.contains("dangling"), "{}", run.err);
}

#[test]
fn wrong_uses_are_named() {
    for (rules, words) in [
        ("s = f<N, N>; f<X> = X;", "`f` takes 1 argument, not 2"),
        ("s = f; f<X, Y> = X Y;", "`f` takes 2 arguments, not 0"),
        ("s = lisp<N>; list<X> = X;", "did you mean `list`?"),
        ("s = f<N>; f<X> = X<N>;", "a parameter takes no arguments"),
        ("s = f<N, N>; f<X, X> = X;", "`X` is defined twice"),
        ("s = f<N>; f<X> = X; f = N;", "`f` is defined twice"),
        ("s = N; pub f<X> = X;", "cannot be `pub`"),
        ("s = f<>; f<X> = X;", "expected an argument"),
        ("s = f<N; f<X> = X;", "this is not closed"),
        ("s = f<nothing>; f<X> = X X;", "`nothing` is not defined"),
        ("s: () = f<(N => { 1 })>; f<X>: Vec<X> = X+;", "move it to a rule with a type"),
        ("s = f<N>; f<X> = X | '(' f<X X> ')';", "the expansion of `f` does not end"),
        ("s = f<N>; f<X> = X | '(' f<g<X>> f<h<X>>; g<X> = X; h<X> = X;", "does not end"),
    ] {
        let error = refusal(&format!("{TOKENS}{rules}"));
        assert!(error.contains(words) && error.matches("error").count() == 1, "{rules}\n{error}");
    }
}

fn in_folder(user: &Crate, arguments: &[&str]) -> Run {
    run(program().current_dir(&user.folder).args(arguments), b"")
}

#[test]
fn an_import_brings_what_is_used() {
    let user = Crate::new();
    user.write("lib/tokens.ll1", format!("{TOKENS}token IDLE = /[0-9]+/; option recovery;"));
    user.write(
        "lib/common.ll1",
        "import 'tokens.ll1';\nuse std::collections::{BTreeMap, BTreeSet};\nprefer 'while' in idle;\nidle = 'while' missing;\nset<X>: BTreeSet<X> = all:X* => { BTreeSet::from_iter(all) };",
    );
    user.write(
        "main.ll1",
        "import 'lib/common.ll1'; import 'lib/../lib/tokens.ll1'; option recovery; use std::collections::BTreeSet;
        names: BTreeSet<&'src str> = set<name>; name: &'src str = n:N => { n.text() };",
    );
    let generated = in_folder(&user, &["generate", "main.ll1"]);
    assert_eq!(generated.err, "");
    assert!(generated.out.contains("// common.ll1:5") && generated.out.contains("// main.ll1:2"));
    let body = r#"println!("{:?}", recover_names("while b a b").0.unwrap());"#;
    assert_eq!(output(&generated.out, "", body), "{\"a\", \"b\", \"while\"}\n");
    for command in ["explain", "report"] {
        assert_eq!(in_folder(&user, &[command, "main.ll1"]).status, 0);
    }
}

#[test]
fn a_diagnostic_names_each_file() {
    let user = Crate::new();
    user.write("a.ll1", "import 'sub/b.ll1';\ns = t; t = 'x';");
    user.write("sub/b.ll1", "\r\n\r\nt = 'y';");
    let error = in_folder(&user, &["check", "a.ll1"]).err;
    assert!(error.contains("sub/b.ll1:3:1") && error.contains("a.ll1:2:8"), "{error}");
    user.write("sub/b.ll1", "import '../a.ll1';");
    let error = in_folder(&user, &["check", "."]).err;
    assert!(error.contains("cycle: a.ll1 → b.ll1 → a.ll1"), "{error}");
    for (path, words) in [("gone.ll1", "cannot read gone.ll1"), ("sub", "not a file")] {
        user.write("a.ll1", format!("import '{path}'; s = t;"));
        let error = in_folder(&user, &["check", "a.ll1"]).err;
        assert!(error.contains(words) && !error.contains("not defined"), "{error}");
    }
}

#[test]
fn only_an_imported_file_with_an_entry_point_gets_a_parser() {
    let user = Crate::new();
    user.write("g/main.ll1", "import 'part.ll1'; import 'whole.ll1'; s = part whole;");
    user.write("g/part.ll1", "part = 'a' s?;  prefer 'a' in part;");
    user.write("g/whole.ll1", "pub whole = 'b';");
    let out = user.folder.path().join("out");
    Config::new().out_dir(&out).deny_warnings(true).build(user.folder.path().join("g")).unwrap();
    let main = std::fs::read_to_string(out.join("main.rs")).unwrap();
    assert!(main.contains("fn parse_s") && main.contains("fn parse_whole"));
    assert!(out.join("whole.rs").exists() && !out.join("part.rs").exists());
}

/// The test runs itself as the build script, to see what that prints.
#[test]
fn cargo_watches_an_imported_file() {
    if let Some(folder) = std::env::var_os("LL1_BUILD_IN") {
        let folder = std::path::Path::new(&folder);
        return Config::new().out_dir(folder.join("out")).build(folder.join("g")).unwrap();
    }
    let user = Crate::new();
    user.write("g/main.ll1", "import '../common.ll1'; s = t;");
    user.write("common.ll1", "t = 'a';");
    let mut script = Command::new(std::env::current_exe().unwrap());
    script
        .args(["cargo_watches_an_imported_file", "--nocapture"])
        .env("LL1_BUILD_IN", user.folder.path());
    let printed = run(&mut script, b"").out;
    let mut watched = printed.lines().filter(|line| line.contains("cargo:rerun-if-changed="));
    assert!(watched.any(|line| line.ends_with("common.ll1")), "{printed}");
}

#[test]
fn a_context_lends_its_lifetime_to_values() {
    let rules = r#"
        use crate::{Arena, Expr};
        option recovery; option visitor;
        context arena: Arena<'a>;
        pub sum: &'a Expr<'a, 'src>
            = left:sum "+" right:name => { arena.keep(Expr::Sum(left, right)) } | name;
        name: &'a Expr<'a, 'src> = n:N =>? { if n.text() == "no" { Err("no") } else { Ok(arena.keep(Expr::Name(n.text()))) } };
        pub count: usize = all:sum* => { all.len() };
        pub line = "let" N "=" sum;
        pub label: (&'a str, Token<'src>) = n:N => { (arena.label, n) };"#;
    let items = r#"
        #[derive(Debug, Clone, PartialEq)]
        pub enum Expr<'a, 'src> { Name(&'src str), Sum(&'a Self, &'a Self) }
        pub struct Arena<'a> { label: &'a str }
        impl<'a> Arena<'a> {
            fn keep<T>(&self, value: T) -> &'a T { assert!(!self.label.is_empty()); Box::leak(Box::new(value)) }
        }"#;
    let body = r#"
        let mut arena = Arena { label: "x" };
        let line = parse_line("let a = b + c", &mut arena).unwrap();
        println!("{:?} {:?} {}", line.sum, recover_count("a no b", &mut arena).0, parse_label("a", &mut arena).unwrap().0);"#;
    assert_eq!(
        output(&generate(&format!("{TOKENS}{rules}")), items, body),
        "Sum(Name(\"b\"), Name(\"c\")) Some(2) x\n"
    );
    let short = "context names: &'a [String]; pub s: Option<&'a String> = N => { names.first() }; pub t: () = N;";
    let body = r#"
        let names = [String::from("x")];
        let first = parse_s(&String::from("a"), &mut &names[..]).unwrap();
        println!("{first:?}");"#;
    assert_eq!(output(&generate(&format!("{TOKENS}{short}")), "", body), "Some(\"x\")\n");
    assert!(refusal("s: &'b str = 'a' => { \"\" };").contains("needs a lifetime"));
}
