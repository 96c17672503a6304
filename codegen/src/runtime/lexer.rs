/// An iterator over the tokens of an input. Text that is no token is a [`TokenKind::Invalid`].
#[derive(Debug, Clone)]
pub struct Lexer<'src> {
    pub(super) source: &'src str,
    pub(super) current: Lexeme,
    #[cfg(skips)]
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
            #[cfg(skips)]
            keeps_skipped: false,
        }
    }

    /// All tokens, white space and comments too.
    #[cfg(skips)]
    #[must_use]
    pub fn with_skipped(source: &'src str) -> Self {
        Self { keeps_skipped: true, ..Self::new(source) }
    }

    /// All tokens. This grammar skips none.
    #[cfg(not(skips))]
    #[must_use]
    pub fn with_skipped(source: &'src str) -> Self {
        Self::new(source)
    }

    #[cfg(skips)]
    pub(super) fn advance(&mut self) {
        let mut cursor = Cursor { text: self.source, offset: self.current.end };
        loop {
            #[cfg(blanks)]
            if !self.keeps_skipped {
                skip_blanks(&mut cursor);
            }
            let (kind, end) = scan(cursor);
            if !kind.is_skipped() || self.keeps_skipped {
                self.current = Lexeme::new(kind, cursor.offset, end);
                return;
            }
            cursor.offset = end;
        }
    }

    #[cfg(not(skips))]
    pub(super) fn advance(&mut self) {
        let start = self.current.end;
        let (kind, end) = scan(Cursor { text: self.source, offset: start });
        self.current = Lexeme::new(kind, start, end);
    }

    /// The kind of the token after the current one.
    pub(super) fn second_kind(&self) -> TokenKind {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.current.kind
    }
}

impl<'src> Iterator for Lexer<'src> {
    type Item = Token<'src>;

    fn next(&mut self) -> Option<Token<'src>> {
        self.advance();
        (self.current.kind != TokenKind::EndOfInput).then(|| self.current.token(self.source))
    }
}

/// A token of this kind, if its pattern matched.
#[inline]
fn found(cursor: Cursor<'_>, kind: TokenKind, end: Option<usize>) -> (TokenKind, usize) {
    match end {
        Some(end) => (kind, end),
        None => invalid(cursor),
    }
}

/// The longest of the matches, and of those the first.
#[inline]
fn longest<const COUNT: usize>(
    cursor: Cursor<'_>,
    matches: [(TokenKind, Option<usize>); COUNT],
) -> (TokenKind, usize) {
    let mut best = (TokenKind::Invalid, None);
    for candidate in matches {
        if candidate.1 > best.1 {
            best = candidate;
        }
    }
    found(cursor, best.0, best.1)
}

/// One character. If it opens a string, all up to the closing quote or the end of the line.
#[cold]
fn invalid(mut cursor: Cursor<'_>) -> (TokenKind, usize) {
    #[cfg(quotes)]
    if let Some(quote) = cursor.character().filter(|&first| quoted_by(first).is_some()) {
        cursor.take_char(|_| true);
        while !cursor.take_char(|next| next == quote) {
            cursor.take(b'\\');
            if !cursor.take_char(|next| next != '\n' && next != '\r') {
                break;
            }
        }
        return (TokenKind::Invalid, cursor.offset);
    }
    cursor.take_char(|_| true);
    (TokenKind::Invalid, cursor.offset)
}

/// A token that runs to its closer. Without one, the rest of the input is invalid.
fn closed(cursor: Cursor<'_>, kind: TokenKind, end: Option<usize>) -> (TokenKind, usize) {
    end.map_or((TokenKind::Invalid, cursor.text.len()), |end| (kind, end))
}
