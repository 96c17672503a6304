//! `visitor`, `source_map` and `complete_tree`.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use crate::support::{Crate, generate, ll1, setting};

const TOKENS: &str = "skip / +/; token N = /[m-z]+/;\n";

fn output(grammar: &str, main: &str) -> String {
    let mut user = Crate::new();
    user.write("parser.rs", generate(grammar));
    user.run(&format!("mod parser; #[allow(clippy::wildcard_imports)] use parser::*; {main}"), "")
}

#[test]
fn a_complete_tree_has_the_promised_types() {
    let rules = r#"option complete_tree;
        pub s = ["-"] sign:("+" | "*") names:N {N} "(" args:[N {"," N}] ")" "[" rows:N* %% ("," | ";") "]" stars:"!"*;"#;
    let main = r#"fn main() {
        let ast::S { minus, sign, names, args, rows, stars, .. } = parse_s("- * m n (o, p, q) [r; s,] ! !").unwrap();
        let (_, _, _): (bool, Token, &Vec<Token>) = (minus, sign, &args);
        let separators: String = rows.separators.iter().map(Token::text).collect();
        println!("{minus} {} {} {} {} {separators} {}", sign.text(), names.len(), args.len(), rows.len(), stars.len());
    }"#;
    assert_eq!(output(&format!("{TOKENS}{rules}"), main), "true * 2 3 2 ;, 2\n");
}

