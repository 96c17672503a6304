//! A lexer that interprets what the generated one has as code.

use ll1_grammar::check::{Fault, Grammar, ModeId, TokenId, TokenSet};
use ll1_grammar::read::syntax::{Role, Shift};
use ll1_grammar::source::Span;

use super::matches::{Match, Text};
use crate::layout::{Layout, Mark, Stack};

#[derive(Clone, Copy, PartialEq)]
pub struct Lexeme {
    /// `None` for text that is no token.
    pub token: Option<TokenId>,
    pub span: Span,
    /// What is still open, where the input ends in a pushed mode.
    pub opener: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Pushed {
    mode: ModeId,
    opener: Span,
    open_brackets: usize,
}

#[derive(Clone)]
pub struct Scanner<'a> {
    text: Text<'a>,
    pub current: Lexeme,
    mode: ModeId,
    pushed: Stack<Pushed>,
    layout: Layout,
}

impl<'a> Scanner<'a> {
    /// Passes a token. Where a contextual one would win, `allowed` says which can come.
    pub(super) fn read(&mut self, allowed: &mut dyn FnMut() -> TokenSet) {
        loop {
            let (Match { token, length }, start) = (self.next_match(allowed), self.offset());
            let is_unclosed =
                token.is_some_and(|token| self.text.grammar[token].fault == Some(Fault::Unclosed));
            let opener = self.pushed.top().filter(|_| is_unclosed).map(|top| top.opener);
            self.current = Lexeme { token, span: Span::new(start, start + length), opener };
            if token.is_none_or(|token| self.text.grammar[token].role != Role::Skip) {
                return;
            }
        }
    }

    fn offset(&self) -> usize {
        self.current.span.end
    }

    /// Whether both will give the same tokens.
    pub(super) fn is_at(&self, other: &Self) -> bool {
        (self.current.token, self.offset(), self.mode, &self.pushed, &self.layout)
            == (other.current.token, other.offset(), other.mode, &other.pushed, &other.layout)
    }

