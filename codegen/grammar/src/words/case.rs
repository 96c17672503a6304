//! Letter case as `(?i)` sees it: Unicode's simple case folding.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// The one character that stands for `letter` in all its cases. It is lower-case ASCII if it can be.
pub fn folded(letter: char) -> char {
    let mut cases = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
    cases.case_fold_simple();
    cases.iter().next().map_or(letter, |first| first.start().to_ascii_lowercase())
}
