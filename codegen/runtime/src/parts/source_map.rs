/// Finds the line of an offset, and the comments around a node.
#[derive(Debug, Clone)]
pub struct SourceMap<'src> {
    source: &'src str,
    line_starts: Vec<usize>,
    skipped: Vec<Token<'src>>,
}

impl<'src> SourceMap<'src> {
    /// Reads `source` once. It need not be free of errors.
    #[must_use]
    pub fn new(source: &'src str) -> Self {
        let later_lines = source.match_indices('\n').map(|(at, _)| at + 1);
        Self {
            source,
            line_starts: core::iter::once(0).chain(later_lines).collect(),
            #[cfg(feature = "lexer")]
            skipped: super::Lexer::with_skipped(source)
                .filter(|token| token.kind().is_skipped() && !token.span().range().is_empty())
                .collect(),
            #[cfg(not(feature = "lexer"))]
            skipped: Vec::new(),
        }
    }

    /// The line and the column of a byte offset, from 1 and in characters, as errors give them.
    #[must_use]
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let start = self.line_starts[line - 1];
        (line, locate(&self.source[start..], offset - start).1)
    }

    /// The skipped tokens right after `span` that start before its line ends.
    pub fn trailing(&self, span: Span) -> impl Iterator<Item = Token<'src>> + '_ {
        self.skipped[self.trailing_at(span.range().end)].iter().copied()
    }

    /// The skipped tokens right before `span`, but for those that trail what is before them.
    pub fn leading(&self, span: Span) -> impl Iterator<Item = Token<'src>> + '_ {
        let mut start = span.range().start;
        let end = self.skipped.partition_point(|token| token.span().range().start < start);
        let mut first = end;
        while first > 0 && self.skipped[first - 1].span().range().end == start {
            first -= 1;
            start = self.skipped[first].span().range().start;
        }
        self.skipped[self.trailing_at(start).end.clamp(first, end)..end].iter().copied()
    }

    /// The indices of the skipped tokens that trail a token which ends at `offset`.
    fn trailing_at(&self, mut offset: usize) -> core::ops::Range<usize> {
        let first = self.skipped.partition_point(|token| token.span().range().start < offset);
        let before = split_at(self.source, offset).0.trim_start_matches('\u{feff}');
        if before.is_empty() || before.ends_with('\n') {
            return first..first;
        }
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let line_end = self.line_starts.get(line).map_or(self.source.len(), |&next| {
            next - if self.source[..next].ends_with("\r\n") { 2 } else { 1 }
        });
        let follows = |token: &&Token<'_>| {
            let range = token.span().range();
            core::mem::replace(&mut offset, range.end) == range.start && range.start < line_end
        };
        first..first + self.skipped[first..].iter().take_while(follows).count()
    }
}
