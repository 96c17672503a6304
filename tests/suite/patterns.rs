//! Random patterns: the generated lexer against the `regex` crate.

use fastrand::Rng;

use crate::lexers::{Lexers, expected, matchers};
use crate::support::setting;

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

fn input(rng: &mut Rng, letters: &[char], limit: usize) -> String {
    let (favourite, length) = (rng.choice(letters).unwrap(), rng.usize(1..limit));
    (0..length).map(|_| if rng.bool() { favourite } else { rng.choice(letters).unwrap() }).collect()
}

#[test]
fn generated_lexers_agree_with_the_regex_crate() {
    let (mut rng, mut lexers) = (Rng::with_seed(setting("LL1_SEED", 0)), Lexers::new());
    while lexers.count() < setting("LL1_LEXERS", 15) {
        let literal: String = (0..rng.usize(1..=2)).map(|_| LETTERS[rng.usize(..3)]).collect();
        let patterns = [("First", pattern(&mut rng, 0)), ("Second", pattern(&mut rng, 0))];
        let tokens: String = patterns
            .iter()
            .map(|(name, pattern)| format!("token {name} = /{pattern}/;\n"))
            .collect();
        let grammar = format!("{tokens}token Word = '{literal}';\ns: () = First Second Word;");
        if !lexers.try_add(&grammar, &["empty string", "can never match", "too large"]) {
            continue;
        }
        let matchers = matchers([("Word", literal)].into_iter().chain(patterns));
        for _ in 0..200 {
            let input = input(&mut rng, &LETTERS, 24);
            lexers.expect(&input, &expected(&matchers, &input));
        }
    }
    lexers.check();
}

/// A pattern as a grammar spells it, and as the regex crate must be given it.
#[derive(Clone, Default)]
struct Spelled {
    ll1: String,
    regex: String,
}

impl Spelled {
    fn push(&mut self, text: &str) {
        self.ll1 += text;
        self.regex += text;
    }
}

const CLASSES: [&str; 18] = [
    "[]{a}]",
    "[^]{P0}]",
    "[]/]",
    "[[:alpha:]/]",
    "[[:^lower:]&&[^/]]",
    "[a[b[/]]{P0}]",
    "[\\]/]",
    "[+-[]",
    "[!-\\x2f-[b]]",
    "[--/]",
    "[a-]",
    "[a-z--[b/]]",
    "[(?x)]",
    "\\p{Lu}",
    "\\x{61}",
    "\\{",
    "\\/",
    ".",
];

const COMMENTS: [&str; 10] = [
    "{x}",
    "{P0} {P1}",
    "[",
    "a/b",
    "[/;] ]",
    "\"/\" or \"*\"",
    "(?-x) (",
    ") \\",
    "http://a",
    "\\/;",
];

/// Adds up to three items. `flags` are those that hold at the start.
fn items(rng: &mut Rng, out: &mut Spelled, pieces: &[Spelled], flags: &str, depth: usize) {
    let mut flags = flags.to_owned();
    let switch = |rng: &mut Rng, flags: &mut String| {
        let change = rng.choice(["i", "x", "ix", "xs", "U", "-x", "-i", "x-U", "i-x"]).unwrap();
        let (on, off) = change.split_once('-').unwrap_or((change, ""));
        *flags = flags.replace(|flag| off.contains(flag), "") + on;
        change
    };
    for _ in 0..rng.usize(1..=3) {
        if rng.u8(..3) == 0 {
            out.push(&format!("(?{})", switch(rng, &mut flags)));
        }
        match rng.u8(..10) {
            0..=3 if !pieces.is_empty() => {
                let index = rng.usize(..pieces.len());
                out.ll1 += &format!("{{P{index}}}");
                out.regex += &format!("(?-isxU:{})", pieces[index].regex);
            }
            0..=4 if depth < 2 => {
                let mut inner = flags.clone();
                match rng.u8(..3) {
                    0 => out.push("("),
                    1 => out.push(&format!("(?{}:", switch(rng, &mut inner))),
                    _ => {
                        out.ll1 += &format!("(?<g{}>", out.ll1.len());
                        out.regex += "(";
                    }
                }
                items(rng, out, pieces, &inner, depth + 1);
                out.push(rng.choice([")", "|b)"]).unwrap());
            }
            5..=6 => out.push(rng.choice(CLASSES).unwrap()),
            7 if !flags.contains('x') => out.push(rng.choice([" ", "#"]).unwrap()),
            _ => out.push(rng.choice(["a", "b", "A"]).unwrap()),
        }
        if rng.u8(..3) == 0 {
            out.push(rng.choice(["*", "+", "?", "{1,2}"]).unwrap());
            out.push(if flags.contains('U') { "?" } else { "" });
        }
        if flags.contains('x') {
            let comment = format!(" # {}\n", rng.choice(COMMENTS).unwrap());
            out.push(rng.choice([" ", "\n  ", &comment, &comment]).unwrap());
        }
    }
    if depth == 0 && flags.contains('x') && rng.bool() {
        out.ll1 += "# to the end";
    }
}

