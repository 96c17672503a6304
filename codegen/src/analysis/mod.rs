//! Stage 5: what follows from the rewritten grammar.

mod brackets;
mod conflicts;
mod costs;
mod dead_ends;
mod depth;
mod examples;
mod help;
mod nesting;
pub mod peek;
mod remedies;
mod rewritten;
mod search;
mod set_meanings;
#[cfg(feature = "cli")]
pub mod table;

pub use brackets::{Brackets, Opener};
pub use conflicts::report;
pub use depth::Depths;
pub use nesting::Nesting;
#[cfg(feature = "cli")]
pub use remedies::Declaration;
pub use rewritten::Rewritten;
pub use set_meanings::{Meaning, SetMeanings, Summary};
