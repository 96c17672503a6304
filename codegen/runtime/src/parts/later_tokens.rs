impl Lexer<'_> {
    /// The kinds of the tokens after the current one, and then the end of the input for ever.
    pub(super) fn later_kinds(&self) -> impl Iterator<Item = TokenKind> + '_ {
        let mut ahead = self.clone();
        core::iter::repeat_with(move || {
            ahead.advance();
            ahead.current.kind
        })
    }

    /// All tokens that the parser sees, up to the end of the input.
    #[cfg(feature = "lookahead")]
    pub(super) fn all(&self) -> Vec<Packed> {
        let mut lexer = Self::new(self.source);
        let mut all = Vec::with_capacity(self.source.len() / 8);
        loop {
            lexer.advance();
            all.push(lexer.current.packed());
            if lexer.current.kind == TokenKind::EndOfInput {
                return all;
            }
        }
    }

    /// The token after the current one.
    pub(super) fn second(&self) -> Lexeme {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.current
    }
}
