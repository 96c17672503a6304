//! Tokens that get in the way of a layout, which reads the line ends itself.

use super::chars::CharSet;
use super::matcher::{Lexicon, Matcher};
use crate::check::Grammar;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::syntax::Role;

pub fn check(grammar: &Grammar, lexicon: &Lexicon, diagnostics: &mut Diagnostics) {
    let Some(layout) = &grammar.layout else { return };
    let (line_ends, newline) =
        (CharSet::from_ranges([('\n', '\n'), ('\r', '\r')]), &grammar[layout.newline].spelling);
    for matcher in lexicon
        .matchers
        .iter()
        .filter(|one| one.modes.iter().all(|mode| grammar.has_layout_in(mode)))
    {
        let token = &grammar[matcher.token];
        if token.role == Role::Token && matcher.regex.first().minus(&line_ends).is_empty() {
            let error = Diagnostic::error(
                matcher.span,
                format!("token `{}` can never match", token.spelling),
            );
            diagnostics
                .push(error.help(format!("the layout takes each line end: use `{newline}`")));
        } else if token.role == Role::Skip && is_comment_with_line_end(matcher) {
            let warning = Diagnostic::warning(
                matcher.span,
                format!("this takes the line end too, so no `{newline}` follows it"),
            );
            diagnostics
                .push(warning.help("leave the line end out of a comment, as in `/#[^\\n]*/`"));
        }
    }
}

fn is_comment_with_line_end(matcher: &Matcher) -> bool {
    let (automaton, Some(first)) = (&matcher.automaton, matcher.regex.first().letters().next())
    else {
        return false;
    };
    let accepts_after = |state: usize, letter| {
        automaton.step(state, letter).is_some_and(|next| automaton.states[next].accepts)
    };
    !first.is_whitespace()
        && matcher.closer.is_none()
        && (0..automaton.states.len()).any(|state| {
            automaton.step(state, 'a') == Some(state)
                && accepts_after(state, '\n')
                && !accepts_after(state, 'a')
        })
}
