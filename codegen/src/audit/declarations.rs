//! What each declaration against conflicts does to the language.

use ll1_grammar::check::{Prefer, TokenSet};
use ll1_grammar::limits;
use ll1_grammar::source::{Source, Span};
use ll1_program::{Arm, Note, Program, Proviso, Scan, Step};
use ll1_rewrite::advice::{Declaration, Rewritten, spell_all};
use ll1_rewrite::input::Input;

use super::view::View;

/// A line for each preferred token, each table and each soft keyword that can win over its name, and for
/// what else resolves nothing.
pub fn lines(view: &View, source: &Source) -> Vec<String> {
    let (grammar, compiled) = (view.grammar(), &view.compiled);
    let rewritten = Rewritten::best(Input::new(grammar, &compiled.checked.sets, &compiled.tree));
    let (findings, mut lines) = (&rewritten.findings, Vec::new());
    let mut add = |text: String, span: Span, verdict: &str| {
        lines.push((span, format!("{text} ({}) {verdict}", source.place(span))));
    };
    let budget = limits::search_moves(grammar.prefers.len().div_ceil(4));
    let cost = |declaration| rewritten.loss_by(&[declaration], budget);
    let idle = |reason: &str| format!("resolves nothing: {reason}");
    // Of two that stand in for each other, only one can go.
    let (mut idle_prefers, mut needed) = (Vec::new(), Vec::new());
    let subject = |prefer: &Prefer| {
        format!("prefer {} in {}", grammar[prefer.token.value].spelling, grammar[prefer.rule].name)
    };
    for (position, prefer) in grammar.prefers.iter().enumerate().rev() {
        idle_prefers.push(position);
        if rewritten.are_idle(&idle_prefers) {
            add(subject(prefer), prefer.token.span, &idle("the parser is the same without it"));
        } else {
            idle_prefers.pop();
            needed.push((prefer, [Declaration::Prefer(prefer.rule, prefer.token.value)]));
        }
    }
    let sets: Vec<_> = needed.iter().map(|(_, set)| set.as_slice()).collect();
    for ((prefer, _), loss) in needed.iter().zip(rewritten.losses_by(&sets, budget)) {
        add(subject(prefer), prefer.token.span, &loss.describe(grammar));
    }
    for rule in grammar.rule_ids() {
        let Some(table) = &grammar[rule].precedence else { continue };
        let verdict = match findings.network.idle_tables.contains(&rule) {
            true => idle("no alternative of the rule starts with the rule"),
            false => cost(Declaration::Table(rule)).describe(grammar),
        };
        add(format!("precedence {}", grammar[rule].name), table.span, &verdict);
    }
    for level in &findings.network.idle_levels {
        let (token, rule) = (&grammar[level.token.value].spelling, &grammar[level.rule].name);
        let kind = if level.is_prefix { "prefix" } else { "infix or postfix" };
        let verdict = idle(&format!("no {kind} operator starts with this token"));
        add(format!("the level of {token} in {rule}"), level.token.span, &verdict);
    }
    let notes = compiled.program.live().flat_map(|function| &compiled.program[function].notes);
    let (mut winners, mut looks_ahead) = (TokenSet::default(), false);
    for note in notes {
        match note {
            Note::KeywordWins(keyword) => _ = winners.insert(*keyword),
            Note::SecondToken(_) => looks_ahead = true,
            _ => {}
        }
    }
    for keyword in winners.iter() {
        let loss = rewritten.loss_by_keyword(keyword, limits::search_moves(winners.len()));
        add(
            format!("soft {}", grammar[keyword].spelling),
            grammar[keyword].span,
            &loss.describe(grammar),
        );
    }
    if let Some(span) = grammar.options.second_token.filter(|_| !looks_ahead) {
        add("option lookahead = 2".to_owned(), span, &idle("no decision needs it"));
    }
    let is_general =
        |arm: &Arm| matches!(&arm.proviso, Some(Proviso::Ahead(probe)) if probe.scan.is_none());
    let passes_guards = !compiled.program.guards.is_empty()
        && compiled.program.probes().any(|(_, arm)| is_general(arm));
    let verdict = match passes_guards {
        true => {
            "may lose a sentence to a guard that a look ahead cannot ask, though ll1 found none"
        }
        false => "loses no sentence",
    };
    let with_means = format!("{verdict}. {}", means(&compiled.program));
    let unused = idle("the parser does better without it");
    let is_ordered = |rule| rewritten.input.ordered.contains(rule);
    if let Some(span) = grammar.options.any_lookahead {
        let verdict = if rewritten.input.looks_anywhere { &with_means } else { &unused };
        add("option lookahead = any".to_owned(), span, verdict);
    }
    if let Some(span) = grammar.options.ordered {
        let verdict = if grammar.rule_ids().all(is_ordered) { &with_means } else { &unused };
        add("option ordered".to_owned(), span, verdict);
    }
    for rule in grammar.rule_ids() {
        let Some(span) = grammar[rule].ordered else { continue };
        let subject = format!("ordered {}", grammar[rule].name);
        if grammar[rule].precedence.is_none() && rewritten.input.tables[rule.0].is_some() {
            let table = spell_all(&rewritten.input, &[Declaration::Table(rule)]);
            add(subject, span, &format!("orders its operators as `{table}` would"));
        } else if grammar.options.ordered != Some(span) {
            add(subject, span, if is_ordered(rule) { verdict } else { &unused });
        }
    }
    lines.sort();
    lines.into_iter().map(|(_, line)| line).collect()
}

/// How many decisions each means makes.
fn means(program: &Program) -> String {
    let [mut plain, mut fixed, mut scans, mut general] = [0; 4];
    for step in program.all_steps().filter(|step| matches!(step, Step::Decide(_))) {
        let depths = step.arms().iter().filter_map(|arm| match &arm.proviso {
            Some(Proviso::Ahead(probe)) => Some(probe.scan.as_ref().map(Scan::depth)),
            Some(Proviso::Second(_) | Proviso::SecondGuard(..)) => Some(Some(Some(2))),
            _ => None,
        });
        *match depths.min() {
            None => &mut plain,
            Some(Some(Some(_))) => &mut fixed,
            Some(Some(None)) => &mut scans,
            Some(None) => &mut general,
        } += 1;
    }
    format!(
        "Decisions by one token: {plain}; by a fixed number: {fixed}; by a scan: {scans}; \
         by the general recogniser: {general}"
    )
}