#[test]
fn patterns_of_pieces_agree_with_the_regex_crate() {
    let letters = ['a', 'a', 'b', 'A', 'B', ' ', '#', '/', '[', ']', '{', '\n'];
    let (mut rng, mut lexers) = (Rng::with_seed(setting("LL1_SEED", 0)), Lexers::new());
    while lexers.count() < setting("LL1_LEXERS", 15) {
        let mut all = Vec::new();
        for _ in 0..4 {
            let mut next = Spelled::default();
            items(&mut rng, &mut next, &all[..all.len().min(2)], "", 0);
            all.push(next);
        }
        let heads = ["pattern P0", "pattern P1", "token First", "token Second"];
        let lines = heads.iter().zip(&all).map(|(head, one)| format!("{head} = /{}/;\n", one.ll1));
        let grammar = lines.collect::<String>() + "s: () = First Second;";
        if !lexers.try_add(&grammar, &["empty string", "can never match", "too large"]) {
            continue;
        }
        let matchers = matchers([("First", &all[2].regex), ("Second", &all[3].regex)]);
        for _ in 0..200 {
            let input = input(&mut rng, &letters, 8);
            lexers.expect(&input, &expected(&matchers, &input));
        }
    }
    lexers.check();
}

#[test]
fn a_piece_keeps_its_flags_and_groups() {
    let mut lexers = Lexers::new();
    lexers.add("pattern P = /a b/; token T = /(?ix) {P} c/; s: () = T;");
    lexers.expect("a bCabc", "T:4 Invalid");
    lexers.expect("A bc", "Invalid");
    lexers.add("pattern P = /(?ix) (?<n>a) # one/; token T = /{P}b {P}/; s: () = T;");
    lexers.expect("Ab aaB a", "T:4 Invalid");
    lexers.add("pattern P = /(<)/; token T = /{P}(=*)</ until '$1>'; s: () = T;");
    lexers.expect("<=<<>=>", "T:7");
    lexers.add("pattern P = /\\A#/; token T = /{P}a/; s: () = T;");
    lexers.expect("#a#a", "T:2 Invalid");
    lexers.check();
}

#[test]
fn a_pattern_can_end_in_a_comment() {
    let mut lexers = Lexers::new();
    lexers.add(
        "token T = /(?x) a # or/ | /(?x) b # or/ | 'c' | /(?x) < # [ up to/ until '>' nested;
        reject /(?x) d # no/ 'not d';
        pattern P = /q/; // Only a comment names it, which counts as a use.
        token U = /e(?x) f # {P} and/or
            | g # it ends in /
            | 'h' /;
        s: () = T U;",
    );
    lexers.expect("abc<<>>defg'h'", "T:1 T:1 T:1 T:4 Rejected:1 U:2 U:1 U:3");
    lexers.check();
}

#[test]
fn a_large_class_needs_no_ascii() {
    let mut lexers = Lexers::new();
    lexers.add(r"token T = /\p{Greek}+/; s: () = T;");
    lexers.expect("λόγοςa", "T:10 Invalid");
    lexers.check();
}
