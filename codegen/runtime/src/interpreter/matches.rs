//! The token at one place of the input, found by running the patterns' automata.

use ll1_grammar::check::{Grammar, ModeId, TokenId, TokenSet};
use ll1_grammar::lexicon::{Closer, Lexicon, Matcher};

/// A token and its length. It has none if it is an `until` with no closer.
pub struct Match {
    pub token: Option<TokenId>,
    pub length: usize,
}

/// Text that starts like a string, up to the closing quote or the end of the line.
pub struct Quoted {
    pub token: TokenId,
    pub end: usize,
    pub is_closed: bool,
}

#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub grammar: &'a Grammar,
    pub lexicon: &'a Lexicon,
    pub source: &'a str,
}

impl Text<'_> {
    /// Of the contextual tokens, only the `allowed` ones count.
    pub(super) fn longest(self, mode: ModeId, start: usize, allowed: &TokenSet) -> Option<Match> {
        let usable = self
            .lexicon
            .in_mode(mode)
            .filter(|one| !one.is_contextual || allowed.contains(one.token));
        let matches: Vec<_> = usable
            .filter_map(|matcher| Some((matcher, matcher.length_at(self.source, start)?)))
            .collect();
        let (matcher, length) = matches
            .into_iter()
            .rev()
            .max_by_key(|(matcher, length)| (matcher.closer.is_some(), *length))?;
        let rest = &self.source[start..];
        let Some(closer) = &matcher.closer else {
            return Some(Match { token: Some(matcher.token), length });
        };
        let length = closed_length(matcher, closer, rest, length, self.grammar.options.ignore_case);
        Some(Match { token: length.map(|_| matcher.token), length: length.unwrap_or(rest.len()) })
    }

    /// A word that names a token which only an external lexer gives, or any token if there is no other lexer.
    pub(super) fn word(self, start: usize) -> Option<Match> {
        let (grammar, rest) = (self.grammar, &self.source[start..]);
        let word =
            rest.split(char::is_whitespace).next().filter(|_| grammar.options.external_lexer)?;
        let length = |token: TokenId| {
            let name = grammar[token].spelling.as_str();
            if self.has_only_words() {
                return (name == word || grammar[token].literal.as_deref() == Some(word))
                    .then_some(word.len());
            }
            let is_whole = !word
                .strip_prefix(name)?
                .starts_with(|next: char| next.is_alphanumeric() || next == '_');
            (is_whole && self.lexicon.matchers.iter().all(|one| one.token != token))
                .then_some(name.len())
        };
        let matches = grammar
            .token_ids()
            .skip(1)
            .filter_map(|token| Some(Match { token: Some(token), length: length(token)? }));
        matches.min_by_key(|one| std::cmp::Reverse(one.length))
    }

    /// With an external lexer and no patterns, the input is names and literals between blanks.
    pub fn has_only_words(self) -> bool {
        let is_literal = |one: &Matcher| {
            one.is_plain_literal()
                && self.grammar[one.token].role == ll1_grammar::read::syntax::Role::Token
        };
        self.grammar.options.external_lexer && self.lexicon.matchers.iter().all(is_literal)
    }

    pub fn quoted_at(self, start: usize) -> Option<Quoted> {
        let mut letters = self.source[start..].chars();
        let first = letters.next()?;
        let quote = self.lexicon.quotes().into_iter().find(|quote| quote.mark == first)?;
        let mut rest = letters.as_str();
        while !rest.starts_with(first) {
            rest = rest.strip_prefix('\\').unwrap_or(rest);
            let Some(next) = rest.strip_prefix(|next| next != '\n' && next != '\r') else { break };
            rest = next;
        }
        let end = self.source.len() - rest.strip_prefix(first).unwrap_or(rest).len();
        Some(Quoted { token: quote.token, end, is_closed: rest.starts_with(first) })
    }

    /// The token whose `until` opener is at `start`, and the opener's end.
    pub fn opened_at(self, start: usize) -> Option<(TokenId, usize)> {
        let openers = self.lexicon.matchers.iter().filter(|one| one.closer.is_some());
        let ends =
            openers.filter_map(|one| Some((one.token, start + one.length_at(self.source, start)?)));
        ends.max_by_key(|&(_, end)| end)
    }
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
        } else if let Some(length) = closer.is_nested.then(|| matcher.length_at(text, at)).flatten()
        {
            (at, depth) = (at + length, depth + 1);
        } else {
            at += rest.chars().next()?.len_utf8();
        }
    }
    Some(at)
}
