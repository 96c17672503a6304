/// Holds all of the caller's tokens, so that the parser can look ahead.
#[derive(Clone)]
pub(super) struct Supplied<'src, 'lex> {
    pub(super) source: &'src str,
    pub(super) current: Lexeme,
    /// The last is the end of the input.
    lexemes: Rc<[Lexeme]>,
    next: usize,
    tokens: core::marker::PhantomData<&'lex ()>,
}

impl<'src, 'lex> Supplied<'src, 'lex> {
    pub(super) fn new(
        source: &'src str,
        tokens: &'lex mut dyn Iterator<Item = (TokenKind, Range<usize>)>,
    ) -> Self {
        let lexeme = |(kind, range): (_, Range<usize>)| {
            let end = range.end.min(source.len());
            Lexeme::new(kind, range.start.min(end), end)
        };
        #[cfg(feature = "skips")]
        let tokens = tokens.filter(|(kind, _)| !kind.is_skipped());
        let mut lexemes = Vec::new();
        for lexeme in tokens.map(lexeme).chain([Lexeme::boundary(source.len())]) {
            lexemes.push(lexeme);
            if lexeme.kind == TokenKind::EndOfInput {
                break;
            }
        }
        Self {
            source,
            current: Lexeme::boundary(0),
            lexemes: lexemes.into(),
            next: 0,
            tokens: core::marker::PhantomData,
        }
    }

    pub(super) fn advance(&mut self) {
        self.current = self.lexemes[self.next];
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
    }

    /// Moves on. Where a contextual token would win, `allowed` says which can come.
    #[cfg(feature = "contextual")]
    pub(super) fn advance_asking(&mut self, allowed: &mut impl FnMut(TokenKind) -> TokenSet) {
        self.advance();
        let (best, _) = self.scan_current(CONTEXTUAL);
        if CONTEXTUAL.contains(best) {
            self.reread(allowed(best));
        }
    }

    /// Puts one of `allowed` in place of the caller's tokens that have its text, and tells whether it did.
    #[cfg(feature = "contextual")]
    pub(super) fn reread(&mut self, allowed: TokenSet) -> bool {
        let ((kind, end), Lexeme { start, .. }) = (self.scan_current(allowed), self.current);
        let is_allowed = start < self.current.end && CONTEXTUAL.contains(kind);
        if is_allowed {
            self.current = Lexeme::new(kind, start, end);
            while self.lexemes[self.next].start < end && self.next + 1 < self.lexemes.len() {
                self.next += 1;
            }
        }
        is_allowed
    }

    #[cfg(feature = "contextual")]
    fn scan_current(&self, allowed: TokenSet) -> (TokenKind, usize) {
        let source =
            if self.source.is_char_boundary(self.current.start) { self.source } else { "" };
        Lexer::new(source).scan_at(self.current.start, allowed)
    }

    pub(super) fn restarted(&self) -> Reader<'src> {
        Supplied {
            source: self.source,
            current: Lexeme::boundary(0),
            lexemes: self.lexemes.clone(),
            next: 0,
            tokens: core::marker::PhantomData,
        }
    }

    /// Whether both will give the same tokens.
    pub(super) fn is_at(&self, other: &Self) -> bool {
        self.next == other.next
    }

    /// The token after the current one.
    pub(super) fn second(&self) -> Lexeme {
        self.lexemes[self.next]
    }

    pub(super) fn later_kinds(&self) -> impl Iterator<Item = TokenKind> + '_ {
        self.lexemes[self.next..].iter().map(|lexeme| lexeme.kind)
    }

    pub(super) fn all(&self) -> Vec<Packed> {
        self.lexemes.iter().map(|lexeme| lexeme.packed()).collect()
    }
}
