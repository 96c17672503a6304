/// A range of bytes in the input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// From `start` to `end`. If no token lies between them, the empty span at `end`.
    #[inline]
    pub(super) fn between(start: usize, end: usize) -> Self {
        Self { start: narrow(start.min(end)), end: narrow(end) }
    }

    /// The byte offsets, to index the input with.
    #[inline]
    #[must_use]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The parser refuses an input whose offsets do not fit.
#[inline]
fn narrow(offset: usize) -> u32 {
    u32::try_from(offset).unwrap_or(u32::MAX)
}

/// A piece of the input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Token<'src> {
    kind: TokenKind,
    text: &'src str,
    pub(super) start: u32,
}

impl<'src> Token<'src> {
    /// Which token this is.
    #[inline]
    #[must_use]
    pub fn kind(&self) -> TokenKind {
        self.kind
    }

    /// Its text.
    #[inline]
    #[must_use]
    pub fn text(&self) -> &'src str {
        #[cfg(feature = "inserts")]
        if self.text.is_empty() {
            return self.kind.literal();
        }
        self.text
    }

    /// Where it is.
    #[inline]
    #[must_use]
    pub fn span(&self) -> Span {
        Span { start: self.start, end: self.start.saturating_add(narrow(self.text.len())) }
    }

    /// A soft keyword that has turned out to be a name.
    #[cfg(feature = "soft")]
    pub(super) fn into_name(self) -> Self {
        Self { kind: self.kind.as_name().unwrap_or(self.kind), ..self }
    }
}

/// A token without its text.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lexeme {
    pub(super) kind: TokenKind,
    pub(super) start: usize,
    pub(super) end: usize,
    /// What is still open, where the input ends in a pushed mode.
    #[cfg(feature = "pushes")]
    pub(super) opener: Option<Span>,
}

impl Lexeme {
    #[inline]
    fn new(kind: TokenKind, start: usize, end: usize) -> Self {
        Self {
            kind,
            start,
            end,
            #[cfg(feature = "pushes")]
            opener: None,
        }
    }

    /// Stands in for a token before the first, and after the last.
    pub(super) fn boundary(offset: usize) -> Self {
        Self::new(TokenKind::EndOfInput, offset, offset)
    }

    #[inline]
    pub(super) fn token(self, source: &str) -> Token<'_> {
        let text = source.get(self.start..self.end).unwrap_or_default();
        Token { kind: self.kind, text, start: narrow(self.start) }
    }

    #[inline]
    pub(super) fn packed(self) -> Packed {
        Packed {
            kind: self.kind,
            span: Span::between(self.start, self.end),
            #[cfg(feature = "pushes")]
            opener: self.opener,
        }
    }
}

/// A lexeme in less room, for a list of all tokens.
#[derive(Clone, Copy)]
pub(super) struct Packed {
    pub(super) kind: TokenKind,
    span: Span,
    #[cfg(feature = "pushes")]
    opener: Option<Span>,
}

impl Packed {
    /// One that the input lacks.
    pub(super) fn missing(kind: TokenKind, offset: usize) -> Self {
        Lexeme::new(kind, offset, offset).packed()
    }

    pub(super) fn range(self) -> Range<usize> {
        self.span.range()
    }

    #[inline]
    pub(super) fn lexeme(self) -> Lexeme {
        Lexeme {
            kind: self.kind,
            start: self.range().start,
            end: self.range().end,
            #[cfg(feature = "pushes")]
            opener: self.opener,
        }
    }
}

/// A set of kinds, one bit for each.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TokenSet([u64; TokenKind::ALL.len().div_ceil(64)]);

impl TokenSet {
    pub(super) const EMPTY: Self = Self([0; TokenKind::ALL.len().div_ceil(64)]);

    #[inline]
    pub(super) const fn of<const COUNT: usize>(kinds: [TokenKind; COUNT]) -> Self {
        Self::EMPTY.with(kinds)
    }

    #[inline]
    pub(super) const fn with<const COUNT: usize>(mut self, kinds: [TokenKind; COUNT]) -> Self {
        let mut index = 0;
        while index < COUNT {
            let kind = kinds[index] as usize;
            self.0[kind / 64] |= 1 << (kind % 64);
            index += 1;
        }
        self
    }

    #[inline]
    pub(super) fn contains(self, kind: TokenKind) -> bool {
        self.0[kind as usize / 64] & (1 << (kind as usize % 64)) != 0
    }

    #[inline]
    pub(super) fn include(&mut self, other: Self) {
        for (word, more) in self.0.iter_mut().zip(other.0) {
            *word |= more;
        }
    }

    #[inline]
    pub(super) fn without(mut self, other: Self) -> Self {
        for (word, less) in self.0.iter_mut().zip(other.0) {
            *word &= !less;
        }
        self
    }

    /// Whether it holds the kind, or the name that this soft keyword can be.
    #[inline]
    pub(super) fn fits(self, kind: TokenKind) -> bool {
        #[cfg(feature = "soft")]
        if kind.as_name().is_some_and(|name| self.contains(name)) {
            return true;
        }
        self.contains(kind)
    }

    /// The end of a contextual token, if it is one of these and `scan` finds it.
    #[inline]
    fn attempt(self, kind: TokenKind, scan: impl FnOnce() -> Option<usize>) -> Option<usize> {
        if self.contains(kind) { scan() } else { None }
    }

    pub(super) fn kinds(self) -> impl Iterator<Item = TokenKind> {
        TokenKind::ALL.iter().copied().filter(move |&kind| self.contains(kind))
    }
}

impl From<TokenKind> for TokenSet {
    #[inline]
    fn from(kind: TokenKind) -> Self {
        Self::of([kind])
    }
}

impl<const COUNT: usize> From<[TokenKind; COUNT]> for TokenSet {
    #[inline]
    fn from(kinds: [TokenKind; COUNT]) -> Self {
        Self::of(kinds)
    }
}
