use std::fmt::Write;

use fastrand::Rng;
use ll1_tests::{generics, settings};

use super::{check, diagnostics};
use crate::support::{Crate, generate, ll1, setting};

#[test]
fn a_sign_is_split_where_it_cannot_come() {
    let parse = |input: &str| generics::parse_script(input).map(|all| all.join("; "));
    check(
        "generics",
        parse,
        &[
            ("a<b<c>> d = e >> f >= g;", "let d: a[b[c]] = ((e >> f) >= g)"),
            ("a<b<c>> d;", "((a < b) < (c >> d))"),
            ("a >>= b >>= c > d;", "(a >>= (b >>= (c > d)))"),
            ("a > b >>= c;", "((a > b) >>= c)"),
            ("a > > b;", "1:5: expected a name, a regex or `(`, found `>`"),
            ("a / b / /c > d/;", "((a / b) / /c > d/)"),
            ("as as (as<as<as>>) >> as;", "((as: as[as[as]]) >> as)"),
        ],
    );
}

#[test]
fn the_same_text_is_a_key_or_a_value() {
    let parse = |input: &str| settings::parse_file(input).map(|all| all.join("; "));
    check(
        "settings",
        parse,
        &[
            ("1.2a = 1.2\n", r#"["1", "2a"] = 1.2"#),
            ("true = [true, 1]\n[ab]\n", r#"["true"] = true+1; [ab]"#),
            ("a = b\n", "1:5: expected a number, `true` or `[`, found `b`"),
            (" [ab]\n", "1:2: expected a key, a heading or end of input, found `[`"),
        ],
    );
}

#[test]
fn recovery_reads_each_token_in_its_place() {
    let (all, errors) = settings::recover_file("a 1\n1.2 = 1.2\nc = = true\ntrue = 3\n");
    assert_eq!((all.unwrap().len(), errors.len()), (4, 2));
    let (all, errors) = generics::recover_script("a b = c c; /;/ / x; a<b<c>> d = e >> f;");
    assert_eq!(
        (all.unwrap().last().unwrap().as_str(), errors.len()),
        ("let d: a[b[c]] = (e >> f)", 1)
    );
}

#[test]
fn the_lexer_alone_reads_one_only_as_a_last_resort() {
    let texts: Vec<_> = generics::Lexer::new("a >> /b/").map(|token| token.text()).collect();
    assert_eq!(texts, ["a", ">", ">", "/", "b", "/"]);
    assert_eq!(settings::Lexer::new("key").next().unwrap().kind(), settings::TokenKind::Key);
}

#[test]
fn explain_says_who_reads_each() {
    let explanation = ll1(&["explain", "tests/grammars/settings.ll1"], "").out;
    assert!(
        explanation.contains("where a rule function tests for them: NUMBER KEY \"true\""),
        "{explanation}"
    );
    let explanation = ll1(&["explain", "tests/grammars/generics.ll1"], "").out;
    assert!(
        explanation
            .lines()
            .any(|line| line.contains("recogniser allows") && line.contains("\">>=\""))
    );
}

#[test]
fn faults_of_contextual_tokens_are_found() {
    for (grammar, words) in [
        ("token N = /[a-z]+/; token K = /[a-z]/; contextual K; s = N K;", "`K` can never match"),
        ("skip S = ' '; contextual S; s = 'a';", "cannot be contextual"),
        ("option external_lexer; token A; contextual A; s = A;", "cannot be contextual"),
    ] {
        assert!(diagnostics(grammar).contains(words), "{grammar}\n{}", diagnostics(grammar));
    }
}

#[test]
fn it_works_on_line_ends_in_modes_and_beside_an_external_lexer() {
    let rules = "token N = /[a-z]/; pub s: usize = all:(N+ % '+' NL => {})* => { all.len() };";
    let mut user = Crate::new();
    user.write(
        "skips.rs",
        generate(&format!("contextual NL; token NL = '\\n'; skip /[ \\n]/; {rules}")),
    );
    user.write(
        "lines.rs",
        generate(&format!("contextual NL; layout {{ newline NL; }} skip ' '; {rules}")),
    );
    user.write("given.rs", generate("option external_lexer; option recovery; contextual '>>'; skip ' '; pub s = 'a' '>>' '<' '<' '>' '>';"));
    user.write("inner.rs", generate(
        "option ignore_case; contextual 'end' REST; token OPEN = '{' push m; token N = /(?i)[a-z]+/;
        mode m { also N 'end'; skip ' '; token CLOSE = '}' pop; token REST = /=[^}]*/; } pub s = '{' N 'end' REST '}' 'end';"));
    user.write("shared.rs", generate("option lookahead = any; contextual '>>'; pub s = '<' '<' '>' '>' '=' | '<' '<' '>>' ';';"));
    user.write("quote.rs", generate("contextual Q; token Q = '!' push m; token P = /!/; mode m { token E = '.' pop; } pub s = Q E P;"));
    let main = r#"mod skips; mod lines; mod given; mod inner; mod shared; mod quote;
        fn main() {
            let input = "a +\n\n b\n\nc\n";
            print!("{:?} {:?} ", skips::parse_s(input), lines::parse_s(input));
            print!("{} {} ", skips::parse_s("a\n+ b\n").is_ok(), lines::parse_s("a\n+ b\n").is_ok());
            let tokens = |source| given::Lexer::new(source).map(|token| (token.kind(), token.span().range()));
            for source in ["a >> <<>>", "a > > <<>>"] {
                print!("{} {} ", given::parse_s(source, tokens(source)).is_ok(), given::recover_s(source, tokens(source)).1.len());
            }
            assert!(shared::parse_s("<<>>=").is_ok() && shared::parse_s("<<>>;").is_ok());
            assert_eq!(quote::parse_s("!").unwrap_err().to_string(), "1:1: unclosed `!`");
            assert!(lines::parse_s("a +").unwrap_err().message().ends_with("found end of input"));
            print!("{}", inner::parse_s("{END End = 1 }eND").is_ok());
        }"#;
    assert_eq!(user.run(main, ""), "Ok(2) Ok(2) false false true 0 false 1 true");
}

const SYMBOLS: [&str; 10] =
    ["'>'", "'>'", "'>>'", "'>='", "'='", "'a'", "N", "r1", "r2", "'(' r0 ')'"];
const TEXTS: [&str; 7] = [">", ">", "=", "a", "b", " ", "()"];

/// The rule functions find out late what can come, and `ll1 parse` before each token.
#[test]
fn rule_functions_read_what_the_table_does() {
    let (mut user, mut main, mut expected) = (Crate::new(), String::new(), String::new());
    let (wanted, mut made) = (setting("LL1_CONTEXTUAL_GRAMMARS", 8), 0);
    for seed in setting("LL1_SEED", 0).. {
        let mut rng = Rng::with_seed(seed);
        let option = ["", "option lookahead = 2;", "option ordered;"][rng.usize(..3)];
        let mut grammar = format!(
            "{option} contextual '>>' '>=' 'a'; skip ' '; token N = /[ab]/; pub all = '>>' '>=' 'a' N; pub "
        );
        for rule in 0..3 {
            let item = |rng: &mut Rng| {
                SYMBOLS[rng.usize(..SYMBOLS.len())].to_owned()
                    + [" ", " ", "? ", "* "][rng.usize(..4)]
            };
            let alternatives: Vec<String> = (0..rng.usize(1..3))
                .map(|_| (0..rng.usize(1..4)).map(|_| item(&mut rng)).collect())
                .collect();
            writeln!(grammar, "r{rule} = {};", alternatives.join(" | ")).unwrap();
        }
        let generated = ll1(&["generate", "-"], &grammar);
        if generated.status != 0 {
            continue;
        }
        let inputs: Vec<String> = (0..150)
            .map(|_| (0..rng.usize(1..7)).map(|_| TEXTS[rng.usize(..TEXTS.len())]).collect())
            .collect();
        let files: Vec<_> = inputs
            .iter()
            .enumerate()
            .map(|(at, input)| user.write(&format!("{seed}-{at}.txt"), input))
            .collect();
        let path = user.write(&format!("{seed}.ll1"), &grammar);
        let mut arguments = vec!["parse", "--rule", "r0", path.to_str().unwrap()];
        arguments.extend(files.iter().map(|file| file.to_str().unwrap()));
        for place in ll1(&arguments, "").err.lines().filter(|line| line.contains(".txt:")) {
            writeln!(expected, "{}", place.rsplit(['/', '\\']).next().unwrap()).unwrap();
        }
        user.write(&format!("g{seed}.rs"), generated.out);
        writeln!(main, r#"{{ #[path = "g{seed}.rs"] mod g; for (at, input) in {inputs:?}.into_iter().enumerate() {{
            if let Err(error) = g::parse_r0(input) {{ println!("{seed}-{{at}}.txt:1:{{}}", error.column()); }} }} }}"#).unwrap();
        made += 1;
        if made == wanted {
            break;
        }
    }
    let found = user.run(&format!("#[allow(clippy::too_many_lines)] fn main() {{ {main} }}"), "");
    let difference =
        found.lines().zip(expected.lines()).find(|(found, expected)| found != expected);
    user.folder.disable_cleanup(found != expected);
    assert!(
        found == expected && !found.is_empty(),
        "{difference:?} in {}",
        user.folder.path().display()
    );
}
