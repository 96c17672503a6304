//! Guards.

use std::fmt::Write;

use fastrand::Rng;
use ll1_tests::guards;

use crate::support::{Crate, check_trees as check, generate, ll1, refusal, setting};

#[test]
fn a_guard_sees_what_earlier_actions_did() {
    let parse = |input| guards::parse_block(input, &mut Vec::new()).map(|all| all.join("; "));
    assert_eq!(parse("t * x ; typedef t ; t * x ;").unwrap(), "(t * x); typedef; x: *t");
    assert_eq!(
        parse("typedef t ; a * ( t ) b * ( c ) ;").unwrap(),
        "typedef; ((a * (b as t)) * c)"
    );
    assert!(parse("typedef t ; t * x * y ;").is_err() && parse("( t ) b ;").is_err());
    assert_eq!(guards::parse_short("a bc def g", &mut Vec::new()), Ok(2));
}

#[test]
fn recovery_asks_the_guards_too() {
    let (all, errors) = guards::recover_block("typedef t ; a * b t * x ;", &mut Vec::new());
    assert_eq!((all.unwrap().join("; ").as_str(), errors.len()), ("typedef; (a * b); x: *t", 1));
}

#[test]
fn recovery_drops_the_item_that_a_guard_refuses() {
    let (all, errors) = guards::recover_block("a * b ; c * ( d ) e ; f ;", &mut Vec::new());
    assert_eq!(all.unwrap(), ["(a * b)", "f"]);
    assert_eq!(errors.iter().map(guards::ParseError::column).collect::<Vec<_>>(), [19]);
}

#[test]
fn a_guard_on_the_second_token_decides_before_a_table() {
    check(
        |input| guards::parse_size(input, &mut vec!["t".to_owned()]),
        &[
            ("sizeof ( t )", Some("bytes(t)")),
            ("sizeof ( int )", Some("bytes(int)")),
            ("sizeof ( x ) !", Some("size(x!)")),
            ("sizeof x", Some("size(x)")),
            ("sizeof ( t !", None),
        ],
    );
}

#[test]
fn a_guard_may_follow_an_action_or_stand_before_a_soft_keyword() {
    check(
        |input| guards::parse_tests(input, &mut vec!["t".to_owned()]),
        &[
            ("a in b in c", Some("a<b<c")),
            ("get in get", Some("get<get")),
            ("get !", None),
            ("z", None),
        ],
    );
    let message = guards::parse_tests("a in b", &mut Vec::new()).unwrap_err().to_string();
    assert_eq!(message, "1:3: `in` is not allowed here");
}

#[test]
fn a_false_guard_leaves_an_operator_to_the_caller() {
    let parse = |types: &[String]| guards::parse_head("a + b in c", &mut types.to_vec()).unwrap();
    assert_eq!(parse(&[]), "(a + b) true");
    assert_eq!(parse(&["t".to_owned()]), "((a + b) in c) false");
}

#[test]
fn prefer_ranks_after_a_false_guard_and_before_a_true_one() {
    check(
        |input| guards::parse_preferring(input, &mut Vec::new()),
        &[
            ("a long", Some("1 true false")),
            ("end", Some("0 true false")),
            ("end end", Some("0 true true")),
        ],
    );
}

const NAMES: &str = "skip ' '; token N = /[a-z]+/;";

#[test]
fn a_guard_that_a_look_ahead_cannot_ask_is_an_error() {
    let rules = r#"s = a first | b second; a = N | '(' a ')'; b = N | '(' b ')';
        first = &{ next.text() == "one" } N; second = &{ next.text() == "two" } N;"#;
    for option in ["option lookahead = any;", "ordered s;", "option ordered;"] {
        let message = refusal(&format!("{option} {NAMES} {rules}"));
        assert!(message.contains("a look ahead in `s` cannot ask the guard"), "{message}");
        assert!(!message.contains("ambiguous") && !message.contains("add `"), "{message}");
    }
    let message = refusal(&format!("{NAMES} {rules}"));
    assert!(!message.contains("ambiguous") && !message.contains("add `"), "{message}");
}

#[test]
fn a_guard_that_both_ways_share_loses_nothing() {
    let rules = "ordered s; s = a name | b name; a = N | '(' a ')'; b = N | '(' b ')'; name = &{ next.text().len() > 1 } N;";
    let ran = ll1(&["explain", "-"], &format!("{NAMES} {rules}"));
    assert!(
        ran.status == 0 && ran.out.contains("cannot ask, though ll1 found none"),
        "{}",
        ran.err
    );
}

#[test]
fn a_guard_that_the_lexer_cannot_ask_is_an_error() {
    let script = |end| {
        format!(
            r"{NAMES} contextual REGEX; token REGEX = /\/[^\/]+\//;
            s = (e end)*; end = {end}; e = atom {{'/' atom}}; atom = N | REGEX;"
        )
    };
    let message = refusal(&script("';' | &{ next.kind() == TokenKind::EndOfInput }"));
    assert!(message.contains("cannot ask this guard whether the contextual REGEX"), "{message}");
    generate(&script("';' | &{ next.text() == \"!\" } '!'"));
    let shift = |rest| format!("{NAMES} contextual '>>'; s = N (&{{ true }} '>>' N | '>' {rest});");
    assert!(refusal(&shift("'>' '!'")).contains("the text should start with \">\""));
    generate(&shift("N"));
}

