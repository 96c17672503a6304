//! `ll1 fmt`. It changes only the white space between words, and checks that it has.

mod page;
mod spacing;
mod typesetter;

use ll1_grammar::diagnostic::{Diagnostic, Diagnostics};
use ll1_grammar::read;
use ll1_grammar::source::{Source, Span};

use crate::pipeline;
use crate::written::{self, Written};

const WIDTH: usize = 120;
const MOST_PASSES: usize = 8;

/// `source` is one file, without its imports. `None` if it has a syntax error.
pub fn format(source: &Source, diagnostics: &mut Diagnostics) -> Option<String> {
    read::read(source, diagnostics);
    (!diagnostics.has_errors()).then_some(())?;
    let before = written::scan(source.text.clone());
    // What starts a line can look like the next declaration, so a long line may have to stay.
    let mut layouts = [WIDTH, usize::MAX].into_iter().map(|width| settled(&before, width));
    let text = layouts.find(|text| reads_like(text, &before));
    if text.is_none() {
        let cause = pipeline::internal_error(&"its layout would change the meaning");
        diagnostics.push(Diagnostic::error(Span::default(), cause));
    }
    text
}

/// A line break that one pass has to add is the author's to the next, which can then decide otherwise.
fn settled(written: &Written, width: usize) -> String {
    let mut text = typesetter::typeset(written, width);
    for _ in 0..MOST_PASSES {
        let next = typesetter::typeset(&written::scan(text.clone()), width);
        if std::mem::replace(&mut text, next) == text {
            break;
        }
    }
    text
}

fn reads_like(text: &str, before: &Written) -> bool {
    let (after, mut diagnostics) = (written::scan(text.to_owned()), Diagnostics::default());
    read::read(&Source::new(String::new(), text), &mut diagnostics);
    let is_same = |word| {
        before.spelling(word) == after.spelling(word)
            && before.words[word].role == after.words[word].role
    };
    !diagnostics.has_errors()
        && before.words.len() == after.words.len()
        && (0..before.words.len()).all(is_same)
}
