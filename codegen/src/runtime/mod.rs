//! The support code that is copied into each parser.
//!
//! These files are Rust that refers to what the emitter writes beside it, so they are compiled and
//! linted inside every generated parser of the test suite, and not here. The emitter keeps what
//! `#[cfg(flag)]` allows for the grammar, and of that what the parser uses. Only doc comments
//! survive the copy.

pub const TOKEN: &str = include_str!("token.rs");
pub const LEXER: &str = include_str!("lexer.rs");
pub const EXTERNAL_LEXER: &str = include_str!("external_lexer.rs");
pub const CURSOR: &str = include_str!("cursor.rs");
pub const PARSER: &str = include_str!("parser.rs");
pub const ERROR: &str = include_str!("error.rs");
pub const RECOGNIZER: &str = include_str!("recognizer.rs");
pub const RECOVERY: &str = include_str!("recovery.rs");

// Never compiled: it shows the files to rustfmt.
#[cfg(any())]
#[path = "."]
mod formatted {
    mod cursor;
    mod error;
    mod external_lexer;
    mod lexer;
    mod parser;
    mod recognizer;
    mod recovery;
    mod token;
}
