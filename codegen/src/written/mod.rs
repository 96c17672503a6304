//! A file as it is written: each word and comment with its role, in declarations. Any text has this form,
//! so an editor can work with a half-typed grammar.

mod scanner;
mod words;

pub use scanner::scan;
pub use words::{Declaration, Kind, Role, Written};
