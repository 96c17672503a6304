//! Conflicts with examples and tried fixes; lost sentences and dead alternatives.

mod conflicts;
mod costs;
mod dangling;
mod dead_ends;
mod examples;
mod help;
mod options;
mod remedies;
mod rewritten;
mod search;
mod unproven;

pub use conflicts::report;
pub use help::spell_all;
pub use remedies::Declaration;
pub use rewritten::Rewritten;
pub use search::peek::Peek;
