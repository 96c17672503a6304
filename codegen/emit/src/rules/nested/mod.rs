//! A function as [`code`] of nested scopes, loops and branches.
//!
//! | Pass | Leaves |
//! |---|---|
//! | [`from_blocks`] | the code, with no jump but `break` and `continue` |
//! | [`simplify`] | that code as a person would write it |
//! | [`helpers`] | functions of their own for parts of one that is long, or whose [`frames`] are large |
//! | [`early_boxes`] | calls that box their value at once |
//! | [`inference`] | a mark on each value whose type Rust must be told |

pub mod code;
#[cfg(feature = "audit")]
mod display;
pub mod early_boxes;
pub mod frames;
pub mod from_blocks;
pub mod helpers;
pub mod inference;
mod length;
mod list_capacity;
pub mod signatures;
pub mod simplify;
pub mod traversal;
mod wide_choices;
