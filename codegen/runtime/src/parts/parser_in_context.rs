impl<Context> Parser<'_, '_, Context> {
    /// A contextual token is read only once a test asks for it, unless a rival could be taken before that.
    #[cfg(feature = "contextual")]
    #[inline]
    fn advance_in_context(&mut self) {
        #[cfg(feature = "asks")]
        self.shadow();
        #[cfg(feature = "asks")]
        let mut allowed = |best| match self.shadow.as_mut().filter(|_| ASKED.contains(best)) {
            Some(shadow) => shadow.allowed_at(self.tokens_seen - 1),
            None => *self.doubt.insert(TokenSet::EMPTY),
        };
        #[cfg(not(feature = "asks"))]
        let mut allowed = |_| *self.doubt.insert(TokenSet::EMPTY);
        self.lexer.advance_asking(&mut allowed);
    }

    /// Reads the current token again, if `expected` has a contextual token that it was not yet tested for.
    #[cfg(feature = "contextual")]
    #[inline]
    fn reread(&mut self, expected: TokenSet) {
        let Some(tested) = &mut self.doubt else { return };
        let untested = CONTEXTUAL.without(*tested);
        tested.include(expected);
        // Until it is read again, a contextual token is the best of all.
        let kind = self.lexer.current.kind;
        if untested == CONTEXTUAL && CONTEXTUAL.contains(kind) && expected.contains(kind) {
            return;
        }
        #[cfg(not(feature = "soft"))]
        if untested.without(expected) != untested {
            self.lexer.reread(*tested);
        }
        #[cfg(feature = "soft")]
        if untested.without(expected) != untested && self.lexer.reread(*tested) {
            self.keyword = None;
        }
    }

    #[cfg(feature = "contextual")]
    fn has_contextual_second(&self, kinds: TokenSet) -> bool {
        #[cfg(feature = "lists")]
        if self.listed_tokens().is_some() {
            return false;
        }
        let mut ahead = self.lexer.clone();
        ahead.advance_asking(&mut |_| kinds);
        kinds.contains(ahead.current.kind)
    }
}
