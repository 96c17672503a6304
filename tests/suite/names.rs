//! Names in a grammar that Rust cannot take as they are.

use crate::support::{Crate, generate};

/// Each grammar gets a crate of its own, since rustc judges all names of a crate together.
#[track_caller]
fn check(grammar: &str, statements: &str) {
    let mut user = Crate::new();
    user.write("parser.rs", generate(grammar));
    let module = "mod parser { include!(\"parser.rs\"); }";
    user.run(&format!("{module} fn main() {{ {statements} }}"), "");
}

#[test]
fn rules_and_tokens_that_would_share_a_name_get_a_number() {
    check(
        "option recovery;
        pub text_ = 'a' | '(' text ')'; pub text = text_*; pub text2 = 'b';
        pub fooBar: u8 = FOO_BAR => { 1 }; pub foo-bar: u8 = FooBar => { 2 };
        token FOO_BAR = /x/; token FooBar = /y/; token FOO_BAR2 = /z/;
        pub both = a_1 a1 FOO_BAR2;
        a_1: String = 'c' => { String::new() }; a1: String = 'd' => { \"d\".into() };",
        "use parser::{TokenKind, ast};
        let all: ast::Text = parser::parse_text(\"a(a)\").unwrap();
        let one: ast::Text3 = parser::parse_text_3(\"a\").unwrap();
        let _: ast::Text2 = parser::parse_text2(\"b\").unwrap();
        assert_eq!(all.text3[0], one);
        assert_eq!((parser::parse_foo_bar(\"x\"), parser::parse_foo_bar_2(\"y\")), (Ok(1), Ok(2)));
        let kinds: Vec<_> = parser::Lexer::new(\"xyz\").map(|token| token.kind()).collect();
        assert_eq!(kinds, [TokenKind::FooBar, TokenKind::FooBar3, TokenKind::FooBar2]);
        assert_eq!(parser::parse_both(\"cdz\").unwrap().a1_2, \"d\");",
    );
}

/// Like [`check`], with no name in `main` that could sway rustc.
#[track_caller]
fn check_tree(grammar: &str, input: &str, names: &[&str]) {
    let statements = format!(
        "let tree = format!(\"{{:?}}\", parser::parse_s({input:?}).unwrap());
        let words: Vec<_> = tree.split([' ', '(', ':', ',']).collect();
        assert!({names:?}.iter().all(|name| words.contains(name)), \"{{tree}}\");"
    );
    check(grammar, &statements);
}

#[test]
fn a_lone_letter_of_another_script_keeps_its_name() {
    check_tree("s = 'λ' | 'x';", "λ", &["Λ"]);
    check_tree("s = α:'x' рост; рост = 'ト' | 'ո';", "xト", &["α", "рост", "ト"]);
    check_tree("s: Option<&'src str> = π:'x' => { Some(π.text()) };", "x", &["Some"]);
    assert!(!generate("s = 'λ' | 'größe' | 'λόγος';").contains("mod uses_"));
}

#[test]
fn names_that_look_alike_are_told_apart() {
    check_tree("s = ('α' | 'a' | 'а' | 'α2')*;", "αaаα2", &["Α3", "A", "А4", "Α2"]);
    check_tree("s = о:カ o:力; カ = 'cœur' | 'coeur'; 力 = 'y';", "cœury", &["о2", "力2", "Cœur2"]);
}

#[test]
fn rare_and_caseless_letters_give_no_warning() {
    check_tree("s = ŀ:ℝ; ℝ = 'ª' | '𝔸' | 'x' => Ǆ;", "ª", &["nu140", "Nuaa"]);
    check_tree("s = '変a' 'x' | '変a' 'x' 'x' '変a' 'x' | ĸ; ĸ = 'ĸ' | 'ß';", "ĸ", &["ĸ"]);
    check_tree("token ĸ = /\\pL/; s = ĸ;", "ü", &["ĸ"]);
}

#[test]
fn a_message_has_the_right_articles_and_says_each_name_once() {
    let nouns = [
        ("HTML", "an HTML"),
        ("URL", "a URL"),
        ("SQL_TEXT", "an SQL text"),
        ("XmlTag", "an xml tag"),
        ("CSV", "a CSV"),
        ("LPAREN", "an lparen"),
        ("STR", "a str"),
        ("STRING", "a string"),
        ("hour", "an hour"),
        ("HEX", "a hex"),
        ("UUID", "a uuid"),
        ("UTF8", "a UTF8"),
        ("UNARY", "a unary"),
        ("UNIT", "a unit"),
        ("UNESCAPED", "an unescaped"),
        ("UPPER", "an upper"),
        ("EURO", "a euro"),
        ("ID", "an identifier"),
        ("élément", "élément"),
    ];
    let (mut grammar, mut statements) = (String::new(), String::new());
    for (index, (name, noun)) in nouns.iter().enumerate() {
        grammar += &format!("token {name} = /<{index}>/; pub r{index}: () = {name} => {{}};");
        statements += &format!("says(parser::parse_r{index}(\"\"), \"{noun}\");");
    }
    check(
        &(grammar
            + "token A '`}`' = /a/; token B '`}`' = /b/; pub s: () = (A | ID | B | '}') => {};"),
        &format!(
            "let says = |result: Result<(), parser::ParseError>, noun| assert_eq!(
                result.unwrap_err().message(), format!(\"expected {{noun}}, found end of input\"));
            {statements} says(parser::parse_s(\"\"), \"an identifier or `}}`\");"
        ),
    );
}

#[test]
fn a_variant_that_starts_with_self_compiles_with_no_warning() {
    let mut user = Crate::new();
    user.write("g.rs", generate("token N = /a/; s = 'self' | 'self' '.' N | 'self' '[' N ']';"));
    assert_eq!(
        user.run(r#"mod g; fn main() { print!("{}", g::parse_s("self.a").is_ok()); }"#, ""),
        "true"
    );
}
