//! A lexer that runs the patterns' automata, where the generated one runs code.

use ll1_grammar::check::{Grammar, TokenId};
use ll1_grammar::lexicon::{Closer, Lexicon, Matcher};
use ll1_grammar::read::syntax::Role;
use ll1_grammar::source::Span;

#[derive(Clone, Copy)]
pub struct Lexeme {
    /// `None` for text that is no token.
    pub token: Option<TokenId>,
    pub span: Span,
}

/// The tokens up to the end of the input or the first text that is none, which comes last.
pub fn scan(grammar: &Grammar, lexicon: &Lexicon, text: &str) -> Vec<Lexeme> {
    let first = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
    let (mut lexemes, mut start) = (Vec::new(), first);
    while let Some(letter) = text[start..].chars().next() {
        let rest = &text[start..];
        let found = if grammar.options.external_lexer {
            word(grammar, rest)
        } else {
            longest(grammar, lexicon, rest, start == first)
        };
        let Some((token, length)) = found else {
            lexemes.push(Lexeme { token: None, span: Span::new(start, start + letter.len_utf8()) });
            return lexemes;
        };
        let token = token.filter(|&token| grammar[token].role != Role::Skip);
        lexemes.extend(
            token
                .map(|token| Lexeme { token: Some(token), span: Span::new(start, start + length) }),
        );
        start += length;
    }
    lexemes.push(Lexeme { token: Some(TokenId::END), span: Span::new(start, start) });
    lexemes
}

/// The token whose `until` opener is at `start`, and the opener's end.
pub fn opened_at(lexicon: &Lexicon, text: &str, start: usize) -> Option<(TokenId, usize)> {
    let is_at_start = matches!(&text[..start], "" | "\u{feff}");
    let openers = lexicon
        .matchers
        .iter()
        .filter(|one| one.closer.is_some() && (is_at_start || !one.only_at_start));
    let ends =
        openers.filter_map(|one| Some((one.token, start + match_length(one, &text[start..])?)));
    ends.max_by_key(|&(_, end)| end)
}

/// With an external lexer there are no patterns, so the input is names and literals between blanks.
fn word(grammar: &Grammar, text: &str) -> Option<(Option<TokenId>, usize)> {
    let word = text.split(char::is_whitespace).next().unwrap_or(text);
    if word.is_empty() {
        return Some((None, text.len() - text.trim_start().len()));
    }
    let token = grammar.token_ids().skip(1).find(|&token| {
        grammar[token].spelling == word || grammar[token].literal.as_deref() == Some(word)
    })?;
    Some((Some(token), word.len()))
}

fn longest(
    grammar: &Grammar,
    lexicon: &Lexicon,
    text: &str,
    is_at_start: bool,
) -> Option<(Option<TokenId>, usize)> {
    let usable = lexicon.matchers.iter().filter(|matcher| is_at_start || !matcher.only_at_start);
    let matches = usable.filter_map(|matcher| Some((matcher, match_length(matcher, text)?)));
    let (matcher, length) =
        matches.rev().max_by_key(|(matcher, length)| (matcher.closer.is_some(), *length))?;
    let length = match &matcher.closer {
        Some(closer) => closed_length(matcher, closer, text, length, grammar.options.ignore_case)?,
        None => length,
    };
    Some((Some(matcher.token), length))
}

fn match_length(matcher: &Matcher, text: &str) -> Option<usize> {
    let (mut state, mut length) = (0, None);
    for (at, letter) in text.char_indices() {
        let Some(next) = matcher.automaton.step(state, letter) else { break };
        state = next;
        if matcher.automaton.states[state].accepts {
            length = Some(at + letter.len_utf8());
        }
    }
    length
}

fn closed_length(
    matcher: &Matcher,
    closer: &Closer,
    text: &str,
    opener: usize,
    ignore_case: bool,
) -> Option<usize> {
    let wanted = closer.wanted(&text[..opener])?;
    let fold = |letter| if ignore_case { ll1_grammar::words::case::folded(letter) } else { letter };
    let closer_length = |text: &str| {
        let mut rest = text.chars();
        let is_there = wanted.chars().all(|letter| rest.next().map(fold) == Some(fold(letter)));
        is_there.then(|| text.len() - rest.as_str().len())
    };
    let (mut at, mut depth) = (opener, 1);
    while depth > 0 {
        let rest = &text[at..];
        if let Some(length) = closer_length(rest) {
            (at, depth) = (at + length, depth - 1);
        } else if let Some(length) = closer.is_nested.then(|| match_length(matcher, rest)).flatten()
        {
            (at, depth) = (at + length, depth + 1);
        } else {
            at += rest.chars().next()?.len_utf8();
        }
    }
    Some(at)
}
