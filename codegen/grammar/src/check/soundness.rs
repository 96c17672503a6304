//! Rules that nothing uses, that never end, or that can go round without reading input.

use super::grammar::{Grammar, Item, RuleId, Symbol, TokenId, TokenSet};
use super::sets::{Leading, Sets, leading_items};
use crate::collections::CollectVec;
use crate::collections::digraph::Digraph;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::syntax::{Action, Role};
use crate::right_side::{Term, all_items};

pub fn mark_used(grammar: &mut Grammar) {
    let used = grammar.references().reachable(grammar.entries().map(usize::from));
    for (rule, is_used) in grammar.rules.iter_mut().zip(used) {
        rule.is_used = is_used;
    }
}

pub fn check_unused(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    for rule in grammar.rules.iter().filter(|rule| !rule.is_used) {
        let warning =
            Diagnostic::warning(rule.name_span, format!("rule `{}` is never used", rule.name));
        diagnostics.push(warning.help("remove it, or make it an entry point with `pub`"));
    }
    let items = grammar.rules.iter().flat_map(|rule| all_items(&rule.alternatives));
    let used: TokenSet =
        items.filter_map(|item| item.symbol()?.token()).chain([TokenId::END]).collect();
    for token in
        grammar.token_ids().filter(|&token| !used.contains(token)).map(|token| &grammar[token])
    {
        if token.role == Role::Token {
            diagnostics.push(Diagnostic::warning(
                token.span,
                format!("token `{}` is never used", token.spelling),
            ));
        }
    }
}

/// The end of the input ends the last line, so an entry point must be able to end with that.
pub fn check_last_line(grammar: &Grammar, sets: &Sets, diagnostics: &mut Diagnostics) {
    fn can_end(items: &[Item], sets: &Sets, ends: &dyn Fn(Symbol) -> bool) -> bool {
        let first = items.iter().rposition(|item| !sets.is_nullable(item)).unwrap_or(0);
        items[first..].iter().any(|item| match &item.term {
            Term::Symbol(symbol) => ends(*symbol),
            Term::Group(group) => group.iter().any(|one| can_end(&one.items, sets, ends)),
            Term::List(list) if !list.allows_trailing && !sets.is_nullable(&list.item) => {
                can_end(std::slice::from_ref(&list.item), sets, ends)
            }
            _ => item
                .children()
                .into_iter()
                .any(|inner| can_end(std::slice::from_ref(inner), sets, ends)),
        })
    }
    let Some(layout) = grammar.layout.as_ref().filter(|_| !grammar.options.external_lexer) else {
        return;
    };
    let mut ending = vec![grammar[layout.newline].contextual.is_some(); grammar.rules.len()];
    while let Some(rule) = grammar.rule_ids().find(|&rule| {
        let ends = |symbol: Symbol| {
            symbol.token().is_some_and(|token| layout.tokens().contains(token))
                || symbol.rule().is_some_and(|used| ending[used.0])
        };
        !ending[rule.0]
            && grammar[rule].alternatives.iter().any(|one| can_end(&one.items, sets, &ends))
    }) {
        ending[rule.0] = true;
    }
    let newline = &grammar[layout.newline].spelling;
    for rule in grammar.entries().filter(|rule| !ending[rule.0]).map(|rule| &grammar[rule]) {
        diagnostics.push(
            Diagnostic::warning(
                rule.name_span,
                format!("`{}` cannot end with `{newline}`", rule.name),
            )
            .note("the end of the input ends the last line")
            .help(format!("end it with `{newline}`, or write a list of lines with `%% {newline}`")),
        );
    }
}

pub fn check_productive(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    fn ends(item: &Item, productive: &[bool]) -> bool {
        match &item.term {
            Term::Symbol(symbol) => symbol.rule().is_none_or(|rule| productive[rule.0]),
            Term::Group(group) => {
                group.iter().any(|one| one.items.iter().all(|item| ends(item, productive)))
            }
            Term::List(list) => list.may_be_empty || ends(&list.item, productive),
            Term::Optional(_) | Term::Report(_) | Term::Guard(_) => true,
        }
    }
    let mut productive = vec![false; grammar.rules.len()];
    let order = grammar.bottom_up();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &rule in &order {
            let mut alternatives = grammar[rule].alternatives.iter();
            if !productive[rule.0]
                && alternatives.any(|one| one.items.iter().all(|item| ends(item, &productive)))
            {
                (productive[rule.0], changed) = (true, true);
            }
        }
    }
    // A rule that only leans on such a cycle is mended with it.
    let mut endless = grammar.references();
    for targets in &mut endless.successors {
        targets.retain(|&rule| !productive[rule]);
    }
    for rule in endless.cycles().into_iter().map(|cycle| &grammar.rules[cycle[0]]) {
        let error =
            Diagnostic::error(rule.name_span, format!("rule `{}` derives nothing", rule.name));
        diagnostics.push(
            error
                .label("each alternative leads back to itself, so none ever ends")
                .help("add an alternative without recursion"),
        );
    }
}

