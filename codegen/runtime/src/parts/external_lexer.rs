/// Reads the caller's tokens.
pub(super) struct Supplied<'src, 'lex> {
    pub(super) source: &'src str,
    pub(super) current: Lexeme,
    #[cfg(feature = "second")]
    second: Option<Lexeme>,
    tokens: &'lex mut dyn Iterator<Item = (TokenKind, Range<usize>)>,
}

impl<'src, 'lex> Supplied<'src, 'lex> {
    pub(super) fn new(
        source: &'src str,
        tokens: &'lex mut dyn Iterator<Item = (TokenKind, Range<usize>)>,
    ) -> Self {
        Self {
            source,
            current: Lexeme::boundary(0),
            #[cfg(feature = "second")]
            second: None,
            tokens,
        }
    }

    fn pull(&mut self) -> Lexeme {
        let length = self.source.len();
        #[cfg(feature = "skips")]
        let next = core::iter::from_fn(|| self.tokens.next()).find(|(kind, _)| !kind.is_skipped());
        #[cfg(not(feature = "skips"))]
        let next = self.tokens.next();
        next.map_or(Lexeme::boundary(length), |(kind, range)| {
            let end = range.end.min(length);
            Lexeme::new(kind, range.start.min(end), end)
        })
    }

    pub(super) fn advance(&mut self) {
        #[cfg(feature = "second")]
        if let Some(second) = self.second.take() {
            self.current = second;
            return;
        }
        self.current = self.pull();
    }

    /// The token after the current one.
    #[cfg(feature = "second")]
    pub(super) fn second(&mut self) -> Lexeme {
        let second = self.second.unwrap_or_else(|| self.pull());
        self.second = Some(second);
        second
    }
}
