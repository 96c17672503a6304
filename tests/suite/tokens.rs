//! The built-in lexer, and external ones.

use std::ops::Range;

use ll1_tests::{any_case, external, indented, tokens};
use logos::Logos;
use tokens::{Lexer, TokenKind};

use crate::lexers::{Lexers, expected, matchers};

fn lex(source: &str) -> String {
    Lexer::new(source)
        .map(|token| format!("{:?}:{}", token.kind(), token.text()))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn the_longest_match_wins() {
    assert_eq!(lex("let letter le"), "Let:let Name:letter Name:le");
    assert_eq!(lex("1..2 1.5 1."), "Integer:1 DotDot:.. Integer:2 Float:1.5 Integer:1 Dot:.");
    assert_eq!(lex("[(."), "Open:[ Open:(.");
    assert_eq!(lex("größe\u{a0}変数_1 €"), "Name:größe Name:変数_1 Invalid:€");
}

#[test]
fn until_runs_to_its_closer() {
    assert_eq!(lex("a /* b /* c */ d */ / e"), "Name:a Slash:/ Name:e");
    assert_eq!(
        lex(r###"r r"a" r##"b"#"## r#"###),
        r###"Name:r Raw:r"a" Raw:r##"b"#"## Name:r Hash:#"###
    );
}

/// Each token must read all of its input and no less, in the generated lexer and in `ll1 parse`.
#[track_caller]
fn check_closers(options: &str, cases: &[(&str, &str)]) {
    let mut lexers = Lexers::new();
    for (form, input) in cases {
        lexers.add(&format!("{options} token T = {form}; s = T T;"));
        lexers.expect_in_both(&input.repeat(2), &format!("T:{0} T:{0}", input.len()));
    }
    lexers.check();
}

#[test]
fn a_closer_repeats_any_group_and_keeps_a_plain_dollar() {
    check_closers(
        "",
        &[
            ("/(<)(=*)</ until '>$2>'", "<=< >$2> >> >=>"),
            ("/<(=*)</ until '${1}0'", "<=< ${1}0 0 =0"),
            ("/<(=*)</ until '$10'", "<=< 0 =0"),
            ("/(a|b)(é|ü)/ until '$2$1$2'", "aü üa üaü"),
            ("/<((=+)!)/ until '$2>' nested", "<=! <=! => =>"),
            (r"/\$(?<tag>[a-z]*)\$/ until '$$tag$'", "$a$ $$ $tag$ $a$"),
            ("/<(?P<tag>[a-z]+)>/ until '</${tag}>'", "<b> </i> </b>"),
            ("'$$' until '$$'", "$$ $ $$"),
            ("'$' until '$'", "$ a $"),
            ("/(a)/ until '}$'", "a } $ }$"),
            ("'$var' until '$end'", "$var end $end"),
            ("/(if|for)/ until '${end}'", "if if ${end}"),
            ("/(a)/ until '${$}1'", "a a $1"),
        ],
    );
}

#[test]
fn lexical_errors_name_their_cause_at_their_start() {
    let error = |source| tokens::parse_anything(source).unwrap_err().to_string();
    assert_eq!(error("a\n /* b /* c */\n"), "2:2: unterminated comment");
    assert_eq!(error("a r#\"b\"\n"), "1:3: unterminated raw string");
    assert_eq!(error("a \"b\nc\""), "1:3: unterminated string");
    assert_eq!(error("\"a\\qb\" c"), "1:1: malformed string");
    assert_eq!(error("12x"), "1:1: malformed number");
    assert_eq!(error("é \u{200b}"), "1:3: unexpected character `\\u{200b}`");
    assert_eq!(error("\0"), "1:1: unexpected character `\\0`");
}

#[test]
fn only_the_start_of_the_input_is_its_start() {
    assert_eq!(lex("\u{feff}#!/bin/sh\na"), "Name:a");
    assert_eq!(lex("a\n#!"), "Name:a Hash:# Invalid:!");
}

#[test]
fn with_skipped_tokens_the_lexer_covers_the_input() {
    let source = "#!x\n let  /* c */ é\t";
    let all: Vec<_> = Lexer::with_skipped(source).collect();
    assert_eq!(all.iter().map(|token| &source[token.span().range()]).collect::<String>(), source);
    assert_eq!(all.iter().filter(|token| token.kind().is_skipped()).count(), 6);
    assert_eq!(
        (all[0].kind(), all[3].kind(), all[4].kind()),
        (TokenKind::Shebang, TokenKind::Whitespace, TokenKind::Comment)
    );
}

#[test]
fn a_soft_keyword_is_a_name_where_the_keyword_cannot_come() {
    let tokens::ast::Declaration::Type { name, target, .. } =
        tokens::parse_declaration("type on on type").unwrap()
    else {
        panic!()
    };
    assert_eq!(
        (name.kind(), name.text(), target.map(|name| name.text())),
        (TokenKind::Name, "on", Some("type"))
    );
    assert!(tokens::parse_declaration("let let").is_err());
    let alias =
        |source| tokens::parse_query(source).unwrap().aliased.alias.map(|alias| alias.text());
    assert_eq!((alias("on type on on"), alias("a on b")), (Some("type"), None));
}

#[test]
fn literals_can_ignore_case() {
    let kinds: Vec<_> = any_case::Lexer::new("SeLeCt selects GRÖßE @At REM x End y")
        .map(|token| token.kind().to_string())
        .collect();
    assert_eq!(kinds, ["`select`", "a name", "`größe`", "`@at`", "a name"]);
}

#[test]
fn literals_fold_as_the_regex_crate_does() {
    let words = ["ask", "asks", "ski", "k", "ΟΔΟΣ", "maß", "ǆ", "ſi", "@is", "変数", "ı"];
    let cases = ["aA", "sSſ", "kK\u{212a}", "iIıİ", "Οο", "Δδ", "Σσς", "ßẞ", "ǄǅǆD"];
    let (mut rng, mut lexers) = (fastrand::Rng::with_seed(0), Lexers::new());
    let names: Vec<_> = (0..words.len()).map(|index| format!("W{index}")).collect();
    let tokens: String =
        names.iter().zip(words).map(|(name, word)| format!("token {name} = '{word}';")).collect();
    // The name matches the keywords in ASCII only, in every case, in some, and not at all.
    for name in ["[a-zA-Z]+", r"\pL+", "[a-zA-Z]{3}", "[a-z]+", "[0-9]"] {
        lexers.add(&format!(
            "option ignore_case; {tokens} token Name = /{name}/; s: () = ({} | Name | ' ')* => {{}};",
            names.join(" | ")
        ));
        let literals = names.iter().zip(words).map(|(name, word)| (&**name, format!("(?i){word}")));
        let matchers = matchers(literals.chain([("Name", name.into()), ("Space", " ".into())]));
        for round in 0..500 {
            let mut text = String::new();
            for _ in 0..rng.usize(1..8) {
                text += rng.choice(words).unwrap();
                text += rng.choice(["", " ", " "]).unwrap();
            }
            let recase = |letter| match cases.iter().find(|all| all.contains(letter)) {
                Some(all) if rng.bool() => rng.choice(all.chars().collect::<Vec<_>>()).unwrap(),
                _ => letter,
            };
            let input: String = text.chars().map(recase).collect();
            match round {
                0..10 => lexers.expect_in_both(&input, &expected(&matchers, &input)),
                _ => lexers.expect(&input, &expected(&matchers, &input)),
            }
        }
    }
    lexers.add("option ignore_case; token Way = 'οδος' | 'οδοσ'; s = 'ΟΔΟΣ' 'Οδοσ' 'ſ' 'S';");
    lexers.expect_in_both("οδοσΟΔΟΣsſ", "Way:8 Way:8 S:1 S:2");
    lexers.check();
}

#[test]
fn closers_fold_too() {
    check_closers(
        "option ignore_case;",
        &[
            ("'rem' until 'end'", "REM é en End"),
            ("'ask' until 'skip'", "aſ\u{212a} skıp ſ\u{212a}IP"),
            ("'<' until 'ΟΔΟΣ'", "< οδο οδος"),
            ("'ſ' until 'ẞ' nested", "S s ß ß"),
            (r"/<(\w+)>/ until '</$1>'", "<Σſǅi> </ςSǆı> </ςSǆI>"),
            ("/<([^>]+)>/ until '$1'", "<\u{212a}\u{390}> k\u{1fd3}"),
            ("'/*' until '*/'", "/* é */"),
        ],
    );
}

#[derive(Logos)]
#[logos(skip " +")]
enum Outside {
    #[regex("[0-9]+", |_| external::TokenKind::Number)]
    #[token("+", |_| external::TokenKind::Plus)]
    #[token("(", |_| external::TokenKind::LParen)]
    #[token(")", |_| external::TokenKind::RParen)]
    Known(external::TokenKind),
}

#[test]
fn logos_can_be_the_lexer() {
    let kind = |token: Result<Outside, ()>| {
        token.map_or(external::TokenKind::Invalid, |Outside::Known(kind)| kind)
    };
    let lex =
        |source| Outside::lexer(source).spanned().map(move |(token, range)| (kind(token), range));
    assert_eq!(external::parse_sum("1 + (2 + 3)", lex("1 + (2 + 3)")), Ok(6));
    assert_eq!(
        external::parse_sum("1 + ?", lex("1 + ?")).unwrap_err().to_string(),
        "1:5: unexpected character `?`"
    );
    let (sum, errors) = external::recover_sum("1 + (2 3", lex("1 + (2 3"));
    assert_eq!((sum.is_some(), errors[0].column()), (true, 8));
    let past_the_end = [(external::TokenKind::Plus, 1..99)];
    assert!(
        external::parse_sum("é", past_the_end).unwrap_err().render("x", "é").contains("expected")
    );
}

fn by_indentation(source: &str) -> Vec<(indented::TokenKind, Range<usize>)> {
    use indented::TokenKind::{Colon, Dedent, Indent, Name, Newline};
    let (mut tokens, mut depths, mut offset) = (Vec::new(), vec![0], 0);
    for line in source.lines().chain([""]) {
        let depth = line.len() - line.trim_start().len();
        let (start, name_end, end) =
            (offset + depth, offset + line.trim_end_matches(':').len(), offset + line.len());
        while depths.pop_if(|open| *open > depth).is_some() {
            tokens.push((Dedent, start..start));
        }
        if depths.last() < Some(&depth) {
            depths.push(depth);
            tokens.push((Indent, offset..start));
        }
        tokens.extend(
            [(Name, start..name_end), (Colon, name_end..end)]
                .into_iter()
                .filter(|(_, range)| !range.is_empty()),
        );
        tokens.extend((!line.is_empty()).then_some((Newline, end..end + 1)));
        offset = end + 1;
    }
    tokens
}

#[test]
fn an_external_lexer_can_mind_indentation() {
    let (source, mut seen) = ("a:\n  b\n  c:\n    d\ne\n", 0);
    assert_eq!(
        indented::parse_lines(source, by_indentation(source), &mut seen).as_deref(),
        Ok("a[b c[d]] e")
    );
    assert_eq!(seen, 3);
    let error = indented::parse_lines("a:\nb\n", by_indentation("a:\nb\n"), &mut seen).unwrap_err();
    assert_eq!(error.to_string(), "2:1: expected an indented block, found `b`");
}
