//! Stage 5: what follows from the rewritten grammar.

mod conflicts;
mod examples;
mod nesting;
#[cfg(feature = "cli")]
pub mod table;

pub use conflicts::report;
pub use nesting::Nesting;
