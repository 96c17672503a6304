//! What follows from a program.

pub mod brackets;
pub mod depth;
mod lookaheads;
pub mod nesting;
pub mod set_meanings;
pub mod summaries;
