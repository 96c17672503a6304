//! Grammars from disk, and parsers to disk.

mod decode;
mod discover;
mod folder;
mod imports;
mod manifest;
pub mod output;

pub use decode::read_grammar;
#[cfg(feature = "cli")]
pub use decode::{decode_grammar, encode_like, line_end};
#[cfg(feature = "cli")]
pub use discover::grammars;
pub use discover::{Job, jobs};
pub use folder::{Folder, Parser};
pub use imports::add_imports;
#[cfg(feature = "cli")]
pub use imports::{add_imports_by, real_path};
