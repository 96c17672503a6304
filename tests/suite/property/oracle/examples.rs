//! Known answers, which keep the oracle from agreeing with a generator that is wrong.

use super::{Oracle, Verdict};
use crate::property::advice::declarations;
use crate::property::grammar::{Alternative, Grammar, Item, Rule, Term};
use crate::property::token::Token;

/// One rule, `s`, which can also be a name. Commas separate its alternatives. `x` is soft.
fn oracle(levels: &str, alternatives: &str) -> Oracle {
    let item = |word| {
        let term = if word == "s" { Term::Rule(0) } else { Term::Token(Token::of(word)) };
        Item { term, is_labelled: false }
    };
    let alternatives = alternatives.split(", ").chain(["N"]);
    let alternatives = alternatives
        .map(|words| Alternative { items: words.split(' ').map(item).collect(), has_action: true });
    Oracle::new(&Grammar {
        rules: vec![Rule { alternatives: alternatives.collect(), display_name: None }],
        entries: vec![0],
        soft: Token::of("x").into(),
        declarations: declarations(&format!("precedence r0 {{ {levels} }}").replace('\'', "\""))
            .unwrap(),
    })
}

/// An example is an input with its inner operations in braces, or with `#` at its error.
#[track_caller]
fn assert_reads(levels: &str, alternatives: &str, examples: &[&str]) {
    let oracle = oracle(levels, alternatives);
    for example in examples {
        let bare = example.replace(['{', '}', '#'], "");
        let tokens: Vec<_> = bare.split_whitespace().map(Token::of).collect();
        let mut words: Vec<_> = bare.split(' ').map(str::to_owned).collect();
        match oracle.verdict(0, &tokens) {
            Verdict::Wrong(fault) => words[fault.position].insert(0, '#'),
            Verdict::Sentence(sentence) => {
                assert!(!sentence.is_ambiguous(), "{example}");
                sentence.trees().unwrap()[0].visit(&mut |_, span| {
                    if (2..tokens.len()).contains(&span.len()) {
                        words[span.start].insert(0, '{');
                        words[span.end - 1].push('}');
                    }
                });
            }
        }
        assert_eq!(words.join(" "), *example);
    }
}

#[test]
fn operands_take_what_their_level_allows() {
    assert_reads(
        "postfix '!'; none '<'; prefix 'not'; left '+'; right '^';",
        "s !, s < s, not s, s + s, s ^ s",
        &[
            "{N + N} + {N ^ {N ^ N}}",
            "N ^ {not {N + N}}",
            "{{N + N} !} ^ N",
            "N < not N #< N",
            "{{N < N} !} < N",
        ],
    );
}

#[test]
fn a_tail_goes_to_the_nearest_and_keeps_the_level() {
    assert_reads(
        "prefix 'if'; left 'or'; left 'like';",
        "s like s, s like s escape N, s or s, if s then s, if s then s else s",
        &[
            "{N like N} or N",
            "N like N or N #escape N",
            "{N like N} like N escape N",
            "if N then {if N then {N or N} else N}",
        ],
    );
}

#[test]
fn an_operand_ends_at_the_operator_that_closes_it() {
    assert_reads(
        "prefix 'not'; left 'or'; left 'and'; none 'between';",
        "s between s and s, s and s, s or s, not s, ( s )",
        &[
            "{N between N and N} and N",
            "N between {N or {not N}} and N",
            "N between {( {N and N} )} and N",
            "N between N and N #between N and N",
        ],
    );
}

#[test]
fn optional_operands_and_longer_operators_win() {
    assert_reads(
        "prefix 'not'; left 'is'; none '..'; left '-' '*'; prefix '-';",
        "s .., s .. s, s - s, s * s, - s, s is s, s is not s, not s",
        &["N .. {- N}", "{N ..} * N", "N .. #..", "N is not {not N}", "{N is not N} is N"],
    );
}

#[test]
fn the_first_keyword_that_can_be_one_is_one() {
    assert_reads(
        "left '-'; prefix 'x' '-';",
        "s - s, - s, x s",
        &["x {- N}", "x {x {- x}}", "N - x", "N #x"],
    );
}
