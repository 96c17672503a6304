pub(super) type ActionResult<T> = Result<T, ActionError>;

pub(super) type ActionError = Box<dyn core::error::Error + Send + Sync>;

/// Why an input was refused, and where.
#[derive(Debug)]
pub struct ParseError(Box<Details>);

#[derive(Debug)]
struct Details {
    span: Span,
    line: usize,
    column: usize,
    message: String,
    expected: Vec<TokenKind>,
    note: Option<String>,
    /// What is still open, until the error is placed.
    unclosed: Option<Unclosed>,
    #[cfg(feature = "fallible_actions")]
    cause: Option<ActionError>,
}

#[derive(Debug)]
struct Unclosed {
    start: usize,
    /// The opener and its closer.
    kinds: [TokenKind; 2],
    /// Whether the closer is known to be missing.
    is_certain: bool,
}

impl ParseError {
    /// The bytes of the input that the error is about.
    #[must_use]
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The line on which the span starts, from 1.
    #[must_use]
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// The column at which the span starts, from 1, in characters.
    #[must_use]
    pub fn column(&self) -> usize {
        self.0.column
    }

    /// What is wrong, without the place.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The tokens that could have come next. Empty unless the error is about a wrong token.
    #[must_use]
    pub fn expected(&self) -> &[TokenKind] {
        &self.0.expected
    }

    /// The message, the line of `source` that it is about, and carets under the place.
    #[must_use]
    pub fn render(&self, path: impl fmt::Display, source: &str) -> String {
        const CONTEXT: usize = 60;
        let Details { line, column, message, .. } = &*self.0;
        let (before, rest) = split_line(source, self.span().range().start);
        let (marked, after) = split_at(rest, self.span().range().len());
        let before = match before.char_indices().rev().nth(CONTEXT) {
            Some((start, _)) if start > 0 => format!("…{}", &before[start..]),
            _ => before.into(),
        };
        let show = |text: &str, limit| visible(&text.replace('\t', "    "), limit);
        let (before, marked, after) =
            (show(&before, usize::MAX), show(marked, CONTEXT), show(after, CONTEXT));
        let (indent, carets) = (" ".repeat(width(&before)), "^".repeat(width(&marked).max(1)));
        let margin = " ".repeat(line.to_string().len());
        let mut lines = Vec::from([
            format!("error: {message}"),
            format!("{margin}--> {path}:{line}:{column}"),
            format!("{margin} |"),
            format!("{line} | {before}{marked}{after}"),
            format!("{margin} | {indent}{carets}"),
        ]);
        lines.extend(self.0.note.iter().map(|note| format!("{margin} = note: {note}")));
        lines.join("\n")
    }

    /// It has yet to be [`Self::placed`].
    pub(super) fn new(span: Span, message: String) -> Self {
        Self(Box::new(Details {
            span,
            line: 1,
            column: 1,
            unclosed: None,
            message,
            expected: Vec::new(),
            note: None,
            #[cfg(feature = "fallible_actions")]
            cause: None,
        }))
    }

    pub(super) fn unexpected(source: &str, found: Lexeme, expected: TokenSet) -> Self {
        let token: Token<'_> = found.token(source);
        let (span, message) = lexical_fault(
            source,
            found,
            #[cfg(feature = "pushes")]
            expected,
        )
        .unwrap_or_else(|| {
            let found = match token.text() {
                text if text.trim().is_empty() && found.kind != TokenKind::Invalid => {
                    found.kind.to_string()
                }
                text => format!("`{}`", visible(text, 40)),
            };
            #[cfg(feature = "guards")]
            if expected == TokenSet::EMPTY || expected.fits(token.kind()) {
                return (token.span(), format!("{found} is not allowed here"));
            }
            (token.span(), format!("expected {}, found {found}", describe(expected)))
        });
        let mut error = Self::new(span, message);
        error.0.expected = expected.kinds().collect();
        error
    }

    #[cfg(feature = "fallible_actions")]
    #[cold]
    fn from_action(span: Span, cause: ActionError) -> Self {
        let mut error = Self::new(span, cause.to_string());
        error.0.cause = Some(cause);
        error
    }

    #[cold]
    pub(super) fn too_nested(source: &str, at: Lexeme) -> Self {
        let message =
            format!("the input is nested too deeply (the nesting limit is {MAX_NESTING})");
        Self::new(at.token(source).span(), message)
    }

    #[cold]
    fn out_of_stack(source: &str, at: Lexeme) -> Self {
        let message =
            format!("the input is nested too deeply (the stack limit is {MAX_STACK} bytes)");
        Self::new(at.token(source).span(), message)
    }

    #[cold]
    fn too_deep(source: &str, at: Lexeme) -> Self {
        let message = format!("the syntax tree is too deep (the depth limit is {MAX_TREE_DEPTH})");
        Self::new(at.token(source).span(), message)
    }

    /// Spans hold 32-bit offsets.
    pub(super) fn check_size(source: &str) -> ParseResult<()> {
        match u32::try_from(source.len()) {
            Ok(_) => Ok(()),
            Err(_) => Err(Self::new(
                Span::default(),
                "the input is too large (the limit is 4 GiB)".into(),
            )),
        }
    }

    /// Says that the token is an operator of the `none` level just read.
    #[cold]
    pub(super) fn about_chain(mut self) -> Self {
        self.0.message.push_str(" (these operators do not chain: add parentheses)");
        self
    }

