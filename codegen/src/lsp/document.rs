//! One grammar file, and how the editor counts places in it.

use std::path::{Path, PathBuf};

use ll1_grammar::read::Cursor;
use ll1_grammar::source::Span;
use lsp_types::{Location, Position, Range, TextEdit, Uri};

use super::names::{self, Occurrence};
use super::uri;
use crate::written::{self, Role, Written};
use crate::{files, pipeline};

/// What a column counts.
#[derive(Clone, Copy)]
pub enum Unit {
    Utf8,
    Utf16,
    Utf32,
}

impl Unit {
    pub const ALL: [Self; 3] = [Self::Utf8, Self::Utf16, Self::Utf32];

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    fn length(self, letter: char) -> usize {
        match self {
            Self::Utf8 => letter.len_utf8(),
            Self::Utf16 => letter.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

pub struct Document {
    pub uri: Uri,
    /// As the editor or an import names it.
    pub path: PathBuf,
    /// The real path, which tells files apart.
    pub key: PathBuf,
    /// Set while the editor has it open.
    pub version: Option<i32>,
    pub written: Written,
    pub names: Vec<Occurrence>,
    pub line_end: &'static str,
    line_starts: Vec<usize>,
    unit: Unit,
}

impl Document {
    pub fn new(uri: Uri, text: &str, unit: Unit) -> Self {
        let (line_end, text) =
            (files::line_end(text), text.replace("\r\n", "\n").replace('\r', "\n"));
        let line_starts =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        // proc-macro2 keeps all Rust that it reads until its thread ends.
        let written = pipeline::isolated(|| written::scan(text.clone()));
        let written =
            written.unwrap_or(Written { text, words: Vec::new(), declarations: Vec::new() });
        let (path, names) = (uri::to_path(&uri), names::occurrences(&written));
        Self {
            key: files::real_path(&path),
            uri,
            path,
            version: None,
            written,
            names,
            line_end,
            line_starts,
            unit,
        }
    }

    pub fn text(&self) -> &str {
        &self.written.text
    }

    pub fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// A place past the end of its line, or of the text, is at that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.line_starts.get(position.line as usize) else {
            return self.text().len();
        };
        let mut column = 0;
        let is_there = |letter| {
            column += self.unit.length(letter);
            letter == '\n' || column > position.character as usize
        };
        self.text()[start..].find(is_there).map_or(self.text().len(), |at| start + at)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let start = self.line_starts[line];
        let letters = self.text()[start..].char_indices().take_while(|(at, _)| start + at < offset);
        let column: usize = letters.map(|(_, letter)| self.unit.length(letter)).sum();
        Position::new(narrow(line), narrow(column))
    }

    /// In the editor's unit.
    pub fn length(&self, text: &str) -> u32 {
        narrow(text.chars().map(|letter| self.unit.length(letter)).sum())
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }

    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        TextEdit::new(self.range(span), text.replace('\n', self.line_end))
    }

    /// The name under the cursor, or else the one that ends there.
    pub fn name_at(&self, offset: usize) -> Option<&Occurrence> {
        self.names.iter().rfind(|one| one.span.start <= offset && offset <= one.span.end)
    }

    /// Each with the place of its literal.
    pub fn imports(&self) -> impl Iterator<Item = (Span, PathBuf)> {
        let paths = self.written.words.iter().filter(|word| word.role == Role::Path);
        paths.filter_map(|word| {
            let path = Cursor::new(self.text(), word.span).literal("").ok()?.value;
            Some((word.span, self.path.parent().unwrap_or(Path::new("")).join(path)))
        })
    }
}

fn narrow(number: usize) -> u32 {
    u32::try_from(number).unwrap_or(u32::MAX)
}
