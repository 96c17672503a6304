/// An iterator over the tokens of an input. Text that is no token is a [`TokenKind::Invalid`].
#[derive(Debug, Clone)]
pub struct Lexer<'src> {
    pub(super) source: &'src str,
    /// It changes the state only when the next token is read.
    pub(super) current: Lexeme,
    #[cfg(feature = "skips")]
    keeps_skipped: bool,
    #[cfg(feature = "modes")]
    mode: Mode,
    #[cfg(feature = "modes")]
    pushed: Stack<Pushed>,
    #[cfg(feature = "layout")]
    layout: Layout,
}

/// What a token does to the mode.
enum Shift {
    Push(Mode),
    Pop,
    Switch(Mode),
}

/// What to go back to at a `pop`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Pushed {
    mode: Mode,
    opener: Span,
    #[cfg(feature = "joins")]
    open_brackets: usize,
}

impl<'src> Lexer<'src> {
    /// The tokens that the parser sees.
    #[must_use]
    pub fn new(source: &'src str) -> Self {
        let byte_order_mark = if source.starts_with('\u{feff}') { 3 } else { 0 };
        Self {
            source,
            current: Lexeme::boundary(byte_order_mark),
            #[cfg(feature = "skips")]
            keeps_skipped: false,
            #[cfg(feature = "modes")]
            mode: Mode::Default,
            #[cfg(feature = "modes")]
            pushed: Stack::EMPTY,
            #[cfg(feature = "layout")]
            layout: Layout::START,
        }
    }

    /// All tokens, white space and comments too.
    #[cfg(feature = "skips")]
    #[must_use]
    pub fn with_skipped(source: &'src str) -> Self {
        Self { keeps_skipped: true, ..Self::new(source) }
    }

    /// All tokens. This grammar skips none.
    #[cfg(not(feature = "skips"))]
    #[must_use]
    pub fn with_skipped(source: &'src str) -> Self {
        Self::new(source)
    }

    /// Moves to the next token that the parser sees.
    #[cfg(not(feature = "contextual"))]
    #[inline]
    pub(super) fn advance(&mut self) {
        self.read();
        #[cfg(feature = "skips")]
        while self.current.kind.is_skipped() && !self.keeps_skipped {
            self.read();
        }
    }

    /// Moves to the next token, which is a contextual one only if no other matches.
    #[cfg(feature = "contextual")]
    pub(super) fn advance(&mut self) {
        self.advance_asking(&mut |_| TokenSet::EMPTY);
    }

    /// Moves to the next token. Where a contextual one would win, `allowed` says which can come.
    #[cfg(feature = "contextual")]
    #[inline]
    pub(super) fn advance_asking(&mut self, allowed: &mut impl FnMut(TokenKind) -> TokenSet) {
        self.read(allowed);
        #[cfg(feature = "skips")]
        while self.current.kind.is_skipped() && !self.keeps_skipped {
            self.read(allowed);
        }
    }

    /// Reads the current token again, and tells whether it is now one of `allowed`.
    #[cfg(feature = "contextual")]
    pub(super) fn reread(&mut self, allowed: TokenSet) -> bool {
        let Lexeme { start, end, .. } = self.current;
        let (kind, new_end) = self.scan_at(start, allowed);
        let is_allowed = start < end && CONTEXTUAL.contains(kind) && allowed.contains(kind);
        if is_allowed {
            self.current = Lexeme::new(kind, start, new_end);
        }
        is_allowed
    }

