//! Ways that stay alike for long.

use super::draft::{Draft, terms};
use crate::property::grammar::{Alternative, Item, Term};

/// Two rules like patterns and expressions, which are told apart inside or after them, or not at all.
pub fn brackets(draft: &mut Draft) {
    let twins = [draft.rule([terms!["N"]]), draft.rule([terms!["N"]])];
    for rule in twins {
        for shape in draft.several(&[0, 1, 2, 3, 4, 5, 6], 1, 3) {
            let inner = if draft.one_in(4) { draft.pick(&[0, twins[0], twins[1]]) } else { rule };
            let terms = match shape {
                0 | 1 => terms!["(", inner, ")"],
                2 => terms!["(", draft.list(terms![inner], Some(",")), ")"],
                3 => terms![rule, ":", "N"],
                4 => terms![rule, "(", draft.optional(terms![inner]), ")"],
                5 => terms![draft.pick(&["a", "b"]), rule],
                _ => terms![draft.pick(&["a", "c"])],
            };
            draft.add(rule, terms);
            if shape < 2 {
                break;
            }
        }
    }
    let statement = if draft.one_in(3) { draft.rule([]) } else { 0 };
    for rule in twins {
        let terms = match draft.rng.u8(..5) {
            0 => terms![rule],
            1 => terms![rule, "N", ";"],
            2 => terms![rule, "d", twins[1]],
            _ => terms![rule, draft.pick(&[";", "d", "e"])],
        };
        draft.add(statement, terms);
    }
    if statement > 0 {
        let separator = draft.rng.bool().then_some(";");
        let list = draft.list(terms![statement], separator);
        draft.add(0, terms![list]);
    }
}

/// Alternatives that spell one list in different ways.
pub fn lists(draft: &mut Draft) {
    let item = if draft.rng.bool() {
        "N".into()
    } else {
        Term::Rule(draft.rule([terms!["N"], terms!["(", 0, ")"]]))
    };
    let is_separated = draft.rng.bool();
    let repeated = |terms: Vec<Term>| {
        let items = terms.into_iter().map(|term| Item { term, is_labelled: false }).collect();
        let group = Term::Group(vec![Alternative { items, has_action: false }]);
        Term::List {
            item: Box::new(group),
            may_be_empty: true,
            separator: None,
            allows_trailing: false,
        }
    };
    for end in draft.several(&["a", "b", "c"], 2, 3) {
        let mut terms = Vec::new();
        for _ in 0..draft.rng.u8(..3) {
            terms.push(item.clone());
            terms.extend(is_separated.then(|| ",".into()));
        }
        terms.extend(match draft.rng.u8(..3) {
            _ if !is_separated => terms![draft.list(vec![item.clone()], None)],
            0 => terms![draft.list(vec![item.clone()], Some(","))],
            1 => terms![repeated(terms![item.clone(), ","])],
            _ => terms![item.clone(), repeated(terms![",", item.clone()])],
        });
        terms.push(end.into());
        draft.add_somehow(0, terms);
    }
}
