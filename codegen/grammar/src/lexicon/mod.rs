//! From the tokens' patterns and literals to automata over characters.

mod automaton;
mod chars;
mod closer;
mod contextual;
pub mod greed;
mod lines;
mod matcher;
mod outline;
mod pattern;
mod pieces;
mod quotes;
mod rivals;

use crate::check::{Grammar, Spelling};
use crate::collections::Order;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::read::syntax;
use crate::words::text;

pub use automaton::{Automaton, State};
pub use chars::CharSet;
pub use closer::{Closer, CloserPart};
pub use matcher::{Condition, Lexicon, Matcher};
pub use outline::{Outline, Shape};
pub use pattern::{Anchor, Regex};

/// Assumes only a table of tokens. Unless it reports an error, every matcher matches something,
/// never the empty string, and every token wins on some input. Tells the contextual tokens their rivals.
pub fn compile(grammar: &mut Grammar, diagnostics: &mut Diagnostics) -> Lexicon {
    let (mut matchers, mut faults) = (Vec::new(), Diagnostics::default());
    for spelling in &grammar.spellings {
        match matcher(grammar, spelling) {
            Ok(matcher) => matchers.push(matcher),
            Err(error) => faults.push(*error),
        }
    }
    matchers.order_by(|matcher| {
        (!matcher.is_plain_literal(), matcher.is_plain_literal() && matcher.condition.is_none())
    });
    let lexicon = Lexicon { matchers };
    rivals::check_hidden(grammar, &lexicon, &mut faults);
    rivals::check_soft(grammar, &lexicon, &mut faults);
    lines::check(grammar, &lexicon, &mut faults);
    // An external lexer may not need them, and the first release built such grammars.
    if grammar.options.external_lexer {
        diagnostics.warn_of(faults);
    } else {
        pattern::check_pieces(grammar, diagnostics);
        diagnostics.append(faults);
    }
    contextual::find_rivals(grammar, &lexicon);
    lexicon
}

fn condition(grammar: &Grammar, written: &syntax::Condition) -> Result<Condition, Box<Diagnostic>> {
    let pattern = pattern::parse(&written.class, &grammar.pieces)?;
    let (Regex::Class(class), Anchor::None) = (pattern.regex, pattern.anchor) else {
        let error = Diagnostic::error(written.class.span, "`before` looks at one character");
        return Err(error.help("write a class, such as `/[a-z_]/`").into());
    };
    Ok(Condition { class, is_negated: written.is_negated })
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
    if let Some(syntax::Condition { class, is_negated }) = &form.condition {
        text += &format!("{} before /{}/", if *is_negated { " not" } else { "" }, class.value);
    }
    if let Some(until) = &form.until {
        text += &format!(
            " until {}{}",
            text::quoted(&until.closer.value),
            if until.is_nested { " nested" } else { "" }
        );
    }
    let literal = (!form.is_pattern).then(|| form.text.value.clone());
    let (regex, anchor) = (pattern.regex, pattern.anchor);
    Ok(Matcher {
        token: spelling.token,
        text,
        span,
        literal,
        regex,
        automaton,
        anchor,
        condition: form
            .condition
            .as_ref()
            .map(|written| condition(grammar, written))
            .transpose()?,
        modes: spelling.modes.clone(),
        is_contextual: grammar[spelling.token].contextual.is_some(),
        closer,
    })
}
