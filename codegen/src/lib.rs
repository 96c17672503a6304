//! Turns a grammar into a recursive-descent parser that you can read.
//!
//! Write the grammar as a language manual would, left recursion and all:
//!
//! ```text
//! // grammars/sum.ll1
//! skip / +/;
//! token NUMBER = /[0-9]+/;
//!
//! pub sum: u64 = left:sum "+" right:number => { left + right } | number;
//! number: u64 = digits:NUMBER =>? { digits.text().parse() };
//! ```
//!
//! Call [`build`] from `build.rs`, and include what it writes:
//!
//! ```text
//! mod sum { include!(concat!(env!("OUT_DIR"), "/sum.rs")); }
//! assert_eq!(sum::parse_sum("1 + 2")?, 3);
//! ```
//!
//! The parser has no `unsafe`, and needs no crate unless you ask for an arena. The `docs` folder of
//! the repository is the manual.

#[cfg(feature = "cli")]
mod audit;
#[cfg(feature = "cli")]
mod cli;
mod config;
#[cfg(feature = "cli")]
mod convert;
mod error;
mod files;
#[cfg(feature = "cli")]
mod format;
#[cfg(feature = "cli")]
mod lsp;
mod pipeline;
#[cfg(feature = "cli")]
mod written;

/// The `ll1` program's `main`. It is no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as cli_main;

pub use config::Config;
pub use error::Error;

/// Writes a parser into `OUT_DIR` for the grammar at `path`, or for each `.ll1` file under it.
///
/// With the path `grammars`, `grammars/a/b.ll1` becomes `$OUT_DIR/a/b.rs`. Cargo is told to run the
/// build script again when `path` changes. A parser that has not changed is not written again, and
/// one whose grammar is gone is removed.
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), ll1::Error> {
///     ll1::build("grammars")
/// }
/// ```
///
/// # Errors
///
/// All faults in all grammars, or a file that cannot be read or written. After a fault in a
/// grammar, nothing is written.
pub fn build(path: impl AsRef<std::path::Path>) -> Result<(), Error> {
    Config::new().build(path)
}
