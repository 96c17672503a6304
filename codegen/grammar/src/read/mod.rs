//! From text to the grammar as written.

mod cursor;
mod declarations;
pub mod landmarks;
mod reader;
mod rules;
pub mod rust;
pub mod syntax;
mod tokens;

use crate::collections::Order;
use crate::diagnostic::Diagnostics;
use crate::source::Source;
use reader::Reader;

pub use cursor::Cursor;

/// Assumes nothing. Reports each declaration that has a syntax error and leaves it out. All Rust in
/// the result parses, and nothing in it nests deeper than [`crate::limits::NESTING`]. The declarations
/// of an imported file stand in the place of its first `import`.
pub fn read(source: &Source, diagnostics: &mut Diagnostics) -> syntax::File {
    let mut file = Reader::new(source, 0, diagnostics).read();
    file.imported_from = source.files[0].span.end + 1;
    file.rules.order_by(|rule| rule.span.start);
    let is_own = |rule: &syntax::Rule| rule.span.start < file.imported_from;
    let plain = || file.rules.iter().filter(|rule| rule.parameters.is_empty());
    let has_own = plain().any(is_own);
    let has_pub = plain().any(|rule| rule.is_pub && (is_own(rule) || !has_own));
    let plain = file.rules.iter_mut().filter(|rule| rule.parameters.is_empty());
    for (index, rule) in plain.enumerate() {
        rule.is_pub |=
            index == 0 && !has_pub || source.extra_entry.as_ref() == Some(&rule.name.value);
    }
    file
}

/// One file of `source`, with no regard to the others or to its faults.
pub fn read_alone(source: &Source, file: usize) -> syntax::File {
    let mut diagnostics = Diagnostics::default();
    Reader { follows_imports: false, ..Reader::new(source, file, &mut diagnostics) }.read()
}
