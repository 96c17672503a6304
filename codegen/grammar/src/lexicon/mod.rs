//! From the tokens' patterns and literals to automata over characters.

mod automaton;
mod chars;
mod closer;
mod matcher;
mod pattern;
mod pieces;
mod quotes;
mod rivals;

use crate::check::{Grammar, Spelling};
use crate::collections::Order;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::words::text;

pub use automaton::{Automaton, State};
pub use chars::CharSet;
pub use closer::{Closer, CloserPart};
pub use matcher::{Lexicon, Matcher};
pub use pattern::Regex;

/// Assumes only a table of tokens. Unless it reports an error, every matcher matches something,
/// never the empty string, and every token wins on some input.
pub fn compile(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Lexicon {
    let mut matchers = Vec::new();
    if grammar.options.external_lexer {
        return Lexicon { matchers };
    }
    pattern::check_pieces(grammar, diagnostics);
    for spelling in &grammar.spellings {
        match matcher(grammar, spelling) {
            Ok(matcher) => matchers.push(matcher),
            Err(error) => diagnostics.push(*error),
        }
    }
    matchers.order_by(|matcher| !matcher.is_plain_literal());
    let lexicon = Lexicon { matchers };
    rivals::check_hidden(grammar, &lexicon, diagnostics);
    rivals::check_soft(grammar, &lexicon, diagnostics);
    lexicon
}

fn matcher(grammar: &Grammar, spelling: &Spelling) -> Result<Matcher, Box<Diagnostic>> {
    let form = &spelling.form;
    let span = form.text.span;
    let (pattern, mut text) = match form.is_pattern {
        true => (pattern::parse(&form.text, &grammar.pieces)?, format!("/{}/", form.text.value)),
        false => (
            pattern::literal(&form.text.value, grammar.options.ignore_case),
            text::quoted(&form.text.value),
        ),
    };
    let automaton = Automaton::new(&pattern.regex).ok_or_else(|| {
        Diagnostic::error(span, "this pattern is too large")
            .note(format!("a pattern may have {} characters with its counts written out, and {} automaton states", limits::PATTERN_POSITIONS, limits::AUTOMATON_STATES))
            .help("match a simpler pattern, and check the rest in a `=>?` action")
    })?;
    if automaton.states[0].accepts {
        let error = Diagnostic::error(span, "this pattern matches the empty string");
        return Err(error
            .help("make it read at least one character, for example with `+` in place of `*`")
            .into());
    }
    if automaton.states[0].edges.is_empty() {
        return Err(Diagnostic::error(span, "this pattern matches nothing").into());
    }
    let closer = form.until.as_ref().map(|until| Closer::new(until, &pattern)).transpose()?;
    if let Some(until) = &form.until {
        text += &format!(
            " until {}{}",
            text::quoted(&until.closer.value),
            if until.is_nested { " nested" } else { "" }
        );
    }
    let literal = (!form.is_pattern).then(|| form.text.value.clone());
    let (regex, only_at_start) = (pattern.regex, pattern.only_at_start);
    Ok(Matcher {
        token: spelling.token,
        text,
        span,
        literal,
        regex,
        automaton,
        only_at_start,
        closer,
    })
}