    /// Names what the missing token would have closed.
    #[cold]
    pub(super) fn with_opener(mut self, start: usize, kinds: [TokenKind; 2]) -> Self {
        self.0.unclosed = Some(Unclosed { start, kinds, is_certain: false });
        self
    }

    /// Says that the opener has ended here, as the indentation shows.
    pub(super) fn about_indentation(mut self, found: TokenKind) -> Self {
        if self.0.expected == [found] {
            self.0.message = format!("expected another {found} before this one");
        }
        self.0.unclosed.iter_mut().for_each(|unclosed| unclosed.is_certain = true);
        self
    }

    #[cold]
    fn placed_in(self, source: &str) -> Self {
        self.placed(source, |offset| locate(source, offset))
    }

    /// With its line and column, and those of its opener.
    pub(super) fn placed(mut self, source: &str, place: impl Fn(usize) -> (usize, usize)) -> Self {
        let details = &mut *self.0;
        let offset = details.span.range().start;
        (details.line, details.column) = place(offset);
        let Some(Unclosed { start, kinds, is_certain }) = details.unclosed.take() else {
            return self;
        };
        let ((line, column), what) =
            (place(start), what_starts(&kinds[0].to_string(), &kinds[1].to_string()));
        if is_certain || offset == source.len() && line != details.line {
            details.message = format!("{} ({what} on line {line} is not closed)", details.message);
        } else if details.message.starts_with("expected") {
            details.note =
                Some(format!("{what} on line {line}, column {column}, is still open here"));
        }
        self
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.line(), self.column(), self.message())
    }
}

impl PartialEq for ParseError {
    fn eq(&self, other: &Self) -> bool {
        self.span() == other.span() && self.message() == other.message()
    }
}

impl core::error::Error for ParseError {
    #[cfg(feature = "fallible_actions")]
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(self.0.cause.as_deref()?)
    }
}

/// The opener that is to blame for an error at `found`, if one is.
#[cfg(feature = "pushes")]
fn unclosed(source: &str, found: Lexeme, expected: TokenSet) -> Option<(Span, String)> {
    let is_sound = found.kind != TokenKind::Invalid && found.kind.rejection().is_none();
    #[cfg(feature = "contextual_patterns")]
    let is_sound = is_sound && found.start == source.len();
    (is_sound || found.kind == super::lexer::UNCLOSED).then_some(())?;
    let opener = found.opener.or_else(|| super::Lexer::unclosed(source, found, expected))?;
    Some((opener, format!("unclosed `{}`", visible(&source[opener.range()], 40))))
}

/// What is wrong with the token in itself, and where.
fn lexical_fault(
    source: &str,
    found: Lexeme,
    #[cfg(feature = "pushes")] expected: TokenSet,
) -> Option<(Span, String)> {
    #[cfg(feature = "pushes")]
    if let Some(fault) = unclosed(source, found, expected) {
        return Some(fault);
    }
    let token = found.token(source);
    #[cfg(feature = "rejects")]
    if let Some(message) = found.kind.rejection() {
        return Some((token.span(), message.into()));
    }
    let first = token.text().chars().next().filter(|_| found.kind == TokenKind::Invalid)?;
    #[cfg(feature = "untils")]
    if let Some((name, end)) = opened_at(source, found.start).filter(|_| found.end == source.len())
    {
        return Some((Span::between(found.start, end), format!("unterminated {name}")));
    }
    #[cfg(feature = "quotes")]
    if let Some(name) = quoted_by(first) {
        let is_closed = token.text()[first.len_utf8()..]
            .replace("\\\\", "")
            .replace(&format!("\\{first}"), "")
            .ends_with(first);
        return Some((
            token.span(),
            format!("{} {name}", if is_closed { "malformed" } else { "unterminated" }),
        ));
    }
    let what = if token.text().len() == first.len_utf8() { "character" } else { "text" };
    Some((token.span(), format!("unexpected {what} `{}`", visible(token.text(), 40))))
}

/// Lists the kinds. Among more than five, a rule's name stands for the three or more that it starts with.
fn describe(
    #[cfg(feature = "summaries")] mut expected: TokenSet,
    #[cfg(not(feature = "summaries"))] expected: TokenSet,
) -> String {
    let mut names = Vec::new();
    #[cfg(feature = "summaries")]
    if expected.kinds().count() > 5 {
        let all = expected;
        for &(kinds, name, unless) in SUMMARIES {
            let unnamed = kinds.kinds().filter(|&kind| expected.contains(kind)).count();
            let applies = kinds.without(all) == TokenSet::EMPTY && all.without(unless) == all;
            if applies && unnamed > 2 {
                names.push(name.to_string());
                expected = expected.without(kinds);
            }
        }
    }
    let rest = expected.kinds().filter(|&kind| kind != TokenKind::EndOfInput);
    names.extend(rest.map(|kind| kind.to_string()));
    names.extend(
        expected.contains(TokenKind::EndOfInput).then(|| TokenKind::EndOfInput.to_string()),
    );
    one_of(names)
}

/// The columns that `text` takes in a terminal, where East Asian letters and emoji take two.
fn width(text: &str) -> usize {
    let is_wide = |letter| matches!(letter, '\u{2e80}'..='\u{a4cf}' | '\u{ac00}'..='\u{d7a3}' | '\u{ff01}'..='\u{ff60}' | '\u{1f300}'..);
    text.chars().map(|letter| 1 + usize::from(is_wide(letter))).sum()
}
