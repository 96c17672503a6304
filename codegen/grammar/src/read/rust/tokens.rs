//! Rust as tokens, and their places in the grammar.

use proc_macro2::{TokenStream, TokenTree};

use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// Some Rust, cut out of the grammar.
pub struct Piece {
    /// With plain comments for doc comments.
    pub text: String,
    pub tokens: TokenStream,
    pub span: Span,
}

/// The place in the grammar of a token from `piece`.
pub fn place(token: proc_macro2::Span, piece: Span) -> Span {
    let (range, at) = (token.byte_range(), |offset: usize| (piece.start + offset).min(piece.end));
    if range == (0..0) { piece } else { Span::new(at(range.start), at(range.end)) }
}

pub fn syntax_error(error: &syn::Error, piece: Span) -> Diagnostic {
    Diagnostic::error(place(error.span(), piece), format!("this is not valid Rust: {error}"))
}

pub fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// The tokens at any depth, without their brackets.
pub fn flatten(tokens: TokenStream) -> Vec<TokenTree> {
    let mut flat = Vec::new();
    for token in tokens {
        match token {
            TokenTree::Group(group) => flat.extend(flatten(group.stream())),
            token => flat.push(token),
        }
    }
    flat
}
