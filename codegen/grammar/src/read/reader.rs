//! What the readers of declarations and rules work on.

use super::cursor::Cursor;
use super::syntax;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Source;

pub struct Reader<'a> {
    pub source: &'a Source,
    pub cursor: Cursor<'a>,
    pub file: syntax::File,
    pub diagnostics: &'a mut Diagnostics,
    /// The name of the declaration that is being read, once it is known.
    pub declaring: Option<String>,
    pub follows_imports: bool,
    /// Whether `,` and `>` end an alternative.
    pub is_in_arguments: bool,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source, file: usize, diagnostics: &'a mut Diagnostics) -> Self {
        Self {
            source,
            cursor: Cursor::new(&source.text, source.files[file].span),
            file: syntax::File::default(),
            diagnostics,
            declaring: None,
            follows_imports: true,
            is_in_arguments: false,
        }
    }

    pub fn read(mut self) -> syntax::File {
        self.declarations();
        self.file
    }

    /// Up to the end of the cursor's file.
    pub fn declarations(&mut self) {
        while !self.cursor.is_at_end() {
            let start = self.cursor.offset();
            self.is_in_arguments = false;
            if let Err(error) = self.declaration() {
                self.diagnostics.push(*error);
                self.file.broken.push(self.declaring.take().unwrap_or_default());
                self.cursor.skip_to_declaration(start);
            }
        }
        if let Some(span) = self.cursor.unclosed_comment {
            let error = Diagnostic::error(span, "this comment is never closed");
            self.diagnostics.push(error.help("end it with `*/`"));
        }
    }
}
