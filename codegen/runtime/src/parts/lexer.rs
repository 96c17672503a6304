/// An iterator over the tokens of an input. Text that is no token is a [`TokenKind::Invalid`].
#[derive(Debug, Clone)]
pub struct Lexer<'src> {
    pub(super) source: &'src str,
    pub(super) current: Lexeme,
    #[cfg(feature = "skips")]
    keeps_skipped: bool,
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
    #[inline]
    pub(super) fn advance(&mut self) {
        #[cfg(feature = "signs")]
        let start = self.current.end;
        #[cfg(feature = "signs")]
        if let Some(kind) =
            self.source.as_bytes().get(start).and_then(|&byte| SIGNS[usize::from(byte)])
        {
            self.current = Lexeme::new(kind, start, start + 1);
            return;
        }
        self.read();
    }

    fn read(&mut self) {
        #[cfg(not(feature = "comments"))]
        {
            self.read_past_blanks();
        }
        #[cfg(feature = "comments")]
        {
            loop {
                self.read_past_blanks();
                if !self.current.kind.is_skipped() || self.keeps_skipped {
                    return;
                }
            }
        }
    }

    #[inline]
    fn read_past_blanks(&mut self) {
        let cursor = Cursor { text: self.source, offset: self.current.end };
        #[cfg(feature = "blanks")]
        let cursor = skip_blanks(cursor);
        let (kind, end) = scan(cursor);
        self.current = Lexeme::new(kind, cursor.offset, end);
    }

    /// Tells whether any come next.
    #[cfg(feature = "blanks")]
    #[cold]
    fn read_blanks(&mut self) -> bool {
        let start = self.current.end;
        let blanks = blanks_at(Cursor { text: self.source, offset: start });
        blanks.inspect(|&(kind, end)| self.current = Lexeme::new(kind, start, end)).is_some()
    }
}

impl<'src> Iterator for Lexer<'src> {
    type Item = Token<'src>;

    // It must stay small enough to be inlined: a call for each token costs a fifth of the time.
    #[inline]
    fn next(&mut self) -> Option<Token<'src>> {
        #[cfg(feature = "blanks")]
        if !(self.keeps_skipped && self.read_blanks()) {
            self.advance();
        }
        #[cfg(not(feature = "blanks"))]
        {
            self.advance();
        }
        (self.current.kind != TokenKind::EndOfInput).then(|| self.current.token(self.source))
    }
}
