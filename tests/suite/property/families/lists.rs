//! Several lists that start alike, most of them spelled by recursion.

use super::draft::{Draft, terms};
use crate::property::grammar::Term;

pub fn grammar(draft: &mut Draft) {
    let item = match draft.rng.u8(..4) {
        0 => terms![draft.rule([terms!["N"], terms!["(", 0, ")"]])],
        1 => terms!["N", "=", "N"],
        _ => terms!["N"],
    };
    let separator = (!draft.one_in(4)).then_some(",");
    let usual = draft.rng.u8(..SPELLINGS);
    let lead = if draft.one_in(4) { terms!["let"] } else { Vec::new() };
    for end in draft.several(&[":", "!", ";", "in"], 2, 3) {
        let spelling = if draft.one_in(4) { draft.rng.u8(..SPELLINGS) } else { usual };
        let list = list(draft, spelling, &item, separator);
        let rest = if draft.rng.bool() { terms![end] } else { terms![end, "N"] };
        draft.add_somehow(0, [lead.clone(), terms![list], rest].concat());
    }
}

const SPELLINGS: u8 = 9;

fn list(draft: &mut Draft, spelling: u8, item: &[Term], separator: Option<&str>) -> usize {
    let rule = draft.rule([]);
    let (item, own) = (item.to_vec(), terms![rule]);
    let between = Vec::from_iter(separator.map(Term::from));
    let more = [between.clone(), own.clone()].concat();
    let mut alternatives = match spelling {
        0..=2 => vec![[item.clone(), more].concat(), item],
        3 => vec![[item, more].concat(), Vec::new()],
        4 => vec![[item, terms![draft.optional(more)]].concat()],
        5 => vec![[item, terms![draft.rule([more, Vec::new()])]].concat()],
        6 => vec![[item.clone(), more].concat(), [item.clone(), terms!["+"], own].concat(), item],
        7 => vec![[own, between, item.clone()].concat(), item],
        _ => vec![terms![draft.list(item, separator)]],
    };
    if draft.one_in(3) {
        alternatives.reverse();
    }
    alternatives.into_iter().for_each(|terms| draft.add(rule, terms));
    rule
}
