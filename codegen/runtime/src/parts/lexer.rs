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
        #[cfg(feature = "comments")]
        while self.current.kind.is_skipped() {
            self.read();
        }
    }

    fn read(&mut self) {
        let cursor = Cursor { text: self.source, offset: self.current.end };
        #[cfg(feature = "blanks")]
        let cursor = skip_blanks(cursor);
        let (kind, end) = scan(cursor);
        self.current = Lexeme::new(kind, cursor.offset, end);
    }

    /// The kinds of the tokens after the current one, and then the end of the input for ever.
    pub(super) fn later_kinds(&self) -> impl Iterator<Item = TokenKind> {
        let mut ahead = self.clone();
        core::iter::repeat_with(move || {
            ahead.advance();
            ahead.current.kind
        })
    }

    /// All tokens that the parser sees, up to the end of the input.
    #[cfg(feature = "lookahead")]
    pub(super) fn all(&self) -> Vec<Lexeme> {
        let (mut lexer, mut all) = (Self::new(self.source), Vec::new());
        while all.last().is_none_or(|last: &Lexeme| last.kind != TokenKind::EndOfInput) {
            lexer.advance();
            all.push(lexer.current);
        }
        all
    }

    /// The token after the current one.
    pub(super) fn second(&self) -> Lexeme {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.current
    }
}

impl<'src> Iterator for Lexer<'src> {
    type Item = Token<'src>;

    fn next(&mut self) -> Option<Token<'src>> {
        #[cfg(feature = "blanks")]
        if self.keeps_skipped {
            let start = self.current.end;
            if let Some((kind, end)) = blanks_at(Cursor { text: self.source, offset: start }) {
                self.current = Lexeme::new(kind, start, end);
                return Some(self.current.token(self.source));
            }
        }
        self.read();
        #[cfg(feature = "comments")]
        while self.current.kind.is_skipped() && !self.keeps_skipped {
            self.read();
        }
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

/// A keyword if the whole match spells one in any letter case, else the match as it is.
#[cfg(feature = "ignore_case")]
#[inline]
fn keyword_or(cursor: Cursor<'_>, (kind, end): (TokenKind, usize)) -> (TokenKind, usize) {
    let mut text: [u8; KEYWORD_BYTES] = cursor.next_bytes();
    // Before the test, this is a few vector instructions. After it, LLVM goes byte by byte.
    text.make_ascii_lowercase();
    if !text.is_ascii() {
        return keyword_beyond_ascii_or(cursor, (kind, end));
    }
    (text.get(..end - cursor.offset).and_then(keyword_of).unwrap_or(kind), end)
}

/// The longest keyword, unless the match is longer. A keyword can go on past the match, with a
/// long s or a Kelvin sign.
#[cfg(feature = "ignore_case")]
#[cold]
fn keyword_beyond_ascii_or(
    mut cursor: Cursor<'_>,
    mut best: (TokenKind, usize),
) -> (TokenKind, usize) {
    let mut text = [0; KEYWORD_BYTES];
    for last in 0..KEYWORD_BYTES {
        let Some(lower) = cursor.take_lower() else { break };
        text[last] = lower;
        if cursor.offset >= best.1 || best.0 == TokenKind::Invalid {
            best = keyword_of(&text[..=last]).map_or(best, |kind| (kind, cursor.offset));
        }
    }
    best
}

/// One character. If it opens a string, all up to the closing quote or the end of the line.
#[cold]
fn invalid(mut cursor: Cursor<'_>) -> (TokenKind, usize) {
    #[cfg(feature = "quotes")]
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
