/// Holds all of the caller's tokens, so that the parser can look ahead.
pub(super) struct Lexer<'src, 'lex> {
    pub(super) source: &'src str,
    pub(super) current: Lexeme,
    /// The last is the end of the input.
    lexemes: Vec<Lexeme>,
    next: usize,
    tokens: core::marker::PhantomData<&'lex ()>,
}

impl<'src, 'lex> Lexer<'src, 'lex> {
    pub(super) fn new(
        source: &'src str,
        tokens: &'lex mut dyn Iterator<Item = (TokenKind, Range<usize>)>,
    ) -> Self {
        let lexeme = |(kind, range): (_, Range<usize>)| {
            let end = range.end.min(source.len());
            Lexeme::new(kind, range.start.min(end), end)
        };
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
            lexemes,
            next: 0,
            tokens: core::marker::PhantomData,
        }
    }

    pub(super) fn advance(&mut self) {
        self.current = self.lexemes[self.next];
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
    }

    /// The token after the current one.
    pub(super) fn second(&self) -> Lexeme {
        self.lexemes[self.next]
    }

    pub(super) fn later_kinds(&self) -> impl Iterator<Item = TokenKind> {
        self.lexemes[self.next..].iter().map(|lexeme| lexeme.kind)
    }

    pub(super) fn all(&self) -> Vec<Lexeme> {
        self.lexemes.clone()
    }
}
