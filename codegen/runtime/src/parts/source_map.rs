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
            #[cfg(feature = "reads_skips")]
            skipped: super::Lexer::with_skipped(source)
                .filter(|token| token.kind().is_skipped() && !token.span().range().is_empty())
                .collect(),
            #[cfg(not(feature = "reads_skips"))]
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

    /// The skipped tokens right after `span` that start before its line ends. If its last token is
    /// the line end, those before that.
    pub fn trailing(&self, span: Span) -> impl Iterator<Item = Token<'src>> + '_ {
        let text = self.source.get(span.range()).unwrap_or_default();
        let line_end = span.range().start + text.trim_end_matches(['\r', '\n']).len();
        let indices = if line_end < span.range().end {
            self.run_before(line_end)
        } else {
            self.trailing_at(line_end)
        };
        self.skipped[indices].iter().copied()
    }

    /// The skipped tokens right before `span`, but for those that trail what is before them.
    pub fn leading(&self, span: Span) -> impl Iterator<Item = Token<'src>> + '_ {
        let run = self.run_before(span.range().start);
        let trailing = self.skipped[run.clone()]
            .first()
            .map(|first| self.trailing_at(first.span().range().start));
        self.skipped[trailing.map_or(run.start, |trailing| trailing.end.min(run.end))..run.end]
            .iter()
            .copied()
    }

    /// The indices of the skipped tokens that lead up to `offset` with no other between them.
    fn run_before(&self, mut offset: usize) -> core::ops::Range<usize> {
        let end = self.skipped.partition_point(|token| token.span().range().start < offset);
        let touches = |token: &&Token<'_>| {
            let range = token.span().range();
            core::mem::replace(&mut offset, range.start) == range.end
        };
        end - self.skipped[..end].iter().rev().take_while(touches).count()..end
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
