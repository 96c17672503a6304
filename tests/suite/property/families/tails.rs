//! Grammars in which a rule can read on or stop: dangling tails, and work for `prefer`.

use super::draft::{Draft, terms};
use super::plain::LETTERS;
use crate::property::grammar::{Declaration, Term};
use crate::property::token::Token;

pub fn grammar(draft: &mut Draft) {
    match draft.rng.u8(..8) {
        0 | 1 => statement(draft, 0, terms!["N"]),
        2 => lettered_tail(draft),
        3 => {
            draft.scramble(LETTERS);
            let rule = draft.rng.usize(..draft.grammar.rules.len());
            let tail = terms![draft.pick(&["else", "else", "a"]), rule];
            draft.add_with_tail(rule, terms!["if", rule], tail);
        }
        4 => {
            draft.scramble(LETTERS);
            draft.prefer_at_random();
        }
        5 => loop_before_its_token(draft),
        6 => calls(draft),
        _ => commands(draft),
    }
    if draft.one_in(5) {
        draft.prefer_at_random();
    }
}

/// Fills `rule` with an `if` whose `else` dangles, and with what may get in its way.
pub fn statement(draft: &mut Draft, rule: usize, simple: Vec<Term>) {
    let head = [terms!["if"], simple.clone(), terms!["then", rule]].concat();
    let tail = if draft.one_in(4) { terms!["else"] } else { terms!["else", rule] };
    draft.add_with_tail(rule, head, tail);
    draft.add(rule, simple);
    for nth in draft.several(&[0, 1, 2, 3, 4], 0, 2) {
        let terms = match nth {
            0 => terms!["do", draft.list(terms![rule], Some(";")), "end"],
            1 => terms!["a", rule],
            2 => {
                let word = draft.pick(&["else", "or"]);
                terms!["b", rule, draft.optional(terms![word, "c"])]
            }
            // This `else` is not optional, so the nearest `if` must not always take it.
            3 => terms!["d", rule, "else", rule],
            _ => Vec::new(),
        };
        draft.add_somehow(rule, terms);
    }
    draft.name_at_times(rule, "a statement");
    if draft.one_in(5) {
        prefer(draft, "else", rule);
    }
}

/// Few letters, so that the tail is often something else too.
fn lettered_tail(draft: &mut Draft) {
    let [open, close, other] = [(); 3].map(|()| draft.pick(&LETTERS));
    match draft.rng.u8(..3) {
        0 => draft.add_with_tail(0, terms![open], terms![0, close]),
        1 => draft.add_with_tail(0, terms![open, 0], terms![close]),
        _ => {
            let tails = draft.list(terms![close, 0], None);
            draft.add(0, terms![open, 0, tails]);
        }
    }
    let last = if draft.one_in(3) { Vec::new() } else { terms![other] };
    draft.add(0, last);
}

/// If the inner rule always reads on, the alternative that needs its token may have no sentence.
fn loop_before_its_token(draft: &mut Draft) {
    let inner = draft.rule([]);
    let [token, after] = [(); 2].map(|()| draft.pick(&["a", "b"]));
    let more = match draft.rng.u8(..3) {
        0 => draft.optional(terms![token]),
        1 => draft.list(terms![token], None),
        _ => draft.list(terms![token, inner], None),
    };
    draft.add(inner, terms!["c", more]);
    if draft.rng.bool() {
        draft.add(inner, terms!["(", inner, ")"]);
    }
    let rest = if draft.rng.bool() { terms![token] } else { terms![token, after] };
    draft.add(0, [terms![inner], rest].concat());
    draft.add(0, terms!["d", inner]);
    if !draft.one_in(3) {
        prefer(draft, token, inner);
    }
}

/// Two kinds of bracket after a name, which only their content tells apart.
fn calls(draft: &mut Draft) {
    let indices = draft.list(terms!["(", "N", ")"], None);
    let (name, argument) =
        (draft.rule([terms!["N", indices]]), draft.rule([terms![0], terms!["a"]]));
    let inside = match draft.rng.bool() {
        true => draft.optional(terms![argument]),
        false => draft.list(terms![argument], Some(",")),
    };
    draft.add_with_tail(0, terms![name], terms!["(", inside, ")"]);
    if draft.one_in(3) {
        prefer(draft, "(", name);
    }
}

/// A list of lists, with nothing between them.
fn commands(draft: &mut Draft) {
    let words = draft.several(&["N", "a", "b"], 1, 3);
    let word = draft.rule(words.into_iter().map(|word| terms![word]));
    let arguments = draft.list(terms![word], None);
    let command = draft.rule([]);
    let head = terms![draft.pick(&["N", "N", "a"])];
    match draft.rng.bool() {
        true => draft.add(command, [head, terms![arguments]].concat()),
        false => draft.add_with_tail(command, head, terms![word]),
    }
    if draft.rng.bool() {
        draft.add(command, terms!["(", 0, ")"]);
    }
    let commands = draft.list(terms![command], None);
    draft.add(0, terms![commands]);
}

fn prefer(draft: &mut Draft, word: &str, rule: usize) {
    draft.grammar.declarations.push(Declaration::Prefer { tokens: Token::of(word).into(), rule });
}
