//! One JSON parser for each tool. All are exact, and all build this tree.

pub mod lalrpop;
pub mod lelwel;
pub mod ll1;
pub mod logos;
pub mod peg;
pub mod pest;
mod tree;
pub mod winnow;

pub use tree::Json;
