//! Grammars from disk, and parsers to disk.

mod decode;
mod discover;
mod folder;
mod imports;
mod manifest;
pub mod output;

#[cfg(feature = "cli")]
pub use decode::decode_grammar;
pub use decode::read_grammar;
pub use discover::{Job, jobs};
pub use folder::{Folder, Parser};
pub use imports::add_imports;
