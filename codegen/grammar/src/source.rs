//! A grammar's text, and places in it.

use crate::collections::CollectVec;

use std::ops::Range;

/// A range of bytes in the grammar's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    pub fn to(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// A piece of the grammar and its place.
#[derive(Clone, Debug)]
pub struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

/// A decoded grammar file. Its lines end in `\n`.
pub struct Source {
    /// The path as the user gave it, for diagnostics.
    pub path: String,
    pub text: String,
    /// A rule to treat as an entry point too, for `ll1 parse --rule`.
    pub extra_entry: Option<String>,
    line_starts: Vec<usize>,
}

impl Source {
    pub fn new(path: String, text: &str) -> Self {
        Self::verbatim(
            path,
            text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"),
        )
    }

    /// With its line ends as they are.
    pub fn verbatim(path: String, text: String) -> Self {
        let line_starts =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect_vec();
        Self { path, text, extra_entry: None, line_starts }
    }

    /// The last part of the path, which is all that output may show of it.
    pub fn file_name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or(&self.path)
    }

    /// The line of `span`, from 1.
    pub fn line(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }
}

pub type Text = Spanned<String>;
