//! What follows from a program.

pub mod brackets;
pub mod depth;
pub mod infix;
mod lookaheads;
pub mod nesting;
pub mod set_meanings;
pub mod summaries;
