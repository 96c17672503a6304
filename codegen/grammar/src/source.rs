//! A grammar's text, and places in it.

use crate::collections::CollectVec;

use std::fmt;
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

/// A decoded grammar, and after it the files that it imports. Its lines end in `\n`.
pub struct Source {
    pub text: String,
    /// The grammar itself is the first.
    pub files: Vec<File>,
    /// What became of each `import`.
    pub imports: Vec<Import>,
    /// A rule to treat as an entry point too, for `ll1 parse --rule`.
    pub extra_entry: Option<String>,
    line_starts: Vec<usize>,
}

#[derive(Clone)]
pub struct File {
    /// As the user gave it, for diagnostics.
    pub path: String,
    pub span: Span,
    /// The lines of the files before it.
    lines_before: usize,
}

pub struct Import {
    /// That of the path.
    pub span: Span,
    /// The file, unless an earlier `import` has brought it in.
    pub outcome: Result<Option<usize>, String>,
}

/// A line of a grammar's file.
pub struct Place<'a> {
    pub file_name: &'a str,
    pub line: usize,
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
        let files = vec![File { path, span: Span::new(0, text.len()), lines_before: 0 }];
        Self { text, files, imports: Vec::new(), extra_entry: None, line_starts }
    }

    /// Adds a source of one file, and gives its index.
    pub fn append(&mut self, other: &Self) -> usize {
        self.text.push('\n');
        let (start, lines_before) = (self.text.len(), self.line_starts.len());
        self.text.push_str(&other.text);
        self.line_starts.extend(other.line_starts.iter().map(|line| start + line));
        let span = Span::new(start, self.text.len());
        self.files.push(File { path: other.path().to_owned(), span, lines_before });
        self.files.len() - 1
    }

    pub fn path(&self) -> &str {
        &self.files[0].path
    }

    pub fn file_name(&self) -> &str {
        self.files[0].name()
    }

    /// The index of the file that has `span`.
    pub fn file_of(&self, span: Span) -> usize {
        self.files.partition_point(|file| file.span.start <= span.start) - 1
    }

    /// The line of `span`, from 1 and through all files.
    pub fn line(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    pub fn place(&self, span: Span) -> Place<'_> {
        Place::of_line(&self.files, self.line(span))
    }
}

impl File {
    /// The last part of the path, which is all that output may show of it.
    pub fn name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or(&self.path)
    }
}

impl<'a> Place<'a> {
    /// `line` counts as [`Source::line`] does.
    pub fn of_line(files: &'a [File], line: usize) -> Self {
        let file = files.iter().rfind(|file| file.lines_before < line).unwrap_or(&files[0]);
        Self { file_name: file.name(), line: line - file.lines_before }
    }
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.file_name, self.line)
    }
}

pub type Text = Spanned<String>;