    #[inline]
    fn read(
        &mut self,
        #[cfg(feature = "contextual")] allowed: &mut impl FnMut(TokenKind) -> TokenSet,
    ) {
        let start = self.current.end;
        #[cfg(feature = "pushes")]
        if self.pushed.depth() >= MAX_NESTING
            && matches!(self.mode.shift(self.current.kind), Some(Shift::Push(_)))
        {
            (self.current, self.pushed) =
                (Lexeme::new(TOO_DEEP, start, self.source.len()), Stack::EMPTY);
            return;
        }
        #[cfg(feature = "pushes")]
        if self.current.kind == UNCLOSED {
            self.pushed = Stack::EMPTY;
        }
        #[cfg(feature = "shifts")]
        self.pass(self.current);
        #[cfg(feature = "blanks")]
        let start = self.after_blanks(start);
        #[cfg(feature = "layout")]
        if let Some((mark, length)) = self.between_lines(start) {
            #[cfg(feature = "contextual_newline")]
            let mark = if mark == Mark::Newline && !allowed(mark.kind()).contains(mark.kind()) {
                Mark::Blank
            } else {
                mark
            };
            self.current = Lexeme::new(mark.kind(), start, start + length);
            return;
        }
        #[cfg(not(feature = "contextual"))]
        let (kind, end) = self.scan_at(start);
        #[cfg(feature = "contextual")]
        let (kind, end) = in_context(|tokens| self.scan_at(start, tokens), allowed);
        #[cfg(feature = "pushes")]
        if kind == TokenKind::EndOfInput && self.pushed.depth() > 0 {
            let opener = self.pushed.top().map(|top| top.opener);
            self.current = Lexeme { opener, ..Lexeme::new(UNCLOSED, start, end) };
            return;
        }
        #[cfg(feature = "layout")]
        let (kind, end) = self.lay_out(kind, start..end);
        #[cfg(feature = "contextual_newline")]
        let kind = if start == end && kind == Mark::Newline.kind() && !allowed(kind).contains(kind)
        {
            TokenKind::EndOfInput
        } else {
            kind
        };
        self.current = Lexeme::new(kind, start, end);
    }

    #[cfg(feature = "blanks")]
    #[inline]
    fn after_blanks(&self, offset: usize) -> usize {
        let stays = self.keeps_skipped;
        #[cfg(feature = "modes")]
        let stays = stays || self.mode != Mode::Default;
        #[cfg(feature = "layout")]
        let stays = stays || self.layout.is_at_line_start();
        if stays { offset } else { skip_blanks(Cursor { text: self.source, offset }).offset }
    }

    #[inline]
    pub(super) fn scan_at(
        &self,
        offset: usize,
        #[cfg(feature = "contextual")] allowed: TokenSet,
    ) -> (TokenKind, usize) {
        scan(
            #[cfg(feature = "modes")]
            self.mode,
            Cursor { text: self.source, offset },
            #[cfg(feature = "contextual")]
            allowed,
        )
    }

    /// Follows what the token opens or closes.
    #[cfg(feature = "shifts")]
    #[inline]
    fn pass(&mut self, token: Lexeme) {
        #[cfg(feature = "joins")]
        let open_brackets = self.layout.open_brackets;
        #[cfg(feature = "joins")]
        {
            let (opens, closes) =
                (JOIN_OPENERS.contains(token.kind), JOIN_CLOSERS.contains(token.kind));
            self.layout.open_brackets =
                (open_brackets + usize::from(opens)).saturating_sub(usize::from(closes));
        }
        #[cfg(feature = "modes")]
        {
            match self.mode.shift(token.kind) {
                Some(Shift::Push(next)) => {
                    self.pushed.push(Pushed {
                        mode: core::mem::replace(&mut self.mode, next),
                        opener: Span::between(token.start, token.end),
                        #[cfg(feature = "joins")]
                        open_brackets,
                    });
                }
                Some(Shift::Pop) => {
                    let Some(outer) = self.pushed.pop() else { return };
                    self.mode = outer.mode;
                    #[cfg(feature = "joins")]
                    {
                        self.layout.open_brackets = outer.open_brackets;
                    }
                }
                Some(Shift::Switch(next)) => self.mode = next,
                None => {}
            }
        }
    }

    #[cfg(feature = "layout")]
    #[inline]
    fn between_lines(&mut self, start: usize) -> Option<(Mark, usize)> {
        #[cfg(feature = "modes")]
        if !self.mode.has_layout() {
            return None;
        }
        self.layout.between_lines(&self.source.as_bytes()[start..])
    }

    /// The token that was scanned, or what the layout puts before it or in its place.
    #[cfg(feature = "layout")]
    #[inline]
    fn lay_out(&mut self, kind: TokenKind, place: Range<usize>) -> (TokenKind, usize) {
        let (source, Range { start, end }) = (self.source, place);
        #[cfg(feature = "modes")]
        if kind.is_skipped() && !self.mode.has_layout() {
            return (kind, end);
        }
        let mark = match kind {
            _ if kind.is_skipped() => return (kind, start + self.layout.skip(&source[start..end])),
            TokenKind::Invalid if &source[start..end] == "\x0c" => {
                return (Mark::Blank.kind(), end);
            }
            TokenKind::EndOfInput => self.layout.before_end(),
            #[cfg(feature = "blocks")]
            _ => self.layout.before_token(MAX_NESTING),
            #[cfg(not(feature = "blocks"))]
            _ => {
                self.layout.note_token();
                None
            }
        };
        mark.map_or((kind, end), |mark| (mark.kind(), start))
    }