#[test]
fn explain_says_what_a_true_guard_shuts_out() {
    let rules = r#"s = '{' s* '}' | &{ next.text() != "{" } e ';' | N ':' s; e = N | '{' '}';"#;
    let explanation = ll1(&["explain", "-"], &format!("{NAMES}\n{rules}")).out;
    let remark = r#"<stdin>:2: Where this guard is true at `N`, it shuts out `N ":" s` in `s`"#;
    assert!(explanation.contains(remark), "{explanation}");
}

const RULES: usize = 3;
const SYMBOLS: [&str; 9] = ["ty", "ty", "var", "var", "'a'", "'('", "any", "r1", "r2"];

/// `#t` and `#v` are two kinds of name.
fn random_rules(rng: &mut Rng) -> String {
    let is_typed = rng.bool();
    let mut text = String::from("skip ' ';\n");
    let mut rule = |name: &str, alternatives: Vec<String>| {
        let action = |(index, items)| match is_typed {
            true => format!("{items} => {{ log.push((\"{name}\", {index}, span.range())) }}"),
            false => items,
        };
        let alternatives: Vec<_> = alternatives.into_iter().enumerate().map(action).collect();
        let ty = if is_typed { ": ()" } else { "" };
        writeln!(text, "{name}{ty} = {};", alternatives.join(" | ")).unwrap();
    };
    for index in 0..RULES {
        let item = |rng: &mut Rng| {
            SYMBOLS[rng.usize(..SYMBOLS.len())].to_owned()
                + ["", "", "", "", "?", "*"][rng.usize(..6)]
        };
        let alternative = |rng: &mut Rng| (0..rng.usize(1..4)).map(|_| item(rng) + " ").collect();
        rule(&format!("r{index}"), (0..rng.usize(1..4)).map(|_| alternative(rng)).collect());
    }
    let mut choice =
        |all: &[&[&str]]| all[rng.usize(..all.len())].iter().map(|&one| one.to_owned()).collect();
    rule("ty", choice(&[&["t"], &["'int'", "t"], &["t 'a'?"]]));
    rule("var", choice(&[&["v"], &["v '(' r0 ')'"]]));
    rule("any", choice(&[&["t", "v"], &["(v | 'int')"]]));
    rule("t", choice(&[&["#t"], &["(#t)"], &["(#t | '(' ')')"]]));
    rule("v", choice(&[&["#v"], &["#v", "')'"]]));
    text + "context log: Vec<(&'static str, u8, core::ops::Range<usize>)>;"
}

const COMPARE: &str = r#"
macro_rules! compare {
    ($seed:literal, $plain:ident, $guarded:ident) => {
        for input in inputs() {
            let (mut one, mut other) = (Vec::new(), Vec::new());
            let plain = $plain::parse_r0(&input, &mut one).map(drop).map_err(|error| error.column());
            let guarded = $guarded::parse_r0(&input, &mut other).map(drop).map_err(|error| error.column());
            assert!(plain == guarded && (plain.is_err() || one == other), "{}{input}: {plain:?} {guarded:?}", $seed);
        }
    };
}
fn inputs() -> Vec<String> {
    let (mut all, mut done) = (vec![String::new()], 0);
    while all[done].split(' ').count() <= 5 {
        all.extend(["t ", "v ", "a ", "( ", ") ", "int "].map(|word| all[done].clone() + word));
        done += 1;
    }
    all
}
"#;

/// With a token for each kind of name, the parser is the same as with one token and guards.
#[test]
fn guards_do_what_tokens_would() {
    let (mut user, mut modules, mut calls) = (Crate::new(), String::new(), String::new());
    let (wanted, mut compared, mut refused) = (setting("LL1_GUARD_GRAMMARS", 6), 0, 0);
    for seed in setting("LL1_SEED", 0).. {
        let rules = random_rules(&mut Rng::with_seed(seed));
        let plain = ll1(&["generate", "-"], &rules.replace("#t", "'t'").replace("#v", "'v'"));
        // A true guard never stops before a token that its caller wants too.
        if plain.status != 0 || plain.err.contains("dangling") || plain.out.contains("could read") {
            continue;
        }
        let guard = |name| format!("&{{ next.text() == \"{name}\" }} N");
        let text = rules.replace("#t", &guard("t")).replace("#v", &guard("v"));
        let guarded = ll1(&["generate", "-"], &(text + "token N = /[tv]/;"));
        if guarded.status != 0 {
            assert!(
                guarded.status == 1 && !guarded.err.contains("bug in ll1"),
                "seed {seed}: {}",
                guarded.err
            );
            refused += 1;
            continue;
        }
        for (name, code) in [("plain", plain.out), ("guarded", guarded.out)] {
            user.write(&format!("{name}_{seed}.rs"), code);
            writeln!(modules, "mod {name}_{seed};").unwrap();
        }
        writeln!(
            calls,
            "compare!({:?}, plain_{seed}, guarded_{seed});",
            format!("seed {seed}:\n{rules}\n")
        )
        .unwrap();
        compared += 1;
        if compared == wanted {
            break;
        }
    }
    assert!(refused <= compared, "{refused} were refused");
    user.run(
        &format!("{modules} {COMPARE} #[allow(clippy::too_many_lines)] fn main() {{ {calls} }}"),
        "",
    );
}