#[test]
fn explain_lists_what_the_types_drop() {
    let rules = format!(
        "{TOKENS}s = ['-'] N ('(' '*'+ N ')') a:N+ % (',' | ';') '.' b:N+ %% ',' '.' kept:['!'];"
    );
    let listed = |grammar: &str| {
        let text = ll1(&["explain", "-"], grammar).out;
        let section =
            text.split("What the derived types drop").nth(1).unwrap().split("\n\n").next();
        section.unwrap().lines().skip(2).map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(
        listed(&rules),
        [
            r#"<stdin>:2: whether "-" is there"#,
            r#"<stdin>:2: how often "*" is there"#,
            r#"<stdin>:2: the separators of N+ % ("," | ";")"#,
            r#"<stdin>:2: whether N+ %% "," ends in ",""#,
            "To keep all this, add `option complete_tree;`.",
        ]
    );
    assert_eq!(listed(&format!("option complete_tree; {rules}")), ["None."]);
}

#[test]
fn visitors_enter_typed_rules_and_can_change_the_tree() {
    let rules = r#"option visitor;
        list<X>: Vec<X> = X+ % ",";
        pub visitor = "(" items:list<token "=" [token_mut]> ")" last:boxed;
        token = N | "{" visitor "}"; token_mut = "!" N;
        boxed: Box<Option<Token<'src>>> = n:N? => { Box::new(n) };"#;
    let main = r#"
        use ast::{Visitor, VisitorMut};
        struct Texts(String);
        impl<'src> Visitor<'src> for Texts {
            fn visit_token(&mut self, token: &Token<'src>) { self.0 += token.text(); }
        }
        struct Reverse;
        impl<'src> VisitorMut<'src> for Reverse {
            fn visit_visitor_2(&mut self, node: &mut ast::Visitor2<'src>) {
                node.items.reverse();
                ast::walk_visitor_2_mut(self, node);
            }
        }
        fn main() {
            let (mut tree, mut texts) = (parse_visitor_2("(m = !n, {(o =, p =)} =) q").unwrap(), Texts(String::new()));
            texts.visit_visitor_2(&tree);
            Reverse.visit_visitor_2(&mut tree);
            ast::walk_visitor_2(&mut texts as &mut dyn Visitor, &tree);
            println!("{}", texts.0);
        }"#;
    assert_eq!(output(&format!("{TOKENS}{rules}"), main), "mnopqpomnq\n");
}

#[test]
fn a_source_map_gives_lines_and_comments() {
    let grammar = r##"option source_map; skip /\s+/; skip COMMENT = /#[^\r\n]*/ | "/*" until "*/";
        token N = /\pL+/; pub s = names:N*;"##;
    let main = r##"fn main() {
        let source = "\u{feff}#0\na /*1*/ é #2\r\n#3\r\n\r\n/*4*/ c /*5\n*/ /*6*/ d#7";
        let map = SourceMap::new(source);
        for name in parse_s(source).unwrap().names {
            let texts = |all: &mut dyn Iterator<Item = Token>| -> String {
                all.filter(|one| one.kind() == TokenKind::Comment).flat_map(|one| one.text().matches(char::is_numeric)).collect()
            };
            let span = name.span();
            println!("{:?} {}|{}", map.position(span.range().end), texts(&mut map.leading(span)), texts(&mut map.trailing(span)));
        }
        let wrong = "é\n\téé ?";
        let error = parse_s(wrong).unwrap_err();
        assert_eq!(SourceMap::new(wrong).position(error.span().range().start), (error.line(), error.column()));
        println!("{:?} {:?}", map.position(usize::MAX), SourceMap::new("").position(0));
    }"##;
    assert_eq!(
        output(grammar, main),
        "(2, 2) 0|1\n(2, 10) |2\n(5, 8) 34|5\n(6, 11) 6|7\n(6, 13) (1, 1)\n"
    );
    let lines = r"option source_map; layout { newline NL; } skip / +/; skip /#[^\n]*/; pub s = lines:l*; l = 'a' NL;";
    let main = r#"fn main() {
        let (source, text) = ("a #1\n#2\na\n", |token: Token<'static>| token.text().trim());
        let map = SourceMap::new(source);
        for span in parse_s(source).unwrap().lines.iter().map(ast::L::span) {
            println!("{}", map.leading(span).map(text).chain(["|"]).chain(map.trailing(span).map(text)).collect::<String>());
        }
    }"#;
    assert_eq!(output(lines, main), "|#1\n#2|\n");
    output("option source_map; s = 'a';", "fn main() { _ = SourceMap::new(\"\"); }");
    let external = "option source_map; option external_lexer; token N; s = N;";
    assert_eq!(
        output(external, r#"fn main() { println!("{:?}", SourceMap::new("a\nb").position(2)); }"#),
        "(2, 1)\n"
    );
}

enum Item {
    Token(&'static str),
    Rule(usize),
    Group(Vec<Vec<Item>>),
    Optional(Box<Item>),
    List { item: Box<Item>, least: usize, separator: Option<Box<Item>>, allows_trailing: bool },
}

const RULES: usize = 3;

impl Item {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        let inner = |rng: &mut Rng| Box::new(Self::random(rng, depth + 1));
        match rng.u8(..if depth < 3 { 12 } else { 5 }) {
            0..=3 => Self::Token(rng.choice(["a", "b", "c", ",", ";", "-", "N", "N"]).unwrap()),
            4 => Self::Group(vec![
                vec![Self::Token("("), Self::Rule(rng.usize(..RULES)), Self::Token(")")],
                vec![Self::Token("N")],
            ]),
            5 | 6 => {
                Self::Group((0..rng.usize(1..3)).map(|_| Self::sequence(rng, depth + 1)).collect())
            }
            7 | 8 => Self::Optional(inner(rng)),
            9 => {
                let (name, sign) =
                    (rng.choice(["N", "a"]).unwrap(), rng.choice([",", "N", "-"]).unwrap());
                let item = Box::new(Self::Group(vec![
                    [sign, name][rng.usize(..2)..].iter().copied().map(Self::Token).collect(),
                ]));
                let tail = Self::List { item, least: 0, separator: None, allows_trailing: false };
                Self::Group(vec![vec![Self::Token(name), tail]])
            }
            _ => {
                let item = Box::new(Self::Group(vec![vec![Self::Token("d"), *inner(rng)]]));
                let separator = rng.bool().then(|| inner(rng));
                Self::List {
                    item,
                    least: rng.usize(..2),
                    allows_trailing: separator.is_some() && rng.bool(),
                    separator,
                }
            }
        }
    }

    fn sequence(rng: &mut Rng, depth: usize) -> Vec<Self> {
        (0..rng.usize(1..4 - depth.min(1))).map(|_| Self::random(rng, depth)).collect()
    }

    fn text(&self) -> String {
        match self {
            Self::Token("N") => "N".to_owned(),
            Self::Token(literal) => format!("'{literal}'"),
            Self::Rule(rule) => format!("some_rule_{}", ["one", "two", "three"][*rule]),
            Self::Group(group) => {
                let sequence =
                    |items: &Vec<Self>| items.iter().map(Self::text).collect::<Vec<_>>().join(" ");
                format!("({})", group.iter().map(sequence).collect::<Vec<_>>().join(" | "))
            }
            Self::Optional(item) => format!("[{}]", item.text()),
            Self::List { item, least, separator, allows_trailing } => {
                let sign = if *allows_trailing { "%%" } else { "%" };
                let separator = separator.as_ref().map(|one| format!(" {sign} ({})", one.text()));
                format!("{}{}{}", item.text(), ["*", "+"][*least], separator.unwrap_or_default())
            }
        }
    }

    fn sample(&self, rules: &[Self], rng: &mut Rng, out: &mut String) {
        match self {
            Self::Token("N") => *out += rng.choice(["m ", "n "]).unwrap(),
            Self::Token(literal) => _ = write!(out, "{literal} "),
            Self::Rule(_) if out.len() > 60 => {}
            Self::Rule(rule) => rules[*rule].sample(rules, rng, out),
            Self::Group(group) => {
                group[rng.usize(..group.len())].iter().for_each(|one| one.sample(rules, rng, out))
            }
            Self::Optional(item) => (0..rng.usize(..2)).for_each(|_| item.sample(rules, rng, out)),
            Self::List { item, least, separator, allows_trailing } => {
                for left in (0..rng.usize(*least..3)).rev() {
                    item.sample(rules, rng, out);
                    if left > 0 || *allows_trailing && rng.bool() {
                        separator.iter().for_each(|one| one.sample(rules, rng, out));
                    }
                }
            }
        }
    }
}

/// Prints the number of sentences, having checked each.
const CHECK: &str = r#"
    struct Starts(Vec<usize>, usize);
    impl<'src> ast::Visitor<'src> for Starts {
        fn visit_token(&mut self, token: &Token<'src>) {
            self.0.push(token.span().range().start);
            self.1 += usize::from(token.kind() == TokenKind::N);
        }
    }
    pub fn check(inputs: &str) -> usize {
        let mut trees = std::collections::HashMap::new();
        for input in inputs.lines() {
            let Ok(tree) = parse_some_rule_one(input) else { continue };
            let (mut starts, printed) = (Starts(Vec::new(), 0), format!("{tree:?}"));
            ast::walk_some_rule_one(&mut starts, &tree);
            assert!(starts.0.is_sorted_by(|one, next| one < next), "{input}");
            assert_eq!((starts.0.len(), starts.1), (printed.matches("Token {").count(), input.matches(['m', 'n']).count()), "{input}");
            let is_offset = |word: &&str| word.starts_with(|first: char| first.is_ascii_digit());
            let shape: String = printed.split(' ').filter(|word| !is_offset(word)).collect();
            assert_eq!(trees.insert(shape, input), None, "{input}\n{printed}");
        }
        trees.len()
    }"#;

#[test]
fn different_sentences_have_different_complete_trees() {
    let (mut user, mut main, mut calls) =
        (Crate::new().with_crate("bumpalo"), String::new(), String::new());
    let (first, count) = (setting("LL1_SEED", 0), setting("LL1_TREE_GRAMMARS", 5));
    let name =
        regex::Regex::new(r"(?m)^ +(?:pub struct |pub enum |pub )?(\w+)(?:<'src>)?(?: \{$|\(|: )")
            .unwrap();
    for seed in first..first + count {
        let mut rng = Rng::with_seed(seed);
        let rule =
            |_| Item::Group((0..rng.usize(1..3)).map(|_| Item::sequence(&mut rng, 0)).collect());
        let rules: Vec<_> = (0..RULES).map(rule).collect();
        let mut grammar =
            format!("option complete_tree; option visitor; option ordered; {TOKENS} pub name = N;");
        let has_arena = seed % 2 == 1;
        grammar += if has_arena { "option arena;" } else { "" };
        for (index, rule) in rules.iter().map(Item::text).enumerate() {
            _ = writeln!(
                grammar,
                "pub {} = {};",
                Item::Rule(index).text(),
                &rule[1..rule.len() - 1]
            );
        }
        let run = ll1(&["generate", "-"], &grammar);
        if run.err.contains("derives nothing") {
            continue;
        }
        assert_eq!(run.status, 0, "{grammar}\n{}", run.err);
        let types = run.out.split("pub mod ast").nth(1).unwrap().split("pub trait").next().unwrap();
        for found in name.captures_iter(types).map(|found| found[1].to_owned()) {
            let words = found.matches(|mark: char| mark == '_' || mark.is_uppercase()).count();
            assert!(
                words + usize::from(found.starts_with(char::is_lowercase)) <= 3,
                "{found}\n{grammar}"
            );
        }
        let sentence = |_| {
            let mut text = String::new();
            rules[0].sample(&rules, &mut rng, &mut text);
            text + "\n"
        };
        let inputs: String = (0..400).map(sentence).collect::<BTreeSet<_>>().into_iter().collect();
        let with_arena =
            "let arena = bumpalo::Bump::new(); let Ok(tree) = parse_some_rule_one(input, &arena)";
        let check = CHECK.replacen(
            "let Ok(tree) = parse_some_rule_one(input)",
            with_arena,
            usize::from(has_arena),
        );
        user.write(&format!("seed_{seed}.rs"), format!("{}{check}", run.out));
        _ = writeln!(main, "mod seed_{seed};");
        _ = writeln!(calls, "seed_{seed}::check({inputs:?}),");
    }
    let checked = user.run(&format!("{main} #[allow(clippy::too_many_lines)] fn main() {{ print!(\"{{}}\", [{calls}].iter().sum::<usize>()); }}"), "");
    assert!(checked.parse::<u64>().unwrap() > 30 * count, "{checked}");
}
