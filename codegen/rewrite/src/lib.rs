//! From rules and builds to deterministic functions.
//!
//! | Module | Gives |
//! |---|---|
//! | `network` | graphs with no left recursion, which may still fork on one token |
//! | `factor` | the program, in which each fork is a decision |
//! | [`scans`] | for each decision that looks ahead, the plainest test that makes it |
//! | [`advice`] | what to tell of a conflict: an example, a fix that was tried, and what that loses |

pub mod advice;
mod attempts;
mod brackets;
mod factor;
mod findings;
pub mod input;
mod network;
pub mod scans;

pub use attempts::rewrite;
pub use network::OperatorForm;

/// The rules with no rewrite at all, so that the arms of a choice may overlap.
#[cfg(feature = "audit")]
pub fn as_written(input: &input::Input) -> ll1_program::Program {
    network::lower_as_written(input).into_program(input)
}
