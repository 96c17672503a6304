//! From text to the grammar as written.

mod cursor;
mod declarations;
pub mod landmarks;
mod reader;
mod rules;
pub mod rust;
pub mod syntax;
mod tokens;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Source;
use cursor::Cursor;
use reader::Reader;

/// Assumes nothing. Reports each declaration that has a syntax error and leaves it out. All Rust in
/// the result parses, and nothing in it nests deeper than [`crate::limits::NESTING`].
pub fn read(source: &Source, diagnostics: &mut Diagnostics) -> syntax::File {
    let cursor = Cursor::new(&source.text);
    let mut reader = Reader { cursor, file: syntax::File::default(), diagnostics, declaring: None };
    while !reader.cursor.is_at_end() {
        let start = reader.cursor.offset();
        if let Err(error) = reader.declaration() {
            reader.diagnostics.push(*error);
            reader.file.broken.push(reader.declaring.take().unwrap_or_default());
            reader.cursor.skip_to_declaration(start);
        }
    }
    if let Some(span) = reader.cursor.unclosed_comment {
        reader
            .diagnostics
            .push(Diagnostic::error(span, "this comment is never closed").help("end it with `*/`"));
    }
    let has_pub = reader.file.rules.iter().any(|rule| rule.is_pub);
    for (index, rule) in reader.file.rules.iter_mut().enumerate() {
        rule.is_pub |=
            index == 0 && !has_pub || source.extra_entry.as_ref() == Some(&rule.name.value);
    }
    reader.file
}