    /// The opener of the mode that `found` stands in, if that could end there and never does.
    #[cfg(feature = "pushes")]
    #[cold]
    pub(super) fn unclosed(source: &'src str, found: Lexeme, expected: TokenSet) -> Option<Span> {
        let mut lexer = Self::new(source);
        lexer.advance();
        while lexer.current.start < found.start {
            lexer.advance();
        }
        let (opener, depth) = (lexer.pushed.top()?.opener, lexer.pushed.depth());
        let closes = |kind| matches!(lexer.mode.shift(kind), Some(Shift::Pop));
        (found.kind == UNCLOSED || expected.kinds().any(closes)).then_some(())?;
        while lexer.current.kind != UNCLOSED {
            lexer.advance();
            (lexer.pushed.depth() >= depth).then_some(())?;
        }
        Some(opener)
    }

    #[cfg(not(feature = "external"))]
    pub(super) fn restarted(&self) -> Self {
        Self::new(self.source)
    }

    /// Whether both will give the same tokens.
    #[cfg(not(feature = "external"))]
    pub(super) fn is_at(&self, other: &Self) -> bool {
        #[cfg(feature = "modes")]
        if (self.mode, &self.pushed) != (other.mode, &other.pushed) {
            return false;
        }
        #[cfg(feature = "layout")]
        if self.layout != other.layout {
            return false;
        }
        (self.current.kind, self.current.end) == (other.current.kind, other.current.end)
    }

    /// Goes on as if `inserted` stood in place of all tokens since `earlier`.
    #[cfg(feature = "mends")]
    pub(super) fn replace_since(&mut self, earlier: &Self, inserted: &[TokenKind]) {
        #[cfg(feature = "modes")]
        {
            (self.mode, self.pushed) = (earlier.mode, earlier.pushed.clone());
        }
        #[cfg(feature = "joins")]
        {
            let last = inserted.last().copied().unwrap_or(earlier.current.kind);
            #[cfg(not(feature = "blocks"))]
            let marks = [Mark::Newline];
            #[cfg(feature = "blocks")]
            let marks = [Mark::Newline, Mark::Indent, Mark::Dedent];
            let is_line_empty =
                last == TokenKind::EndOfInput || marks.map(Mark::kind).contains(&last);
            self.layout.undo_brackets(&earlier.layout, is_line_empty);
        }
        #[cfg(feature = "blocks")]
        if self.layout.depth() > earlier.layout.depth() || inserted.contains(&Mark::Dedent.kind()) {
            self.layout.hide_block();
        }
        #[cfg(feature = "blocks")]
        {
            self.layout.lacks_indent |= inserted.contains(&Mark::Indent.kind());
        }
        self.current = Lexeme::boundary(self.current.end);
        #[cfg(feature = "shifts")]
        {
            self.pass(earlier.current);
            for &kind in inserted {
                self.pass(Lexeme { kind, ..self.current });
            }
        }
    }
}

impl<'src> Iterator for Lexer<'src> {
    type Item = Token<'src>;

    #[inline]
    fn next(&mut self) -> Option<Token<'src>> {
        self.advance();
        (self.current.kind != TokenKind::EndOfInput).then(|| self.current.token(self.source))
    }
}

/// What `scan` finds with the contextual tokens that are `allowed`. If that is nothing, an error can at
/// least show the token that is out of place.
#[cfg(feature = "contextual")]
#[inline]
fn in_context(
    scan: impl Fn(TokenSet) -> (TokenKind, usize),
    allowed: &mut impl FnMut(TokenKind) -> TokenSet,
) -> (TokenKind, usize) {
    let best = scan(CONTEXTUAL);
    if !CONTEXTUAL.contains(best.0) && best.0 != TokenKind::Invalid {
        return best;
    }
    Some(scan(allowed(best.0))).filter(|found| found.0 != TokenKind::Invalid).unwrap_or(best)
}
