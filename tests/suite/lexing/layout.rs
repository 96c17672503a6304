use std::process::Command;

use ll1_tests::blocks::{Lexer, parse_file, recover_file};
use ll1_tests::python_lines::{self, TokenKind};

use super::{check, diagnostics};
use crate::support::{read, root, run};

const CLEAN: &str = "if a:\n  b = [c,\n d]\n\n  # e\n  if f:\n    (g) = \\\nh\ni\n";

#[test]
fn indentation_makes_blocks() {
    check(
        "blocks",
        parse_file,
        &[
            (CLEAN, "if a {b = [c d]; if f {g = h}}; i"),
            ("", ""),
            ("\n  # a\n", ""),
            ("if a:\n\tb\n\tif c:\n\t  d  \n   \n", "if a {b; if c {d}}"),
            ("((a\n))\n((b\n)) = c", "a; b = c"),
        ],
    );
}

#[test]
fn a_line_with_only_a_join_is_indented_as_in_cpython() {
    check(
        "blocks",
        parse_file,
        &[
            ("if a:\n  b\n\\\n  c\n", "if a {b; c}"),
            ("if a:\r\n  b\r\n\\\r\n\\\r\n  c\r\n", "if a {b; c}"),
            ("if a:\n  b\n\\\nc\n", "if a {b}; c"),
            ("if a:\n  b\n  \\\nc\n", "if a {b; c}"),
            ("if a:\n  b\n\\\n  \\\n      c\n", "if a {b; c}"),
            ("if a:\n  b\n    \\\n\n \\\n # c\n  d\n\\\n  ", "if a {b; d}"),
            (
                "a\n\\\n b\n",
                "3:2: expected a name, `if`, `(`, `[` or end of input, found an indent",
            ),
        ],
    );
}

#[test]
fn files_are_the_same_however_they_are_saved() {
    let kinds = |text: &str| Lexer::new(text).map(|token| token.kind()).collect::<Vec<_>>();
    let variants = [
        CLEAN.replace('\n', "\r\n"),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace("\n\n", "\n\x0c\n").replace("\ni", "\x0c\n\x0ci"),
        CLEAN.trim_end().to_owned(),
        format!("{CLEAN}   "),
    ];
    for text in variants {
        assert_eq!(kinds(&text), kinds(CLEAN), "{text:?}");
        let whole: String = Lexer::with_skipped(&text).map(|token| token.text()).collect();
        assert_eq!(whole, text.trim_start_matches('\u{feff}'));
    }
}

#[test]
fn wrong_indentation_is_named() {
    let mixed =
        "3:2: this indentation mixes tabs and spaces, so that it depends on the width of a tab";
    check(
        "blocks",
        parse_file,
        &[
            ("if a:\n    b\n  c\n", "3:3: this dedent matches no outer level of indentation"),
            ("if a:\n        b\n\tc\n", mixed),
            ("if a:\nb\n", "2:1: expected an indent, found `b`"),
            ("a\n b\n", "2:2: expected a name, `if`, `(`, `[` or end of input, found an indent"),
        ],
    );
    let deep: String = (0..300).map(|depth| " ".repeat(depth) + "if a:\n").collect();
    assert!(parse_file(&deep).unwrap_err().message().contains("nested too deeply"));
}

#[test]
fn one_slip_is_one_error() {
    for (input, value) in [
        ("a = (b\nc = d\nif e:\n  f\n", "a = b; c = d; if e {f}"),
        ("a\n  b\n  c\nd\n", "a; b; c; d"),
        ("if a:\nb\nc\n", "if a {b}; c"),
        ("if a:\n    b\n  c\nd\n", "if a {b; c}; d"),
        ("if a\n  b\nc\n", "if a {b}; c"),
    ] {
        let (found, errors) = recover_file(input);
        assert_eq!((found.as_deref(), errors.len()), (Some(value), 1), "{input}");
    }
}

#[test]
fn a_block_ends_with_its_last_line() {
    let file = python_lines::parse_file("a:\n  b\n\n# c\nd\n").unwrap();
    assert_eq!(file.statement[0].span.range(), 0..7);
}

#[test]
fn faults_of_a_layout_are_found() {
    for (grammar, words) in [
        ("layout { indent I; dedent D; } s = I D;", "no `newline`"),
        ("layout { newline N; indent I; } s = N I;", "no `dedent`"),
        (
            "layout { newline N; join '(' ')' '['; } s = '(' ')' '[' N;",
            "needs another token as its closer",
        ),
        ("layout { newline N; } s = N '\\n';", "the layout takes each line end"),
        ("layout { newline N; } s = t+ % N; t = 'a';", "`s` cannot end with `N`"),
        ("layout { newline N; } skip /#.*\\n/; s = N;", "takes the line end too"),
        (
            "layout { newline N; indent I; dedent D; } contextual N; s = N I D;",
            "cannot be contextual",
        ),
    ] {
        assert!(diagnostics(grammar).contains(words), "{grammar}\n{}", diagnostics(grammar));
    }
}

#[test]
#[ignore = "needs python3"]
fn the_tokens_are_those_of_cpython() {
    let script = root().join("tests/suite/lexing/tokenize_library.py");
    let listing = run(Command::new("python3").arg(script), b"");
    assert!(listing.out.lines().count() > 500, "{}", listing.err);
    for line in listing.out.lines() {
        let (path, expected) = line.split_once('\t').unwrap();
        let (text, mut found, mut place) = (read(path), String::new(), (0, 1));
        for token in python_lines::Lexer::new(&text) {
            let start = token.span().range().start;
            place = (start, place.1 + text[place.0..start].matches('\n').count());
            match token.kind() {
                TokenKind::Newline => found += &format!("N{} ", place.1),
                TokenKind::Indent => found += &format!("I{} ", place.1),
                TokenKind::Dedent => found += "D ",
                _ => {}
            }
        }
        assert_eq!(found.trim_end(), expected, "{path}");
    }
    println!("{} files", listing.out.lines().count());
}
