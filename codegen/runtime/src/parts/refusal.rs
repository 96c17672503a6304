impl Recognizer<'_> {
    /// The error that the rule functions would give at `found[0]`. `states` has one more than `read`:
    /// the one before each of them, and after the last.
    fn error(
        &self,
        source: &str,
        read: &[Lexeme],
        states: &[State],
        found: [Lexeme; 2],
    ) -> ParseError {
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
        let opener = self.opener.and_then(|(kind, after)| {
            let is_after = |state: &State| (state.step, state.caller) == (after.step, after.caller);
            let mut read = read.iter().zip(&states[1..]);
            read.rfind(|(lexeme, state)| lexeme.kind == kind && is_after(state))
        });
        match opener {
            Some((opener, _)) => error.with_opener(source, opener.start, opener.kind),
            None => error,
        }
    }
}
