impl<Context> Parser<'_, '_, Context> {
    /// Records the error if recovery is running. Else fails with it.
    #[cfg(feature = "recovery")]
    fn go_on_after(&mut self, error: ParseError) -> Parsed<()> {
        let Some(replay) = &mut self.replay else { return Err(self.fail(error)) };
        replay.record(error);
        Ok(())
    }

    /// Reads an item of a list. If an action or a guard in it fails, recovery drops it and goes on.
    #[cfg(feature = "recovery")]
    pub(super) fn list_item(&mut self, item: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let start = self.replay.as_ref().map_or(0, Replay::position);
        if item(self).is_ok() {
            return Ok(());
        }
        #[cfg(not(feature = "guards"))]
        let is_local = |error: &mut ParseError| core::error::Error::source(error).is_some();
        #[cfg(feature = "guards")]
        let is_local = |error: &mut ParseError| {
            core::error::Error::source(error).is_some() || !error.expected().is_empty()
        };
        let error = self.error.take_if(is_local).ok_or(Failed)?;
        self.go_on_after(error)?;
        #[cfg(feature = "heeds")]
        self.forget_guards(start);
        for _ in 0..self.replay.as_ref().map_or(0, |replay| replay.left_of_item(start)) {
            self.advance();
        }
        Ok(())
    }

    /// Reads all tokens, for recovery to work on.
    #[cfg(feature = "recovery")]
    pub(super) fn packed_tokens(&mut self) -> Vec<Packed> {
        let mut tokens = Vec::new();
        loop {
            self.lexer.advance();
            tokens.push(self.lexer.current.packed());
            if self.lexer.current.kind == TokenKind::EndOfInput {
                self.lexer.current = Lexeme::boundary(0);
                return tokens;
            }
        }
    }
}

#[cfg(feature = "tape")]
impl<'src, Context> Parser<'src, '_, Context> {
    /// A lexer at the start, for recovery to work with.
    pub(super) fn reader(&self) -> super::lexer::Reader<'src> {
        self.lexer.restarted()
    }
}
