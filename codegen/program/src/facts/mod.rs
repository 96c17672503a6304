//! What follows from a program.

pub mod brackets;
pub mod depth;
pub mod nesting;
pub mod set_meanings;
