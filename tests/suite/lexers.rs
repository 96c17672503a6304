//! Compiles many lexers into one program, and holds their tokens against the expected ones.

use std::fmt::Display;

use regex::Regex;

use crate::support::{Crate, generate, ll1};

/// Tokens are written as `Name:length`, up to the first `Invalid`.
pub struct Lexers {
    user: Crate,
    grammars: Vec<String>,
    /// The lexer, its input, and the tokens.
    cases: Vec<(usize, String, String)>,
}

const MAIN: &str = r#"
    fn main() {
        for case in std::io::read_to_string(std::io::stdin()).unwrap().split_terminator('\0') {
            let (lexer, input) = case.split_once(':').unwrap();
            for (kind, length) in LEXERS[lexer.parse::<usize>().unwrap()](input) {
                if kind == "Invalid" { print!("Invalid"); break; }
                print!("{kind}:{length} ");
            }
            println!();
        }
    }
    type Lex = fn(&str) -> Vec<(String, usize)>;"#;

impl Lexers {
    pub fn new() -> Self {
        Self { user: Crate::new(), grammars: Vec::new(), cases: Vec::new() }
    }

    pub fn count(&self) -> u64 {
        self.grammars.len() as u64
    }

    /// Adds a grammar that must build without a warning.
    #[track_caller]
    pub fn add(&mut self, grammar: &str) {
        self.keep(grammar, &generate(grammar));
    }

    /// Adds a grammar, unless it is refused for some of these causes and no other.
    pub fn try_add(&mut self, grammar: &str, causes: &[&str]) -> bool {
        let run = ll1(&["generate", "-"], grammar);
        for error in run.err.lines().filter(|line| line.starts_with("error")) {
            assert!(causes.iter().any(|cause| error.contains(cause)), "{grammar}\n{}", run.err);
        }
        if run.status == 0 {
            self.keep(grammar, &run.out);
        }
        run.status == 0
    }

    fn keep(&mut self, grammar: &str, code: &str) {
        self.user.write(&format!("lexer_{}.rs", self.count()), code);
        self.grammars.push(grammar.to_owned());
    }

    /// What the lexer that was added last must make of `input`.
    pub fn expect(&mut self, input: &str, tokens: &str) {
        self.cases.push((self.grammars.len() - 1, input.to_owned(), tokens.to_owned()));
    }

    /// Also holds `ll1 parse` to it: the input is a sentence unless a token is invalid.
    #[track_caller]
    pub fn expect_in_both(&mut self, input: &str, tokens: &str) {
        self.expect(input, tokens);
        let grammar = self.grammars.last().unwrap();
        let path = self.user.write("grammar.ll1", grammar);
        let run = ll1(&["parse", path.to_str().unwrap(), "-"], input);
        let status = i32::from(tokens.contains("Invalid"));
        assert_eq!(run.status, status, "{grammar}\n{input:?}\n{}", run.err);
    }

    #[track_caller]
    pub fn check(&mut self) {
        let (mut modules, mut calls) = (String::new(), String::new());
        for index in 0..self.count() {
            modules += &format!("mod lexer_{index} {{ include!(\"lexer_{index}.rs\"); }}\n");
            calls += &format!(
                "|input| lexer_{index}::Lexer::new(input).map(|token| (format!(\"{{:?}}\", token.kind()), token.text().len())).collect(),\n"
            );
        }
        let inputs: String =
            self.cases.iter().map(|(lexer, input, _)| format!("{lexer}:{input}\0")).collect();
        let main = format!("{modules}{MAIN}\nconst LEXERS: &[Lex] = &[{calls}];");
        let output = self.user.run(&main, &inputs);
        assert_eq!(output.lines().count(), self.cases.len());
        for (found, (lexer, input, tokens)) in output.lines().zip(&self.cases) {
            assert_eq!(found.trim_end(), tokens.trim_end(), "{}\n{input:?}", self.grammars[*lexer]);
        }
    }
}

/// Tokens for [`expected`], from their names and patterns. At equal length the first wins.
pub fn matchers<'a>(
    patterns: impl IntoIterator<Item = (&'a str, impl Display)>,
) -> Vec<(&'a str, Regex)> {
    let whole = |pattern| Regex::new(&format!("^(?:{pattern})$")).unwrap();
    patterns.into_iter().map(|(name, pattern)| (name, whole(pattern))).collect()
}

/// The tokens of `input`, by the regex crate.
pub fn expected(matchers: &[(&str, Regex)], mut input: &str) -> String {
    let mut tokens = String::new();
    while !input.is_empty() {
        let mut ends = (1..=input.len()).rev().filter(|&end| input.is_char_boundary(end));
        let found = ends.find_map(|end| {
            Some((matchers.iter().find(|(_, regex)| regex.is_match(&input[..end]))?, end))
        });
        let Some(((name, _), end)) = found else { return tokens + "Invalid" };
        tokens += &format!("{name}:{end} ");
        input = &input[end..];
    }
    tokens
}
