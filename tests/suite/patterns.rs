//! Random patterns: the generated lexer against the `regex` crate.

use fastrand::Rng;
use regex::Regex;

use crate::support::{Crate, ll1, setting};

const LETTERS: [char; 7] = ['a', 'b', 'c', '0', '"', 'é', '😀'];

fn pattern(rng: &mut Rng, depth: usize) -> String {
    let atom = |rng: &mut Rng| match rng.u8(..10) {
        0..=2 if depth < 2 => format!(
            "({})",
            (0..rng.usize(1..=3)).map(|_| pattern(rng, depth + 1)).collect::<Vec<_>>().join("|")
        ),
        3..=5 => rng
            .choice([
                "[ab]", "[^a]", "[^\"0]", "[a-c0]", "[bé]", "\\p{Lu}", "\\p{Ll}", "(?i:É)", ".",
            ])
            .unwrap()
            .to_owned(),
        _ => rng.choice(LETTERS).unwrap().to_string(),
    };
    (0..rng.usize(1..=3))
        .map(|_| {
            atom(rng) + rng.choice(["", "", "", "", "*", "+", "?", "{2}", "{1,3}", "{2,}"]).unwrap()
        })
        .collect()
}

/// The tokens of `input`, up to the first that is invalid. The literal comes first among `matchers`.
fn expected(matchers: &[(String, Regex)], mut input: &str) -> String {
    let mut tokens = String::new();
    while !input.is_empty() {
        let ends = (1..=input.len()).rev().filter(|&end| input.is_char_boundary(end));
        let found = ends
            .filter_map(|end| {
                Some((matchers.iter().find(|(_, regex)| regex.is_match(&input[..end]))?, end))
            })
            .next();
        let Some(((name, _), end)) = found else { return tokens + "Invalid " };
        tokens += &format!("{name}:{end} ");
        input = &input[end..];
    }
    tokens
}

#[test]
fn generated_lexers_agree_with_the_regex_crate() {
    let mut rng = Rng::with_seed(setting("LL1_SEED", 0));
    let mut user = Crate::new();
    let (mut modules, mut calls, mut inputs, mut checks) =
        (String::new(), String::new(), String::new(), Vec::new());
    let mut count = 0;
    while count < setting("LL1_LEXERS", 50) {
        let literal: String = (0..rng.usize(1..=2)).map(|_| LETTERS[rng.usize(..3)]).collect();
        let patterns = [("First", pattern(&mut rng, 0)), ("Second", pattern(&mut rng, 0))];
        let tokens: String = patterns
            .iter()
            .map(|(name, pattern)| format!("token {name} = /{pattern}/;\n"))
            .collect();
        let grammar = format!("{tokens}token Word = '{literal}';\ns: () = First Second Word;");
        let run = ll1(&["generate", "-"], &grammar);
        if run.status != 0 {
            assert!(
                ["empty string", "can never match", "too large"]
                    .iter()
                    .any(|cause| run.err.contains(cause)),
                "{grammar}\n{}",
                run.err
            );
            continue;
        }
        user.write(&format!("lexer_{count}.rs"), run.out);
        modules += &format!("mod lexer_{count} {{ include!(\"lexer_{count}.rs\"); }}\n");
        calls += &format!(
            "|input| lexer_{count}::Lexer::new(input).map(|token| (format!(\"{{:?}}\", token.kind()), token.text().len())).collect(),\n"
        );
        let matchers = [("Word", literal)].into_iter().chain(patterns);
        let matchers: Vec<_> = matchers
            .map(|(name, pattern)| {
                (name.to_owned(), Regex::new(&format!("^(?:{pattern})$")).unwrap())
            })
            .collect();
        for _ in 0..200 {
            let (favourite, length) = (rng.choice(LETTERS).unwrap(), rng.usize(1..24));
            let input: String = (0..length)
                .map(|_| if rng.bool() { favourite } else { rng.choice(LETTERS).unwrap() })
                .collect();
            inputs += &format!("{count}:{input}\n");
            checks.push((expected(&matchers, &input), format!("{grammar}\n{input}")));
        }
        count += 1;
    }
    let main = r#"
        fn main() {
            for line in std::io::stdin().lines().map(Result::unwrap) {
                let (lexer, input) = line.split_once(':').unwrap();
                for (kind, length) in LEXERS[lexer.parse::<usize>().unwrap()](input) {
                    if kind == "Invalid" { print!("Invalid "); break; }
                    print!("{kind}:{length} ");
                }
                println!();
            }
        }
        type Lex = fn(&str) -> Vec<(String, usize)>;"#;
    let output = user.run(&format!("{modules}{main}\nconst LEXERS: &[Lex] = &[{calls}];"), &inputs);
    assert_eq!(output.lines().count(), checks.len());
    for (found, (expected, case)) in output.lines().zip(&checks) {
        assert_eq!(found, expected, "{case}");
    }
}
