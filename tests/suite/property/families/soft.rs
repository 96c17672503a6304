//! Grammars in which the keywords `x` and `y` compete with names.

use super::draft::{Draft, terms};
use crate::property::grammar::Term;

pub const ALPHABET: [&str; 5] = ["a", "N", "N", "x", "y"];

pub fn grammar(draft: &mut Draft) {
    if draft.one_in(3) {
        draft.scramble(ALPHABET);
    } else {
        statements(draft);
    }
    draft.soften();
}

fn statements(draft: &mut Draft) {
    let rule = if draft.rng.bool() { draft.rule([]) } else { 0 };
    let named = draft.rng.usize(..4);
    let keyed = draft.several(&[0, 1, 2, 3, 4, 5, 6, 7, 8], 1, 3);
    let first = with_name_first(draft, named);
    draft.add_somehow(rule, first);
    for nth in keyed {
        let terms = with_keyword(draft, rule, nth);
        draft.add_somehow(rule, terms);
    }
    draft.name_at_times(rule, "a statement");
    if rule > 0 {
        let separator = (!draft.one_in(3)).then_some(";");
        let list = draft.list(terms![rule], separator);
        draft.add(0, terms![list]);
    }
}

fn with_name_first(draft: &mut Draft, nth: usize) -> Vec<Term> {
    match nth {
        0 => terms!["N", "=", "N"],
        1 => terms!["N", "(", draft.list(terms!["N"], Some(",")), ")"],
        2 => terms!["N", draft.optional(terms!["y", "N"])],
        _ => terms![draft.list(terms!["N"], Some(",")), "!"],
    }
}

/// The token that tells the keyword from a name comes at once, later or never.
fn with_keyword(draft: &mut Draft, rule: usize, nth: usize) -> Vec<Term> {
    let keyword = draft.pick(&["x", "x", "y"]);
    match nth {
        0 => terms![keyword, "N", ":"],
        1 => terms![keyword, "(", "N", ")", draft.pick(&[":", "N", "y"])],
        2 => terms![keyword, "do", draft.list(terms![rule], Some(";")), "end"],
        3 => terms!["let", draft.optional(terms![keyword]), "N"],
        4 => terms!["a", draft.list(terms![keyword], None), "N", ":"],
        5 => terms!["(", draft.list(terms!["N"], None), keyword, ")"],
        6 => {
            let tail = draft.optional(terms![":", keyword]);
            terms![":", draft.rule([terms!["N", tail], terms![keyword]])]
        }
        7 => terms!["b", draft.rule([terms!["N"], terms![keyword]]), draft.pick(&["N", "c"])],
        _ => (0..draft.rng.usize(2..=4)).map(|_| draft.pick(&ALPHABET).into()).collect(),
    }
}