/// Tells whether no rule derives itself, no loop can repeat on no input, and no left recursion
/// hides behind something that can be empty. Rewriting assumes all three.
pub fn check_progress(grammar: &Grammar, sets: &Sets, diagnostics: &mut Diagnostics) -> bool {
    let earlier_errors = diagnostics.error_count();
    for item in grammar.rules.iter().flat_map(|rule| all_items(&rule.alternatives)) {
        if let Term::List(list) = &item.term
            && sets.is_nullable(&list.item)
            && list.separator.as_ref().is_none_or(|separator| sets.is_nullable(separator))
        {
            let error = Diagnostic::error(list.item.span, "the body of this loop can be empty")
                .label("so it could repeat any number of times on no input");
            diagnostics.push(error.help(
                "make the body read a token: `x*` already allows none, so write it for `(x?)*`",
            ));
        }
    }
    let leading: Vec<Vec<_>> = (grammar.rules.iter())
        .map(|rule| {
            rule.alternatives.iter().flat_map(|one| leading_items(sets, &one.items)).collect_vec()
        })
        .collect_vec();
    let cycles_by = |counts: fn(&Leading<Action>) -> bool| {
        let edges = |rule: usize| {
            leading[rule]
                .iter()
                .filter(|one| counts(one))
                .filter_map(|one| Some(one.item.rule()?.0))
        };
        Digraph::new(leading.len(), edges).cycle_of()
    };
    let (left_cycle, unit_cycle) = (cycles_by(|_| true), cycles_by(|leading| leading.is_alone));
    let mut reported = Vec::new();
    for rule in grammar.rule_ids() {
        for one in &leading[rule.0] {
            let closes = |cycle: &[Option<usize>]| {
                cycle[rule.0].is_some()
                    && one.item.rule().is_some_and(|used| cycle[used.0] == cycle[rule.0])
            };
            let error = match one.behind {
                Some(behind) if closes(&left_cycle) => {
                    hidden_recursion(grammar, rule, behind, one.item)
                }
                _ if one.is_alone && closes(&unit_cycle) => derives_itself(grammar, rule, one.item),
                _ => continue,
            };
            if !reported.contains(&left_cycle[rule.0]) {
                reported.push(left_cycle[rule.0]);
                diagnostics.push(error);
            }
        }
    }
    diagnostics.error_count() == earlier_errors
}

fn hidden_recursion(grammar: &Grammar, rule: RuleId, behind: &Item, item: &Item) -> Diagnostic {
    let (name, empty) = (&grammar[rule].name, grammar.spell_item(behind));
    if let Term::Guard(_) = behind.term {
        return Diagnostic::error(
            behind.span,
            format!("this guard stands before left recursion in `{name}`"),
        )
        .label("the parser takes this alternative only after it has read the first operand")
        .help("move the guard into a group after the operand: `x (&{ … } \"+\") y`");
    }
    Diagnostic::error(
        item.span,
        format!("left recursion in `{name}` hides behind a nullable `{empty}`"),
    )
    .label(format!("so `{name}` can start with itself here"))
    .also(behind.span, "this can be empty")
    .note(format!(
        "the parser would have to know how many empty `{empty}` there are before it reads a token"
    ))
    .help(format!("make `{empty}` read at least one token here, or move it behind the recursion"))
}

fn derives_itself(grammar: &Grammar, rule: RuleId, item: &Item) -> Diagnostic {
    Diagnostic::error(item.span, format!("rule `{}` derives itself", grammar[rule].name))
        .label("this leads back to it with no token read")
        .note("the cycle can be taken any number of times, each of which gives another tree")
        .help("remove this alternative, or make it read a token")
}
