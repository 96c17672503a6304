//! `ll1 explain`.

use ll1_grammar::check::{Layout, TokenId};
use ll1_grammar::read::syntax::Shift;
use ll1_grammar::source::Source;
use ll1_grammar::words::text;

use super::view::View;

/// What, besides the rules, is more than one token's worth of decision.
pub fn token_notes(view: &View) -> Vec<String> {
    let (grammar, asked) = (view.grammar(), &view.compiled.program.asked);
    let soft = grammar.token_ids().filter(|&token| grammar[token].soft.is_some()).collect();
    let notes = [
        ("These keywords can be names too", soft),
        (
            "These tokens are read where a rule function tests for them",
            grammar.contextual_tokens().minus(asked),
        ),
        ("These tokens are read where the general recogniser allows them", asked.clone()),
        (
            "The layout makes these tokens",
            grammar.layout.as_ref().map(Layout::tokens).unwrap_or_default(),
        ),
    ];
    let notes = notes.into_iter().filter(|(_, tokens)| !tokens.is_empty());
    let notes = notes.map(|(words, tokens)| format!("{words}: {}", grammar.spell_tokens(&tokens)));
    let modes = grammar.modes.iter().filter(|_| grammar.has_modes()).map(|mode| {
        let token = |token: TokenId| match (&grammar[token].spelling, mode.shift(token)) {
            (name, None) => name.clone(),
            (name, Some(Shift::Pop)) => format!("{name} (pop)"),
            (name, Some(Shift::Push(next))) => format!("{name} (push {})", grammar[next].name),
            (name, Some(Shift::Switch(next))) => format!("{name} (switch {})", grammar[next].name),
        };
        format!(
            "The mode {} reads: {}",
            mode.name,
            mode.tokens.iter().map(token).collect::<Vec<_>>().join(" ")
        )
    });
    notes.chain(modes).collect()
}

pub fn rescanning(view: &View) -> Vec<String> {
    let sentence = |token: TokenId| {
        format!(
            "{} can read on without bound and then give way to a shorter match.",
            text::code(&view.grammar()[token].spelling)
        )
    };
    view.compiled.checked.lexicon.rescanning().into_iter().map(sentence).collect()
}

fn omissions(view: &View, source: &Source) -> Vec<String> {
    let mut all: Vec<_> = view.compiled.tree.omissions.iter().collect();
    all.sort_by_key(|one| one.span);
    let mut lines: Vec<_> =
        all.iter().map(|one| format!("{}: {}", source.place(one.span), one.text)).collect();
    lines.dedup();
    lines.extend(
        (!lines.is_empty()).then(|| "To keep all this, add `option complete_tree;`.".to_owned()),
    );
    lines
}

pub fn explain(view: &View, source: &Source) -> String {
    let (grammar, program) = (view.grammar(), &view.compiled.program);
    let (mut rewrites, mut places, mut rules) = (Vec::new(), Vec::new(), Vec::new());
    for id in program.in_order() {
        let (function, after) = (&program[id], view.table.rules_of(grammar, program, id));
        let reasons = function.explanations(grammar);
        if !reasons.is_empty() {
            let place = format!(
                "{} ({})",
                function.name(grammar),
                source.place(grammar[function.rule].name_span)
            );
            let before =
                function.written_rules().into_iter().flat_map(|rule| grammar.production(rule));
            let indented = |lines: Vec<String>, depth| {
                lines.into_iter().map(move |line| format!("{}{line}", " ".repeat(depth)))
            };
            rewrites.push(place.clone());
            rewrites.extend(
                indented(reasons.clone(), 2)
                    .chain(["  before:".to_owned()])
                    .chain(indented(before.collect(), 4)),
            );
            rewrites.extend(
                ["  after:".to_owned()]
                    .into_iter()
                    .chain(indented(after.clone(), 4))
                    .chain([String::new()]),
            );
            places.push(format!("{place}: {}", reasons.join(" ")));
        }
        rules.extend(after);
    }
    rewrites.pop();
    places.extend(token_notes(view));
    let remarks = super::remarks::remarks(grammar, program, source).into_iter();
    let remarks = remarks.map(|remark| remark.with_place(source));
    let sections = [
        ("Rewrites", rewrites),
        ("Places that are not plain LL(1)", places),
        ("Declarations", super::declarations::lines(view, source)),
        ("Guards and error productions", remarks.collect()),
        ("What the derived types drop", omissions(view, source)),
        ("Tokens that can rescan their text", rescanning(view)),
        ("Final grammar", rules),
    ];
    let section = |(title, lines): (&str, Vec<String>)| {
        format!(
            "{title}\n{}\n{}\n",
            "=".repeat(title.len()),
            if lines.is_empty() { "None.".to_owned() } else { lines.join("\n") }
        )
    };
    sections.map(section).join("\n")
}
