impl Recognizer<'_> {
    /// The error that the rule functions would give at `found[0]`, where `opener` is still open.
    fn error(&self, source: &str, found: [Lexeme; 2], opener: Option<Lexeme>) -> ParseError {
        let error = ParseError::unexpected(source, found[0], self.expected);
        #[cfg(feature = "unchain")]
        let error =
            if self.forbidden.contains(found[0].kind) { error.about_chain() } else { error };
        #[cfg(feature = "second")]
        let error = if self.expected_second == TokenSet::EMPTY {
            error
        } else {
            ParseError::unexpected(source, found[1], self.expected_second)
        };
        match opener.zip(self.awaited) {
            Some((opener, Awaited { closer, .. })) => {
                error.with_opener(opener.start, [opener.kind, closer])
            }
            None => error,
        }
    }
}
