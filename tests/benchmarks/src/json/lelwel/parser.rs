#![allow(clippy::all, dead_code)]

use super::lexer::{Token, tokenize};

pub type Diagnostic = Span;

include!(concat!(env!("OUT_DIR"), "/generated.rs"));

impl<'a> ParserCallbacks<'a> for Parser<'a> {
    type Diagnostic = Diagnostic;
    type Context = ();

    fn create_tokens(
        _: &mut (),
        source: &'a str,
        errors: &mut Vec<Diagnostic>,
    ) -> (Vec<Token>, Vec<Span>) {
        tokenize(source, errors)
    }

    fn create_diagnostic(&self, span: Span, _: String) -> Diagnostic {
        span
    }
}