    pub(super) fn grammar(&self) -> &'a Grammar {
        self.text.grammar
    }

    /// Goes on as if `inserted` stood in place of all tokens since `earlier`.
    pub(super) fn replace_since(&mut self, earlier: &Self, inserted: &[TokenId]) {
        (self.mode, self.pushed) = (earlier.mode, earlier.pushed.clone());
        if let Some(layout) = &self.text.grammar.layout {
            let last = inserted.last().copied().or(earlier.current.token);
            let is_line_empty =
                last.is_some_and(|last| last == TokenId::END || layout.tokens().contains(last));
            self.layout.undo_brackets(&earlier.layout, is_line_empty);
            if let Some(blocks) = layout.blocks {
                if self.layout.depth() > earlier.layout.depth() || inserted.contains(&blocks.closer)
                {
                    self.layout.hide_block();
                }
                self.layout.lacks_indent |= inserted.contains(&blocks.opener);
            }
        }
        let span = Span::new(self.offset(), self.offset());
        let empty = |token| Lexeme { token: Some(token), span, opener: None };
        for lexeme in [earlier.current].into_iter().chain(inserted.iter().copied().map(empty)) {
            self.current = lexeme;
            self.pass_current();
        }
        self.current = empty(TokenId::END);
    }

    pub(super) fn new(text: Text<'a>) -> Self {
        let first =
            text.source.len() - text.source.strip_prefix('\u{feff}').unwrap_or(text.source).len();
        let current =
            Lexeme { token: Some(TokenId::END), span: Span::new(first, first), opener: None };
        Self { text, current, mode: ModeId::DEFAULT, pushed: Stack::EMPTY, layout: Layout::START }
    }

    /// The tokens up to the end of the input or the first text that is none, with no parser to ask.
    pub fn rest(mut self) -> Vec<Lexeme> {
        let mut lexemes = Vec::new();
        while self.current.token.is_some_and(|token| token != TokenId::END) {
            self.read(&mut TokenSet::default);
            lexemes.push(self.current);
        }
        lexemes
    }

    /// The opener of the mode that `found` stands in, if that could end there and never does.
    pub fn unclosed(text: Text<'a>, found: Lexeme, expected: &TokenSet) -> Option<Span> {
        let (grammar, mut scanner) = (text.grammar, Self::new(text));
        let unclosed = Some(grammar.token_for(Fault::Unclosed)?);
        let is_sure = found.span.start == text.source.len() || !grammar.has_contextual_patterns();
        (found.token == unclosed || is_sure && grammar[found.token?].role == Role::Token)
            .then_some(())?;
        scanner.read(&mut TokenSet::default);
        while scanner.current.span.start < found.span.start {
            scanner.read(&mut TokenSet::default);
        }
        let (opener, depth) = (scanner.pushed.top()?.opener, scanner.pushed.depth());
        (found.token == unclosed || grammar[scanner.mode].closers().overlaps(expected))
            .then_some(())?;
        while scanner.current.token != unclosed {
            scanner.read(&mut TokenSet::default);
            (scanner.pushed.depth() >= depth).then_some(())?;
        }
        Some(opener)
    }

    fn next_match(&mut self, allowed: &mut dyn FnMut() -> TokenSet) -> Match {
        let (Text { grammar, source, .. }, mut start) = (self.text, self.offset());
        let fault = |fault, length| Match { token: grammar.token_for(fault), length };
        if !self.pass_current() {
            self.pushed = Stack::EMPTY;
            return fault(Fault::TooDeep, source.len() - start);
        }
        if self.text.has_only_words() {
            start = source.len() - source[start..].trim_start().len();
            self.current.span = Span::new(start, start);
        }
        let has_layout = grammar.has_layout_in(self.mode);
        let is_refused = |token: TokenId, allowed: &mut dyn FnMut() -> TokenSet| {
            grammar[token].contextual.is_some() && !allowed().contains(token)
        };
        if let Some((mark, length)) =
            has_layout.then(|| self.layout.between_lines(&source.as_bytes()[start..])).flatten()
        {
            let mark = if self.token_of(mark).is_some_and(|token| is_refused(token, allowed)) {
                Mark::Blank
            } else {
                mark
            };
            return Match { token: self.token_of(mark), length };
        }
        let found = self.scan(start, allowed);
        if found.token == Some(TokenId::END) && self.pushed.depth() > 0 {
            return fault(Fault::Unclosed, 0);
        }
        let text = &source[start..start + found.length];
        let mark = match (found.token, &grammar.layout) {
            (_, None) => None,
            (Some(token), _) if grammar[token].role == Role::Skip => {
                return Match {
                    length: if has_layout { self.layout.skip(text) } else { found.length },
                    ..found
                };
            }
            (None, _) if text == "\x0c" => {
                return Match { token: self.token_of(Mark::Blank), ..found };
            }
            (token, _) => self.mark_before(token == Some(TokenId::END)),
        };
        let token =
            mark.and_then(|mark| self.token_of(mark)).filter(|&token| !is_refused(token, allowed));
        if token.is_some() { Match { token, length: 0 } } else { found }
    }

    /// Without blocks, only line ends count.
    fn mark_before(&mut self, is_end: bool) -> Option<Mark> {
        loop {
            let limit = self.text.grammar.options.max_nesting;
            let mark =
                if is_end { self.layout.before_end() } else { self.layout.before_token(limit) }?;
            if mark == Mark::Newline || self.text.grammar.layout.as_ref()?.blocks.is_some() {
                return Some(mark);
            }
        }
    }

    fn scan(&self, start: usize, allowed: &mut dyn FnMut() -> TokenSet) -> Match {
        let (text, contextual) = (self.text, self.text.grammar.contextual_tokens());
        let Some(letter) = text.source[start..].chars().next() else {
            return Match { token: Some(TokenId::END), length: 0 };
        };
        let longest = |tokens: &TokenSet| {
            text.longest(self.mode, start, tokens).filter(|_| !text.has_only_words())
        };
        let best = text.word(start).or_else(|| longest(&contextual));
        let is_open = |best: &Match| {
            !contextual.is_empty()
                && !text.has_only_words()
                && best.token.is_none_or(|token| contextual.contains(token))
        };
        let in_context = best.as_ref().is_some_and(is_open).then(|| longest(&allowed())).flatten();
        in_context.filter(|found| found.token.is_some()).or(best).unwrap_or_else(|| {
            let length = text.quoted_at(start).map_or(letter.len_utf8(), |one| one.end - start);
            Match { token: None, length }
        })
    }

    /// Follows what the current token opens or closes. Tells whether there is room for that.
    fn pass_current(&mut self) -> bool {
        let (grammar, open_brackets) = (self.text.grammar, self.layout.open_brackets);
        let Some(token) = self.current.token else { return true };
        let mut joins = grammar.layout.iter().flat_map(|layout| &layout.joins);
        if joins.clone().any(|pair| pair.opener == token) {
            self.layout.open_brackets += 1;
        } else if joins.any(|pair| pair.closer == token) {
            self.layout.open_brackets = open_brackets.saturating_sub(1);
        }
        match grammar[self.mode].shift(token) {
            Some(Shift::Push(_)) if self.pushed.depth() == grammar.options.max_nesting => {
                return false;
            }
            Some(Shift::Push(next)) => {
                let mode = std::mem::replace(&mut self.mode, next);
                self.pushed.push(Pushed { mode, opener: self.current.span, open_brackets });
            }
            Some(Shift::Pop) => {
                if let Some(outer) = self.pushed.pop() {
                    (self.mode, self.layout.open_brackets) = (outer.mode, outer.open_brackets);
                }
            }
            Some(Shift::Switch(next)) => self.mode = next,
            None if grammar[token].fault == Some(Fault::Unclosed) => self.pushed = Stack::EMPTY,
            None => {}
        }
        true
    }

    fn token_of(&self, mark: Mark) -> Option<TokenId> {
        let grammar = self.text.grammar;
        let layout = grammar.layout.as_ref()?;
        match mark {
            Mark::Blank => Some(layout.blank),
            Mark::Newline => Some(layout.newline),
            Mark::Indent => Some(layout.blocks?.opener),
            Mark::Dedent => Some(layout.blocks?.closer),
            Mark::StrayDedent => grammar.token_for(Fault::StrayDedent),
            Mark::MixedTabs => grammar.token_for(Fault::MixedTabs),
            Mark::TooDeep => grammar.token_for(Fault::TooDeep),
        }
    }
}
